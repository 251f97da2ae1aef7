//! The COMMON block /SOLMCH/ of section 7.5 of the guide.

use crate::real::{Integer, Real};
use std::sync::Once;

// In fortran_shim/machine.c, where they can be weak symbols that yield to a caller's own.
unsafe extern "C" {
    static mut solmch_: [Real; 15];
    fn mchpar_();
}

/// The places of NBASE and NOUT in WMACH.
const BASE: usize = 0;
const OUTPUT_UNIT: usize = 10;

/// Calls MCHPAR, which may be the caller's, unless somebody has done so.
pub fn initialize() {
    static ONCE: Once = Once::new();
    // SAFETY: the block has 15 reals, and MCHPAR takes no arguments.
    ONCE.call_once(|| unsafe {
        if solmch_[BASE] == 0.0 {
            mchpar_();
        }
    });
}

/// WMACH(11), the unit for printing unless Print File names one.
pub fn output_unit() -> Integer {
    initialize();
    // SAFETY: the block has 15 reals, and we only read it.
    unsafe { solmch_[OUTPUT_UNIT] as Integer }
}
