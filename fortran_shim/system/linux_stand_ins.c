/* Stand-ins for the functions of libgfortran that the module calls, for the shared library alone.
 *
 * That library cannot depend on libgfortran, since C programs have none. Nor can it rely on weak references: a
 * program linked with -static-libgfortran has only the parts that it uses itself. So packaging/linux.mk turns
 * each call of _gfortran_NAME in the module into one of stand_in_NAME.
 */
#include "../gfortran.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__attribute__((weak)) void _gfortran_error_stop_string(const char *, size_t, bool);

/* A Fortran string goes on in blanks. */
static unsigned char letter(size_t length, const char *text, size_t i) { return i < length ? (unsigned char)text[i] : ' '; }

HIDDEN int stand_in_compare_string(size_t a_length, const char *a, size_t b_length, const char *b) {
    for (size_t i = 0; i < a_length || i < b_length; i++) {
        const int difference = letter(a_length, a, i) - letter(b_length, b, i);

        if (difference != 0) return difference < 0 ? -1 : 1;
    }
    return 0;
}

HIDDEN void stand_in_concat_string(size_t length, char *both, size_t a_length, const char *a, size_t b_length, const char *b) {
    for (size_t i = 0; i < length; i++) both[i] = i < a_length ? a[i] : (char)letter(b_length, b, i - a_length);
}

HIDDEN size_t stand_in_string_index(size_t length, const char *text, size_t part_length, const char *part, int32_t back) {
    size_t found = 0;

    for (size_t i = 0; i + part_length <= length && (back || !found); i++)
        if (memcmp(text + i, part, part_length) == 0) found = i + 1;
    return found;
}

HIDDEN size_t stand_in_string_len_trim(size_t length, const char *text) {
    while (length > 0 && text[length - 1] == ' ') length--;
    return length;
}

/* The program's own, if it has one, adds the backtrace that shows which call failed. */
HIDDEN void stand_in_error_stop_string(const char *text, size_t length, bool is_quiet) {
    if (_gfortran_error_stop_string) _gfortran_error_stop_string(text, length, is_quiet);
    if (!is_quiet) fprintf(stderr, "ERROR STOP %.*s\n", (int)length, text);
    exit(1);
}

static _Noreturn void fail(const char *format, va_list values) {
    fputs("lssol: ", stderr);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    exit(1);
}

HIDDEN void stand_in_runtime_error(const char *format, ...) {
    va_list values;

    va_start(values, format);
    fail(format, values);
}

HIDDEN void stand_in_runtime_error_at(const char *where, const char *format, ...) {
    va_list values;

    fprintf(stderr, "%s\n", where);
    va_start(values, format);
    fail(format, values);
}

HIDDEN void stand_in_os_error_at(const char *, const char *, ...) __attribute__((alias("stand_in_runtime_error_at")));

/* The caller frees the copy unless it is empty. */
HIDDEN void stand_in_string_trim(size_t *copy_length, const char **copy, size_t length, const char *text) {
    *copy_length = length = stand_in_string_len_trim(length, text);
    *copy = "";
    if (length == 0) return;

    char *room = malloc(length);
    if (!room) stand_in_runtime_error("There is not enough memory.");
    *copy = memcpy(room, text, length);
}
