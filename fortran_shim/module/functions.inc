  ! The C functions behind lssol_solver.

  procedure(takes_string), bind(c) :: lssol_set_option, lssol_read_options, lssol_print_to, lssol_write_problem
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

    integer(c_int) function lssol_get_conflict(solver, states) bind(c)
      import
      type(c_ptr), value :: solver
      integer(ik), intent(out) :: states(*)
    end function

    integer(c_int) function lssol_solve_many(solver, count, observations, linear_terms, x, objectives, statuses) bind(c)
      import
      type(c_ptr), value :: solver
      integer(ik), value :: count
      real(rk), intent(in), optional :: observations(*), linear_terms(*)
      real(rk), intent(out), optional :: x(*), objectives(*)
      integer(c_int), intent(out) :: statuses(*)
    end function

    integer(c_int) function lssol_read_problem(solver, path, base) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int), value :: base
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
