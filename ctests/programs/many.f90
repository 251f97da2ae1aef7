! Many fits, a conflict and a saved problem, through the module and so through the C functions.
program many
  use, intrinsic :: ieee_arithmetic
  use lssol_interface
  implicit none
  integer, parameter :: rk = lssol_real
  type(lssol_solver) :: solver, copy
  real(rk) :: b(2, 3), x(2, 3), objectives(3)
  integer :: statuses(3), states(3), status

  b = reshape([real(rk) :: 2, -2, 0, 0, 1, 8], [2, 3])
  b(1, 2) = ieee_value(1.0_rk, ieee_quiet_nan)
  call solver%set_objective(lssol_ls1, reshape([real(rk) :: 2, 0, 0, 2], [2, 2]), b(:, 1))
  call solver%set_bounds([0.0_rk, 0.0_rk], [3.0_rk, 3.0_rk])
  call solver%solve_many(x, statuses, observations=b, objectives=objectives)
  if (any(statuses /= [0, lssol_error_not_finite, 0]) .or. .not. all(ieee_is_nan(x(:, 2)))) error stop 1
  if (norm2([x(:, 1), x(:, 3), objectives(3)] - [1.0, 0.0, 0.5, 3.0, 2.0]) > 1e-14_rk) error stop 2
  call solver%solve_many(x, statuses, observations=b(:, :2), status=status)
  print '(a)', solver%message()

  call solver%solve(x(:, 1), status)
  call solver%conflict(states(:2), status)
  print '(a)', solver%message()
  call solver%set_constraints(reshape([0.0_rk, 1.0_rk], [1, 2]), lower=[4.0_rk])
  call solver%write_problem('problem.json')
  call copy%read_problem('problem.json')
  call copy%solve(x(:, 1), status)
  call copy%get_conflict(states)
  if (status /= lssol_infeasible .or. any(states /= [0, lssol_at_upper, lssol_at_lower])) error stop 3
  call copy%read_problem('a.out', status)
  if (status /= lssol_error_problem_file) error stop 4
  call solver%destroy()
  call copy%destroy()
end program
