! The same as engine.c, through the Fortran module and in Fortran 2003. It prints positions as C counts them.
program engine
    use rshdb
    implicit none
    type(c_ptr) :: store
    character(4096) :: path, lmax
    integer(c_int) :: status, kind, capacity, count, n, i, a(4000), l(200), m(200)
    integer(c_int), allocatable :: starts(:), columns(:)
    integer(c_size_t) :: room
    real(c_double) :: x(4000), out(20000)
    real(c_double), allocatable :: values(:)
    logical :: whole

    call get_command_argument(1, path)
    call get_command_argument(2, lmax)
    read (lmax, *) n
    status = rshdb_open(path, n, store)
    print '(i0)', status
    do
        read (*, *, iostat=status) kind, capacity, count, (x(i), i=1, count)
        if (status /= 0) exit
        a(:count) = 0
        where (abs(x(:count) + 0.5) < 2.0**31) a(:count) = int(x(:count), c_int)
        whole = all(abs(x(:count) - a(:count)) <= 0)
        room = capacity
        n = 1
        select case (kind)
        case (0)
            if (count == 0) n = rshdb_set_convention(store)
            if (count > 0) n = rshdb_set_convention(store, a(1), a(2:count/2 + 1), x(count/2 + 2:count))
        case (1)
            n = rshdb_index(store, a(1), a(2))
            if (n == 0) stop 1
            if (n > 0) n = n - 1
        case (2); n = rshdb_limit(store, "coupling")
        case (3); out(1) = rshdb_gaunt(store, a(1), a(2), a(3), a(4), a(5), a(6))
        case (4); n = rshdb_gaunt_terms(store, a(1), a(2), a(3), a(4), room, l, m, out)
        case (5)
            n = rshdb_gaunt_rows(store, a(1), starts, columns, values)
            if (n > 0) out(:n) = values
        case (6); out(1) = rshdb_generalized_gaunt(store, a(1:4), a(5:8))
        case (7)
            if (whole) out(1) = rshdb_wigner_3j(store, a(1), a(2), a(3), a(4), a(5), a(6))
            if (.not. whole) out(1) = rshdb_wigner_3j(store, x(1), x(2), x(3), x(4), x(5), x(6))
        case (8)
            if (whole) out(1) = rshdb_clebsch_gordan(store, a(1), a(2), a(3), a(4), a(5), a(6))
            if (.not. whole) out(1) = rshdb_clebsch_gordan(store, x(1), x(2), x(3), x(4), x(5), x(6))
        case (9); n = rshdb_coupling_block(store, a(1), a(2), a(3), room, out)
        case (10); n = rshdb_cartesian_matrix(store, a(1), room, out)
        case (11); n = rshdb_wigner_block(store, a(1), room, out)
        case default; out(1) = rshdb_gaunt_complex(store, a(1), a(2), a(3), a(4), a(5), a(6))
        end select
        write (*, '(99999(i0, 1x))', advance="no") n, (transfer(out(i), 0_c_int64_t), i=1, merge(n, 0, kind > 2))
        if (kind == 4 .and. n > 0) write (*, '(99999(1x, i0))', advance="no") l(:n), m(:n)
        if (kind == 5 .and. n > 0) write (*, '(99999(1x, i0))', advance="no") starts - 1, columns - 1
        write (*, *)
    end do
    call rshdb_close(store)
end program
