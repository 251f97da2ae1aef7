/* Fits a cubic with nonnegative coefficients to a million observations that are spread over MPI ranks.
 * Each rank reduces its own rows to a triangle, and MPI_Reduce merges the triangles.
 */
#include <lssol.h>
#include <mpi.h>
#include <stdio.h>

enum { N = 4, LENGTH = 3 + (N + 1) * (N + 1), BLOCK = 1000, BLOCKS = 1000 };

static void require(int status, const lssol_solver *solver) {
    if (status >= 0) return;
    fprintf(stderr, "%s\n", lssol_message(solver));
    MPI_Abort(MPI_COMM_WORLD, 1);
}

/* A whole state is one element of its own datatype, so MPI never hands over a part of one. */
static void merge(void *from, void *into, int *count, MPI_Datatype *type) {
    (void)type;
    for (int k = 0; k < *count; k++) {
        require(lssol_accumulator_merge((double *)into + k * LENGTH, (double *)from + k * LENGTH), NULL);
    }
}

/* Observations of 1 + 2t + 3t^3, with errors of +0.01 and -0.01 in turn. */
static void observe(int block, double a[BLOCK][N], double b[BLOCK]) {
    for (int i = 0; i < BLOCK; i++) {
        const double t = (block + (double)i / BLOCK) / BLOCKS;
        for (int j = 0; j < N; j++) a[i][j] = j == 0 ? 1 : t * a[i][j - 1];
        b[i] = 1 + 2 * t + 3 * a[i][3] + (i % 2 ? 0.01 : -0.01);
    }
}

static void fit(const double *state, int ranks) {
    const double lower[N] = {0};
    lssol_solver *solver = lssol_create();
    require(lssol_set_accumulated_objective(solver, state, NULL, 0), solver);
    require(lssol_set_bounds(solver, lower, NULL), solver);
    require(lssol_solve(solver), solver);
    const lssol_solution *s = lssol_get_solution(solver);
    printf("%.0f rows on %d ranks: x = (%.4f, %.4f, %.4f, %.4f), objective %.4f\n", state[2], ranks, s->x[0], s->x[1],
           s->x[2], s->x[3], s->objective);
    lssol_destroy(solver);
}

int main(int argc, char **argv) {
    double mine[LENGTH], all[LENGTH], a[BLOCK][N], b[BLOCK];
    int rank, ranks;
    MPI_Datatype state;
    MPI_Op merging;

    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Type_contiguous(LENGTH, MPI_DOUBLE, &state);
    MPI_Type_commit(&state);
    MPI_Op_create(merge, 1, &merging);

    require(lssol_accumulator_init(mine, N), NULL);
    for (int block = rank; block < BLOCKS; block += ranks) {
        observe(block, a, b);
        require(lssol_accumulator_add(mine, BLOCK, a[0], LSSOL_ROW_MAJOR, N, b, NULL, 0), NULL);
    }
    MPI_Reduce(mine, all, 1, state, merging, 0, MPI_COMM_WORLD);
    if (rank == 0) fit(all, ranks);

    MPI_Op_free(&merging);
    MPI_Type_free(&state);
    return MPI_Finalize();
}
