  ! Checking shapes, and reporting errors.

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
