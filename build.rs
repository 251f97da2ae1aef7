//! Passes on the precision and the integer size, and compiles the C part of the bridge to Fortran.

use std::env;

/// A setting of the Makefile's.
fn setting(name: &str) -> String {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).unwrap_or_default()
}

fn main() {
    let mut shim = cc::Build::new();
    println!("cargo::rustc-check-cfg=cfg(single, integer64)");
    if setting("LSSOL_PRECISION") == "single" {
        println!("cargo::rustc-cfg=single");
        shim.define("LSSOL_SINGLE", None);
    }
    if setting("LSSOL_INTEGER") == "64" {
        println!("cargo::rustc-cfg=integer64");
    }

    let system = env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    shim.file("fortran_shim/machine.c");
    if system == "windows" {
        shim.files(["fortran_shim/system/windows.c", "fortran_shim/system/windows_host.c"]);
    }
    // For compilers other than gfortran the Makefile links fortran_shim/units.f90 instead.
    if setting("LSSOL_BRIDGE") != "fortran" {
        shim.file("fortran_shim/units_gfortran.c");
        match system.as_str() {
            "windows" => {}
            "macos" => _ = shim.file("fortran_shim/system/macos.c"),
            _ => _ = shim.file("fortran_shim/system/linux.c"),
        }
    }
    println!("cargo::rerun-if-changed=fortran_shim");

    // Other systems seldom have a compiler for macOS, and `cargo check` needs none.
    if system == "macos" && !cfg!(target_os = "macos") {
        if shim.cargo_warnings(false).try_compile("lssol_shim").is_err() {
            println!("cargo::warning=no C compiler for macOS: the crate can be checked, but not linked");
        }
    } else {
        shim.compile("lssol_shim");
    }
}
