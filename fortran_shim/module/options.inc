  ! A solver's options, files and callback.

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

  subroutine write_problem(self, path, status)
    class(lssol_solver), intent(inout) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call begin(self)
    call finish(self, lssol_write_problem(self%handle, trim(path)//c_null_char), status)
  end subroutine

  subroutine read_problem(self, path, status)
    class(lssol_solver), intent(inout) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call begin(self)
    call finish(self, lssol_read_problem(self%handle, trim(path)//c_null_char, from_one), status)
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
