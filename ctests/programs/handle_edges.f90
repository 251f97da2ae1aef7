! The derived types at the edges of their contract.
program handle_edges
  use lssol_interface
  implicit none
  integer, parameter :: rk = lssol_real
  type(lssol_solver) :: solver, copy
  type(lssol_accumulator) :: rows
  real(rk) :: short(2), x(5)
  integer :: status

  call solver%set_objective(lssol_lp, c=[1.0_rk, 1.0_rk])
  copy = solver
  call solver%set_objective(lssol_lp, c=spread(1.0_rk, 1, 5))
  call copy%solve(short, status)
  if (status /= lssol_error_size) error stop 'a copy has kept its old sizes'
  print '(a)', copy%message()

  call copy%set_bounds(lower=spread(3.0_rk, 1, 5))
  call copy%set_option('Print level 1')
  call copy%print_to('/dev/full')
  x = 0
  call copy%solve(x, status)
  if (status /= lssol_error_write .or. .not. all(abs(x - 3) <= 0)) error stop 'a failed write has withheld x'
  call solver%destroy()

  call rows%init(2)
  call lssol_check_accumulator(rows)
  rows%state = rows%state(:11)
  call lssol_check_accumulator(rows, status)
  if (status /= lssol_error_size) error stop 'a state that is cut short has passed'
  call rows%add(reshape([1.0_rk, 2.0_rk], [1, 2]), [1.0_rk], status=status)
  print '(a)', rows%message(), lssol_status_text(lssol_unbounded), 'version '//lssol_version()
end program
