! A wrapper hands its own optional arrays on to the module: absent, unallocated, whole and as strided sections.
module wrappers
  use lssol_interface
  implicit none
  integer, parameter :: rk = lssol_real, ik = lssol_int
  real(rk), parameter :: identity(2, 2) = reshape([1, 0, 0, 1], [2, 2]), point(2) = [2, 3], ones(2) = 1
  type(lssol_solver) :: solver
contains
  subroutine objective(type, a, b, c, order)
    integer, intent(in) :: type
    real(rk), intent(in), optional :: a(:, :), b(:), c(:)
    integer(ik), intent(in), optional :: order(:)
    call solver%destroy()
    call solver%set_objective(type, a, b, c, order, n=2)
  end subroutine

  subroutine sparse(format, values, rows, columns, pointers, weights)
    integer, intent(in) :: format
    real(rk), intent(in) :: values(:)
    integer(ik), intent(in), optional :: rows(:), columns(:), pointers(:)
    real(rk), intent(in), optional :: weights(:)
    call solver%destroy()
    call solver%set_sparse_objective(format, 2, values, point, rows, columns, pointers)
    call solver%set_weights(weights, sigma=1.0_rk)
  end subroutine

  subroutine accumulated(weights, c)
    real(rk), intent(in), optional :: weights(:), c(:)
    type(lssol_accumulator) :: rows
    call rows%init(2)
    call rows%add(identity, point, weights)
    call solver%destroy()
    call solver%set_accumulated_objective(rows, c)
  end subroutine

  ! The nearest to the point within bounds, which each of the three calls sets in turn.
  subroutine bounded(number, expected, lower, upper, states)
    integer, intent(in) :: number, expected(2)
    real(rk), intent(in), optional :: lower(:), upper(:)
    integer(ik), intent(in), optional :: states(:)
    call objective(lssol_ls1, identity, point)
    call solver%set_bounds(lower, upper)
    call solver%set_start(ones, states)
    call check(number, real(expected, rk))
    call solver%set_bounds()
    call solver%set_constraints(identity, lower, upper)
    call check(number, real(expected, rk))
    call solver%set_constraint_bounds(-ones, ones)
    call solver%set_constraint_bounds(lower, upper)
    call check(number, real(expected, rk))
  end subroutine

  subroutine check(number, expected, multipliers, states, values)
    integer, intent(in) :: number
    real(rk), intent(in) :: expected(2)
    real(rk), intent(inout), optional :: multipliers(:), values(:)
    integer(ik), intent(inout), optional :: states(:)
    real(rk) :: x(2)
    integer :: status
    call solver%solve(x, status, multipliers=multipliers, states=states, constraint_values=values)
    if (status /= lssol_optimal .or. .not. is_near(x, expected)) error stop number
  end subroutine

  pure logical function is_near(x, y)
    real(rk), intent(in) :: x(:), y(:)
    is_near = all(abs(x - y) <= 100*epsilon(x))
  end function
end module

program forwarding
  use wrappers
  implicit none
  ! The sections skip each 9.
  real(rk) :: a(3, 3) = reshape([1, 9, 0, 9, 9, 9, 0, 9, 2], [3, 3]), b(3) = [2, 9, 4], c(3) = [1, 9, 4]
  real(rk) :: multipliers(7) = 9, values(3) = 9
  integer(ik) :: up(5) = [1, 9, 2, 9, 3], states(7) = 9
  real(rk), allocatable :: none(:)

  call objective(lssol_fp)
  call check(1, [0.0_rk, 0.0_rk])
  call objective(lssol_ls4, a(::2, ::2), b(::2), c(::2), up(3:1:-2))
  call check(2, [1.75_rk, -2.0_rk])
  call objective(lssol_ls1, identity, point, none)
  call check(3, point)

  call sparse(lssol_column_major, [identity])
  call check(4, point/2)
  call sparse(lssol_coordinate, ones, up(:3:2), up(3:1:-2), weights=c(::2))
  call check(5, [2.4_rk, 1.0_rk])
  call sparse(lssol_sparse_by_rows, ones, columns=up(:3:2), pointers=up(::2))
  call check(6, point/2)

  call accumulated()
  call check(7, point)
  call accumulated(b(::2), c(::2))
  call check(8, [1.5_rk, 2.0_rk])

  call bounded(9, [2, 3])
  call bounded(10, [2, 3], none, none)
  call bounded(11, [4, 3], lower=b(3:1:-2), states=up(:3:2))
  call bounded(12, [1, 3], upper=c(::2))
  call bounded(13, [1, 1], -ones, ones)

  call check(14, ones, multipliers(::2), states(7:1:-2), values(::2))
  if (.not. is_near([multipliers, values], real([0, 9, 0, 9, -1, 9, -2, 1, 9, 1], rk))) error stop 15
  if (any(states /= [2, 9, 2, 9, 0, 9, 0])) error stop 16
  call solver%destroy()
end program
