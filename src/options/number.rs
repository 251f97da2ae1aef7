//! Numbers in Fortran's I, F, E and D forms.

use super::mistake::Cause;
use super::short_text::ShortText;
use crate::real::Real;
use std::fmt::{self, Write};

/// Writes `word` with the exponent that Rust reads.
fn respell(word: &str, text: &mut impl Write) -> fmt::Result {
    let is_letter = |c: char| matches!(c.to_ascii_lowercase(), 'd' | 'e' | 'q');
    // Fortran leaves out the letter before an exponent of three digits: 1.0+100.
    let bare_sign = word.rfind(['+', '-']).filter(|&at| at > 0 && !word.contains(is_letter));
    word.char_indices().try_for_each(|(at, c)| {
        if Some(at) == bare_sign {
            text.write_char('e')?;
        }
        text.write_char(if is_letter(c) { 'e' } else { c })
    })
}

/// Reads all of `word` as a number.
fn read(word: &str) -> Result<f64, Cause> {
    let (mut short, mut long) = (ShortText::default(), String::new());
    let text = match respell(word, &mut short) {
        Ok(()) => short.as_str(),
        Err(_) => respell(word, &mut long).map_or("", |()| &long),
    };
    let is_numeral = |text: &str| text.bytes().all(|c| c.is_ascii_digit() || b"+-.e".contains(&c));
    match text.parse::<f64>() {
        Ok(value) if is_numeral(text) => {
            let has_nonzero_digit = text.bytes().take_while(|&c| c != b'e').any(|c| (b'1'..=b'9').contains(&c));
            let underflows = value == 0.0 && has_nonzero_digit;
            if value.is_finite() && !underflows { Ok(value) } else { Err(Cause::OutOfRange(word.into())) }
        }
        _ if text.contains(',') && is_numeral(&text.replace(',', "")) => Err(Cause::Comma(word.into())),
        _ => Err(Cause::NotANumber(word.into())),
    }
}

pub fn real(word: &str) -> Result<Real, Cause> {
    let value = read(word)?;
    let rounded = value as Real;
    let fits = rounded.is_finite() && (rounded == 0.0) == (value == 0.0);
    if fits { Ok(rounded) } else { Err(Cause::OutOfRange(word.into())) }
}

/// A real, or infinity as C and Python write it.
pub fn size(word: &str) -> Result<Real, Cause> {
    let is_infinite = ["inf", "infinity"].iter().any(|name| word.trim_start_matches('+').eq_ignore_ascii_case(name));
    if is_infinite { Ok(Real::INFINITY) } else { real(word) }
}

/// A whole number, which may be written as a real: `100.` or `1E2`.
pub fn whole<T: TryFrom<i128>>(word: &str) -> Result<T, Cause> {
    let value = read(word)?;
    let whole = value as i128;
    match T::try_from(whole) {
        Ok(_) if whole as f64 != value => Err(Cause::NotWhole(word.into())),
        Ok(whole) => Ok(whole),
        Err(_) => Err(Cause::OutOfRange(word.into())),
    }
}
