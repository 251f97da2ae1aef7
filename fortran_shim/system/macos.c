/* Finds libgfortran on macOS by name, since its linker refuses a weak reference that nothing defines. */
#include "../gfortran.h"

#include <dlfcn.h>

#define LOOK_UP(name, parameters) found->name = (void(*) parameters)dlsym(RTLD_DEFAULT, "_gfortran_" #name);

HIDDEN bool lssol_find_gfortran(struct run_time *found) {
    GFORTRAN_FUNCTIONS(LOOK_UP)
    dlerror();
    /* The last came with gfortran 9. */
    return found->st_read && found->st_write && found->st_wait_async;
}
