//! Text on the stack, so that setting an option allocates nothing.

use std::fmt;

/// Longer than any option with its value, and than any number that a program prints.
const CAPACITY: usize = 128;

/// Writing fails once it is full.
pub struct ShortText {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl Default for ShortText {
    fn default() -> Self {
        Self { bytes: [0; CAPACITY], length: 0 }
    }
}

impl ShortText {
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }
}

impl fmt::Write for ShortText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.length + text.len();
        self.bytes.get_mut(self.length..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length = end;
        Ok(())
    }
}
