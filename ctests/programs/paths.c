/* Windows: paths in UTF-8, and in the program's code page. */
#include "call.h"

static void solve_with(const char *options, const char *printout) {
    const double one = 1;
    lssol_solver *s = lssol_create();

    CHECK(!lssol_read_options(s, options) && !lssol_print_to(s, printout));
    CHECK(!lssol_set_objective(s, LSSOL_LS1, 1, 1, &one, LSSOL_ROW_MAJOR, 1, &one, NULL, NULL, 0));
    CHECK(lssol_solve(s) == LSSOL_OPTIMAL);
    CHECK(lssol_read_options(s, "нет.opt") == LSSOL_ERROR_OPEN_FILE && strstr(lssol_message(s), "нет.opt"));
    lssol_destroy(s);
}

int main(void) {
    solve_with("réglages 設定.opt", "вывод 𝑥.txt");
    /* In the code page of western Europe. */
    solve_with("gr\xf6\xdf" "e.opt", "r\xe9sultat.txt");
    return 0;
}
