! Option strings whose hidden lengths have 16 low bits of zero.
program long_option
  implicit none
  character(131072), save :: string
  external lsoptn, lsopti, lsoptr

  string = 'Crash'
  call lsoptn(string(:65536))
  call lsopti(string, 1)
  call lsoptr(string(:65536), 0.5d0)
  call lsoptn(string(:0))
end program
