/* What C callers of the original really do. They declare the routines themselves, and pass the
 * hidden length as a short, an int or a size_t. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

int lssol_(int *, int *, int *, int *, int *, double *, double *, double *, double *, int *, int *, double *, double *,
           double *, int *, int *, double *, double *, int *, int *, double *, int *);
int lsoptn_(char *, LENGTH);
int lsopti_(char *, int *, LENGTH);
int lsoptr_(char *, double *, LENGTH);

/* The string has no NUL, and rubbish after it. */
static void option(const char *text) {
    char padded[80];
    memset(padded, '7', sizeof padded);
    memcpy(padded, text, strlen(text));
    lsoptn_(padded, (LENGTH)strlen(text));
}

static void quietly(const char *type) {
    int zero = 0;
    option("Nolist");
    option("Defaults");
    lsopti_("Print Level", &zero, 11);
    option(type);
}

/* Minimizes |x - (3, -3)|^2 / 2 with x(1) <= 1, and every other bound `none`. */
static void without_rows(double none) {
    int n = 2, zero = 0, istate[2], kx[2], inform, iter, iw[2], claimed = 120;
    double a[] = {1, NAN, 0, 1}, b[1], cvec[] = {-3, 3}, bl[] = {-none, -none}, bu[] = {1, none}, x[] = {0, 0};
    double obj, clamda[2], w[22];

    w[20] = w[21] = 42;
    quietly("Problem Type = QP2");
    /* One variable is M, N, NROWA and LENIW, another NCLIN and NROWC. LENW claims too much. */
    lssol_(&n, &n, &zero, &zero, &n, NULL, bl, bu, cvec, istate, kx, x, a, b, &inform, &iter, &obj, clamda, iw, &n, w, &claimed);
    CHECK(inform == 0 && x[0] == 1 && x[1] == -3 && obj == -7 && clamda[0] == -2 && w[20] == 42 && w[21] == 42);
}

/* An FP whose A is not set, with a first row of zeros and two that contradict each other. */
static void names_the_violated_rows(double top) {
    int n = 2, nclin = 3, lenw = 38, istate[5], kx[2], inform, iter, iw[2];
    double a[4], c[] = {0, 1, 1, 0, 1, 1}, bl[] = {-9, -9, 0, 2, -1e11}, bu[] = {9, 9, top, 1e11, 1}, x[] = {0, 0};
    double obj, clamda[5], w[38], tolerance = 1e-6;

    quietly("Problem Type FP");
    lsoptr_("Feasibility Tolerance", &tolerance, 21);
    lssol_(&n, &n, &nclin, &nclin, &n, c, bl, bu, NULL, istate, kx, x, a, NULL, &inform, &iter, &obj, clamda, iw, &n, w, &lenw);
    CHECK(inform == 3 && fabs(obj - 1) < 1e-12 && istate[2] >= 0 && (istate[3] == -2) != (istate[4] == -1));
}

/* Warm starts from the last ISTATE shifted in time, while the sizes change. The cost draws each
 * x(i) to 1, and the rows hold the sums of neighbours to 1. */
static void controller(void) {
    static double a[100 * 100], c[190 * 100], bl[290], bu[290], cvec[100], x[100], clamda[290], w[22140];
    static int istate[291], kx[100], iw[100];
    double b[1], obj;

    for (int step = 0; step < 30; step++) {
        int n = 10 + 2 * (step * 7 % 46), nclin = n - 1 + step % 3 * (n / 3), inform, iter;
        int lenw = 2 * n * n + 10 * n + 6 * nclin;
        for (int j = 0; j < n; j++) {
            for (int i = 0; i <= j; i++) a[i + j * n] = i == j;
            for (int i = 0; i < nclin; i++) c[i + j * nclin] = j == i % (n - 1) || j == i % (n - 1) + 1;
            cvec[j] = -1, kx[j] = j + 1;
        }
        for (int j = 0; j < n + nclin; j++) bl[j] = -1e12, bu[j] = j < n ? 1e12 : 1;
        memmove(istate, istate + 1, sizeof istate - sizeof *istate);
        quietly("Problem Type = QP4");
        option("warm start");
        lssol_(&n, &n, &nclin, &nclin, &n, c, bl, bu, cvec, istate, kx, x, a, b, &inform, &iter, &obj, clamda, iw, &n, w, &lenw);
        CHECK(inform <= 1 && fabs(obj + 0.375 * n) < 1e-10);
    }
}

int main(void) {
    const double none[] = {1e10, 1e11, 1e12, 1e20, 6.7e153, INFINITY};
    for (size_t i = 0; i < sizeof none / sizeof *none; i++) without_rows(none[i]);
    names_the_violated_rows(0);
    names_the_violated_rows(1e11);
    controller();
    return 0;
}
