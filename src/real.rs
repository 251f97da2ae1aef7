//! The working precision, the foreign integer, and the constants that derive from them.

/// The floating-point type of all data and results.
#[cfg(not(single))]
pub type Real = f64;
/// The floating-point type of all data and results.
#[cfg(single)]
pub type Real = f32;

/// The integer type of the foreign interfaces: Fortran's default `INTEGER`.
#[cfg(not(integer64))]
pub type Integer = i32;
#[cfg(integer64)]
pub type Integer = i64;

/// The distance from 1 to the next larger [`Real`].
pub const EPSILON: Real = Real::EPSILON;

/// `2^exponent`, for an exponent in the normal range.
pub const fn power_of_two(exponent: i32) -> Real {
    let biased = (exponent + Real::MAX_EXP - 1) as u64;
    Real::from_bits((biased << (Real::MANTISSA_DIGITS - 1)) as _)
}

/// The power of two nearest to `EPSILON^(numerator / denominator)`.
pub const fn epsilon_to(numerator: i32, denominator: i32) -> Real {
    let bits = Real::MANTISSA_DIGITS as i32 - 1;
    power_of_two(-((bits * numerator + denominator / 2) / denominator))
}

/// A reproducible number in [0, 1) that looks unrelated to its neighbours in `index`.
pub fn scattered(index: usize) -> Real {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = (index as u64).wrapping_add(1).wrapping_mul(GOLDEN);
    let mixed = (mixed ^ (mixed >> 31)).wrapping_mul(GOLDEN);
    (mixed >> 44) as u32 as Real * power_of_two(-20)
}

/// `value` as a double, whatever the working precision.
pub fn widen(value: impl Into<f64>) -> f64 {
    value.into()
}

/// The binary logarithm of `|value|`, rounded down.
#[inline]
pub fn exponent(value: Real) -> i32 {
    (value.abs().to_bits() >> (Real::MANTISSA_DIGITS - 1)) as i32 - (Real::MAX_EXP - 1)
}

/// The power of two that brings the positive `size` into [1, 2), as far as the range allows.
pub fn reciprocal_power_of_two(size: Real) -> Real {
    power_of_two((-exponent(size)).clamp(Real::MIN_EXP, Real::MAX_EXP - 1))
}
