! Hands in the manifest and the arrays that its input names, as a program does on a system without mmap.
program attached
    use rshdb
    use, intrinsic :: iso_c_binding, only: c_loc
    implicit none
    type(c_ptr) :: store
    character(:), allocatable :: manifest
    character(4096) :: name, path
    integer(c_int64_t) :: crc32
    integer(c_size_t) :: bytes
    integer(c_int64_t), save, target :: words(200000, 4)
    integer :: status, n

    status = rshdb_open(".", RSHDB_ALL, store)
    print '(i0, 1x, a)', status, rshdb_message(status)
    open (10, file="manifest", access="stream")
    inquire (10, size=n)
    allocate (character(n) :: manifest)
    read (10) manifest
    close (10)
    read (*, *) crc32
    status = rshdb_create(manifest, crc32, store)
    print '(i0)', status
    do n = 1, 4
        read (*, *) name, path, bytes
        open (10, file=path, access="stream", action="read")
        read (10) words(:(bytes + 7)/8, n)
        close (10)
        status = rshdb_attach(store, name, c_loc(words(1, n)), bytes)
        print '(i0)', status
    end do
    print '(es25.17)', rshdb_clebsch_gordan(store, 1, 1, 1, -1, 1, 0)
    call rshdb_close(store)
end program
