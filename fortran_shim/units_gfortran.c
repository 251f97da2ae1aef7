/* The bridge to the caller's Fortran units, for gfortran 8 and later (libgfortran.so.5).
 *
 * It makes the calls that the compiler makes for READ and WRITE, through weak references. So
 * the library needs no Fortran compiler to build and no Fortran run time to link: in a program
 * that has none the references are null, and the Rust side uses C's streams instead.
 * The price is a copy of the layout of libgfortran's parameter blocks, which the Fortran
 * programs in ctests/ guard; a run time with another layout counts as none.
 * units.f90 is the same bridge in standard Fortran.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define HIDDEN __attribute__((visibility("hidden")))
#define WEAK __attribute__((weak))

enum { NO_RECORD = -1, NO_FORTRAN = -2 };

/* Bits that say which specifiers a statement has. */
enum { HAS_IOSTAT = 1 << 5, HAS_MORE_FLAGS = INT32_MIN };
enum { TRANSFER_SIZE = 1 << 10, TRANSFER_FORMAT = 1 << 12, TRANSFER_ADVANCE = 1 << 13, TRANSFER_PAD = 1 << 22 };
enum { INQUIRE_OPENED = 1 << 8, INQUIRE_RECL = 1 << 12, INQUIRE_NAME = 1 << 22, INQUIRE_MORE_SHARE = 1 << 9 };

/* NEWUNIT counts down from here. The numbers from -9 to -1 are the run time's own. */
enum { FIRST_NEWUNIT = -10 };

