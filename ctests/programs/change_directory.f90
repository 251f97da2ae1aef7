! Shares fort.9 with the library, changes directory, and at last renames the file from there.

program change_directory
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_null_char
  implicit none
  interface
    integer(c_int) function c_chdir(path) bind(c, name='chdir')
      import :: c_char, c_int
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int) function c_rename(old, new) bind(c, name='rename')
      import :: c_char, c_int
      character(kind=c_char), intent(in) :: old(*), new(*)
    end function
  end interface
  double precision :: wmach
  common /solmch/ wmach(15)

  call mchpar()
  wmach(11) = 9
  write (9, '(a)') 'before'
  if (c_chdir('below'//c_null_char) /= 0) error stop 1
  call lsoptn('Crash 0.5')
  if (c_chdir('..'//c_null_char) /= 0) error stop 2
  call lsoptn('Rank 0.25')
  if (c_chdir('below'//c_null_char) /= 0) error stop 3
  call lsoptn('Iters 7')
  write (9, '(a)') 'after'
  if (c_rename('../fort.9'//c_null_char, '../kept.out'//c_null_char) /= 0) error stop 4
  call lsoptn('Iters 8')
end program
