! rshdb's tables from Fortran 2003: the functions of rshdb.h, which documents them.
!
!     gfortran rshdb.c rshdb.f90 main.f90
!
! A store is a type(c_ptr). Results are in the standard convention. Buffers are filled in C's order, so the
! indices are reversed: rshdb_cartesian_matrix fills c(-l:l, ncart), and rshdb_wigner_block puts d(m,n) in
! d(n,m). A function that fills a buffer returns how many entries it wrote, or a negative status.
module rshdb
    use, intrinsic :: iso_c_binding
    implicit none
    private
    public :: c_ptr, c_int, c_double, c_size_t
    public :: rshdb_open, rshdb_create, rshdb_attach, rshdb_close, rshdb_message, rshdb_digest, rshdb_limit
    public :: rshdb_gaunt, rshdb_gaunt_complex, rshdb_gaunt_terms
    public :: rshdb_generalized_gaunt, rshdb_generalized_gaunt_complex
    public :: rshdb_dunlap, rshdb_dunlap_block, rshdb_cartesian_matrix, rshdb_wigner_block

    integer(c_int), parameter, public :: RSHDB_ALL = -1, RSHDB_OK = 0, RSHDB_MISSING = -1, RSHDB_FOREIGN = -2, &
        RSHDB_TOO_NEW = -3, RSHDB_COMPRESSED = -4, RSHDB_DAMAGED = -5, RSHDB_NO_MEMORY = -6, &
        RSHDB_INVALID = -7, RSHDB_PAST_LIMIT = -8, RSHDB_SHORT_BUFFER = -9

    abstract interface
        pure real(c_double) function threefold(store, l1, m1, l2, m2, l3, m3) bind(c)
            import
            type(c_ptr), value :: store
            integer(c_int), value :: l1, m1, l2, m2, l3, m3
        end function
        pure real(c_double) function fourfold(store, l, m) bind(c)
            import
            type(c_ptr), value :: store
            integer(c_int), intent(in) :: l(4), m(4)
        end function
        integer(c_int) function matrix(store, l, capacity, out) bind(c)
            import
            type(c_ptr), value :: store
            integer(c_int), value :: l
            integer(c_size_t), value :: capacity
            real(c_double), intent(inout) :: out(*)
        end function
    end interface

    procedure(threefold), bind(c, name="rshdb_gaunt") :: rshdb_gaunt
    procedure(threefold), bind(c, name="rshdb_gaunt_complex") :: rshdb_gaunt_complex
    procedure(fourfold), bind(c, name="rshdb_generalized_gaunt") :: rshdb_generalized_gaunt
    procedure(fourfold), bind(c, name="rshdb_generalized_gaunt_complex") :: rshdb_generalized_gaunt_complex
    procedure(matrix), bind(c, name="rshdb_cartesian_matrix") :: rshdb_cartesian_matrix
    procedure(matrix), bind(c, name="rshdb_wigner_block") :: rshdb_wigner_block

    interface
        subroutine rshdb_close(store) bind(c)
            import
            type(c_ptr), value :: store
        end subroutine
        integer(c_int) function rshdb_gaunt_terms(store, l1, m1, l2, m2, capacity, l, m, values) bind(c)
            import
            type(c_ptr), value :: store
            integer(c_int), value :: l1, m1, l2, m2
            integer(c_size_t), value :: capacity
            integer(c_int), intent(inout) :: l(*), m(*)
            real(c_double), intent(inout) :: values(*)
        end function
        pure real(c_double) function rshdb_dunlap(store, n, k, m) bind(c)
            import
            type(c_ptr), value :: store
            integer(c_int), value :: n
            integer(c_int), intent(in) :: k(n, n), m(n)
        end function
        integer(c_int) function rshdb_dunlap_block(store, n, k, whole, capacity, out) bind(c)
            import
            type(c_ptr), value :: store
            integer(c_int), value :: n, whole
            integer(c_int), intent(in) :: k(n, n)
            integer(c_size_t), value :: capacity
            real(c_double), intent(inout) :: out(*)
        end function

        ! These take or return C strings, and are wrapped below.
        integer(c_int) function c_open(path, lmax, store) bind(c, name="rshdb_open")
            import
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int), value :: lmax
            type(c_ptr), intent(out) :: store
        end function
        integer(c_int) function c_create(manifest, crc32, store) bind(c, name="rshdb_create")
            import
            character(kind=c_char), intent(in) :: manifest(*)
            integer(c_int64_t), value :: crc32
            type(c_ptr), intent(out) :: store
        end function
        integer(c_int) function c_attach(store, name, array, bytes) bind(c, name="rshdb_attach")
            import
            type(c_ptr), value :: store, array
            character(kind=c_char), intent(in) :: name(*)
            integer(c_size_t), value :: bytes
        end function
        integer(c_int) function c_limit(store, table) bind(c, name="rshdb_limit")
            import
            type(c_ptr), value :: store
            character(kind=c_char), intent(in) :: table(*)
        end function
        type(c_ptr) function c_message(status) bind(c, name="rshdb_message")
            import
            integer(c_int), value :: status
        end function
        type(c_ptr) function c_digest(store) bind(c, name="rshdb_digest")
            import
            type(c_ptr), value :: store
        end function
        integer(c_size_t) function c_length(text) bind(c, name="strlen")
            import
            type(c_ptr), value :: text
        end function
    end interface

contains

    integer(c_int) function rshdb_open(path, lmax, store)
        character(*), intent(in) :: path
        integer(c_int), intent(in) :: lmax
        type(c_ptr), intent(out) :: store
        rshdb_open = c_open(trim(path)//c_null_char, lmax, store)
    end function

    integer(c_int) function rshdb_create(manifest, crc32, store)
        character(*), intent(in) :: manifest
        integer(c_int64_t), intent(in) :: crc32
        type(c_ptr), intent(out) :: store
        rshdb_create = c_create(trim(manifest)//c_null_char, crc32, store)
    end function

    integer(c_int) function rshdb_attach(store, name, array, bytes)
        type(c_ptr), intent(in) :: store, array
        character(*), intent(in) :: name
        integer(c_size_t), intent(in) :: bytes
        rshdb_attach = c_attach(store, trim(name)//c_null_char, array, bytes)
    end function

    integer(c_int) function rshdb_limit(store, table)
        type(c_ptr), intent(in) :: store
        character(*), intent(in) :: table
        rshdb_limit = c_limit(store, trim(table)//c_null_char)
    end function

    function rshdb_message(status) result(text)
        integer(c_int), intent(in) :: status
        character(:), allocatable :: text
        text = from_c(c_message(status))
    end function

    function rshdb_digest(store) result(text)
        type(c_ptr), intent(in) :: store
        character(:), allocatable :: text
        text = from_c(c_digest(store))
    end function

    function from_c(address) result(text)
        type(c_ptr), intent(in) :: address
        character(:), allocatable :: text
        character(kind=c_char), pointer :: letters(:)
        call c_f_pointer(address, letters, [c_length(address)])
        allocate (character(size(letters)) :: text)
        if (size(letters) > 0) text = transfer(letters, text)
    end function
end module
