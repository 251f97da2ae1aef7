  ! The routines of the guide.

  interface
    subroutine lssol(m, n, nclin, nrowc, nrowa, c, bl, bu, cvec, istate, kx, x, a, b, &
                     inform, iter, obj, clamda, iw, leniw, w, lenw)
      import :: lssol_real, lssol_int
      integer(lssol_int), intent(in) :: m, n, nclin, nrowc, nrowa, leniw, lenw
      real(lssol_real), intent(in) :: c(nrowc, *), bl(*), bu(*), cvec(*)
      integer(lssol_int), intent(inout) :: istate(*), kx(*), iw(*)
      real(lssol_real), intent(inout) :: x(*), a(nrowa, *), b(*), w(*)
      integer(lssol_int), intent(out) :: inform, iter
      real(lssol_real), intent(out) :: obj, clamda(*)
    end subroutine

    subroutine lsoptn(string)
      character(*), intent(in) :: string
    end subroutine

    subroutine lsopti(string, ivalue)
      import :: lssol_int
      character(*), intent(in) :: string
      integer(lssol_int), intent(in) :: ivalue
    end subroutine

    subroutine lsoptr(string, rvalue)
      import :: lssol_real
      character(*), intent(in) :: string
      real(lssol_real), intent(in) :: rvalue
    end subroutine

    subroutine lsfile(ioptns, inform)
      import :: lssol_int
      integer(lssol_int), intent(in) :: ioptns
      integer(lssol_int), intent(out) :: inform
    end subroutine

    subroutine mchpar()
    end subroutine
  end interface
