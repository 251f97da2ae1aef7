/* A thread that is cancelled while it prints ends after the call, and leaves no lock held. */
#include "call.h"
#include <pthread.h>

static void *solve_though_cancelled(void *problem) {
    pthread_cancel(pthread_self());
    option("Print level 30");
    solve(problem);
    pthread_testcancel();
    return NULL;
}

int main(void) {
    struct call p = new_call("LS1", 9, 6, 3, 1);
    pthread_t thread;
    void *result;

    p.inform = -1;
    CHECK(!pthread_create(&thread, NULL, solve_though_cancelled, &p) && !pthread_join(thread, &result));
    CHECK(result == PTHREAD_CANCELED && p.inform == 0);
    option("Print level 1");
    free_call(&p);
    return 0;
}
