! The bridge to the caller's Fortran units in standard Fortran, for compilers other than gfortran.
! It takes the place of units_gfortran.c; src/ffi/system/units.rs states the contract.

function lssol_bridge_write(unit, text, length) result(outcome) bind(c)
  use, intrinsic :: iso_c_binding, only: c_char, c_int
  implicit none
  integer(c_int), value :: unit, length
  character(kind=c_char), intent(in) :: text(length)
  integer(c_int) :: outcome
  integer :: first, status, width
  logical :: is_open

  outcome = 0
  ! The standard keeps -1 from ever being a unit, and any other negative one must be an open NEWUNIT.
  if (unit == -1) return
  inquire (unit, opened=is_open, recl=width, iostat=status)
  if (unit < 0 .and. (status /= 0 .or. .not. is_open)) return
  if (status /= 0 .or. .not. is_open .or. width < 1 .or. width > length) width = max(length, 1)

  do first = 1, max(length, 1), width
    write (unit, '(*(a))', iostat=status) text(first:min(first + width - 1, length))
    if (status /= 0) return
  end do
  flush (unit, iostat=status)
end function

subroutine lssol_bridge_close_default_file(unit) bind(c)
  use, intrinsic :: iso_c_binding, only: c_int
  implicit none
  integer(c_int), value :: unit
  character(32) :: expected, name
  integer :: status

  write (expected, '(a,i0)') 'fort.', unit
  name = ''
  inquire (unit, name=name, iostat=status)
  if (status == 0 .and. name == expected) close (unit, iostat=status)
end subroutine

function lssol_bridge_read(unit, buffer, capacity) result(length) bind(c)
  use, intrinsic :: iso_c_binding, only: c_char, c_int
  implicit none
  integer(c_int), value :: unit, capacity
  character(kind=c_char), intent(inout) :: buffer(capacity)
  integer(c_int) :: length
  character(capacity) :: record
  integer :: i, status

  length = 0
  read (unit, '(a)', advance='no', pad='yes', size=length, iostat=status) record
  if (status > 0 .or. (is_iostat_end(status) .and. length == 0)) length = -1
  do i = 1, length
    buffer(i) = record(i:i)
  end do
end function
