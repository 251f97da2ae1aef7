  ! Setting a problem.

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
