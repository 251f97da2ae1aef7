/* Problems with 20,000 variables. An N by N array would take 3.2 GB. */
#include "call.h"

int main(void) {
    struct call lp = new_call("LP", 0, 20000, 10, 1), fit = new_call("LS1", 50, 20000, 0, 2);

    option("Nolist");
    option("Print level 0");
    for (int j = 0; j < fit.n; j++) fit.x[j] = fit.bl[j] = 0, fit.bu[j] *= 0.01;
    CHECK(solve(&fit) <= 1 && fit.obj < 1e-20);
    option("Nolist");
    option("Problem type LP");
    CHECK(solve(&lp) == 0 && lp.obj < 0);
    free_call(&lp);
    lp = new_call("LP", 0, 20000, 10, 1);
    option("Nolist");
    option("Method Classic");
    CHECK(solve(&lp) == 0 && lp.obj < 0);
    return 0;
}
