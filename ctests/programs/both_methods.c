/* Every type, at a size that takes the large products: the two methods agree, in threads that then end. */
#include "call.h"

#include <math.h>
#include <pthread.h>

static void *solve_in_thread(void *problem) {
    CHECK(solve(problem) <= 1);
    return NULL;
}

int main(void) {
    const char *types[] = {"LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2", "LS3", "LS4"};

    for (int type = 0; type < 9; type++) {
        double objectives[2];

        for (int classic = 0; classic < 2; classic++) {
            struct call p = new_call(types[type], type < 5 ? 150 : 200, 150, 40, 1);
            pthread_t thread;
            char problem[32];

            snprintf(problem, sizeof problem, "Problem type %s", types[type]);
            option(problem);
            option("Print level 0");
            option(classic ? "Method Classic" : "Method Automatic");
            CHECK(!pthread_create(&thread, NULL, solve_in_thread, &p) && !pthread_join(thread, NULL));
            objectives[classic] = p.obj;
            free_call(&p);
        }
        /* The data are near 1, and the least objective may be 0. */
        CHECK(fabs(objectives[0] - objectives[1]) <= 1e-10 * (1 + fabs(objectives[1])));
    }
    return 0;
}
