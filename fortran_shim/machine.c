/* /SOLMCH/ and MCHPAR, defined so that a caller's own take their place, which stable Rust cannot do. */
#include "machine.h"

#include <float.h>

#ifdef LSSOL_SINGLE
#define DIGITS FLT_MANT_DIG
#define EPS FLT_EPSILON
#define RMIN FLT_MIN
#define RMAX FLT_MAX
#define RTEPS 0x1.6a09e6p-12f
#define RTMIN 0x1p-63f
#define RTMAX 0x1.fffffep63f
#else
#define DIGITS DBL_MANT_DIG
#define EPS DBL_EPSILON
#define RMIN DBL_MIN
#define RMAX DBL_MAX
#define RTEPS 0x1p-26
#define RTMIN 0x1p-511
#define RTMAX 0x1.fffffffffffffp511
#endif

/* Weak definitions are unreliable on Windows. There MCHPAR is alone in its member of the archive,
 * and system/ has the rest. */
#ifndef _WIN32
#pragma weak mchpar_

/* gfortran aligns a COMMON block of this size to 32 bytes, and warns of less. */
__attribute__((weak, aligned(32))) real solmch_[15];

real *lssol_bridge_wmach(void) { return solmch_; }
void lssol_bridge_mchpar(void) { mchpar_(); }
#endif

/* Sets the machine constants. A unit number that the caller has set stays as it is. */
void mchpar_(void) {
    static const real constants[] = {FLT_RADIX, DIGITS, EPS, RTEPS, RMIN, RTMIN, RMAX, RTMAX};
    /* A caller's own block may be less aligned than ours, so its entries are stored one at a time. */
    volatile real *wmach = solmch_;
    unsigned i;

    for (i = 0; i < sizeof constants / sizeof *constants; i++) wmach[i] = constants[i];
    if (wmach[9] == 0) wmach[9] = 5;
    if (wmach[10] == 0) wmach[10] = 6;
}
