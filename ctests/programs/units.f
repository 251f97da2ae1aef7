*     Our records and the caller's share units: unit 5, a file on unit
*     9, a half-written line, and unit 6 after it is opened on a file.

      PROGRAM UNITS
      IMPLICIT NONE
      CHARACTER*20 TEXT
      INTEGER      INFORM

      READ  (5, '(A)') TEXT
      WRITE (6, '(2A)') 'first: ', TEXT
      CALL LSFILE(5, INFORM)
      READ  (5, '(A)') TEXT
      WRITE (6, '(A,I2,2A)') 'unit 5:', INFORM, ' then ', TEXT

      OPEN  (9, FILE = 'nine.opt')
      WRITE (9, '(A)') 'Begin', 'Crash 0.5', 'End', 'between',
     $                 'Begin', 'Rank 0.25', 'End'
      REWIND 9
      CALL LSFILE(9, INFORM)
      READ  (9, '(A)') TEXT
      WRITE (6, '(A,I2,2A)') 'unit 9:', INFORM, ' then ', TEXT
      CALL LSFILE(9, INFORM)
      CALL LSFILE(9, INFORM)
      WRITE (6, '(A,I2)') 'at the end:', INFORM
      CLOSE (9)
      CALL LSFILE(100, INFORM)
      WRITE (6, '(A,I2)') 'unit 100:', INFORM

      WRITE (6, '(A)', ADVANCE = 'NO') 'half a line'
      CALL LSOPTN('Warm start')
      OPEN  (6, FILE = 'six.out')
      WRITE (6, '(A)') 'reopened'
      CALL LSOPTN('Cold start')
      WRITE (6, '(A)') 'last'
      END
