// An exception that escapes from a callback aborts, and never unwinds through the solver.
#include <lssol.h>

int main() {
    const double c[] = {1}, lower[] = {0};
    lssol_solver *s = lssol_create();
    lssol_set_objective(s, LSSOL_LP, 0, 1, nullptr, LSSOL_ROW_MAJOR, 1, nullptr, c, nullptr, 0);
    lssol_set_bounds(s, lower, nullptr);
    lssol_set_callback(s, [](const lssol_progress *, void *) -> int { throw 1; }, nullptr);
    try {
        lssol_solve(s);
    } catch (int) {
    }
}
