/* DAQP's side of time_lssol_loop. Its multipliers have the opposite sign. */
#include "stopwatch.h"
#include <api.h>
#include <utils.h>

double time_daqp_loop(const struct loop *p) {
    const int n = p->n, all = n + p->count;
    DAQPProblem qp = {.n = n, .m = all, .ms = n, .H = p->hessian, .A = p->rows,
                      .f = p->linear, .blower = p->lower, .bupper = p->upper};
    DAQPResult result = {.x = p->x, .lam = p->multipliers};
    DAQPWorkspace work = {0};
    allocate_daqp_settings(&work);
    work.settings->primal_tol = 1e-9;
    if (setup_daqp(&qp, &work, 0) < 0) return -1;
    daqp_solve(&result, &work);

    int failed = 0;
    const double start = now();
    for (int step = 1; step < p->steps && !failed; step++) {
        qp.f += n, qp.blower += all, qp.bupper += all, result.x += n, result.lam += all;
        failed = daqp_update_ldp(DAQP_UPDATE_v | DAQP_UPDATE_d, &work, &qp) < 0;
        daqp_solve(&result, &work);
        failed |= result.exitflag < 0;
    }
    const double seconds = now() - start;
    free_daqp_workspace(&work);
    free_daqp_ldp(&work);
    return failed ? -1 : seconds;
}
