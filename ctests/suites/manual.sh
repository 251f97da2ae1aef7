# The programs of the manual. Each must print the block of text that follows it. python/tests has those in Python.

# programs_in LANGUAGE SUFFIX: writes each program in that language to a file, and what it should print beside it.
programs_in() {
    awk -v opening="\`\`\`$1" -v suffix="$2" '
        file && $0 == "```" { file = "" }
        file { print >file }
        $0 == opening { file = "program" ++count suffix; wants_text = 1 }
        $0 == "```text" && wants_text { file = "program" count suffix ".expected"; wants_text = 0 }
    ' "$root/README.md" "$root"/docs/*.md
}

prints_its_text() { ./a.out | diff "$1.expected" -; }

test_c() {
    programs_in c .c
    for program in *.c; do
        $CC "${strict[@]}" -I"$prefix/include" "$program" -llssol
        prints_its_text "$program"
    done
}

test_fortran() {
    programs_in fortran .f
    for program in *.f; do
        $FC "${strict[@]}" "$program" -llssol
        prints_its_text "$program"
    done
}

test_eigen() {
    programs_in cpp .cpp
    for program in *.cpp; do
        $CXX "${strict[@]}" "$program" $(pkg-config --cflags --libs eigen-lssol)
        prints_its_text "$program"
    done
}

# Against what Cargo has built for the library, so that nothing is compiled again.
test_rust() {
    local built=${CARGO_TARGET_DIR:-$root/target}/debug
    cargo build -q --locked --manifest-path "$root/Cargo.toml" --lib
    programs_in rust .rs
    for program in *.rs; do
        rustc --edition 2024 -D warnings -o a.out -L "$built/deps" --extern lssol="$built/liblssol.rlib" "$program"
        prints_its_text "$program"
    done
}
