// A robot's hand follows a velocity as well as three limited joints can, while a wall closes in.
#include <eigen-lssol/LSSOL_LS.h>

#include <cstdio>

int main() {
    using namespace Eigen;
    Matrix<double, 2, 3> jacobian;
    jacobian << 1.0, 0.6, 0.2, 0.0, 0.8, 0.4;
    // The hand's velocity, and below it a light damping of the joints.
    Matrix<double, 5, 3> A;
    A << jacobian, 0.01 * Matrix3d::Identity();
    Matrix<double, 5, 1> b;
    b << 1.0, 0.5, 0.0, 0.0, 0.0;
    // The three joints' speeds, and then the hand's towards the wall.
    Vector4d lower(-1, -1, -1, -INFINITY), upper(1, 1, 1, INFINITY);

    LSSOL_LS solver(3, 1);
    solver.warm(true);
    for (double allowed : {1.5, 0.75, 0.0}) {
        upper(3) = allowed;
        if (!solver.solve(A, b, jacobian.row(0), lower, upper)) {
            solver.print_inform();
            return 1;
        }
        const Vector2d hand = jacobian * solver.result();
        std::printf("allowed %.2f: hand %.2f %.2f%s\n", allowed, std::abs(hand(0)), hand(1),
                    solver.istate()(3) == LSSOL_AT_UPPER ? ", held by the wall" : "");
    }
}
