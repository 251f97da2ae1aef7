! Units that are not plain open files. The argument names the case.

program odd_units
  implicit none
  double precision :: wmach
  common /solmch/ wmach(15)
  character(20) :: which, text
  integer :: inform, number, unit

  call get_command_argument(1, which)
  select case (which)
  case ('negative')
    call lsoptn('Nolist')
    do number = -1, -13, -1
      call lsopti('Print file', number)
      call lsopti('Summary file', number)
      call solve()
    end do
  case ('wmach')
    call mchpar()
    wmach(11) = -1
    call lsoptn('Print level 10')
    call solve()
  case ('newunit', 'reused')
    ! I/O on a string borrows a NEWUNIT number, before the unit is opened and after it is closed.
    write (text, '(i5)') 1
    open (newunit=unit, file='new.out', recl=200)
    call lsoptn('Nolist')
    call lsopti('Print file', unit)
    call solve()
    close (unit)
    if (which == 'reused') write (text, '(i5)') 2
    call solve()
  case ('recl')
    open (20, file='wide.out')
    open (21, file='narrow.out', recl=40)
    call lsoptn('Nolist')
    do unit = 20, 21
      call mchpar()
      wmach(11) = unit
      call solve()
    end do
  case ('pad')
    open (9, file='nine.opt')
    write (9, '(a)') 'Begin', '', 'Crash 0.5', 'End', 'rest'
    close (9)
    open (9, file='nine.opt', pad='no')
    call lsfile(9, inform)
    read (9, '(a4)') text
    write (6, '(a,i2,2a)') 'LSFILE', inform, ' then ', trim(text)
  case default
    error stop 'no such case'
  end select
  write (6, '(a)') 'done'

contains

  subroutine solve()
    double precision :: a(1), b(1), bl(1), bu(1), unused(1), x(1), clamda(1), w(9), obj
    integer :: istate(1), kx(1), iw(1), iter

    a = 1
    b = 2
    bl = 0
    bu = 1
    x = 0
    call lssol(1, 1, 0, 1, 1, unused, bl, bu, unused, istate, kx, x, a, b, inform, iter, obj, clamda, iw, 1, w, 9)
    if (inform /= 0) error stop 'the solve failed'
  end subroutine
end program
