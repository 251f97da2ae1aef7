/* Finds libgfortran and /SOLMCH/ on Windows. */
#include "windows_host.h"

#include <windows.h>

static SRWLOCK lock = SRWLOCK_INIT;
/* In the order in which Linux would search them: the program, then its libraries as they were loaded. Ours is last. */
static struct host *hosts = &lssol_host;
/* Whether the first has changed since its block was last asked for. */
static volatile LONG is_first_new;

static bool is_the_program(const struct host *host) {
    const DWORD by_address = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    HMODULE home;

    return GetModuleHandleExA(by_address, (const char *)host, &home) && home == GetModuleHandleA(NULL);
}

void lssol_attach_host(struct host *host) {
    const bool goes_first = is_the_program(host);
    struct host **link = &hosts;

    AcquireSRWLockExclusive(&lock);
    while (!goes_first && *link != &lssol_host) link = &(*link)->next;
    host->next = *link;
    *link = host;
    if (link == &hosts) is_first_new = 1;
    ReleaseSRWLockExclusive(&lock);
}

void lssol_detach_host(struct host *host) {
    struct host **link = &hosts;

    AcquireSRWLockExclusive(&lock);
    while (*link != host) link = &(*link)->next;
    *link = host->next;
    if (link == &hosts) is_first_new = 1;
    ReleaseSRWLockExclusive(&lock);
}

static struct host first_host(void) {
    AcquireSRWLockShared(&lock);
    const struct host host = *hosts;
    ReleaseSRWLockShared(&lock);
    return host;
}

real *lssol_bridge_wmach(void) {
    const struct host host = first_host();

    /* A plug-in may bring a block that nobody has filled in, long after the first call. */
    if (is_first_new && InterlockedExchange(&is_first_new, 0) && host.wmach[0] == 0) host.mchpar();
    return host.wmach;
}

void lssol_bridge_mchpar(void) { first_host().mchpar(); }

/* In a static run time these come together, from gfortran 9 on. From a DLL each comes only if the program uses it. */
static bool is_whole(const struct run_time *run_time) {
    return run_time->st_read && run_time->st_write && run_time->transfer_character && run_time->transfer_character_write
           && run_time->st_wait_async;
}

#define LOOK_UP(name, parameters) found->name = (void(*) parameters)(void (*)(void))GetProcAddress(dll, "_gfortran_" #name);

bool lssol_find_gfortran(struct run_time *found) {
    bool is_linked = false;

    AcquireSRWLockShared(&lock);
    for (const struct host *host = hosts; host && !is_linked; host = host->next) {
        *found = host->run_time;
        is_linked = is_whole(found);
    }
    ReleaseSRWLockShared(&lock);
    if (is_linked) return true;

    /* The name changes whenever the layout does. */
    const HMODULE dll = GetModuleHandleA("libgfortran-5.dll");
    if (!dll) return false;
    GFORTRAN_FUNCTIONS(LOOK_UP)
    return true;
}
