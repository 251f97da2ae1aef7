/* Windows: loads a Fortran plug-in twice. Each time it has a new /SOLMCH/, and its options are echoed. */
#include "call.h"

#include <windows.h>

int main(void) {
    /* It keeps the library loaded, without linking it. */
    CHECK(LoadLibraryA("lssol.dll"));
    for (int i = 0; i < 2; i++) {
        const HMODULE plug_in = LoadLibraryA("plug_in.dll");

        CHECK(plug_in);
        ((void (*)(void))GetProcAddress(plug_in, "work_"))();
        CHECK(FreeLibrary(plug_in));
    }
    return 0;
}
