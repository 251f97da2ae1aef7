! get_accuracy, from a type that extends the solver and hands its own optional arguments on.
module extension
  use lssol_interface
  implicit none
  integer, parameter :: rk = lssol_real
  type, extends(lssol_solver) :: extended
  contains
    procedure :: forward
  end type
contains
  subroutine forward(self, backward_error, errors, status)
    class(extended), intent(inout) :: self
    real(rk), intent(inout), optional :: backward_error, errors(:)
    integer, intent(out), optional :: status
    call self%get_accuracy(backward_error, errors, status)
  end subroutine
end module

program accuracy
  use extension
  implicit none
  real(rk), parameter :: a(3, 3) = reshape([3, 0, 0, 0, 3, 0, 0, 0, 3], [3, 3]), b(3) = [1, 32, 1024]
  class(extended), allocatable :: solver
  real(rk) :: x(3), backward_error, alone, errors(3), section(5) = -1
  real(rk), allocatable :: none(:)
  integer :: status

  allocate (solver)
  call solver%set_objective(lssol_ls1, a, b)
  call solver%solve(x, status)
  call solver%get_accuracy(backward_error, errors)
  if (status /= lssol_optimal .or. .not. (backward_error > 0 .and. backward_error < 100*epsilon(x))) error stop 1
  ! The minimizer is b/3. Neither subtraction rounds, so the right side is three times the error.
  if (.not. all(3*errors >= abs((b - 2*x) - x) .and. errors < 100*epsilon(x)*b)) error stop 2

  call solver%forward()
  call solver%forward(errors=none)
  call solver%forward(alone)
  call solver%forward(errors=section(5:1:-2))
  if (.not. all(abs([alone, section] - [backward_error, errors(3), -1.0_rk, errors(2), -1.0_rk, errors(1)]) <= 0)) error stop 3
  call solver%forward(errors=section, status=status)
  if (status /= lssol_error_size) error stop 4
  print '(a)', solver%message()

  call solver%set_objective(lssol_ls1, a(:2, :), b(:2))
  call solver%solve(x, status)
  call solver%get_accuracy(errors=errors)
  if (status /= lssol_weak_minimum .or. .not. all(errors > huge(x))) error stop 5

  call solver%set_linear_term(b)
  call solver%solve(x, status)
  if (status /= lssol_unbounded) error stop 6
  call solver%get_accuracy(backward_error, errors, status)
  if (status /= lssol_error_not_applicable) error stop 7
  print '(a)', solver%message()
  call solver%destroy()
  deallocate (solver)
end program
