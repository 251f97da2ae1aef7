//! From the bytes of an options file to its lines of text, whatever editor saved it.

use super::mistake::{Cause, LONGEST_LINE, Mistake};
use std::borrow::Cow;
use std::io::{BufRead, ErrorKind};

/// The most bytes in a record, trailing blanks included. Reading stops there, so that a file
/// which is not text at all is refused quickly.
const LONGEST_RECORD: usize = 16 * LONGEST_LINE;

/// What an attempt to read a record gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    /// This many bytes, without the carriage return or line feed that ended them.
    Read(usize),
    /// The buffer filled up first.
    TooLong,
    /// The end of the file, or an error.
    None,
}

/// A source of records, which it must not read ahead of.
pub trait Records {
    fn read(&mut self, buffer: &mut [u8]) -> Record;
}

impl<R: BufRead> Records for R {
    fn read(&mut self, buffer: &mut [u8]) -> Record {
        let mut next_if = |wanted: fn(u8) -> bool| loop {
            match self.fill_buf().map(|bytes| bytes.first().copied()) {
                Ok(Some(byte)) if wanted(byte) => {
                    self.consume(1);
                    break Some(byte);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                _ => break None,
            }
        };
        for (length, slot) in buffer.iter_mut().enumerate() {
            match next_if(|_| true) {
                None if length == 0 => return Record::None,
                None | Some(b'\n') => return Record::Read(length),
                Some(b'\r') => {
                    next_if(|byte| byte == b'\n');
                    return Record::Read(length);
                }
                Some(byte) => *slot = byte,
            }
        }
        Record::TooLong
    }
}

/// Text from UTF-8, or failing that from Latin-1. Only comments can tell the difference.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), Cow::Borrowed)
}

/// The lines of a file.
pub struct TextLines<'r> {
    records: &'r mut dyn Records,
    buffer: Vec<u8>,
    /// For UTF-16, how to read a code unit.
    wide: Option<fn([u8; 2]) -> u16>,
    /// Bytes of UTF-16 that are not yet part of a line.
    pending: Vec<u8>,
    records_read: usize,
}

impl<'r> TextLines<'r> {
    pub fn new(records: &'r mut dyn Records) -> Self {
        Self { records, buffer: vec![0; LONGEST_RECORD], wide: None, pending: Vec::new(), records_read: 0 }
    }

    /// In UTF-16 a record ends at any byte that looks like a line's end, so the stream is put
    /// together again. These are its code units; there are none in any other encoding.
    fn pending_units(&self) -> impl Iterator<Item = u16> {
        let pairs = self.pending.as_chunks::<2>().0;
        self.wide.into_iter().flat_map(|unit| pairs.iter().copied().map(unit))
    }

    /// Takes a line of `length` code units from that stream, and its line feed.
    fn take_wide_line(&mut self, length: usize) -> String {
        let units = self.pending_units().take(length);
        let line = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
        self.pending.drain(..self.pending.len().min(2 * length + 2));
        line
    }
}

impl Iterator for TextLines<'_> {
    type Item = Result<String, Mistake>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let line_feed = self.pending_units().position(|unit| unit == u16::from(b'\n'));
            if let Some(length) = line_feed {
                return Some(Ok(self.take_wide_line(length)));
            }
            let record = match self.records.read(&mut self.buffer) {
                Record::Read(length) if self.pending.len() <= LONGEST_RECORD => &self.buffer[..length],
                Record::Read(_) | Record::TooLong => {
                    return Some(Err(Mistake::new(&decode(&self.buffer), Cause::TooLong)));
                }
                Record::None => {
                    let rest = self.pending_units().count();
                    return (rest > 0).then(|| Ok(self.take_wide_line(rest)));
                }
            };
            match (self.records_read, record) {
                (0, [0xFF, 0xFE, ..] | [1..=u8::MAX, 0, ..]) => self.wide = Some(u16::from_le_bytes),
                (0, [0xFE, 0xFF, ..] | [0, ..]) => self.wide = Some(u16::from_be_bytes),
                // The second half of the line feed that ended a very short first line.
                (1, [0, ..]) if self.wide.is_none() => {
                    self.wide = Some(u16::from_le_bytes);
                    self.pending.push(b'\n');
                }
                _ => {}
            }
            self.records_read += 1;
            if self.wide.is_none() {
                return Some(Ok(decode(record).into_owned()));
            }
            self.pending.extend(record);
            self.pending.push(b'\n');
        }
    }
}
