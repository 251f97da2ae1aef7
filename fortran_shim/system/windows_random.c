/* Rust's run time imports ProcessPrng for its hash tables. The solver has none, but a program that merely imports it
 * does not start under Wine 8, which lacks its DLL. packaging/windows.mk puts this in the import's place. */
#define _CRT_RAND_S
#include <stdlib.h>

int lssol_random_bytes(unsigned char *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        unsigned word;

        if (rand_s(&word) != 0) return 0;
        bytes[i] = (unsigned char)word;
    }
    return 1;
}
