//! Fortran's number formats. The width comes from the format string: `{:>16}`.

use crate::real::Real;
use std::fmt::{self, Display, Formatter};

/// `1P, Ew.d`: one digit before the point and this many after it, as in `-4.375000E+00`.
pub struct Scientific(pub Real, pub usize);

/// `Gw.d`: this many significant digits, as `0.5466858` or `-0.3700275E-01`. Without an
/// exponent, four blanks stand in its place.
pub struct General(pub Real, pub usize);

/// The sign, the digits and the power of ten of the first digit; None for a number that has none.
fn decimal(value: Real, digits: usize) -> Option<(&'static str, String, i32)> {
    let text = format!("{:.*e}", digits - 1, value.abs());
    let (mantissa, exponent) = text.split_once('e')?;
    Some((if value < 0.0 { "-" } else { "" }, mantissa.replace('.', ""), exponent.parse().ok()?))
}

impl Display for Scientific {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(&match decimal(self.0, self.1 + 1) {
            Some((sign, digits, exponent)) => format!("{sign}{}.{}E{exponent:+03}", &digits[..1], &digits[1..]),
            None => self.0.to_string(),
        })
    }
}

impl Display for General {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(&match decimal(self.0, self.1) {
            Some((_, digits, _)) if self.0 == 0.0 => format!("0.{digits}E+00"),
            Some((sign, digits, -1)) => format!("{sign}0.{digits}    "),
            Some((sign, digits, exponent)) if (0..self.1 as i32).contains(&exponent) => {
                let (whole, fraction) = digits.split_at(exponent as usize + 1);
                format!("{sign}{whole}.{fraction}    ")
            }
            Some((sign, digits, exponent)) => format!("{sign}0.{digits}E{:+03}", exponent + 1),
            None => self.0.to_string(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_look_like_fortrans() {
        assert_eq!(format!("{:>9}", Scientific(0.0, 1)), "  0.0E+00");
        assert_eq!(Scientific(-4.375, 6).to_string(), "-4.375000E+00");
        assert_eq!(Scientific(0.0996, 1).to_string(), "1.0E-01");
        let general = |value, digits| General(value, digits).to_string();
        assert_eq!(general(0.0, 7), "0.0000000E+00");
        assert_eq!(general(-0.037, 4), "-0.3700E-01");
        assert_eq!(general(0.428, 4), "0.4280    ");
        assert_eq!(general(-2.0, 7), "-2.000000    ");
        assert_eq!(general(1234.4, 4), "1234.    ");
        assert_eq!(general(9999.6, 4), "0.1000E+05");
        assert_eq!(general(Real::INFINITY, 4), "inf");
    }
}
