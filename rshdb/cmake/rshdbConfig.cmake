# find_package(rshdb) gives these targets. Every path is relative to this file, so the package can be moved.
#
#     rshdb::rshdb      the header rshdb.h, for C and C++
#     rshdb::fortran    the module rshdb, in a project that has enabled Fortran
#
# A .mod file serves only the compiler that made it, so the module is compiled as a part of your project.

get_filename_component(rshdb_INCLUDE_DIR "${CMAKE_CURRENT_LIST_DIR}/../include" ABSOLUTE)

if(NOT TARGET rshdb::rshdb)
  add_library(rshdb::rshdb INTERFACE IMPORTED)
  set_target_properties(rshdb::rshdb PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${rshdb_INCLUDE_DIR}")
endif()

if(CMAKE_Fortran_COMPILER_LOADED)
  if(NOT CMAKE_C_COMPILER_LOADED)
    enable_language(C)
  endif()
  if(NOT TARGET rshdb::fortran)
    add_library(rshdb_fortran STATIC EXCLUDE_FROM_ALL "${rshdb_INCLUDE_DIR}/rshdb.c" "${rshdb_INCLUDE_DIR}/rshdb.f90")
    set_target_properties(rshdb_fortran PROPERTIES
      Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/rshdb_modules"
      POSITION_INDEPENDENT_CODE ON)
    target_include_directories(rshdb_fortran INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/rshdb_modules>")
    add_library(rshdb::fortran ALIAS rshdb_fortran)
  endif()
endif()

set(rshdb_C_FOUND TRUE)
set(rshdb_Fortran_FOUND "${CMAKE_Fortran_COMPILER_LOADED}")
foreach(_rshdb_component IN LISTS rshdb_FIND_COMPONENTS)
  if(rshdb_FIND_REQUIRED_${_rshdb_component} AND NOT rshdb_${_rshdb_component}_FOUND)
    set(rshdb_FOUND FALSE)
    set(rshdb_NOT_FOUND_MESSAGE "rshdb has the component C, and Fortran once the project has enabled that language.")
  endif()
endforeach()
