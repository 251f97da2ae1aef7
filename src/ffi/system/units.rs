//! Reading and writing by unit number: through the caller's Fortran run time if it has one,
//! and otherwise through C's streams.

use super::os::without_write_signals;
use super::stdio;
use crate::options::{Record, Records};
use crate::real::Integer;
use crate::report::Sink;
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::path::{self, PathBuf};
use std::sync::{Mutex, PoisonError};

/// What the bridge returns when the program has no Fortran run time that it can call.
const NO_FORTRAN: c_int = -2;

// The bridge, in fortran_shim/: units_gfortran.c, or units.f90 for other compilers.
unsafe extern "C" {
    /// Writes and flushes one line, as several records if the unit's are too short for it.
    /// A line that the unit cannot take is lost. Returns 0, or `NO_FORTRAN`.
    fn lssol_bridge_write(unit: c_int, text: *const u8, length: c_int) -> c_int;
    /// Closes the positive unit `N` if it is open under the name `fort.N`.
    fn lssol_bridge_close_default_file(unit: c_int);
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

    /// Notes where this unit's `fort.N` is, and closes the unit once the file has left that place.
    ///
    /// A caller may rename `fort.N` between calls. Closing makes the next line start a new file,
    /// where it would otherwise follow the old one to its new name. The place is an absolute path,
    /// since the name alone also vanishes when the caller changes directory.
    fn watch_default_file(self) {
        static PLACES: Mutex<BTreeMap<c_int, PathBuf>> = Mutex::new(BTreeMap::new());
        if self.0 <= 0 || self.0 == stdio::STANDARD_OUTPUT {
            return;
        }
        let mut places = PLACES.lock().unwrap_or_else(PoisonError::into_inner);
        let name = stdio::path(self.0);
        if name.exists() {
            places.extend(path::absolute(name).map(|place| (self.0, place)));
        } else if places.get(&self.0).is_some_and(|place| matches!(place.try_exists(), Ok(false))) {
            places.remove(&self.0);
            // SAFETY: the unit is positive.
            unsafe { lssol_bridge_close_default_file(self.0) };
        }
    }
}

impl Sink for Unit {
    fn line(&mut self, text: &str) {
        without_write_signals(|| {
            stdio::flush_standard_output();
            self.watch_default_file();
            let length = c_int::try_from(text.len()).unwrap_or(c_int::MAX);
            // SAFETY: `text` holds at least `length` bytes.
            if unsafe { lssol_bridge_write(self.0, text.as_ptr(), length) } == NO_FORTRAN {
                stdio::write(self.0, text);
            } else {
                // The line may have created the file.
                self.watch_default_file();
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
