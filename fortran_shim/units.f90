! The bridge to the caller's Fortran units in standard Fortran, for compilers other than gfortran.
! It takes the place of units_gfortran.c; src/ffi/units.rs states the contract.

function lssol_bridge_write(unit, text, length) result(outcome) bind(c)
  use, intrinsic :: iso_c_binding, only: c_char, c_int
  implicit none
  integer(c_int), value :: unit, length
  character(kind=c_char), intent(in) :: text(length)
  integer(c_int) :: outcome
  integer :: status

  if (unit /= 6) call close_if_renamed()
  write (unit, '(*(a))', iostat=status) text
  flush (unit, iostat=status)
  outcome = 0

contains

  ! A caller may rename fort.N between calls. Closing the unit makes the next line start a new file.
  subroutine close_if_renamed()
    interface
      integer(c_int) function c_access(path, mode) bind(c, name='access')
        import :: c_char, c_int
        character(kind=c_char), intent(in) :: path(*)
        integer(c_int), value :: mode
      end function
    end interface
    character(32) :: expected, name

    write (expected, '(a,i0)') 'fort.', unit
    name = ''
    inquire (unit, name=name, iostat=status)
    if (status /= 0 .or. name /= expected) return
    ! INQUIRE would answer from the table of open units, not from the disk.
    if (c_access(trim(expected)//achar(0), 0_c_int) /= 0) close (unit, iostat=status)
  end subroutine
end function

function lssol_bridge_read(unit, buffer, capacity) result(length) bind(c)
  use, intrinsic :: iso_c_binding, only: c_char, c_int
  implicit none
  integer(c_int), value :: unit, capacity
  character(kind=c_char), intent(inout) :: buffer(capacity)
  integer(c_int) :: length
  character(capacity) :: record
  integer :: i, status

  length = 0
  read (unit, '(a)', advance='no', size=length, iostat=status) record
  if (status > 0 .or. (is_iostat_end(status) .and. length == 0)) length = -1
  do i = 1, length
    buffer(i) = record(i:i)
  end do
end function
