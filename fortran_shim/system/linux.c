/* Finds libgfortran on Linux, through weak references. */
#define _GNU_SOURCE
#include "../gfortran.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

GFORTRAN_FUNCTIONS(AS_WEAK_DECLARATION)

/* A fully static program has no use for these, and not every C library has the second. */
__attribute__((weak)) int dladdr(const void *, Dl_info *);
__attribute__((weak)) void *dlvsym(void *, const char *, const char *);
__attribute__((weak)) char *dlerror(void);

/* Rust's standard library makes a statically linked libgfortran believe that threads are in
 * use. It then calls these through weak references, which alone would not link them in. */
typedef void (*function)(void);
HIDDEN const function lssol_bridge_thread_functions[] = {
    (function)pthread_cond_broadcast, (function)pthread_cond_destroy, (function)pthread_cond_init,
    (function)pthread_cond_wait,      (function)pthread_create,       (function)pthread_getspecific,
    (function)pthread_join,           (function)pthread_key_create,   (function)pthread_key_delete,
    (function)pthread_mutex_destroy,  (function)pthread_mutex_init,   (function)pthread_mutex_lock,
    (function)pthread_mutex_trylock,  (function)pthread_mutex_unlock, (function)pthread_self,
    (function)pthread_setspecific,
};

/* The file that holds a function. It has no name and no address in a fully static program. */
static Dl_info home_of(const void *address) {
    Dl_info home;

    if (!dladdr || !dladdr(address, &home) || !home.dli_fname) home = (Dl_info){.dli_fname = ""};
    return home;
}

static bool find_whether_layout_is_known(void) {
    const void *st_write = (const void *)_gfortran_st_write;
    const Dl_info home = home_of(st_write);
    const char *slash = strrchr(home.dli_fname, '/');

    if (dlvsym && dlerror) {
        /* A shared libgfortran gives its functions a new version whenever the layout changes. */
        const void *known = dlvsym(RTLD_DEFAULT, "_gfortran_st_write", "GFORTRAN_8");

        if (!known) dlerror();
        if (known == st_write) return true;
        if (strstr(slash ? slash : home.dli_fname, "libgfortran")) return false;
    }
    /* A static one has no versions, but from gfortran 9 on this function comes with WRITE. */
    return _gfortran_st_wait_async && home_of((const void *)_gfortran_st_wait_async).dli_fbase == home.dli_fbase;
}

HIDDEN bool lssol_find_gfortran(struct run_time *found) {
    enum { NOT_ASKED, KNOWN, UNKNOWN };
    static atomic_int layout = NOT_ASKED;

    *found = (struct run_time){GFORTRAN_FUNCTIONS(AS_ADDRESS)};
    /* With -static-libgfortran only the parts that the program uses are present, and READ and WRITE come together. */
    if (!_gfortran_st_write || !_gfortran_st_read) return false;
    if (layout == NOT_ASKED) layout = find_whether_layout_is_known() ? KNOWN : UNKNOWN;
    return layout == KNOWN;
}
