//! The COMMON block /SOLMCH/ of section 7.5 of the guide.

use crate::real::{Integer, Real};
use std::sync::Once;

// In fortran_shim/, where the block and the routine can yield to a caller's own.
unsafe extern "C" {
    /// The 15 reals of WMACH.
    safe fn lssol_bridge_wmach() -> *mut Real;
    safe fn lssol_bridge_mchpar();
}

/// The places of NBASE and NOUT in WMACH.
const BASE: usize = 0;
const OUTPUT_UNIT: usize = 10;

/// Calls MCHPAR, which may be the caller's, unless somebody has done so.
pub fn initialize() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // SAFETY: the block has 15 reals, and we only read it.
        if unsafe { *lssol_bridge_wmach().add(BASE) } == 0.0 {
            lssol_bridge_mchpar();
        }
    });
}

/// WMACH(11), the unit for printing unless Print File names one.
pub fn output_unit() -> Integer {
    initialize();
    // SAFETY: the block has 15 reals, and we only read it.
    unsafe { *lssol_bridge_wmach().add(OUTPUT_UNIT) as Integer }
}
