//! Reading and writing by unit number: through the caller's Fortran run time if it has one,
//! and otherwise through C's streams.

use super::signals::without_write_signals;
use super::stdio;
use crate::options::{Record, Records};
use crate::real::Integer;
use crate::report::Sink;
use std::ffi::c_int;

/// What the bridge returns when the program has no Fortran run time.
const NO_FORTRAN: c_int = -2;

// The bridge, in fortran_shim/: units_gfortran.c, or units.f90 for other compilers.
unsafe extern "C" {
    /// Writes and flushes one record. Returns 0, or `NO_FORTRAN`.
    fn lssol_bridge_write(unit: c_int, text: *const u8, length: c_int) -> c_int;
    /// Reads up to `capacity` bytes of a record. Returns how many, -1 if there is no record,
    /// or `NO_FORTRAN`.
    fn lssol_bridge_read(unit: c_int, buffer: *mut u8, capacity: c_int) -> c_int;
}

/// A Fortran unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Unit(c_int);

impl Unit {
    pub fn new(number: Integer) -> Option<Self> {
        c_int::try_from(i128::from(number)).ok().map(Self)
    }

    /// A unit to print on, where 0 stands for none.
    pub fn for_output(number: Integer) -> Option<Self> {
        Self::new(number).filter(|_| number != 0)
    }
}

impl Sink for Unit {
    fn line(&mut self, text: &str) {
        without_write_signals(|| {
            stdio::flush_standard_output();
            let length = c_int::try_from(text.len()).unwrap_or(c_int::MAX);
            // SAFETY: `text` holds at least `length` bytes.
            if unsafe { lssol_bridge_write(self.0, text.as_ptr(), length) } == NO_FORTRAN {
                stdio::write(self.0, text);
            }
        });
    }
}

impl Records for Unit {
    fn read(&mut self, buffer: &mut [u8]) -> Record {
        let capacity = c_int::try_from(buffer.len()).unwrap_or(c_int::MAX);
        // SAFETY: `buffer` holds at least `capacity` bytes.
        match unsafe { lssol_bridge_read(self.0, buffer.as_mut_ptr(), capacity) } {
            NO_FORTRAN => stdio::read(self.0, buffer),
            length if length == capacity => Record::TooLong,
            length => usize::try_from(length).map_or(Record::None, Record::Read),
        }
    }
}
