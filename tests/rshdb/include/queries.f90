! The same as queries.c, through the Fortran module.
program queries
    use rshdb
    use, intrinsic :: iso_fortran_env, only: int64
    implicit none
    type(c_ptr) :: store
    character(4096) :: path, lmax
    integer :: status, kind, capacity, count, n, i, a(48), l(200), m(200)
    integer(c_size_t) :: room
    real(c_double) :: out(70000)

    call get_command_argument(1, path)
    call get_command_argument(2, lmax)
    read (lmax, *) n
    status = rshdb_open(path, n, store)
    if (status == RSHDB_OK) print '(i0, 1x, i0, 1x, a)', status, rshdb_limit(store, "gaunt"), rshdb_digest(store)
    if (status /= RSHDB_OK) print '(i0, 1x, i0, 1x, a)', status, rshdb_limit(store, "gaunt"), rshdb_message(status)
    do
        read (*, *, iostat=status) kind, capacity, count, (a(i), i=1, count)
        if (status /= 0) exit
        room = capacity
        n = 1
        select case (kind)
        case (0); out(1) = rshdb_gaunt(store, a(1), a(2), a(3), a(4), a(5), a(6))
        case (1); out(1) = rshdb_gaunt_complex(store, a(1), a(2), a(3), a(4), a(5), a(6))
        case (2); n = rshdb_gaunt_terms(store, a(1), a(2), a(3), a(4), room, l, m, out)
        case (3); out(1) = rshdb_generalized_gaunt(store, a(1:4), a(5:8))
        case (4); out(1) = rshdb_generalized_gaunt_complex(store, a(1:4), a(5:8))
        case (5); out(1) = rshdb_dunlap(store, a(1), a(2:), a(2 + a(1)**2:))
        case (6); n = rshdb_dunlap_block(store, a(1), a(3:), a(2), room, out)
        case (7); n = rshdb_cartesian_matrix(store, a(1), room, out)
        case default; n = rshdb_wigner_block(store, a(1), room, out)
        end select
        print '(*(i0, 1x))', n, (transfer(out(i), 0_int64), i=1, n), (l(i), m(i), i=1, merge(n, 0, kind == 2))
    end do
    call rshdb_close(store)
end program