/* The record length of a unit that was opened without one. */
enum { DEFAULT_RECL = 1 << 30 };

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
            void *before_pad[14];
            const char *pad;
            size_t pad_length;
        } transfer;
        struct {
            int32_t *exist;
            int32_t *opened;
            void *before_recl[3];
            int64_t *recl;
            void *before_name[17];
            char *name;
            size_t name_length;
            void *before_more_flags[16];
            int32_t more_flags;
            void *before_share[15];
            size_t share_length;
            char *share;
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
WEAK void _gfortran_st_wait_async(struct statement *);
WEAK void _gfortran_flush_i4(int32_t *);
WEAK void _gfortran_transfer_character(struct statement *, char *, size_t);
WEAK void _gfortran_transfer_character_write(struct statement *, const char *, size_t);

/* A fully static program has no use for these, and not every C library has the second. */
WEAK int dladdr(const void *, Dl_info *);
WEAK void *dlvsym(void *, const char *, const char *);
WEAK char *dlerror(void);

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

/* Whether the program has a run time that takes `struct statement`. With -static-libgfortran
 * only the parts that the program uses are present, and READ and WRITE come together. */
static bool has_known_run_time(void) {
    enum { NOT_ASKED, KNOWN, UNKNOWN };
    static atomic_int layout = NOT_ASKED;

    if (!_gfortran_st_write || !_gfortran_st_read) return false;
    if (layout == NOT_ASKED) layout = find_whether_layout_is_known() ? KNOWN : UNKNOWN;
    return layout == KNOWN;
}

static void begin(struct statement *s, int unit, int flags, int32_t *iostat) {
    memset(s, 0, sizeof *s);
    *iostat = 0;
    s->flags = flags | HAS_IOSTAT;
    s->unit = unit;
    s->source_file = "lssol";
    s->iostat = iostat;
}

static void begin_transfer(struct statement *s, int unit, int flags, int32_t *iostat) {
    begin(s, unit, flags | TRANSFER_FORMAT, iostat);
    s->u.transfer.format = "(a)";
    s->u.transfer.format_length = 3;
}

/* Whether a negative unit is an open NEWUNIT. Without INQUIRE, WRITE is left to refuse it.
 *
 * I/O on a string borrows a NEWUNIT number and leaves it looking open, though with no file:
 * FLUSH and an inquiry for its NAME then fault, and WRITE creates fort.-10. Such a unit is told
 * by its record length, which is the string's, together with a SHARE that no standard OPEN gives. */
static bool is_open_newunit(int unit) {
    struct statement s;
    int32_t iostat, opened = 0;
    int64_t recl = 0;
    char share[6] = {0};

    if (unit > FIRST_NEWUNIT) return false;
    if (!_gfortran_st_inquire) return true;
    begin(&s, unit, INQUIRE_OPENED | INQUIRE_RECL | HAS_MORE_FLAGS, &iostat);
    s.u.inquire.opened = &opened;
    s.u.inquire.recl = &recl;
    s.u.inquire.more_flags = INQUIRE_MORE_SHARE;
    s.u.inquire.share = share;
    s.u.inquire.share_length = sizeof share;
    _gfortran_st_inquire(&s);
    return iostat == 0 && opened && (recl == DEFAULT_RECL || memcmp(share, "DENYRW", sizeof share) != 0);
}

/* Returns IOSTAT. A record that is too long for the unit gives IOSTAT_EOR, and none of it is written. */
static int write_record(int unit, const char *text, int length) {
    struct statement s;
    int32_t iostat;

    begin_transfer(&s, unit, 0, &iostat);
    _gfortran_st_write(&s);
    _gfortran_transfer_character_write(&s, text, (size_t)length);
    _gfortran_st_write_done(&s);
    return iostat;
}

/* Writes as many records as the text needs. The width is found by trial, which needs no INQUIRE
 * and allows for a record that the caller has left half written. */
static bool write_wrapped(int unit, const char *text, int length) {
    for (bool is_first = true; is_first || length > 0; is_first = false) {
        /* Only the first record may have no room at all. */
        const int narrowest = is_first ? 0 : 1;
        int width = length, iostat;

        while ((iostat = write_record(unit, text, width)) == IOSTAT_EOR && width > narrowest) width--;
        if (iostat != 0) return false;
        text += width;
        length -= width;
    }
    return true;
}

HIDDEN int lssol_bridge_write(int unit, const char *text, int length) {
    struct statement s;
    int32_t iostat, number = unit;

    if (!has_known_run_time()) {
        /* This takes no block, so it is the same in every version. The caller's lines come first. */
        if (_gfortran_flush_i4 && unit >= 0) _gfortran_flush_i4(&number);
        return NO_FORTRAN;
    }
    if (unit < 0 && !is_open_newunit(unit)) return 0;
    if (write_wrapped(unit, text, length) && _gfortran_st_flush) {
        begin(&s, unit, 0, &iostat);
        _gfortran_st_flush(&s);
    }
    return 0;
}

HIDDEN void lssol_bridge_close_default_file(int unit) {
    struct statement s;
    int32_t iostat;
    char expected[32], name[32];
    int length = snprintf(expected, sizeof expected, "fort.%d", unit);

    if (!has_known_run_time() || !_gfortran_st_inquire || !_gfortran_st_close) return;
    memset(name, ' ', sizeof name);
    begin(&s, unit, INQUIRE_NAME, &iostat);
    s.u.inquire.name = name;
    s.u.inquire.name_length = sizeof name;
    _gfortran_st_inquire(&s);
    if (iostat == 0 && memcmp(name, expected, (size_t)length) == 0 && name[length] == ' ') {
        begin(&s, unit, 0, &iostat);
        _gfortran_st_close(&s);
    }
}

HIDDEN int lssol_bridge_read(int unit, char *buffer, int capacity) {
    struct statement s;
    int32_t iostat;
    int64_t size = 0;

    if (!has_known_run_time()) return NO_FORTRAN;
    /* A read that does not advance reports the record's length, and stops when the buffer is full. */
    begin_transfer(&s, unit, TRANSFER_ADVANCE | TRANSFER_SIZE | TRANSFER_PAD, &iostat);
    s.u.transfer.advance = "no";
    s.u.transfer.advance_length = 2;
    s.u.transfer.size = &size;
    s.u.transfer.pad = "yes";
    s.u.transfer.pad_length = 3;
    _gfortran_st_read(&s);
    _gfortran_transfer_character(&s, buffer, (size_t)capacity);
    _gfortran_st_read_done(&s);
    return iostat == 0 || iostat == IOSTAT_EOR || (iostat == IOSTAT_END && size > 0) ? (int)size : NO_RECORD;
}
