! rshdb's tables from Fortran 2003: the functions of rshdb.h, which documents them.
!
!     gfortran rshdb.c rshdb.f90 main.f90
!
! A store is a type(c_ptr). Buffers are filled in C's order, so the indices are reversed: rshdb_cartesian_matrix
! fills c(-l:l, ncart), and rshdb_wigner_block puts d(m,n) in d(n,m). A function that fills a buffer returns how
! many entries it wrote, or a negative status. rshdb_index and rshdb_gaunt_rows count positions from 1.
module rshdb
    use, intrinsic :: iso_c_binding
    implicit none
    private
    public :: c_ptr, c_int, c_int64_t, c_double, c_size_t
    public :: rshdb_open, rshdb_create, rshdb_attach, rshdb_close, rshdb_message, rshdb_digest, rshdb_limit
    public :: rshdb_gaunt, rshdb_gaunt_complex, rshdb_gaunt_terms, rshdb_gaunt_rows
    public :: rshdb_set_convention, rshdb_index, rshdb_wigner_3j, rshdb_clebsch_gordan, rshdb_coupling_block
    public :: rshdb_generalized_gaunt, rshdb_generalized_gaunt_complex
    public :: rshdb_dunlap, rshdb_dunlap_block, rshdb_cartesian_matrix, rshdb_wigner_block

    integer(c_int), parameter, public :: RSHDB_ALL = -1, RSHDB_OK = 0, RSHDB_MISSING = -1, RSHDB_FOREIGN = -2, &
        RSHDB_TOO_NEW = -3, RSHDB_COMPRESSED = -4, RSHDB_DAMAGED = -5, RSHDB_NO_MEMORY = -6, &
        RSHDB_INVALID = -7, RSHDB_PAST_LIMIT = -8, RSHDB_SHORT_BUFFER = -9, RSHDB_STANDARD_ONLY = -10, &
        RSHDB_CANNOT_MAP = -11

    ! These take six reals, in which a half is 0.5, or six integers. None is doubled.
    interface rshdb_wigner_3j
        module procedure real_3j, whole_3j
    end interface
    interface rshdb_clebsch_gordan
        module procedure real_clebsch_gordan, whole_clebsch_gordan
    end interface
    ! With the store alone, it restores the standard convention.
    interface rshdb_set_convention
        module procedure set_convention, set_standard
    end interface

    ! Each function has an interface of its own. If it is declared by `procedure(shared), bind(c)`, gfortran 12 passes
    ! arguments by value in only one call of each file.
    interface
        pure real(c_double) function rshdb_gaunt(store, l1, m1, l2, m2, l3, m3) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: l1, m1, l2, m2, l3, m3
        end function
        pure real(c_double) function rshdb_gaunt_complex(store, l1, m1, l2, m2, l3, m3) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: l1, m1, l2, m2, l3, m3
        end function
        pure real(c_double) function rshdb_generalized_gaunt(store, l, m) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), intent(in) :: l(4), m(4)
        end function
        pure real(c_double) function rshdb_generalized_gaunt_complex(store, l, m) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), intent(in) :: l(4), m(4)
        end function
        integer(c_int) function rshdb_cartesian_matrix(store, l, capacity, out) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: l
            integer(c_size_t), value, intent(in) :: capacity
            real(c_double), intent(inout) :: out(*)
        end function
        integer(c_int) function rshdb_wigner_block(store, l, capacity, out) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: l
            integer(c_size_t), value, intent(in) :: capacity
            real(c_double), intent(inout) :: out(*)
        end function
        subroutine rshdb_close(store) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
        end subroutine
        integer(c_int) function rshdb_gaunt_terms(store, l1, m1, l2, m2, capacity, l, m, values) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: l1, m1, l2, m2
            integer(c_size_t), value, intent(in) :: capacity
            integer(c_int), intent(inout) :: l(*), m(*)
            real(c_double), intent(inout) :: values(*)
        end function
        pure real(c_double) function rshdb_dunlap(store, n, k, m) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: n
            integer(c_int), intent(in) :: k(n, n), m(n)
        end function
        integer(c_int) function rshdb_dunlap_block(store, n, k, whole, capacity, out) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: n, whole
            integer(c_int), intent(in) :: k(n, n)
            integer(c_size_t), value, intent(in) :: capacity
            real(c_double), intent(inout) :: out(*)
        end function
        integer(c_int) function rshdb_coupling_block(store, l1, l2, l3, capacity, out) bind(c)
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: l1, l2, l3
            integer(c_size_t), value, intent(in) :: capacity
            real(c_double), intent(inout) :: out(*)
        end function

        ! These are wrapped below, for Fortran's strings, arrays, positions and generic names.
        pure real(c_double) function c_wigner_3j(store, j1, m1, j2, m2, j3, m3) &
            bind(c, name="rshdb_wigner_3j")
            import
            type(c_ptr), value, intent(in) :: store
            real(c_double), value, intent(in) :: j1, m1, j2, m2, j3, m3
        end function
        pure real(c_double) function c_clebsch_gordan(store, j1, m1, j2, m2, j3, m3) &
            bind(c, name="rshdb_clebsch_gordan")
            import
            type(c_ptr), value, intent(in) :: store
            real(c_double), value, intent(in) :: j1, m1, j2, m2, j3, m3
        end function
        integer(c_int) function c_set_convention(store, lmax, orders, factors) bind(c, name="rshdb_set_convention")
            import
            type(c_ptr), value, intent(in) :: store, orders, factors
            integer(c_int), value, intent(in) :: lmax
        end function
        pure integer(c_int) function c_index(store, l, m) bind(c, name="rshdb_index")
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: l, m
        end function
        integer(c_int) function c_rows_size(store, lmax) bind(c, name="rshdb_gaunt_rows_size")
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: lmax
        end function
        integer(c_int) function c_rows(store, lmax, capacity, starts, columns, values) bind(c, name="rshdb_gaunt_rows")
            import
            type(c_ptr), value, intent(in) :: store
            integer(c_int), value, intent(in) :: lmax
            integer(c_size_t), value, intent(in) :: capacity
            integer(c_int), intent(out) :: starts(*), columns(*)
            real(c_double), intent(out) :: values(*)
        end function
        integer(c_int) function c_open(path, lmax, store) bind(c, name="rshdb_open")
            import
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int), value, intent(in) :: lmax
            type(c_ptr), intent(out) :: store
        end function
        integer(c_int) function c_create(manifest, crc32, store) bind(c, name="rshdb_create")
            import
            character(kind=c_char), intent(in) :: manifest(*)
            integer(c_int64_t), value, intent(in) :: crc32
            type(c_ptr), intent(out) :: store
        end function
        integer(c_int) function c_attach(store, name, array, bytes) bind(c, name="rshdb_attach")
            import
            type(c_ptr), value, intent(in) :: store, array
            character(kind=c_char), intent(in) :: name(*)
            integer(c_size_t), value, intent(in) :: bytes
        end function
        integer(c_int) function c_limit(store, table) bind(c, name="rshdb_limit")
            import
            type(c_ptr), value, intent(in) :: store
            character(kind=c_char), intent(in) :: table(*)
        end function
        type(c_ptr) function c_message(status) bind(c, name="rshdb_message")
            import
            integer(c_int), value, intent(in) :: status
        end function
        type(c_ptr) function c_digest(store) bind(c, name="rshdb_digest")
            import
            type(c_ptr), value, intent(in) :: store
        end function
        integer(c_size_t) function c_length(text) bind(c, name="strlen")
            import
            type(c_ptr), value, intent(in) :: text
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

    integer(c_int) function set_convention(store, lmax, orders, factors) result(status)
        type(c_ptr), intent(in) :: store
        integer(c_int), intent(in) :: lmax, orders(:)
        real(c_double), intent(in) :: factors(:)
        if (lmax < 0) then
            status = RSHDB_INVALID
        else if (min(size(orders), size(factors)) < (lmax + 1_c_int64_t)**2) then
            status = RSHDB_SHORT_BUFFER
        else
            status = set_contiguous(store, lmax, orders, factors)
        end if
    end function

    integer(c_int) function set_contiguous(store, lmax, orders, factors) result(status)
        type(c_ptr), intent(in) :: store
        integer(c_int), intent(in) :: lmax
        integer(c_int), intent(in), target :: orders(*)
        real(c_double), intent(in), target :: factors(*)
        status = c_set_convention(store, lmax, c_loc(orders), c_loc(factors))
    end function

    integer(c_int) function set_standard(store) result(status)
        type(c_ptr), intent(in) :: store
        status = c_set_convention(store, 0_c_int, c_null_ptr, c_null_ptr)
    end function

    pure integer(c_int) function rshdb_index(store, l, m) result(position)
        type(c_ptr), intent(in) :: store
        integer(c_int), intent(in) :: l, m
        position = c_index(store, l, m)
        if (position >= 0) position = position + 1_c_int
    end function

    ! Allocates the three arrays, unless it fails. For r = (i - 1) N + j, the product of the functions i and j is the
    ! sum of values(n) times the function columns(n), for n from starts(r) to starts(r + 1) - 1.
    integer(c_int) function rshdb_gaunt_rows(store, lmax, starts, columns, values) result(terms)
        type(c_ptr), intent(in) :: store
        integer(c_int), intent(in) :: lmax
        integer(c_int), allocatable, intent(out) :: starts(:), columns(:)
        real(c_double), allocatable, intent(out) :: values(:)
        integer :: failure
        terms = c_rows_size(store, lmax)
        if (terms < 0) return
        allocate (starts((lmax + 1)**4 + 1), columns(terms), values(terms), stat=failure)
        if (failure /= 0) then
            terms = RSHDB_NO_MEMORY
            return
        end if
        terms = c_rows(store, lmax, int(terms, c_size_t), starts, columns, values)
        starts(:) = starts + 1_c_int
        columns(:) = columns + 1_c_int
    end function

    pure real(c_double) function real_3j(store, j1, m1, j2, m2, j3, m3)
        type(c_ptr), intent(in) :: store
        real(c_double), intent(in) :: j1, m1, j2, m2, j3, m3
        real_3j = c_wigner_3j(store, j1, m1, j2, m2, j3, m3)
    end function

    pure real(c_double) function whole_3j(store, j1, m1, j2, m2, j3, m3)
        type(c_ptr), intent(in) :: store
        integer(c_int), intent(in) :: j1, m1, j2, m2, j3, m3
        real(c_double) :: a(6)
        a = real([j1, m1, j2, m2, j3, m3], c_double)
        whole_3j = c_wigner_3j(store, a(1), a(2), a(3), a(4), a(5), a(6))
    end function

    pure real(c_double) function real_clebsch_gordan(store, j1, m1, j2, m2, j, m)
        type(c_ptr), intent(in) :: store
        real(c_double), intent(in) :: j1, m1, j2, m2, j, m
        real_clebsch_gordan = c_clebsch_gordan(store, j1, m1, j2, m2, j, m)
    end function

    pure real(c_double) function whole_clebsch_gordan(store, j1, m1, j2, m2, j, m)
        type(c_ptr), intent(in) :: store
        integer(c_int), intent(in) :: j1, m1, j2, m2, j, m
        real(c_double) :: a(6)
        a = real([j1, m1, j2, m2, j, m], c_double)
        whole_clebsch_gordan = c_clebsch_gordan(store, a(1), a(2), a(3), a(4), a(5), a(6))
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
