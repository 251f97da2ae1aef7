! Sparse objectives, weights and the accumulator all give the answer of the BLLSB manual's example.
! So does its sparse Hessian, which sparse constraints then move.
program large
  use lssol_interface
  use, intrinsic :: iso_c_binding, only: c_size_t
  implicit none
  integer, parameter :: rk = lssol_real, ik = lssol_int
  real(rk), parameter :: a(4, 3) = reshape([1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0], [4, 3]), b(4) = [2, 2, 3, 1]
  real(rk), parameter :: weights(4) = [1, 1, 1, 2], ones(7) = 1, answer(3) = [7, 6, 11]/7.0_rk
  integer(ik), parameter :: rows(7) = [1, 1, 2, 2, 3, 3, 4], columns(7) = [1, 2, 2, 3, 1, 3, 2], starts(5) = [1, 3, 5, 7, 8]
  type(lssol_solver) :: solver
  type(lssol_accumulator) :: top, bottom, never_begun
  real(rk) :: misfit(4), analysis, factoring
  integer(c_size_t) :: entries
  integer :: status

  call solver%set_sparse_objective(lssol_coordinate, 3, ones, b, rows, columns)
  call solver%set_weights(weights)
  call check(1)
  call solver%get_statistics(entries, analysis, factoring)
  if (entries /= 6 .or. analysis <= 0 .or. factoring <= 0) error stop 20
  call solver%get_misfit(misfit)
  if (.not. all(abs(misfit - (matmul(a, answer) - b)) <= 100*epsilon(b))) error stop 2
  call solver%set_sparse_objective(lssol_sparse_by_rows, 3, ones, b, columns=columns - 1_ik, pointers=starts - 1_ik, base=0)
  call solver%set_weights(weights, sigma=0.0_rk)
  call check(3)
  call solver%set_objective(lssol_ls1, a, b)
  call solver%set_weights(weights)
  call check(4)

  call top%init(3)
  call bottom%init(3)
  call top%add(a(:3, :), b(:3))
  call bottom%add(a(4:, :), b(4:), weights(4:))
  call top%merge(bottom)
  call solver%set_accumulated_objective(top)
  call check(5)
  call solver%get_statistics(entries, analysis, factoring, status=status)
  if (status /= lssol_error_not_applicable) error stop 21
  call solver%get_misfit(misfit)
  if (.not. abs(sum(misfit**2) - 3/7.0_rk) <= 100*epsilon(b)) error stop 6

  call solver%set_sparse_objective(lssol_coordinate, 2, ones, b, rows, columns, status=status)
  if (status /= lssol_error_index .or. index(solver%message(), 'position 4') == 0) error stop 7
  call solver%set_sparse_objective(lssol_sparse_by_columns, 3, ones, b, rows, pointers=starts, status=status)
  if (status /= lssol_error_size .or. index(solver%message(), 'pointers') == 0) error stop 8
  call top%add(a, b, -weights, status)
  if (status /= lssol_error_weight .or. index(top%message(), 'position 1') == 0) error stop 9
  call top%add(a(:, :2), b, status=status)
  if (status /= lssol_error_size .or. index(top%message(), 'shape of a') == 0) error stop 10
  call top%merge(never_begun, status)
  if (status /= lssol_error_size) error stop 11
  call never_begun%init(-1, status)
  if (status /= lssol_error_size) error stop 12

  ! Constraints outlast a sparse objective of the same size.
  call solver%set_constraints(a(:1, :))
  call solver%set_sparse_objective(lssol_coordinate, 3, ones, b, rows, columns)
  call solver%set_constraint_bounds(b(:1))
  call solver%destroy()

  call solver%set_sparse_objective(lssol_column_major, 3, pack(a, .true.), b)
  call solver%set_weights(weights)
  call solver%set_option('Print level 10')
  call check(13)
  call solver%destroy()

  call hessian_and_constraints()

contains

  subroutine hessian_and_constraints()
    ! The upper triangle of A'WA by columns, and -A'Wb.
    real(rk), parameter :: hessian(6) = [2, 1, 4, 1, 1, 2], c(3) = [-5, -6, -5], two(1) = 2
    integer(ik), parameter :: i(6) = [1, 1, 2, 1, 2, 3], j(6) = [1, 2, 2, 3, 3, 3], ends(4) = [1, 2, 4, 7]
    real(rk) :: x(3)
    call solver%set_sparse_hessian(lssol_sparse_by_columns, 3, hessian, i, pointers=ends, c=c)
    call solver%set_bounds(upper=[1.0_rk, huge(x), 2.0_rk])
    call solver%solve(x, status)
    if (status /= lssol_optimal .or. .not. all(abs(x - answer) <= 100*epsilon(x))) error stop 30

    ! x(2) + x(3) <= 2, with indices from 0.
    call solver%set_sparse_constraints(lssol_coordinate, 1, ones(:2), [0_ik, 0_ik], [1_ik, 2_ik], upper=two, base=0)
    call solver%set_sparse_constraints(lssol_coordinate, 2, ones(:2), i(:2), j(:2), lower=two, status=status)
    if (status /= lssol_error_size .or. index(solver%message(), 'lower') == 0) error stop 31
    call solver%set_sparse_hessian(lssol_coordinate, 3, hessian, i, j, c=two, status=status)
    if (status /= lssol_error_size .or. index(solver%message(), 'shape of c') == 0) error stop 32
    call solver%set_sparse_hessian(lssol_coordinate, 3, -hessian, i, j, status=status)
    if (status /= lssol_error_indefinite) error stop 33
    call solver%set_option('Method Sparse')
    call solver%solve(x, status)
    if (status /= lssol_optimal .or. .not. all(abs(x - [4, 3, 5]/4.0_rk) <= 100*epsilon(x))) error stop 34
    call solver%destroy()
  end subroutine

  subroutine check(number)
    integer, intent(in) :: number
    real(rk) :: x(3), objective
    call solver%set_bounds([-1.0_rk, -huge(x), -huge(x)], [1.0_rk, huge(x), 2.0_rk])
    call solver%solve(x, status, objective)
    if (status /= lssol_optimal .or. .not. all(abs([x - answer, objective - 3/14.0_rk]) <= 100*epsilon(x))) error stop number
  end subroutine
end program
