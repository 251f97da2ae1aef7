/* lssol_get_accuracy, where the minimizer is known exactly, is not unique, or does not exist. */
#include "call.h"
#include <math.h>

int main(void) {
    const double a[] = {3, 0, 0, 3}, b[] = {1, 2}, sum[] = {1, 1};
    double backward = -1, alone = -1, errors[3] = {-1, -1, -1};
    lssol_solver *s = lssol_create();

    CHECK(lssol_get_accuracy(NULL, &backward, errors) == LSSOL_ERROR_NULL_SOLVER);
    CHECK(!lssol_set_objective(s, LSSOL_LS1, 2, 2, a, LSSOL_ROW_MAJOR, 2, b, NULL, NULL, 0));
    CHECK(lssol_get_accuracy(s, &backward, errors) == LSSOL_ERROR_NO_SOLUTION);

    /* The minimizer is (1/3, 2/3), and fma gives three times the error exactly. */
    CHECK(lssol_solve(s) == LSSOL_OPTIMAL && !lssol_get_accuracy(s, &backward, errors));
    CHECK(backward > 0 && backward < 1e-12 && errors[2] == -1);
    for (int j = 0; j < 2; j++) CHECK(3 * errors[j] >= fabs(fma(3, lssol_get_solution(s)->x[j], -b[j])) && errors[j] < 1e-14);
    CHECK(!lssol_get_accuracy(s, &alone, NULL) && alone == backward && !lssol_get_accuracy(s, NULL, NULL));

    CHECK(!lssol_set_objective(s, LSSOL_LS1, 1, 2, sum, LSSOL_ROW_MAJOR, 2, b, NULL, NULL, 0));
    CHECK(lssol_solve(s) == LSSOL_WEAK_MINIMUM && !lssol_get_accuracy(s, NULL, errors));
    CHECK(errors[0] == INFINITY && errors[1] == INFINITY);

    CHECK(!lssol_set_linear_term(s, b) && lssol_solve(s) == LSSOL_UNBOUNDED);
    CHECK(lssol_get_accuracy(s, &backward, NULL) == LSSOL_ERROR_NOT_APPLICABLE && strstr(lssol_message(s), "unbounded"));
    CHECK(lssol_get_accuracy(s, NULL, errors) == LSSOL_ERROR_NOT_APPLICABLE);
    lssol_destroy(s);
    return 0;
}
