/* The bridge to the caller's Fortran units, for gfortran 8 and later (libgfortran.so.5).
 *
 * It makes the calls that the compiler makes for READ and WRITE, to whatever run time the file for
 * the system finds in the program. So the library needs no Fortran compiler to build and no Fortran
 * run time to link: in a program that has none, the Rust side uses C's streams instead.
 * The price is a copy of the layout of libgfortran's parameter blocks, which the Fortran
 * programs in ctests/ guard; a run time with another layout counts as none.
 * units.f90 is the same bridge in standard Fortran.
 */
#include "gfortran.h"

#include <stdio.h>
#include <string.h>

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
static bool is_open_newunit(const struct run_time *run_time, int unit) {
    struct statement s;
    int32_t iostat, opened = 0;
    int64_t recl = 0;
    char share[6] = {0};

    if (unit > FIRST_NEWUNIT) return false;
    if (!run_time->st_inquire) return true;
    begin(&s, unit, INQUIRE_OPENED | INQUIRE_RECL | HAS_MORE_FLAGS, &iostat);
    s.u.inquire.opened = &opened;
    s.u.inquire.recl = &recl;
    s.u.inquire.more_flags = INQUIRE_MORE_SHARE;
    s.u.inquire.share = share;
    s.u.inquire.share_length = sizeof share;
    run_time->st_inquire(&s);
    return iostat == 0 && opened && (recl == DEFAULT_RECL || memcmp(share, "DENYRW", sizeof share) != 0);
}

/* Returns IOSTAT. A record that is too long for the unit gives IOSTAT_EOR, and none of it is written. */
static int write_record(const struct run_time *run_time, int unit, const char *text, int length) {
    struct statement s;
    int32_t iostat;

    begin_transfer(&s, unit, 0, &iostat);
    run_time->st_write(&s);
    run_time->transfer_character_write(&s, text, (size_t)length);
    run_time->st_write_done(&s);
    return iostat;
}

/* Writes as many records as the text needs. The width is found by trial, which needs no INQUIRE
 * and allows for a record that the caller has left half written. */
static bool write_wrapped(const struct run_time *run_time, int unit, const char *text, int length) {
    for (bool is_first = true; is_first || length > 0; is_first = false) {
        /* Only the first record may have no room at all. */
        const int narrowest = is_first ? 0 : 1;
        int width = length, iostat;

        while ((iostat = write_record(run_time, unit, text, width)) == IOSTAT_EOR && width > narrowest) width--;
        if (iostat != 0) return false;
        text += width;
        length -= width;
    }
    return true;
}

HIDDEN int lssol_bridge_write(int unit, const char *text, int length) {
    struct run_time run_time;
    struct statement s;
    int32_t iostat, number = unit;

    if (!lssol_find_gfortran(&run_time)) {
        /* This takes no block, so it is the same in every version. The caller's lines come first. */
        if (run_time.flush_i4 && unit >= 0) run_time.flush_i4(&number);
        return NO_FORTRAN;
    }
    if (unit < 0 && !is_open_newunit(&run_time, unit)) return 0;
    if (write_wrapped(&run_time, unit, text, length) && run_time.st_flush) {
        begin(&s, unit, 0, &iostat);
        run_time.st_flush(&s);
    }
    return 0;
}

HIDDEN void lssol_bridge_close_default_file(int unit) {
    struct run_time run_time;
    struct statement s;
    int32_t iostat;
    char expected[32], name[32];
    int length = snprintf(expected, sizeof expected, "fort.%d", unit);

    if (!lssol_find_gfortran(&run_time) || !run_time.st_inquire || !run_time.st_close) return;
    memset(name, ' ', sizeof name);
    begin(&s, unit, INQUIRE_NAME, &iostat);
    s.u.inquire.name = name;
    s.u.inquire.name_length = sizeof name;
    run_time.st_inquire(&s);
    if (iostat == 0 && memcmp(name, expected, (size_t)length) == 0 && name[length] == ' ') {
        begin(&s, unit, 0, &iostat);
        run_time.st_close(&s);
    }
}

HIDDEN int lssol_bridge_read(int unit, char *buffer, int capacity) {
    struct run_time run_time;
    struct statement s;
    int32_t iostat;
    int64_t size = 0;

    if (!lssol_find_gfortran(&run_time)) return NO_FORTRAN;
    /* A read that does not advance reports the record's length, and stops when the buffer is full. */
    begin_transfer(&s, unit, TRANSFER_ADVANCE | TRANSFER_SIZE | TRANSFER_PAD, &iostat);
    s.u.transfer.advance = "no";
    s.u.transfer.advance_length = 2;
    s.u.transfer.size = &size;
    s.u.transfer.pad = "yes";
    s.u.transfer.pad_length = 3;
    run_time.st_read(&s);
    run_time.transfer_character(&s, buffer, (size_t)capacity);
    run_time.st_read_done(&s);
    return iostat == 0 || iostat == IOSTAT_EOR || (iostat == IOSTAT_END && size > 0) ? (int)size : NO_RECORD;
}
