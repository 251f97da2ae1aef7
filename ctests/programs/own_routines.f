*     A caller's own MCHPAR, BLOCK DATA and BLAS, to link with guide.f.

      SUBROUTINE MCHPAR
      DOUBLE PRECISION WMACH
      COMMON /SOLMCH/  WMACH(15)
      WMACH(1)  = 2
      WMACH(11) = WMACH(15)
      END

      BLOCK DATA UNITS
      DOUBLE PRECISION WMACH
      COMMON /SOLMCH/  WMACH(15)
      DATA             WMACH / 14*0, 12 /
      END

      DOUBLE PRECISION FUNCTION DDOT()
      DDOT = 0
      STOP 3
      END

      SUBROUTINE DLOAD
      STOP 4
      END
