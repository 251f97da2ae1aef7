/* The entry points of libgfortran that the bridge calls. Each file of system/ finds them in its own way. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define HIDDEN
#else
#define HIDDEN __attribute__((visibility("hidden")))
#endif

struct statement;

/* Applies EACH to the name and the parameters of every one. */
#define GFORTRAN_FUNCTIONS(EACH) \
    EACH(st_read, (struct statement *)) \
    EACH(st_read_done, (struct statement *)) \
    EACH(st_write, (struct statement *)) \
    EACH(st_write_done, (struct statement *)) \
    EACH(st_flush, (struct statement *)) \
    EACH(st_inquire, (struct statement *)) \
    EACH(st_close, (struct statement *)) \
    EACH(st_wait_async, (struct statement *)) \
    EACH(flush_i4, (int32_t *)) \
    EACH(transfer_character, (struct statement *, char *, size_t)) \
    EACH(transfer_character_write, (struct statement *, const char *, size_t))

#define AS_MEMBER(name, parameters) void (*name) parameters;

/* A weak reference is null unless the program has linked the function for its own use. */
#define AS_WEAK_DECLARATION(name, parameters) __attribute__((weak)) void _gfortran_##name parameters;
#define AS_ADDRESS(name, parameters) _gfortran_##name,

struct run_time {
    GFORTRAN_FUNCTIONS(AS_MEMBER)
};

/* Fills in the functions that the program has, and null for the others. True if they include all
 * those of READ and WRITE, and take the `struct statement` of units_gfortran.c. */
HIDDEN bool lssol_find_gfortran(struct run_time *found);
