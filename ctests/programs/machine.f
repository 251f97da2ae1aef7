*     /SOLMCH/ holds the machine constants, and WMACH(11) the unit of
*     the printout. Then a unit that nobody opened is renamed in use.

      PROGRAM MACH
      IMPLICIT NONE
      DOUBLE PRECISION WMACH
      COMMON /SOLMCH/  WMACH(15)

      CALL MCHPAR
      IF (NINT(WMACH(1)) .NE. 2 .OR. NINT(WMACH(2)) .NE. 53) STOP 1
      IF (ABS(WMACH(3)/EPSILON(1.0D+0) - 1) .GT. 0) STOP 2
      IF (ABS(WMACH(4)**2/WMACH(3) - 1) .GT. 1.0D-15) STOP 3
      IF (ABS(SQRT(WMACH(5))/WMACH(6) - 1) .GT. 1.0D-15) STOP 4
      IF (ABS(SQRT(WMACH(7))/WMACH(8) - 1) .GT. 1.0D-15) STOP 5
      IF (NINT(WMACH(10)) .NE. 5 .OR. NINT(WMACH(11)) .NE. 6) STOP 6

      OPEN (11, FILE = 'eleven.out')
      WMACH(11) = 11
      CALL LSOPTI('Print level', 1)
      CALL LSOPTR('Crash tolerance', 0.25D+0)
      CALL SOLVE

      CALL LSOPTN('Print file 90')
      CALL SOLVE
      CALL RENAME('fort.90', 'first.out')
      CALL SOLVE
      END

      SUBROUTINE SOLVE
      IMPLICIT NONE
      DOUBLE PRECISION A(1), B(1), BL(1), BU(1), X(1), CLAMDA(1), W(9)
      DOUBLE PRECISION OBJ
      INTEGER          ISTATE(1), KX(1), IW(1), INFORM, ITER

      A(1)  = 1
      B(1)  = 2
      BL(1) = 0
      BU(1) = 1
      X(1)  = 0
      CALL LSSOL(1, 1, 0, 1, 1, W, BL, BU, W, ISTATE, KX, X, A, B,
     $           INFORM, ITER, OBJ, CLAMDA, IW, 1, W, 9)
      END
