/* Every problem type in several proportions, cold and then warm, for valgrind to watch. */
#include "call.h"

int main(void) {
    const char *types[] = {"FP", "LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2", "LS3", "LS4"};
    const int sizes[][3] = {{1, 1, 0}, {3, 7, 0}, {7, 7, 3}, {12, 5, 9}, {45, 45, 60}, {150, 37, 0}};
    char text[32];

    for (int t = 0; t < 10; t++)
        for (size_t s = 0; s < sizeof sizes / sizeof *sizes; s++) {
            struct call p = new_call(types[t], sizes[s][0], sizes[s][1], sizes[s][2], 1);
            struct call again = new_call(types[t], sizes[s][0], sizes[s][1], sizes[s][2], 1);
            snprintf(text, sizeof text, "Problem type %s", types[t]);
            option("Defaults");
            option(text);
            CHECK(solve(&p) <= 1);
            memcpy(again.istate, p.istate, (size_t)(p.n + p.nclin) * sizeof(int));
            option("Warm start");
            CHECK(solve(&again) <= 1);
            free_call(&p);
            free_call(&again);
        }
    return 0;
}
