// A C++ caller of the kind that robot controllers are.
#include <lssol/lssol.h>
#include <vector>

int main() {
    int n = 1, zero = 0, lenw = 7, istate, kx, inform, iter, iw;
    double bl = -1, bu = 1, cvec = 2, x = 0, obj, clamda;
    std::vector<double> w(7);
    char level[] = "Print Level = 0";

    lsoptn_(level, sizeof level - 1);
    sendOption("Problem Type = LP");
    lssol_(&n, &n, &zero, &zero, &n, &w[0], &bl, &bu, &cvec, &istate, &kx, &x, &w[0], &w[0], &inform, &iter, &obj,
           &clamda, &iw, &n, &w[0], &lenw);
    return !(inform == 0 && obj == -2);
}
