/* Sizes that overflow, and memory that cannot be had. Run with a limit of about 300 MB. */
#include "call.h"
#include <limits.h>

int main(void) {
    struct call p = new_call("LS1", 4, 3, 2, 7), huge = p, big = new_call("LS1", 4000, 4000, 0, 7);
    const double x = big.x[0], a = big.a[0];

    huge.m = huge.n = huge.nclin = huge.lenw = INT_MAX;
    CHECK(solve(&huge) == 6);
    huge.nclin = 0, huge.n = 46341 * 4;
    huge.lenw = 9 * huge.n - 1;
    CHECK(solve(&huge) == 6);
    CHECK(solve(&big) == 6 && big.x[0] == x && big.a[0] == a);
    CHECK(solve(&p) == 0);
    return 0;
}
