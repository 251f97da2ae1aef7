  ! The accumulator.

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
