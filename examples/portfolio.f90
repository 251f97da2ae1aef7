! The least risky mix of three assets, for several targets of return. After the first solve only a
! bound changes, so the factors are kept.
program portfolio
  use lssol_interface
  implicit none
  integer, parameter :: dp = lssol_real
  real(dp), parameter :: risk(3, 3) = reshape([4, 1, 0, 1, 9, 2, 0, 2, 16], [3, 3]) / 100.0_dp
  real(dp), parameter :: returns(3) = [3, 6, 10], none = 1e20_dp
  type(lssol_solver) :: solver
  real(dp) :: rows(2, 3), shares(3), half_variance
  integer :: goal, status

  rows(1, :) = 1
  rows(2, :) = returns
  call solver%set_objective(lssol_qp1, a=risk)
  call solver%set_bounds(lower=[0.0_dp, 0.0_dp, 0.0_dp])
  call solver%set_constraints(rows)
  do goal = 4, 10, 2
    call solver%set_constraint_bounds(lower=[1.0_dp, real(goal, dp)], upper=[1.0_dp, none])
    call solver%solve(shares, status, objective=half_variance)
    if (status /= lssol_optimal .and. status /= lssol_weak_minimum) error stop 1
    print '(a, i3, a, 3f7.3, a, f6.3)', 'return', goal, '%: shares', abs(shares), ', deviation', sqrt(2*half_variance)
  end do
  call solver%destroy()
end program
