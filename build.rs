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

    let mut sources = vec!["fortran_shim/machine.c"];
    // For compilers other than gfortran the Makefile links fortran_shim/units.f90 instead.
    if setting("LSSOL_BRIDGE") != "fortran" {
        sources.push("fortran_shim/units_gfortran.c");
    }
    for source in &sources {
        println!("cargo::rerun-if-changed={source}");
    }
    shim.files(sources).compile("lssol_shim");
}
