//! Units for a program that has no Fortran run time that we can call: 5 and 6 are C's own standard
//! streams, so that our lines fall in order with the caller's, and any other unit `N` is the file `fort.N`.

use super::os::{standard_input, standard_output};
use crate::options::{Record, Records};
use libc::c_int;
use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

pub const STANDARD_INPUT: c_int = 5;
pub const STANDARD_OUTPUT: c_int = 6;

/// The file of a unit that nobody has opened.
pub fn path(unit: c_int) -> PathBuf {
    format!("fort.{unit}").into()
}

/// Sends on what the caller's `printf` has buffered.
pub fn flush_standard_output() {
    // SAFETY: the stream is the C library's own.
    unsafe { libc::fflush(standard_output()) };
}

pub fn write(unit: c_int, text: &str) {
    /// The units written so far. As in Fortran, a program's first line replaces an old file.
    static BEGUN: Mutex<BTreeSet<c_int>> = Mutex::new(BTreeSet::new());
    let line = format!("{text}\n");
    if unit == STANDARD_OUTPUT {
        // SAFETY: `line` holds that many bytes, and the stream is the C library's own.
        unsafe { libc::fwrite(line.as_ptr().cast(), 1, line.len(), standard_output()) };
        flush_standard_output();
    } else if unit > 0 && unit != STANDARD_INPUT {
        let is_first = BEGUN.lock().unwrap_or_else(PoisonError::into_inner).insert(unit);
        // The file is not kept open, so the caller may rename it between calls.
        let file = File::options().create(true).write(true).truncate(is_first).append(!is_first).open(path(unit));
        drop(file.and_then(|mut file| file.write_all(line.as_bytes())));
    }
}

pub fn read(unit: c_int, buffer: &mut [u8]) -> Record {
    /// How far each file has been read.
    static POSITIONS: Mutex<BTreeMap<c_int, u64>> = Mutex::new(BTreeMap::new());
    if unit == STANDARD_INPUT {
        return Records::read(&mut StandardInput(None), buffer);
    }
    let mut positions = POSITIONS.lock().unwrap_or_else(PoisonError::into_inner);
    let position = positions.entry(unit).or_default();
    let mut from_file = || -> io::Result<Record> {
        let mut file = BufReader::new(File::open(path(unit))?);
        file.seek(SeekFrom::Start(*position))?;
        let record = Records::read(&mut file, buffer);
        *position = file.stream_position()?;
        Ok(record)
    };
    from_file().unwrap_or(Record::None)
}

/// C's `stdin`, with one byte of look-ahead that is put back in the end.
struct StandardInput(Option<u8>);

impl BufRead for StandardInput {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // SAFETY: the stream is the C library's own.
        self.0 = self.0.or_else(|| u8::try_from(unsafe { libc::fgetc(standard_input()) }).ok());
        Ok(self.0.as_slice())
    }

    fn consume(&mut self, amount: usize) {
        self.0.take_if(|_| amount > 0);
    }
}

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = Read::read(&mut self.fill_buf()?, buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

impl Drop for StandardInput {
    fn drop(&mut self) {
        if let Some(byte) = self.0 {
            // SAFETY: the stream is the C library's own.
            unsafe { libc::ungetc(byte.into(), standard_input()) };
        }
    }
}
