/* A caller's rounding mode and exception flags are as it left them, and do not change the answer. */
#include "call.h"
#include <fenv.h>

int main(void) {
    struct call p = new_call("LS1", 9, 6, 4, 3), q = new_call("LS1", 9, 6, 4, 3);

    CHECK(solve(&p) == 0 && p.obj > 0);
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    feraiseexcept(FE_DIVBYZERO);
    CHECK(solve(&q) == 0);
    CHECK(fetestexcept(FE_ALL_EXCEPT) == FE_DIVBYZERO && fegetround() == FE_UPWARD && p.obj == q.obj);
    return 0;
}
