/* usage: scenario NAME [OPTION...]. Solves a small problem, bent as the name says, between two
 * lines of its own. */
#include "call.h"

int main(int argc, char **argv) {
    const char *name = argv[1];
    const int is_qp = !strcmp(name, "indefinite") || !strcmp(name, "rounded");
    const char *type = is_qp ? "QP2" : !strcmp(name, "unbounded") ? "LP" : !strcmp(name, "order") ? "LS3" : "LS1";
    struct call p = new_call(type, is_qp ? 2 : 4, 3, 2, 7);
    char problem_type[32];

    printf("before\n");
    snprintf(problem_type, sizeof problem_type, "Problem type %s", type);
    option("Nolist");
    option(problem_type);
    for (int i = 2; i < argc; i++) option(argv[i]);
    if (!strcmp(name, "crossed")) p.bl[3] = 2, p.bu[3] = 1;
    if (!strcmp(name, "nan")) p.a[6] = strtod("nan", NULL);
    if (!strcmp(name, "order")) p.kx[2] = 3;
    if (!strcmp(name, "workspace")) p.lenw--;
    if (!strcmp(name, "indefinite")) p.a[3] = -1;
    if (!strcmp(name, "rounded")) p.a[0] = p.a[2] = 1, p.a[3] = 0.999999;
    for (int i = 0; i < p.m && !is_qp; i++) {
        double *third = &p.a[i + 2 * p.m];
        if (!strcmp(name, "close")) *third = p.a[i] + 1e-7 * *third;
        if (!strcmp(name, "collinear")) *third = p.a[i] + 1e-10 * *third;
        if (!strcmp(name, "uneven")) *third *= 1e-10;
        if (!strcmp(name, "diagonal")) p.a[i] = i == 0, p.a[i + p.m] = i == 1, *third = (i == 2) * 1e-10;
    }
    if (!strcmp(name, "infeasible")) p.bl[3] = p.bu[3] = 100;
    for (int j = 0; j < 5 && (!strcmp(name, "unbounded") || !strcmp(name, "dependent")); j++) p.bl[j] = -1e10, p.bu[j] = 1e10;
    if (!strcmp(name, "dependent")) {
        for (int j = 0; j < 3; j++) p.c[2 * j + 1] = p.c[2 * j] + (j == 0) * 1e-9;
        p.bl[3] = p.bu[3] = 0, p.bl[4] = p.bu[4] = 1e-6;
    }
    printf("after: INFORM %d\n", solve(&p));
    free_call(&p);
    return 0;
}
