# Older x86-64 processors, emulated by qemu-user.

solves_on() {
    [ "$(uname -m)" = x86_64 ] || skip 'the library is not built for x86-64'
    c hosts.c -pthread -lm -o hosts
    c repeated.c -o repeated
    for n in 12 40 150; do
        qemu-x86_64 -cpu "$1" ./hosts anywhere $n
        qemu-x86_64 -cpu "$1" ./repeated $n
    done
}

test_sse_alone() { solves_on Nehalem; }

test_fma_without_avx2() { solves_on Opteron_G5; }

test_avx2_without_avx512() { solves_on Haswell; }
