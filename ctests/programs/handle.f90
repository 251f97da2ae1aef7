! The derived type gives the answers of LSSOL on all ten types, and reports errors.
module watching
  use lssol_interface
  use, intrinsic :: iso_c_binding, only: c_associated, c_int, c_ptr
  implicit none
contains
  integer(c_int) function stop_at_once(progress, data) bind(c)
    type(lssol_progress), intent(in) :: progress
    type(c_ptr), value :: data
    stop_at_once = merge(1_c_int, 0_c_int, progress%iteration == 0 .and. progress%n == 7 .and. .not. c_associated(data))
  end function
end module

program handle
  use watching
  implicit none
  integer, parameter :: rk = lssol_real, ik = lssol_int
  integer(ik), parameter :: n = 7, rows = 4, lenw = 2*n*n + 10*n + 6*rows
  character(3), parameter :: types(0:9) = ['FP ', 'LP ', 'QP1', 'QP2', 'QP3', 'QP4', 'LS1', 'LS2', 'LS3', 'LS4']
  type(lssol_solver) :: solver
  real(rk) :: a(n, n), b(n), c(2*rows, n), cvec(n), bu(n + rows), x(n), old_x(n), w(lenw), covariance(n, n), r(n, n)
  real(rk) :: objective, obj, multipliers(n + rows), clamda(n + rows), values(rows), dual
  integer(ik) :: states(n + rows), istate(n + rows), kx(n), iw(n), inform, iter, j, rank
  integer :: kind, status, iterations

  do kind = 0, 9
    call draw(a, size(a))
    call draw(b, size(b))
    call draw(c, size(c))
    call draw(cvec, size(cvec))
    call draw(bu, size(bu))
    b = 9*b
    do j = 1, n
      a(j, j) = n
      kx(j) = n + 1 - j
    end do
    call solver%set_objective(kind, a=a, b=b, c=cvec, order=kx)
    call solver%set_bounds(-bu(:n), bu(:n))
    call solver%set_constraints(c(::2, :), -bu(n + 1:), bu(n + 1:))
    call solver%solve(x, status, objective, multipliers, states, values, iterations)
    call solver%get_residuals(dual=dual)

    old_x = 0
    call lsoptn('Nolist')
    call lsoptn('Print level 0')
    call lsoptn('Problem type '//types(kind))
    call lssol(n, n, rows, rows, n, c(::2, :), -bu, bu, cvec, istate, kx, old_x, a, b, inform, iter, obj, clamda, iw, n, w, lenw)
    if (status /= inform .or. iterations /= iter .or. any(states /= istate)) error stop 1
    if (.not. all(abs([x - old_x, multipliers - clamda, objective - obj]) <= 0)) error stop 2
    if (.not. all(abs([values - matmul(c(::2, :), x), dual]) <= 1000*epsilon(dual))) error stop 3
  end do

  call solver%get_factor(r, kx, rank)
  if (rank /= n .or. .not. all([(abs(abs(r(j, j)) - abs(a(j, j))) <= 0, j=1, n)])) error stop 4
  call solver%get_covariance(covariance, variance=1.0_rk)
  if (any([((covariance(j, j) > 0) .neqv. (states(j) == lssol_inactive), j=1, n)])) error stop 5

  call solver%set_bounds(lower=bu, status=status)
  if (status /= lssol_error_size .or. index(solver%message(), 'shape of lower') == 0) error stop 6
  call solver%set_bounds(bu(:n), -bu(:n), status)
  if (status /= lssol_error_variable_bounds .or. index(solver%message(), 'lower(1)') == 0) error stop 7

  call solver%set_callback(stop_at_once)
  call solver%set_linear_term(-cvec)
  call solver%set_observations(b)
  call solver%solve(x, status)
  if (status /= lssol_stopped_feasible) error stop 8
  call solver%destroy()

  print '(a)', 'All is well so far.'
  call solver%set_option('Print levle 1')

contains

  ! Numbers in (0, 1) that are the same in every run, as RANDOM_NUMBER's are not. Some data end at a vertex, where
  ! even a free variable has no variance.
  subroutine draw(numbers, count)
    integer, intent(in) :: count
    real(rk), intent(out) :: numbers(count)
    integer, save :: seed = 1
    integer :: i
    do i = 1, count
      seed = mod(171*seed, 30269)
      numbers(i) = real(seed, rk)/30269
    end do
  end subroutine
end program
