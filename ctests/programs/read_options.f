*     Reads options from standard input and shows what they came to.

      PROGRAM OPTS
      IMPLICIT NONE
      DOUBLE PRECISION D(1)
      INTEGER          I(1), INFORM, ITER

      CALL LSOPTN('Nolist')
      CALL LSFILE(5, INFORM)
      WRITE (6, '(A,I2)') 'LSFILE', INFORM
      CALL LSSOL(1, 1, 0, 1, 1, D, D, D, D, I, I, D, D, D,
     $           INFORM, ITER, D(1), D, I, 1, D, 1)
      END
