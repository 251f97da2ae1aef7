/* The part of the library that must be linked into its caller. See windows_host.h. */
#include "windows_host.h"

GFORTRAN_FUNCTIONS(AS_WEAK_DECLARATION)

/* A common symbol merges with a caller's COMMON block, and yields to its BLOCK DATA. */
__attribute__((common, aligned(32))) real solmch_[15];

struct host lssol_host = {{GFORTRAN_FUNCTIONS(AS_ADDRESS)}, solmch_, mchpar_, NULL};

#ifdef LSSOL_IMPORT_LIBRARY
__attribute__((constructor)) static void attach(void) { lssol_attach_host(&lssol_host); }
__attribute__((destructor)) static void detach(void) { lssol_detach_host(&lssol_host); }
#endif
