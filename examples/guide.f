*     The two examples of the LSSOL user's guide, from Fortran 77:
*     a least-squares fit of rank 6, and a semi-definite quadratic
*     program. They share nine variables and three general constraints.

      PROGRAM GUIDE
      IMPLICIT NONE
      INTEGER          M, N, NCLIN, NALL, LENW
      PARAMETER        (M = 10, N = 9, NCLIN = 3, NALL = N + NCLIN)
      PARAMETER        (LENW = 2*N*N + 10*N + 6*NCLIN)
      DOUBLE PRECISION BIG
      PARAMETER        (BIG = 1.0D+10)

      DOUBLE PRECISION A(M,N), B(M), C(NCLIN,N), CVEC(N), X(N), OBJ
      DOUBLE PRECISION BL(NALL), BU(NALL), CLAMDA(NALL), W(LENW)
      INTEGER          ISTATE(NALL), KX(N), IW(N), INFORM, ITER, I, J

      DATA ((A(I,J), J = 1, N), I = 1, M)
     $   / 1,  1,  1,  1,  1,  1,  1,  1,  1,
     $     1,  2,  1,  1,  1,  1,  2,  0,  0,
     $     1,  1,  3,  1,  1,  1, -1, -1, -3,
     $     1,  1,  1,  4,  1,  1,  1,  1,  1,
     $     1,  1,  1,  3,  1,  1,  1,  1,  1,
     $     1,  1,  2,  1,  1,  0,  0,  0, -1,
     $     1,  1,  1,  1,  0,  1,  1,  1,  1,
     $     1,  1,  1,  0,  1,  1,  1,  1,  1,
     $     1,  1,  0,  1,  1,  1,  2,  2,  3,
     $     1,  0,  1,  1,  1,  1,  0,  2,  2 /
      DATA ((C(I,J), J = 1, N), I = 1, NCLIN)
     $   / 1,  1,  1,  1,  1,  1,  1,  1,  4,
     $     1,  2,  3,  4, -2,  1,  1,  1,  1,
     $     1, -1,  1, -1,  1,  1,  1,  1,  1 /
      DATA B    / M*1 /
      DATA CVEC / -4, 6*-1, -0.1D+0, -0.3D+0 /
      DATA BL   / N*-2, 2, 0, -4 /
      DATA BU   / N*2,  0, -2, -2 /

*     Minimize |b - Ax|. That is the default Problem Type, LS1.

      BL(3)   = -BIG
      BL(N+2) = -BIG
      BU(N+1) =  BIG
      DO 10 J = 1, N
         X(J) = 1.0D+0 / J
   10 CONTINUE

      CALL LSSOL(M, N, NCLIN, NCLIN, M, C, BL, BU, CVEC, ISTATE, KX, X,
     $           A, B, INFORM, ITER, OBJ, CLAMDA, IW, N, W, LENW)
      IF (INFORM .NE. 1) STOP 1

*     Minimize c'x + x'Ax/2, where only the leading 5 by 5 block of A
*     is not zero. Its upper triangle is enough.

      DO 30 J = 1, 5
         DO 20 I = 1, J
            A(I,J) = 1
   20    CONTINUE
         A(J,J) = 2
   30 CONTINUE
      DO 40 J = 1, NALL
         BL(J) = -2
   40 CONTINUE
      BU(N+1) = 1.5D+0
      BU(N+2) = 1.5D+0
      BU(N+3) = 4
      DO 50 J = 1, N
         X(J) = 0
   50 CONTINUE

      CALL LSOPTN('Problem type QP2')
      CALL LSSOL(5, N, NCLIN, NCLIN, M, C, BL, BU, CVEC, ISTATE, KX, X,
     $           A, B, INFORM, ITER, OBJ, CLAMDA, IW, N, W, LENW)
      IF (INFORM .NE. 0) STOP 2
      END
