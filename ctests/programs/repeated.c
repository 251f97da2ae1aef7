/* A solve that is repeated allocates nothing. The argument is the number of variables. */
#include "call.h"

/* glibc lets a program replace its allocator, and keeps its own under these names. */
extern void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
extern void *__libc_memalign(size_t, size_t);
static long allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

int posix_memalign(void **memory, size_t alignment, size_t size) {
    allocations++;
    return !(*memory = __libc_memalign(alignment, size));
}

int main(int count, char **arguments) {
    const int n = (CHECK(count == 2), atoi(arguments[1]));
    option("Nolist"), option("Print level 0");
    for (int round = 0; round < 3; round++) {
        struct call p = new_call("LS1", 2 * n, n, n / 4, 7);
        const long before = allocations;
        CHECK(solve(&p) == 0);
        /* The first round shows that the library's allocations are counted. */
        CHECK(round == 0 ? allocations > before : allocations == before);
        free_call(&p);
    }
    return 0;
}
