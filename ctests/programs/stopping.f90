! Makes the mistake that its argument names, with no status. It uses no string function and no STOP, so that a
! static run time has none of them.
program stopping
  use lssol_interface
  implicit none
  type(lssol_solver) :: solver
  real(lssol_real) :: lower(24) = 0
  character :: mistake

  call get_command_argument(1, mistake)
  call solver%print_to('printout   ')
  if (mistake == 'o') call solver%set_option('Prnt level 0')
  if (mistake == 's') call solver%set_bounds(lower(::2))
  if (mistake == 'f') call solver%read_options('no such.opt   ')
end program
