  ! Solving, and reading the answer.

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

  ! Each column of x, observations and linear_terms belongs to one problem.
  subroutine solve_many(self, x, statuses, observations, linear_terms, objectives, status)
    class(lssol_solver), intent(inout) :: self
    real(rk), intent(out), contiguous :: x(:, :)
    integer(c_int), intent(out), contiguous :: statuses(:)
    real(rk), intent(in), optional :: observations(:, :), linear_terms(:, :)
    real(rk), intent(out), optional :: objectives(:)
    integer, intent(out), optional :: status
    integer(ik) :: count
    count = size(x, 2, ik)
    call begin(self)
    call expect(self, 'x', size(x, 1, ik), self%n)
    call expect(self, 'statuses', size(statuses, 1, ik), count)
    if (present(observations)) call expect(self, 'observations', size(observations, 1, ik), self%m)
    if (present(observations)) call expect(self, 'observations', size(observations, 2, ik), count)
    if (present(linear_terms)) call expect(self, 'linear_terms', size(linear_terms, 1, ik), self%n)
    if (present(linear_terms)) call expect(self, 'linear_terms', size(linear_terms, 2, ik), count)
    if (present(objectives)) call expect(self, 'objectives', size(objectives, 1, ik), count)
    if (is_refused(self, status)) return
    call finish(self, lssol_solve_many(self%handle, count, observations, linear_terms, x, objectives, statuses), status)
  end subroutine

  subroutine get_conflict(self, states, status)
    class(lssol_solver), intent(inout) :: self
    integer(ik), intent(out), contiguous :: states(:)
    integer, intent(out), optional :: status
    call begin(self)
    call expect(self, 'states', size(states, 1, ik), self%n + self%constraints)
    if (.not. is_refused(self, status)) call finish(self, lssol_get_conflict(self%handle, states), status)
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
