! Explicit interfaces for LSSOL's routines, so that a wrong call fails to compile, and the
! re-entrant solver as a derived type. lssol.h describes each argument and each constant.
module lssol_interface
  use, intrinsic :: iso_c_binding, only: lssol_real => c_double, lssol_int => c_int32_t
  use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_f_pointer, c_funloc, c_funptr, c_int, c_long_long, &
                                         c_null_char, c_null_funptr, c_null_ptr, c_ptr, c_size_t
  implicit none
  private
  public :: lssol_real, lssol_int
  public :: lssol, lsoptn, lsopti, lsoptr, lsfile, mchpar
  public :: lssol_solver, lssol_progress, lssol_callback, lssol_accumulator
  public :: lssol_version, lssol_status_text, lssol_check_accumulator

  integer, parameter :: rk = lssol_real, ik = lssol_int

  integer, parameter, public :: lssol_ok = 0
  integer, parameter, public :: lssol_optimal = 0
  integer, parameter, public :: lssol_weak_minimum = 1
  integer, parameter, public :: lssol_unbounded = 2
  integer, parameter, public :: lssol_infeasible = 3
  integer, parameter, public :: lssol_iteration_limit_feasible = 4
  integer, parameter, public :: lssol_iteration_limit_infeasible = 5
  integer, parameter, public :: lssol_time_limit_feasible = 6
  integer, parameter, public :: lssol_time_limit_infeasible = 7
  integer, parameter, public :: lssol_stopped_feasible = 8
  integer, parameter, public :: lssol_stopped_infeasible = 9
  integer, parameter, public :: lssol_stalled_feasible = 10
  integer, parameter, public :: lssol_stalled_infeasible = 11
  integer, parameter, public :: lssol_error_null_solver = -1
  integer, parameter, public :: lssol_error_null_matrix = -2
  integer, parameter, public :: lssol_error_null_observations = -3
  integer, parameter, public :: lssol_error_null_linear_term = -4
  integer, parameter, public :: lssol_error_null_argument = -5
  integer, parameter, public :: lssol_error_code = -6
  integer, parameter, public :: lssol_error_size = -7
  integer, parameter, public :: lssol_error_stride = -8
  integer, parameter, public :: lssol_error_not_finite = -9
  integer, parameter, public :: lssol_error_variable_bounds = -10
  integer, parameter, public :: lssol_error_constraint_bounds = -11
  integer, parameter, public :: lssol_error_order = -12
  integer, parameter, public :: lssol_error_state = -13
  integer, parameter, public :: lssol_error_indefinite = -14
  integer, parameter, public :: lssol_error_option = -15
  integer, parameter, public :: lssol_error_option_range = -16
  integer, parameter, public :: lssol_error_no_warm_start = -17
  integer, parameter, public :: lssol_error_no_problem = -18
  integer, parameter, public :: lssol_error_no_solution = -19
  integer, parameter, public :: lssol_error_not_applicable = -20
  integer, parameter, public :: lssol_error_open_file = -21
  integer, parameter, public :: lssol_error_write = -22
  integer, parameter, public :: lssol_error_out_of_memory = -23
  integer, parameter, public :: lssol_error_internal = -24
  integer, parameter, public :: lssol_error_index = -25
  integer, parameter, public :: lssol_error_pointer = -26
  integer, parameter, public :: lssol_error_weight = -27
  integer, parameter, public :: lssol_error_accumulator = -28
  integer, parameter, public :: lssol_fp = 0
  integer, parameter, public :: lssol_lp = 1
  integer, parameter, public :: lssol_qp1 = 2
  integer, parameter, public :: lssol_qp2 = 3
  integer, parameter, public :: lssol_qp3 = 4
  integer, parameter, public :: lssol_qp4 = 5
  integer, parameter, public :: lssol_ls1 = 6
  integer, parameter, public :: lssol_ls2 = 7
  integer, parameter, public :: lssol_ls3 = 8
  integer, parameter, public :: lssol_ls4 = 9
  integer, parameter, public :: lssol_row_major = 0
  integer, parameter, public :: lssol_column_major = 1
  integer, parameter, public :: lssol_coordinate = 2
  integer, parameter, public :: lssol_sparse_by_rows = 3
  integer, parameter, public :: lssol_sparse_by_columns = 4
  integer, parameter, public :: lssol_below = -2
  integer, parameter, public :: lssol_above = -1
  integer, parameter, public :: lssol_inactive = 0
  integer, parameter, public :: lssol_at_lower = 1
  integer, parameter, public :: lssol_at_upper = 2
  integer, parameter, public :: lssol_equal = 3
  integer, parameter, public :: lssol_temporary = 4
  integer, parameter, public :: lssol_artificial = 5

  ! A solver that owns its problem, options and storage. Indices count from 1. Each procedure has
  ! a status, which is negative on an error. All but solve may omit it, and an error then stops the
  ! program with the message. A copy of a solver is the same solver: call destroy once.
  type :: lssol_solver
    private
    type(c_ptr) :: handle = c_null_ptr
    ! The sizes, which each call reads afresh: a copy may have changed them.
    integer(ik) :: m = 0, n = 0, constraints = 0
    ! The argument whose shape was wrong, if that was the last error: see compare.
    character(24) :: misshapen = ''
  contains
    procedure :: set_option, read_options, print_to, set_callback
    procedure :: set_objective, set_bounds, set_constraints, set_start
    procedure :: set_linear_term, set_observations, set_constraint_bounds
    procedure :: set_sparse_objective, set_accumulated_objective, set_weights
    procedure :: solve, get_residuals, get_misfit, get_factor, get_covariance, get_statistics
    procedure :: message, destroy
    ! Compiled programs fix the table of the bindings above. One that cannot be overridden takes no place in it.
    procedure, non_overridable :: get_accuracy, set_sparse_hessian, set_sparse_constraints
  end type

  ! Any number of observations, reduced to a triangle. The state is the plain array of lssol.h, to be
  ! stored or sent as it is. Errors are reported as a solver's are.
  type :: lssol_accumulator
    real(rk), allocatable :: state(:)
    character(24), private :: misshapen = ''
  contains
    procedure :: init => init_rows, add => add_rows, merge => merge_rows, message => message_of_rows
  end type

  ! The state after an iteration. Reach its arrays with c_f_pointer.
  type, bind(c) :: lssol_progress
    integer(ik) :: iteration, n, constraints, deleted, deleted_state, added, violated
    integer(ik) :: working_bounds, working_rows, artificial, subspace_dimension, rank
    real(rk) :: step, objective, projected_gradient_norm, free_gradient_norm, working_set_condition, factor_condition
    type(c_ptr) :: x, constraint_values, multipliers, states, artificial_multipliers, t_diagonal, r_diagonal
  end type

  type, bind(c) :: c_solution
    integer(c_int) :: status, feasible
    integer(ik) :: n, constraints, iterations, ill_conditioned
    real(rk) :: objective
    type(c_ptr) :: x, constraint_values, multipliers, states
  end type

  abstract interface
    ! Returns nonzero to stop the solve.
    integer(c_int) function lssol_callback(progress, data) bind(c)
      import
      type(lssol_progress), intent(in) :: progress
      type(c_ptr), value :: data
    end function

    integer(c_int) function takes_string(solver, string) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: string(*)
    end function

    integer(c_int) function takes_vector(solver, vector) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(in) :: vector(*)
    end function

    integer(c_int) function takes_bounds(solver, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(in), optional :: lower(*), upper(*)
    end function
  end interface

  ! The routines of the guide.
  interface
    subroutine lssol(m, n, nclin, nrowc, nrowa, c, bl, bu, cvec, istate, kx, x, a, b, &
                     inform, iter, obj, clamda, iw, leniw, w, lenw)
      import :: lssol_real, lssol_int
      integer(lssol_int), intent(in) :: m, n, nclin, nrowc, nrowa, leniw, lenw
      real(lssol_real), intent(in) :: c(nrowc, *), bl(*), bu(*), cvec(*)
      integer(lssol_int), intent(inout) :: istate(*), kx(*), iw(*)
      real(lssol_real), intent(inout) :: x(*), a(nrowa, *), b(*), w(*)
      integer(lssol_int), intent(out) :: inform, iter
      real(lssol_real), intent(out) :: obj, clamda(*)
    end subroutine

    subroutine lsoptn(string)
      character(*), intent(in) :: string
    end subroutine

    subroutine lsopti(string, ivalue)
      import :: lssol_int
      character(*), intent(in) :: string
      integer(lssol_int), intent(in) :: ivalue
    end subroutine

    subroutine lsoptr(string, rvalue)
      import :: lssol_real
      character(*), intent(in) :: string
      real(lssol_real), intent(in) :: rvalue
    end subroutine

    subroutine lsfile(ioptns, inform)
      import :: lssol_int
      integer(lssol_int), intent(in) :: ioptns
      integer(lssol_int), intent(out) :: inform
    end subroutine

    subroutine mchpar()
    end subroutine
  end interface

  ! The C functions behind lssol_solver.
  procedure(takes_string), bind(c) :: lssol_set_option, lssol_read_options, lssol_print_to
  procedure(takes_vector), bind(c) :: lssol_set_linear_term, lssol_set_observations
  procedure(takes_bounds), bind(c) :: lssol_set_bounds, lssol_set_constraint_bounds

  interface
    type(c_ptr) function lssol_create() bind(c)
      import
    end function

    subroutine lssol_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    type(c_ptr) function lssol_message(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int) function lssol_get_sizes(solver, m, n, constraints) bind(c)
      import
      type(c_ptr), value :: solver
      integer(ik), intent(inout) :: m, n, constraints
    end function

    type(c_ptr) function c_version() bind(c, name='lssol_version')
      import
    end function

    type(c_ptr) function c_status_text(status) bind(c, name='lssol_status_text')
      import
      integer(c_int), value :: status
    end function

    integer(c_int) function lssol_set_callback(solver, callback, data) bind(c)
      import
      type(c_ptr), value :: solver, data
      type(c_funptr), value :: callback
    end function

    integer(c_int) function lssol_set_objective(solver, type, m, n, a, layout, stride, b, c, order, base) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: type, layout, base
      integer(ik), value :: m, n, stride
      real(rk), intent(in), optional :: a(*), b(*), c(*)
      integer(ik), intent(in), optional :: order(*)
    end function

    integer(c_int) function lssol_set_constraints(solver, count, c, layout, stride, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(ik), value :: count, stride
      integer(c_int), value :: layout
      real(rk), intent(in), optional :: c(*), lower(*), upper(*)
    end function

    integer(c_int) function lssol_set_start(solver, x, states) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(in) :: x(*)
      integer(ik), intent(in), optional :: states(*)
    end function

    integer(c_int) function lssol_solve(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    type(c_ptr) function lssol_get_solution(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int) function lssol_get_residuals(solver, primal, dual, complementarity) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(out), optional :: primal, dual, complementarity
    end function

    integer(c_int) function lssol_get_accuracy(solver, backward_error, errors) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(out), optional :: backward_error, errors(*)
    end function

    integer(c_int) function lssol_get_factor(solver, rank, order, r, layout, stride) bind(c)
      import
      type(c_ptr), value :: solver
      integer(ik), intent(out), optional :: rank, order(*)
      real(rk), intent(inout) :: r(*)
      integer(c_int), value :: layout
      integer(ik), value :: stride
    end function

    integer(c_int) function lssol_get_covariance(solver, variance, covariance) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), value :: variance
      real(rk), intent(out) :: covariance(*)
    end function

    integer(c_int) function lssol_set_sparse_objective(solver, format, m, n, entries, values, rows, columns, pointers, &
                                                       b, base) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: format, base
      integer(ik), value :: m, n, entries
      real(rk), intent(in) :: values(*), b(*)
      integer(ik), intent(in), optional :: rows(*), columns(*), pointers(*)
    end function

    integer(c_int) function lssol_set_sparse_hessian(solver, format, n, entries, values, rows, columns, pointers, &
                                                     c, base) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: format, base
      integer(ik), value :: n, entries
      real(rk), intent(in) :: values(*)
      integer(ik), intent(in), optional :: rows(*), columns(*), pointers(*)
      real(rk), intent(in), optional :: c(*)
    end function

    integer(c_int) function lssol_set_sparse_constraints(solver, format, m, entries, values, rows, columns, pointers, &
                                                         lower, upper, base) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: format, base
      integer(ik), value :: m, entries
      real(rk), intent(in) :: values(*)
      integer(ik), intent(in), optional :: rows(*), columns(*), pointers(*)
      real(rk), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function lssol_set_weights(solver, weights, sigma) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(in), optional :: weights(*)
      real(rk), value :: sigma
    end function

    integer(c_int) function lssol_get_misfit(solver, misfit) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(out) :: misfit(*)
    end function

    integer(c_int) function lssol_get_statistics(solver, factor_entries, analysis, factoring) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), intent(out) :: factor_entries
      real(rk), intent(out) :: analysis, factoring
    end function

    integer(c_size_t) function lssol_accumulator_length(n) bind(c)
      import
      integer(ik), value :: n
    end function

    integer(c_int) function lssol_accumulator_init(state, n) bind(c)
      import
      real(rk), intent(out) :: state(*)
      integer(ik), value :: n
    end function

    integer(c_int) function lssol_accumulator_check(state, length) bind(c)
      import
      real(rk), intent(in) :: state(*)
      integer(c_size_t), value :: length
    end function

    integer(c_int) function lssol_accumulator_add(state, count, a, layout, stride, b, weights, base) bind(c)
      import
      real(rk), intent(inout) :: state(*)
      integer(ik), value :: count, stride
      real(rk), intent(in) :: a(*), b(*)
      real(rk), intent(in), optional :: weights(*)
      integer(c_int), value :: layout, base
    end function

    integer(c_int) function lssol_accumulator_merge(into, from) bind(c)
      import
      real(rk), intent(inout) :: into(*)
      real(rk), intent(in) :: from(*)
    end function

    integer(c_int) function lssol_set_accumulated_objective(solver, state, c, base) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(in) :: state(*)
      real(rk), intent(in), optional :: c(*)
      integer(c_int), value :: base
    end function
  end interface

  integer(c_int), parameter :: by_columns = lssol_column_major, from_one = 1
  character(*), parameter :: array_names = ' a b c columns constraint_values covariance errors lower misfit multipliers'// &
                                           ' order pointers r rows rows%state state states upper values weights x '

contains

  ! No optional array is CONTIGUOUS: gfortran 12 faults when a caller hands its own absent array on to one.
  ! A strided section is packed where it goes to C instead.

  subroutine set_option(self, option, status)
    class(lssol_solver), intent(inout) :: self
    character(*), intent(in) :: option
    integer, intent(out), optional :: status
    ! An option of ordinary length needs no temporary on the heap.
    character(128) :: short
    integer :: length
    call begin(self)
    length = len_trim(option)
    if (length < len(short)) then
      short = option
      short(length + 1:length + 1) = c_null_char
      call finish(self, lssol_set_option(self%handle, short), status)
    else
      call finish(self, lssol_set_option(self%handle, option(:length)//c_null_char), status)
    end if
  end subroutine

  subroutine read_options(self, path, status)
    class(lssol_solver), intent(inout) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call begin(self)
    call finish(self, lssol_read_options(self%handle, trim(path)//c_null_char), status)
  end subroutine

  ! Without a path the printout goes back to the unit of the option Print File.
  subroutine print_to(self, path, status)
    class(lssol_solver), intent(inout) :: self
    character(*), intent(in), optional :: path
    integer, intent(out), optional :: status
    call begin(self)
    if (present(path)) then
      call finish(self, lssol_print_to(self%handle, trim(path)//c_null_char), status)
    else
      call finish(self, lssol_print_to(self%handle), status)
    end if
  end subroutine

  ! Without a callback the last one is removed.
  subroutine set_callback(self, callback, data, status)
    class(lssol_solver), intent(inout) :: self
    procedure(lssol_callback), optional :: callback
    type(c_ptr), intent(in), optional :: data
    integer, intent(out), optional :: status
    type(c_funptr) :: address
    type(c_ptr) :: context
    address = c_null_funptr
    context = c_null_ptr
    if (present(callback)) address = c_funloc(callback)
    if (present(data)) context = data
    call begin(self)
    call finish(self, lssol_set_callback(self%handle, address, context), status)
  end subroutine

  ! The number of variables is n if that is given, or else the size of c, or else the columns of a.
  subroutine set_objective(self, type, a, b, c, order, n, status)
    class(lssol_solver), intent(inout) :: self
    integer, intent(in) :: type
    real(rk), intent(in), optional :: a(:, :), b(:), c(:)
    integer(ik), intent(in), optional :: order(:)
    integer, intent(in), optional :: n
    integer, intent(out), optional :: status
    integer(ik) :: rows, variables
    integer(c_int) :: code
    rows = 1
    variables = 0
    if (present(a)) rows = size(a, 1, ik)
    if (present(a)) variables = size(a, 2, ik)
    if (present(c)) variables = size(c, 1, ik)
    if (present(n)) variables = int(n, ik)
    call begin(self)
    if (present(a)) then
      call expect(self, 'a', size(a, 2, ik), merge(rows, variables, type == lssol_qp1 .or. type == lssol_qp2))
      call expect_reals(self, 'b', b, rows)
    end if
    call expect_reals(self, 'c', c, variables)
    if (present(order)) call expect(self, 'order', size(order, 1, ik), variables)
    if (is_refused(self, status)) return
    code = lssol_set_objective(self%handle, int(type, c_int), rows, variables, a, by_columns, rows, b, c, order, from_one)
    call finish(self, code, status)
  end subroutine

  ! A has n columns and a row for each b. Its indices count from base, which is 1 unless given.
  subroutine set_sparse_objective(self, format, n, values, b, rows, columns, pointers, base, status)
    class(lssol_solver), intent(inout) :: self
    integer, intent(in) :: format, n
    real(rk), intent(in), contiguous :: values(:), b(:)
    integer(ik), intent(in), optional :: rows(:), columns(:), pointers(:)
    integer, intent(in), optional :: base
    integer, intent(out), optional :: status
    integer(c_int) :: code
    call begin(self)
    call expect_sparse(self, format, size(b, 1, ik), int(n, ik), values, rows, columns, pointers)
    if (is_refused(self, status)) return
    code = lssol_set_sparse_objective(self%handle, int(format, c_int), size(b, 1, ik), int(n, ik), size(values, 1, ik), &
                                      values, rows, columns, pointers, b, first_index(base))
    call finish(self, code, status)
  end subroutine

  ! The Hessian is of order n, and given as its upper triangle or whole. Its indices count as above.
  subroutine set_sparse_hessian(self, format, n, values, rows, columns, pointers, c, base, status)
    class(lssol_solver), intent(inout) :: self
    integer, intent(in) :: format, n
    real(rk), intent(in), contiguous :: values(:)
    integer(ik), intent(in), optional :: rows(:), columns(:), pointers(:)
    real(rk), intent(in), optional :: c(:)
    integer, intent(in), optional :: base
    integer, intent(out), optional :: status
    integer(c_int) :: code
    call begin(self)
    call expect_sparse(self, format, int(n, ik), int(n, ik), values, rows, columns, pointers)
    call expect_reals(self, 'c', c, int(n, ik))
    if (is_refused(self, status)) return
    code = lssol_set_sparse_hessian(self%handle, int(format, c_int), int(n, ik), size(values, 1, ik), values, rows, &
                                    columns, pointers, c, first_index(base))
    call finish(self, code, status)
  end subroutine

  ! C has m rows and a column for each variable. Its indices count as above.
  subroutine set_sparse_constraints(self, format, m, values, rows, columns, pointers, lower, upper, base, status)
    class(lssol_solver), intent(inout) :: self
    integer, intent(in) :: format, m
    real(rk), intent(in), contiguous :: values(:)
    integer(ik), intent(in), optional :: rows(:), columns(:), pointers(:)
    real(rk), intent(in), optional :: lower(:), upper(:)
    integer, intent(in), optional :: base
    integer, intent(out), optional :: status
    integer(c_int) :: code
    call begin(self)
    call expect_sparse(self, format, int(m, ik), self%n, values, rows, columns, pointers)
    call expect_reals(self, 'lower', lower, int(m, ik))
    call expect_reals(self, 'upper', upper, int(m, ik))
    if (is_refused(self, status)) return
    code = lssol_set_sparse_constraints(self%handle, int(format, c_int), int(m, ik), size(values, 1, ik), values, rows, &
                                        columns, pointers, lower, upper, first_index(base))
    call finish(self, code, status)
  end subroutine

  subroutine set_accumulated_objective(self, rows, c, status)
    class(lssol_solver), intent(inout) :: self
    class(lssol_accumulator), intent(in) :: rows
    real(rk), intent(in), optional :: c(:)
    integer, intent(out), optional :: status
    integer(ik) :: n
    integer(c_int) :: code
    n = variables_of(rows)
    call begin(self)
    call expect_reals(self, 'c', c, n)
    call expect_state(self%misshapen, 'rows%state', rows)
    if (is_refused(self, status)) return
    code = lssol_set_accumulated_objective(self%handle, rows%state, c, from_one)
    call finish(self, code, status)
  end subroutine

  ! Absent weights are 1, and an absent sigma is 0.
  subroutine set_weights(self, weights, sigma, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(in), optional :: weights(:)
    real(rk), intent(in), optional :: sigma
    integer, intent(out), optional :: status
    real(rk) :: given
    given = 0
    if (present(sigma)) given = sigma
    call begin(self)
    call expect_reals(self, 'weights', weights, self%m)
    if (.not. is_refused(self, status)) call finish(self, lssol_set_weights(self%handle, weights, given), status)
  end subroutine

  subroutine set_bounds(self, lower, upper, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: status
    call begin(self)
    call expect_reals(self, 'lower', lower, self%n)
    call expect_reals(self, 'upper', upper, self%n)
    if (.not. is_refused(self, status)) call finish(self, lssol_set_bounds(self%handle, lower, upper), status)
  end subroutine

  subroutine set_constraints(self, c, lower, upper, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(in), contiguous :: c(:, :)
    real(rk), intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: status
    integer(c_int) :: code
    call begin(self)
    call expect(self, 'c', size(c, 2, ik), self%n)
    call expect_reals(self, 'lower', lower, size(c, 1, ik))
    call expect_reals(self, 'upper', upper, size(c, 1, ik))
    if (is_refused(self, status)) return
    code = lssol_set_constraints(self%handle, size(c, 1, ik), c, by_columns, size(c, 1, ik), lower, upper)
    call finish(self, code, status)
  end subroutine

  subroutine set_constraint_bounds(self, lower, upper, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: status
    call begin(self)
    call expect_reals(self, 'lower', lower, self%constraints)
    call expect_reals(self, 'upper', upper, self%constraints)
    if (.not. is_refused(self, status)) call finish(self, lssol_set_constraint_bounds(self%handle, lower, upper), status)
  end subroutine

  subroutine set_linear_term(self, c, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(in), contiguous :: c(:)
    integer, intent(out), optional :: status
    call begin(self)
    call expect_reals(self, 'c', c, self%n)
    if (.not. is_refused(self, status)) call finish(self, lssol_set_linear_term(self%handle, c), status)
  end subroutine

  subroutine set_observations(self, b, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(in), contiguous :: b(:)
    integer, intent(out), optional :: status
    call begin(self)
    call expect_reals(self, 'b', b, self%m)
    if (.not. is_refused(self, status)) call finish(self, lssol_set_observations(self%handle, b), status)
  end subroutine

  subroutine set_start(self, x, states, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(in), contiguous :: x(:)
    integer(ik), intent(in), optional :: states(:)
    integer, intent(out), optional :: status
    call begin(self)
    call expect_reals(self, 'x', x, self%n)
    if (present(states)) call expect(self, 'states', size(states, 1, ik), self%n + self%constraints)
    if (.not. is_refused(self, status)) call finish(self, lssol_set_start(self%handle, x, states), status)
  end subroutine

  ! The status is lssol_optimal or another outcome, or an error. After lssol_error_write the answer is given too.
  subroutine solve(self, x, status, objective, multipliers, states, constraint_values, iterations, ill_conditioned)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(out), contiguous :: x(:)
    integer, intent(out) :: status
    real(rk), intent(out), optional :: objective
    real(rk), intent(out), optional :: multipliers(:), constraint_values(:)
    integer(ik), intent(out), optional :: states(:)
    integer, intent(out), optional :: iterations, ill_conditioned
    type(c_solution), pointer :: solution
    integer(ik), pointer :: codes(:)
    call begin(self)
    call expect(self, 'x', size(x, 1, ik), self%n)
    if (present(multipliers)) call expect(self, 'multipliers', size(multipliers, 1, ik), self%n + self%constraints)
    if (present(states)) call expect(self, 'states', size(states, 1, ik), self%n + self%constraints)
    if (present(constraint_values)) call expect(self, 'constraint_values', size(constraint_values, 1, ik), self%constraints)
    if (is_refused(self, status)) return
    status = lssol_solve(self%handle)
    if (status < 0 .and. status /= lssol_error_write) return
    call c_f_pointer(lssol_get_solution(self%handle), solution)
    call copy(solution%x, x)
    if (present(multipliers)) call copy(solution%multipliers, multipliers)
    if (present(constraint_values)) call copy(solution%constraint_values, constraint_values)
    if (present(states)) call c_f_pointer(solution%states, codes, shape(states))
    if (present(states)) states = codes
    if (present(objective)) objective = solution%objective
    if (present(iterations)) iterations = int(solution%iterations)
    if (present(ill_conditioned)) ill_conditioned = int(solution%ill_conditioned)
  end subroutine

  subroutine get_residuals(self, primal, dual, complementarity, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(out), optional :: primal, dual, complementarity
    integer, intent(out), optional :: status
    call begin(self)
    call finish(self, lssol_get_residuals(self%handle, primal, dual, complementarity), status)
  end subroutine

  ! The errors cost a factorization, which is saved if they are absent.
  subroutine get_accuracy(self, backward_error, errors, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(out), optional :: backward_error, errors(:)
    integer, intent(out), optional :: status
    call begin(self)
    if (present(errors)) call expect(self, 'errors', size(errors, 1, ik), self%n)
    if (.not. is_refused(self, status)) call finish(self, lssol_get_accuracy(self%handle, backward_error, errors), status)
  end subroutine

  subroutine get_misfit(self, misfit, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(out), contiguous :: misfit(:)
    integer, intent(out), optional :: status
    call begin(self)
    call expect(self, 'misfit', size(misfit, 1, ik), self%m)
    if (.not. is_refused(self, status)) call finish(self, lssol_get_misfit(self%handle, misfit), status)
  end subroutine

  ! The times are in seconds.
  subroutine get_statistics(self, factor_entries, analysis, factoring, status)
    class(lssol_solver), intent(inout) :: self
    integer(c_size_t), intent(out) :: factor_entries
    real(rk), intent(out) :: analysis, factoring
    integer, intent(out), optional :: status
    call begin(self)
    call finish(self, lssol_get_statistics(self%handle, factor_entries, analysis, factoring), status)
  end subroutine

  ! r is n by n. Its rows below the rank are zero.
  subroutine get_factor(self, r, order, rank, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(out), contiguous :: r(:, :)
    integer(ik), intent(out), contiguous :: order(:)
    integer(ik), intent(out), optional :: rank
    integer, intent(out), optional :: status
    call begin(self)
    call expect(self, 'r', size(r, 1, ik), self%n)
    call expect(self, 'r', size(r, 2, ik), self%n)
    call expect(self, 'order', size(order, 1, ik), self%n)
    r = 0
    if (.not. is_refused(self, status)) call finish(self, lssol_get_factor(self%handle, rank, order, r, by_columns, self%n), status)
  end subroutine

  ! Without the variance of an observation, it is estimated from the residuals.
  subroutine get_covariance(self, covariance, variance, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(out), contiguous :: covariance(:, :)
    real(rk), intent(in), optional :: variance
    integer, intent(out), optional :: status
    real(rk) :: given
    given = -1
    if (present(variance)) given = variance
    call begin(self)
    call expect(self, 'covariance', size(covariance, 1, ik), self%n)
    call expect(self, 'covariance', size(covariance, 2, ik), self%n)
    if (.not. is_refused(self, status)) call finish(self, lssol_get_covariance(self%handle, given, covariance), status)
  end subroutine

  ! The message of the last error.
  function message(self)
    class(lssol_solver), intent(in) :: self
    character(:), allocatable :: message
    message = last_error(self%handle, self%misshapen)
  end function

  ! Frees the solver's storage. It may then be used as a new one.
  subroutine destroy(self)
    class(lssol_solver), intent(inout) :: self
    call lssol_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! Starts afresh, for n variables.
  subroutine init_rows(self, n, status)
    class(lssol_accumulator), intent(out) :: self
    integer, intent(in) :: n
    integer, intent(out), optional :: status
    allocate (self%state(lssol_accumulator_length(int(n, ik))))
    call conclude(c_null_ptr, '', lssol_accumulator_init(self%state, int(n, ik)), status)
  end subroutine

  subroutine add_rows(self, a, b, weights, status)
    class(lssol_accumulator), intent(inout) :: self
    real(rk), intent(in), contiguous :: a(:, :), b(:)
    real(rk), intent(in), optional :: weights(:)
    integer, intent(out), optional :: status
    integer(ik) :: count
    integer(c_int) :: code
    count = size(a, 1, ik)
    self%misshapen = ''
    if (present(weights)) call compare(self%misshapen, 'weights', size(weights, 1, c_size_t), int(count, c_size_t))
    call compare(self%misshapen, 'b', size(b, 1, c_size_t), int(count, c_size_t))
    call compare(self%misshapen, 'a', size(a, 2, c_size_t), int(variables_of(self), c_size_t))
    call expect_state(self%misshapen, 'state', self)
    code = lssol_error_size
    if (self%misshapen == '') code = lssol_accumulator_add(self%state, count, a, by_columns, count, b, weights, from_one)
    call conclude(c_null_ptr, self%misshapen, code, status)
  end subroutine

  subroutine merge_rows(self, other, status)
    class(lssol_accumulator), intent(inout) :: self
    class(lssol_accumulator), intent(in) :: other
    integer, intent(out), optional :: status
    integer(c_int) :: code
    self%misshapen = ''
    call expect_state(self%misshapen, 'state', other)
    call expect_state(self%misshapen, 'state', self)
    code = lssol_error_size
    if (self%misshapen == '') code = lssol_accumulator_merge(self%state, other%state)
    call conclude(c_null_ptr, self%misshapen, code, status)
  end subroutine

  function message_of_rows(self) result(text)
    class(lssol_accumulator), intent(in) :: self
    character(:), allocatable :: text
    text = last_error(c_null_ptr, self%misshapen)
  end function

  ! Checks a state that was stored or sent: its format, its length, and that every entry is finite.
  subroutine lssol_check_accumulator(rows, status)
    class(lssol_accumulator), intent(inout) :: rows
    integer, intent(out), optional :: status
    integer(c_int) :: code
    rows%misshapen = ''
    if (allocated(rows%state)) then
      code = lssol_accumulator_check(rows%state, size(rows%state, 1, c_size_t))
    else
      code = lssol_accumulator_check([0.0_rk], 0_c_size_t)
    end if
    call conclude(c_null_ptr, '', code, status)
  end subroutine

  function lssol_version() result(text)
    character(:), allocatable :: text
    text = from_c(c_version())
  end function

  function lssol_status_text(status) result(text)
    integer, intent(in) :: status
    character(:), allocatable :: text
    text = from_c(c_status_text(int(status, c_int)))
  end function

  ! The number of variables that a state claims; zero if it has none.
  integer(ik) function variables_of(rows) result(n)
    class(lssol_accumulator), intent(in) :: rows
    n = 0
    if (.not. allocated(rows%state)) return
    if (size(rows%state, 1, c_size_t) < 2) return
    associate (claim => rows%state(lbound(rows%state, 1) + 1))
      if (claim >= 1 .and. claim < real(huge(0_c_int), rk)) n = int(claim, ik)
    end associate
  end function

  ! The C functions trust a state to have the length that it claims.
  subroutine expect_state(misshapen, name, rows)
    character(24), intent(inout) :: misshapen
    character(*), intent(in) :: name
    class(lssol_accumulator), intent(in) :: rows
    integer(c_size_t) :: length
    length = 0
    if (allocated(rows%state)) length = size(rows%state, 1, c_size_t)
    call compare(misshapen, name, length, lssol_accumulator_length(variables_of(rows)))
    if (variables_of(rows) == 0) call compare(misshapen, name, length, -1_c_size_t)
  end subroutine

  ! Notes a wrong extent. Compiled programs fix the types' layouts, so one text holds it all: the
  ! place of the name in array_names, and then the bytes of the two sizes.
  subroutine compare(misshapen, name, extent, expected)
    character(24), intent(inout) :: misshapen
    character(*), intent(in) :: name
    integer(c_size_t), intent(in) :: extent, expected
    if (extent == expected) return
    misshapen(1:1) = char(index(array_names, ' '//name//' '))
    misshapen(9:) = transfer(int([extent, expected], c_long_long), misshapen(9:))
  end subroutine

  subroutine begin(self)
    class(lssol_solver), intent(inout) :: self
    integer(c_int) :: code
    if (.not. c_associated(self%handle)) self%handle = lssol_create()
    code = lssol_get_sizes(self%handle, self%m, self%n, self%constraints)
    self%misshapen = ''
  end subroutine

  subroutine expect(self, name, extent, expected)
    class(lssol_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer(ik), intent(in) :: extent, expected
    call compare(self%misshapen, name, int(extent, c_size_t), int(expected, c_size_t))
  end subroutine

  subroutine expect_reals(self, name, vector, expected)
    class(lssol_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(rk), intent(in), optional :: vector(:)
    integer(ik), intent(in) :: expected
    if (present(vector)) call expect(self, name, size(vector, 1, ik), expected)
  end subroutine

  ! The arrays of an m by n matrix in the given format.
  subroutine expect_sparse(self, format, m, n, values, rows, columns, pointers)
    class(lssol_solver), intent(inout) :: self
    integer, intent(in) :: format
    integer(ik), intent(in) :: m, n
    real(rk), intent(in) :: values(:)
    integer(ik), intent(in), optional :: rows(:), columns(:), pointers(:)
    if (format == lssol_row_major .or. format == lssol_column_major) then
      call compare(self%misshapen, 'values', size(values, 1, c_size_t), int(m, c_size_t)*n)
    end if
    if (present(rows)) call expect(self, 'rows', size(rows, 1, ik), size(values, 1, ik))
    if (present(columns)) call expect(self, 'columns', size(columns, 1, ik), size(values, 1, ik))
    if (present(pointers)) then
      call expect(self, 'pointers', size(pointers, 1, ik), merge(m, n, format == lssol_sparse_by_rows) + 1_ik)
    end if
  end subroutine

  integer(c_int) function first_index(base)
    integer, intent(in), optional :: base
    first_index = from_one
    if (present(base)) first_index = int(base, c_int)
  end function

  logical function is_refused(self, status)
    class(lssol_solver), intent(in) :: self
    integer, intent(out), optional :: status
    is_refused = self%misshapen /= ''
    if (is_refused) call finish(self, int(lssol_error_size, c_int), status)
  end function

  subroutine finish(self, code, status)
    class(lssol_solver), intent(in) :: self
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    call conclude(self%handle, self%misshapen, code, status)
  end subroutine

  subroutine conclude(handle, misshapen, code, status)
    type(c_ptr), intent(in) :: handle
    character(*), intent(in) :: misshapen
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    character(:), allocatable :: text
    if (present(status)) then
      status = code
    else if (code < 0) then
      text = 'lssol: '//last_error(handle, misshapen)
      error stop text
    end if
  end subroutine

  function last_error(handle, misshapen) result(text)
    type(c_ptr), intent(in) :: handle
    character(*), intent(in) :: misshapen
    character(:), allocatable :: text
    character(:), allocatable :: names
    integer(c_long_long) :: sizes(2)
    if (misshapen == '') then
      text = from_c(lssol_message(handle))
      return
    end if
    sizes = transfer(misshapen(9:), sizes)
    names = array_names(ichar(misshapen(1:1)) + 1:)
    text = 'The shape of '//names(:index(names, ' ') - 1)// &
           ' does not agree with the other arrays of the problem: it has an extent of '//decimal(sizes(1))
    if (sizes(2) < 0) then
      text = text//', and is no accumulator''s state.'
    else
      text = text//' where '//decimal(sizes(2))//' is needed.'
    end if
  end function

  ! With no internal WRITE, so that a message may be asked for inside a PRINT.
  function decimal(count) result(text)
    integer(c_long_long), intent(in) :: count
    character(:), allocatable :: text
    integer(c_long_long) :: rest
    text = ''
    rest = count
    do while (rest > 0 .or. len(text) == 0)
      text = achar(iachar('0') + int(mod(rest, 10_c_long_long)))//text
      rest = rest/10
    end do
  end function

  function from_c(string) result(text)
    type(c_ptr), intent(in) :: string
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    text = ''
    call c_f_pointer(string, letters, [huge(0_c_int)])
    do while (letters(len(text) + 1) /= c_null_char)
      text = text//letters(len(text) + 1)
    end do
  end function

  subroutine copy(source, vector)
    type(c_ptr), intent(in) :: source
    real(rk), intent(out) :: vector(:)
    real(rk), pointer :: values(:)
    call c_f_pointer(source, values, shape(vector))
    vector = values
  end subroutine
end module
