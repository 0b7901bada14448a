! The angular heart of a PAW code, in Quantum ESPRESSO's convention: harmonics on a grid, the matrix of a potential
! between s, p, d and f channels, and its average over the point group of a tetrahedral site.
!
!     rshdb generate --lmax 6 --convention quantum-espresso -o sh.f90
!     gfortran -O2 sh.f90 paw.f90 -o paw && ./paw
program paw
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use sh
  implicit none
  integer, parameter :: lmax = 3, n = (lmax + 1)**2, long = (2 * lmax + 1)**2, side = 14, points = side**2
  character(*), parameter :: row = '(a, *(1x, es24.16e3))'
  real(dp), allocatable :: ylm(:, :)
  real(dp) :: xyz(3, points), weights(points), v(points), one(long), potential(long)
  real(dp) :: matrix(n, n), symmetric(n, n), d(n, n), blocks(2 * lmax + 1, 2 * lmax + 1, 0:lmax)
  integer :: i, l, status

  ! What ylmr2 gives for this vector.
  call sh_harmonics(2 * lmax, 0.3_dp, -0.7_dp, 0.5_dp, one, status)
  if (status < 0) error stop 'generate sh.f90 with --lmax 6'
  print row, 'harmonics', one

  ! The potential on one radial shell, and its expansion.
  call make_grid()
  allocate (ylm(long, points))
  call sh_harmonics_array(2 * lmax, points, xyz, ylm)
  v = (0.5_dp + 0.3_dp * xyz(1, :) - 0.5_dp * xyz(2, :) + 0.7_dp * xyz(3, :))**6
  potential = matmul(ylm, weights * v)
  deallocate (ylm)
  print row, 'potential', potential

  call sh_to_matrix(lmax, potential, matrix)
  do i = 1, n
    print row, 'matrix', matrix(i, :)
  end do

  ! The mean of D M D^T, where D has one block for each degree.
  symmetric = 0
  d = 0
  do i = 0, 23
    call sh_rotation_matrices(operation(i), lmax, blocks)
    do l = 0, lmax
      d(l**2 + 1:(l + 1)**2, l**2 + 1:(l + 1)**2) = blocks(:2 * l + 1, :2 * l + 1, l)
    end do
    symmetric = symmetric + matmul(d, matmul(matrix, transpose(d))) / 24
  end do
  do i = 1, n
    print row, 'symmetric', symmetric(i, :)
  end do

contains

  ! Fejer's rule in z and equal steps in the azimuth: exact for polynomials of a degree below side.
  subroutine make_grid()
    real(dp), parameter :: pi = acos(-1.0_dp)
    real(dp) :: polar, azimuth
    integer :: j, k

    do k = 0, points - 1
      polar = pi * (k / side + 0.5_dp) / side
      azimuth = 2 * pi * mod(k, side) / side
      weights(k + 1) = 4 * pi * (1 - sum([(2 * cos(2 * j * polar) / (4 * j**2 - 1), j = 1, side / 2)])) / points
      xyz(:, k + 1) = [sin(polar) * cos(azimuth), sin(polar) * sin(azimuth), cos(polar)]
    end do
  end subroutine make_grid

  ! The 24 operations of Td permute the axes and change an even number of signs. Half of them are improper.
  pure function operation(k) result(rotation)
    integer, intent(in) :: k
    real(dp) :: rotation(3, 3)
    integer :: signs(3), axis

    signs(:2) = 1 - 2 * mod([k / 6, k / 12], 2)
    signs(3) = signs(1) * signs(2)
    rotation = 0
    do axis = 1, 3
      rotation(axis, 1 + mod(k + (axis - 1) * (1 + mod(k / 3, 2)), 3)) = signs(axis)
    end do
  end function operation
end program paw
