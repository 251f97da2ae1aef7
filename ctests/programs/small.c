/* The least C89 program that solves something: the point of [0, 1] nearest to 2. */
#include <lssol.h>

int main(void) {
    int one = 1, zero = 0, lenw = 9, istate, kx, inform, iter, iw;
    double a = 1, b = 2, bl = 0, bu = 1, x = 0, obj, clamda, w[9];

    lsoptn_("Nolist", 6);
    lsoptn_("Print level 0", 13);
    lssol_(&one, &one, &zero, &one, &one, 0, &bl, &bu, 0, &istate, &kx, &x, &a, &b, &inform, &iter, &obj, &clamda,
           &iw, &one, w, &lenw);
    return !(inform == 0 && x == 1 && obj == 0.5);
}
