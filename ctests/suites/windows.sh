# Windows, under Wine.

for suite_of_checks in printout callers handle; do source "$root/ctests/suites/$suite_of_checks.sh"; done

# The DLLs: ours, and the run times of the compilers.
export WINEPATH="$prefix/bin;$(dirname "$("${TOOLS}gfortran" -print-file-name=libgfortran-5.dll)")"
WINEPATH+=";$(dirname "$("${TOOLS}gcc" -print-file-name=libwinpthread-1.dll)")"
export LC_ALL=C.UTF-8

imports() { "${TOOLS}objdump" -p program.exe | sed -n 's/.*DLL Name: //p'; }

# Runs a check with the DLL and with the archive, each with libgfortran as a DLL and linked in.
however_linked() {
    local library flag
    for library in dll archive; do
        for flag in '' -static-libgfortran; do
            echo "linked with: the $library $flag"
            (
                mkdir "$library$flag" && cd "$library$flag"
                [ $library = dll ] || only_static
                FC="$FC $flag" "$1"
                if [ $library = dll ]; then has <(imports) lssol.dll; else lacks <(imports) lssol; fi
            )
        done
    done
}

guides_logs_are_printed() {
    fortran ../../examples/guide.f "$@"
    ./a.out | tr -d '\r' >out
    diff "$programs/guide.expected" <(without_noise out)
}

test_the_guides_examples() {
    however_linked guides_logs_are_printed
    guides_logs_are_printed -static
    lacks <(imports) lib
}

units_are_shared() {
    fortran units.f
    fortran_units_are_shared
}

test_fortran_prints_in_order_and_options_come_from_its_units() { however_linked units_are_shared; }

# Windows cannot rename a file that is open, which the rest of machine.f does.
wmach_is_shared() {
    sed '/RENAME/d' "$programs/machine.f" >machine.f
    programs=. fortran machine.f
    ./a.out >out
    test ! -s out
    has eleven.out 'Print level 1' 'Crash tolerance......... 2.50E-01' 'Exit LSSOL'
    has fort.90 'Exit LSSOL' 'Exit LSSOL'
}

test_solmch_is_the_programs() { however_linked wmach_is_shared; }

test_a_callers_own_mchpar_and_block_data_are_kept() { however_linked own_routines_are_kept; }

test_the_fortran_module() { however_linked fortran_type_works; }

c_programs_work() {
    test_c_streams_are_shared_with_the_caller
    lacks <(imports) lib
    test_each_outcome_has_a_plain_message
    c environment.c
    ./a.out
    c threads.c -pthread
    ./a.out
    c both_methods.c -pthread
    ./a.out >out
    c ../../examples/sparse.c
    has <(./a.out) 'objective 0.21429'
    test_c
}

test_c_needs_no_fortran() {
    lacks <("${TOOLS}objdump" -p "$prefix/bin/lssol.dll" | grep 'DLL Name') lib
    c_programs_work
    only_static
    c_programs_work
}

test_paths_may_have_any_letters() {
    printf 'Begin\r\nPrint level 1\r\nEnd\r\n' | tee 'réglages 設定.opt' >größe.opt
    c paths.c
    ./a.out
    has 'вывод 𝑥.txt' 'Optimal LS solution'
    has résultat.txt 'Optimal LS solution'
}

test_a_plug_in_may_be_loaded_again() {
    printf "subroutine work\ncall lsoptn('Iters 7')\nend\n" >work.f90
    $FC -shared work.f90 -o plug_in.dll -llssol
    c plug_in.c
    has <(./a.out) 'Iters 7' 'Iters 7'
}

test_cmake_finds_the_dll() {
    cmake -S "$programs" -B . -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_SYSTEM_NAME=Windows \
        -DCMAKE_C_COMPILER="${TOOLS}gcc" -DCMAKE_CXX_COMPILER="${TOOLS}g++"
    cmake --build . --target by_target
    wine by_target.exe
}

test_the_tarball_has_the_dll() {
    project dist TARGET=x86_64-pc-windows-gnu
    has <(tar -tf "$root"/build/x86_64-pc-windows-gnu/lssol-*-x86_64-windows.tar.gz | sort) bin/lssol.dll lib/liblssol.a lib/liblssol.dll.a
}
