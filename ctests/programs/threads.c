/* Threads that solve at once get the answers they get alone. */
#include "call.h"
#include <pthread.h>

enum { THREADS = 4, PROBLEMS = 12 };

static double objective(int k) {
    struct call p = new_call("LS2", 8 + 9 * k, 5 + 6 * k, k % 3 * 4 * k, (unsigned)k);
    double obj = (CHECK(solve(&p) <= 1), p.obj);
    free_call(&p);
    return obj;
}

static double alone[PROBLEMS];

static void *work(void *first) {
    for (int i = 0; i < 3 * PROBLEMS; i++) {
        int k = (*(int *)first + i) % PROBLEMS;
        CHECK(objective(k) == alone[k]);
    }
    return NULL;
}

int main(void) {
    pthread_t threads[THREADS];
    int first[THREADS];

    option("Nolist");
    option("Print level 0");
    option("Problem type LS2");
    for (int k = 0; k < PROBLEMS; k++) alone[k] = objective(k);
    for (int t = 0; t < THREADS; t++) CHECK((first[t] = 5 * t, pthread_create(&threads[t], NULL, work, &first[t])) == 0);
    for (int t = 0; t < THREADS; t++) pthread_join(threads[t], NULL);
    return 0;
}
