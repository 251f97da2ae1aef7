/* The bridge to the caller's Fortran units, for gfortran 8 and later (libgfortran.so.5).
 *
 * It makes the calls that the compiler makes for READ and WRITE, through weak references. So
 * the library needs no Fortran compiler to build and no Fortran run time to link: in a program
 * that has none the references are null, and the Rust side uses C's streams instead.
 * The price is a copy of the layout of libgfortran's parameter blocks, which the Fortran
 * programs in ctests/ guard. units.f90 is the same bridge in standard Fortran.
 */
#include <pthread.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define HIDDEN __attribute__((visibility("hidden")))
#define WEAK __attribute__((weak))

enum { NO_RECORD = -1, NO_FORTRAN = -2 };

/* Bits that say which specifiers a statement has. */
enum { HAS_IOSTAT = 1 << 5, HAS_SIZE = 1 << 10, HAS_FORMAT = 1 << 12, HAS_ADVANCE = 1 << 13, HAS_NAME = 1 << 22 };

enum { IOSTAT_END = -1, IOSTAT_EOR = -2 };

/* The parameter block of an I/O statement. */
struct statement {
    int32_t flags;
    int32_t unit;
    const char *source_file;
    int32_t source_line;
    size_t iomsg_length;
    char *iomsg;
    int32_t *iostat;
    union {
        struct {
            int64_t rec;
            int64_t *size;
            void *iolength;
            void *internal_unit;
            const char *format;
            size_t format_length;
            size_t advance_length;
            const char *advance;
        } transfer;
        struct {
            void *other_specifiers[23];
            char *name;
            size_t name_length;
        } inquire;
        char run_time_state[2048];
    } u;
};

WEAK void _gfortran_st_read(struct statement *);
WEAK void _gfortran_st_read_done(struct statement *);
WEAK void _gfortran_st_write(struct statement *);
WEAK void _gfortran_st_write_done(struct statement *);
WEAK void _gfortran_st_flush(struct statement *);
WEAK void _gfortran_st_inquire(struct statement *);
WEAK void _gfortran_st_close(struct statement *);
WEAK void _gfortran_transfer_character(struct statement *, char *, size_t);
WEAK void _gfortran_transfer_character_write(struct statement *, const char *, size_t);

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

static void begin(struct statement *s, int unit, int flags, int32_t *iostat) {
    memset(s, 0, sizeof *s);
    *iostat = 0;
    s->flags = flags | HAS_IOSTAT;
    s->unit = unit;
    s->source_file = "lssol";
    s->iostat = iostat;
    if (flags & HAS_FORMAT) {
        s->u.transfer.format = "(a)";
        s->u.transfer.format_length = 3;
    }
}

/* A caller may rename fort.N between calls. Closing the unit makes the next line start a new
 * file, where it would otherwise follow the old one to its new name. */
static void close_if_renamed(int unit) {
    struct statement s;
    int32_t iostat;
    char expected[32], name[32];
    int length = snprintf(expected, sizeof expected, "fort.%d", unit);

    if (unit == 6 || !_gfortran_st_inquire || !_gfortran_st_close || access(expected, F_OK) == 0) return;
    memset(name, ' ', sizeof name);
    begin(&s, unit, HAS_NAME, &iostat);
    s.u.inquire.name = name;
    s.u.inquire.name_length = sizeof name;
    _gfortran_st_inquire(&s);
    if (iostat == 0 && memcmp(name, expected, (size_t)length) == 0 && name[length] == ' ') {
        begin(&s, unit, 0, &iostat);
        _gfortran_st_close(&s);
    }
}

HIDDEN int lssol_bridge_write(int unit, const char *text, int length) {
    struct statement s;
    int32_t iostat;

    /* With -static-libgfortran only the parts that the program uses are present. */
    if (!_gfortran_st_write) return NO_FORTRAN;
    close_if_renamed(unit);
    begin(&s, unit, HAS_FORMAT, &iostat);
    _gfortran_st_write(&s);
    _gfortran_transfer_character_write(&s, text, (size_t)length);
    _gfortran_st_write_done(&s);
    if (_gfortran_st_flush) {
        begin(&s, unit, 0, &iostat);
        _gfortran_st_flush(&s);
    }
    return 0;
}

HIDDEN int lssol_bridge_read(int unit, char *buffer, int capacity) {
    struct statement s;
    int32_t iostat;
    int64_t size = 0;

    if (!_gfortran_st_read) return NO_FORTRAN;
    /* A read that does not advance reports the record's length, and stops when the buffer is full. */
    begin(&s, unit, HAS_FORMAT | HAS_ADVANCE | HAS_SIZE, &iostat);
    s.u.transfer.advance = "no";
    s.u.transfer.advance_length = 2;
    s.u.transfer.size = &size;
    _gfortran_st_read(&s);
    _gfortran_transfer_character(&s, buffer, (size_t)capacity);
    _gfortran_st_read_done(&s);
    return iostat == 0 || iostat == IOSTAT_EOR || (iostat == IOSTAT_END && size > 0) ? (int)size : NO_RECORD;
}
