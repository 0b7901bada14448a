! Answers the requests of programs.py, in the layout of driver.c. It reaches every entry by its indices, so a
! transposed matrix shows. Results are `margin` larger than needed on each free axis, or too small if that is negative.
program driver
  use, intrinsic :: iso_fortran_env, only: dp => real64, int32
  use sh
  implicit none
  integer(int32) :: head(8)
  real(dp), allocatable :: given(:), out(:), more(:), row(:), matrix(:, :), layers(:, :, :)
  integer :: requests, answers, ended, status, l, k, a, b, margin

  open (newunit=requests, file='requests', access='stream', action='read')
  open (newunit=answers, file='answers', access='stream', status='replace')
  do
    read (requests, iostat=ended) head
    if (ended /= 0) exit
    allocate (given(head(6)), out(head(7)), more(head(8)), source=777.0_dp)
    read (requests) given
    l = head(2)
    k = max(0, min(l, sh_lmax + 1))
    a = head(3)
    b = head(4)
    margin = head(5)
    call answer(int(head(1)))
    write (answers) real(status, dp), out, more
    deallocate (given, out, more)
  end do
  close (answers)
  deallocate (row, matrix, layers)

contains

  subroutine prepare(length, rows, columns, count)
    integer, intent(in) :: length, rows, columns, count
    if (allocated(row)) deallocate (row, matrix, layers)
    allocate (row(length), matrix(rows, columns), layers(rows, columns, 0:count - 1), source=777.0_dp)
  end subroutine prepare

  ! The top left corner by rows. If anything else has changed, the status says so.
  subroutine take(from, rows, columns, to)
    real(dp), intent(in) :: from(:, :)
    integer, intent(in) :: rows, columns
    real(dp), intent(out) :: to(:)
    integer :: i, j
    if (status < 0) then
      to = maxval(from)
      return
    end if
    to(:rows * columns) = [((from(i, j), j = 1, columns), i = 1, rows)]
    if (any(abs(from(rows + 1:, :) - 777) > 0) .or. any(abs(from(:, columns + 1:) - 777) > 0)) status = 0
  end subroutine take

  subroutine answer(job)
    integer, intent(in) :: job
    real(dp), allocatable :: square(:, :)
    integer :: n, w, i
    n = (k + 1)**2
    w = 2 * k + 1
    status = sh_lmax
    i = min(size(out), size(out) + margin)
    call prepare(size(out) + margin, n + margin, n + margin, 0)
    select case (job)
#ifdef HARMONICS
    case (1:4)
      call prepare(size(out) + margin, 3, n + margin, 0)
      if (job == 1) call sh_harmonics(l, given(1), given(2), given(3), row, status)
      if (job == 2) call sh_solid_harmonics(l, given(1), given(2), given(3), row, status)
      if (job == 3) call sh_harmonics_gradient(l, given(1), given(2), given(3), row, matrix, status)
      if (job == 4) call sh_solid_harmonics_gradient(l, given(1), given(2), given(3), row, matrix, status)
      out = row(1)
      out(:i) = row(:i)
      if (job > 2) call take(matrix, 3, n, more)
    case (5:6)
      call prepare(0, n + margin, max(a, 0) + margin, 0)
      if (job == 5) call sh_harmonics_array(l, a, reshape(given, [3, size(given) / 3]), matrix, status)
      if (job == 6) call sh_solid_harmonics_array(l, a, reshape(given, [3, size(given) / 3]), matrix, status)
      square = transpose(matrix)
      if (a /= 0) call take(square, a, n, out)
#endif
#ifdef ROTATIONS
    case (7)
      call prepare(0, w + margin, w + 2 * margin, 0)
      call sh_rotation_matrix(reshape(given, [3, 3], order=[2, 1]), l, matrix, status)
      call take(matrix, w, w, out)
    case (8)
      call prepare(0, w + margin, w + 2 * margin, k + 1 + margin)
      call sh_rotation_matrices(reshape(given, [3, 3], order=[2, 1]), l, layers, status)
      out = layers(1, 1, 0)
      do i = 0, merge(k, -1, status > 0)
        call take(layers(:, :, i), 2 * i + 1, 2 * i + 1, out(i * (4 * i**2 - 1) / 3 + 1:))
      end do
#endif
#ifdef CARTESIAN
    case (9)
      call prepare(0, (k + 1) * (k + 2) / 2 + margin, w + margin, 0)
      call sh_cartesian_matrix(l, matrix, status)
      call take(matrix, (k + 1) * (k + 2) / 2, w, out)
    case (10)
      call sh_integrals_to_spherical(l, a, b, given, out, status)
    case (11)
      call sh_coefficients_to_cartesian(l, a, b, given, out, status)
#endif
#ifdef GAUNT
    case (12)
      do i = 1, a
        associate (g => int(given(6 * i - 5:6 * i)))
          out(i) = sh_gaunt(g(1), g(2), g(3), g(4), g(5), g(6))
        end associate
      end do
      status = a
    case (13)
      call sh_to_matrix(l, given, matrix, status)
      call take(matrix, n, n, out)
    case (14)
      square = reshape(given, [n, n], order=[2, 1])
      matrix(:n + min(margin, 0), :n + min(margin, 0)) = square(:n + min(margin, 0), :n + min(margin, 0))
      call sh_from_matrix(l, matrix, row, status)
      out = row(1)
      out(:i) = row(:i)
#endif
#ifdef PRODUCTS
    case (15)
      out(:) = sh_product_starts - 1
    case (16)
      out(:) = sh_product_columns - 1
    case (17)
      out(:) = sh_product_values
#endif
#ifdef CONVENTION
    case (18)
      out(:) = sh_orders
    case (19)
      out(:) = sh_factors
#endif
    end select
    if (job > 14) status = size(out)
    if (allocated(square)) deallocate (square)
  end subroutine answer
end program driver
