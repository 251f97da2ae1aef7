/* COMMON /SOLMCH/ WMACH(15) and MCHPAR, of section 7.5 of the guide. */
#ifdef LSSOL_SINGLE
typedef float real;
#else
typedef double real;
#endif

extern real solmch_[15];
void mchpar_(void);

/* The block and the routine that are in force, which may be the caller's. */
real *lssol_bridge_wmach(void);
void lssol_bridge_mchpar(void);
