/* What the library needs of the program that calls it.
 *
 * A DLL has no undefined symbols, so it can see neither a program's COMMON blocks nor a run time
 * that is linked into it. The import library therefore adds windows_host.c to the program,
 * which hands them over when it is loaded.
 */
#include "../gfortran.h"
#include "../machine.h"

struct host {
    struct run_time run_time;
    real *wmach;
    void (*mchpar)(void);
    struct host *next;
};

_Static_assert(sizeof(struct host) == 14 * sizeof(void *), "programs have this layout linked into them");

/* That of the file which this code is linked into. */
extern struct host lssol_host;

/* Import libraries of every release call these. */
void lssol_attach_host(struct host *host);
void lssol_detach_host(struct host *host);
