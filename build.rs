//! Compiles the C part of the bridge to Fortran.

fn main() {
    let sources = ["fortran_shim/machine.c", "fortran_shim/units_gfortran.c"];
    for source in sources {
        println!("cargo::rerun-if-changed={source}");
    }
    cc::Build::new().files(sources).compile("lssol_shim");
}
