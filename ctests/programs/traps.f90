! Solves a problem with infinite bounds and a zero row, then ends in STOP, which reports any
! floating-point flag that is set. With the module, the calls are checked.
program traps
  use lssol_interface
  implicit none
  real(lssol_real) :: a(2, 2), b(2), c(2, 2), bl(4), bu(4), cvec(1), x(2), obj, clamda(4), w(38)
  integer(lssol_int) :: istate(4), kx(2), iw(2), inform, iter

  a = reshape([1, 0, 0, 0], [2, 2])
  b = [3, 1]
  c = reshape([0, 1, 0, 1], [2, 2])
  bl = -1e10_lssol_real
  bu = [1e10_lssol_real, 1e10_lssol_real, 0.0_lssol_real, 1.0_lssol_real]
  x = 0
  call lsoptn('Print level 30')
  call lssol(2, 2, 2, 2, 2, c, bl, bu, cvec, istate, kx, x, a, b, inform, iter, obj, clamda, iw, 2, w, 38)
  if (inform /= 1 .or. .not. abs(obj - 0.5_lssol_real) <= 1e-12_lssol_real) error stop 1
  stop
end program
