//! Operations on contiguous vectors of any length.

use super::lanes::{BLOCK, Lanes};
use crate::real::{EPSILON, Real};
use pulp::Simd;
use std::iter::zip;

/// A sum of squares above this has lost nothing that matters to underflow.
pub const LEAST_SAFE_SQUARE: Real = Real::MIN_POSITIVE / EPSILON;

/// Whether `square`, a sum of squares, neither overflowed nor underflowed.
#[inline(always)]
pub fn is_safe_square(square: Real) -> bool {
    (LEAST_SAFE_SQUARE..Real::INFINITY).contains(&square)
}

/// `x'y`.
pub fn dot(x: &[Real], y: &[Real]) -> Real {
    vectorized!(|v| dot_in(v, x, y))
}

#[inline(always)]
pub fn dot_in<S: Simd>(v: Lanes<S>, x: &[Real], y: &[Real]) -> Real {
    let ((x, x_rest), (y, y_rest)) = (v.split(x), v.split(&y[..x.len()]));
    let ((x_fours, x), (y_fours, y)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let mut sums = [v.splat(0.0); 4];
    for (x, y) in zip(x_fours, y_fours) {
        for k in 0..4 {
            sums[k] = v.mul_add(x[k], y[k], sums[k]);
        }
    }
    for (&x, &y) in zip(x, y) {
        sums[0] = v.mul_add(x, y, sums[0]);
    }
    if !x_rest.is_empty() {
        sums[1] = v.mul_add(v.partial(x_rest), v.partial(y_rest), sums[1]);
    }
    v.sum(v.add(v.add(sums[0], sums[1]), v.add(sums[2], sums[3])))
}

/// `y += factor x`.
pub fn add_multiple(y: &mut [Real], factor: Real, x: &[Real]) {
    vectorized!(|v| add_multiple_in(v, y, factor, x))
}

#[inline(always)]
pub fn add_multiple_in<S: Simd>(v: Lanes<S>, y: &mut [Real], factor: Real, x: &[Real]) {
    let (x, x_rest) = v.split(&x[..y.len()]);
    let (y, y_rest) = v.split_mut(y);
    for (y, &x) in zip(y, x) {
        *y = v.mul_add(v.splat(factor), x, *y);
    }
    for (y, x) in zip(y_rest, x_rest) {
        *y += factor * x;
    }
}

/// `y = factor x`, for a padded `y`.
#[inline(always)]
pub fn set_multiple_in<S: Simd>(v: Lanes<S>, y: &mut [Real], factor: Real, x: &[Real]) {
    for (y, &x) in zip(v.packs_mut(y), v.packs(x)) {
        *y = v.mul(v.splat(factor), x);
    }
}

/// Scales a padded `x` to unit length, unless it is zero, and returns the length it had or a tiny one.
pub fn normalize(x: &mut [Real]) -> Real {
    let length = norm(x).max(Real::MIN_POSITIVE);
    scale(x, 1.0 / length);
    length
}

/// `x *= factor`.
pub fn scale(x: &mut [Real], factor: Real) {
    vectorized!(|v| {
        let (packs, rest) = v.split_mut(x);
        for x in packs {
            *x = v.mul(v.splat(factor), *x);
        }
        for x in rest {
            *x *= factor;
        }
    })
}

/// The largest magnitude in `x`; not finite if an element is not.
pub fn max_abs(x: &[Real]) -> Real {
    if x.len() < BLOCK {
        // A short vector has often just been written entry by entry, and a register would have to wait for that.
        return x.iter().fold(0.0, |most, x| if x.abs() > most || x.is_nan() { x.abs() } else { most });
    }
    vectorized!(|v| max_abs_of(v, std::iter::once(x)))
}

/// As [`max_abs`], over several slices.
#[inline(always)]
pub fn max_abs_of<'a, S: Simd>(v: Lanes<S>, slices: impl Iterator<Item = &'a [Real]>) -> Real {
    // A maximum drops NaN, so a sum of x - x carries it.
    let (mut largest, mut poison) = (v.splat(0.0), v.splat(0.0));
    for slice in slices {
        let (packs, rest) = v.split(slice);
        let last = v.partial(rest);
        let (mut most, mut sum) = (v.abs(last), v.sub(last, last));
        for &x in packs {
            most = v.max(most, v.abs(x));
            sum = v.add(sum, v.sub(x, x));
        }
        largest = v.max(largest, most);
        poison = v.add(poison, sum);
    }
    v.largest(largest) + v.sum(poison)
}

/// The largest `|value(j)|` for `j < count`, or NaN if any is. It compares bits, so that the loop vectorizes.
#[inline(always)]
pub fn largest_of(count: usize, mut value: impl FnMut(usize) -> Real) -> Real {
    Real::from_bits((0..count).fold(0, |most, j| value(j).abs().to_bits().cast_signed().max(most)).cast_unsigned())
}

/// The sum of `term` of the vectors' entries, in several parts so that the loop vectorizes.
#[inline(always)]
pub fn sum_of<const N: usize>(vectors: [&[Real]; N], term: impl Fn([Real; N]) -> Real) -> Real {
    let (count, mut sums) = (vectors[0].len(), [0.0; BLOCK]);
    let blocks = vectors.map(|vector| &vector.as_chunks::<BLOCK>().0[..count / BLOCK]);
    for b in 0..count / BLOCK {
        for k in 0..BLOCK {
            sums[k] += term(std::array::from_fn(|i| blocks[i][b][k]));
        }
    }
    let rest = (count - count % BLOCK..count).map(|j| term(vectors.map(|vector| vector[j])));
    sums.into_iter().chain(rest).sum()
}

/// The first `count` entries of each, so that a loop over them checks no bounds.
#[inline(always)]
pub fn heads<const N: usize>(count: usize, mut vectors: [&[Real]; N]) -> [&[Real]; N] {
    vectors.iter_mut().for_each(|vector| *vector = &vector[..count]);
    vectors
}

/// Whether `x` has no entry but zero.
#[inline(always)]
pub fn is_zero(x: &[Real]) -> bool {
    // Without an early exit it vectorizes. The shift drops the sign.
    x.iter().fold(0, |bits, x| bits | x.to_bits()) << 1 == 0
}

/// The Euclidean norm, free of overflow and underflow.
pub fn norm(x: &[Real]) -> Real {
    let square = dot(x, x);
    if is_safe_square(square) { square.sqrt() } else { careful_norm(x.iter().copied()) }
}

/// The same for entries that are not contiguous.
#[inline]
pub fn norm_of(x: impl Iterator<Item = Real> + Clone) -> Real {
    let square = x.clone().map(|x| x * x).sum();
    if is_safe_square(square) { square.sqrt() } else { careful_norm(x) }
}

/// The Euclidean norm by scaling, for when the plain sum of squares is out of range.
pub fn careful_norm(x: impl Iterator<Item = Real> + Clone) -> Real {
    if x.clone().all(|x| x == 0.0) {
        return 0.0;
    }
    let largest = x.clone().fold(Real::MIN_POSITIVE, |most, x| most.max(x.abs()));
    largest * x.map(|x| (x / largest) * (x / largest)).sum::<Real>().sqrt()
}

/// The norm of `(a, b)`. The C library's `hypot` would make a static link need `-lm`.
#[inline(always)]
pub fn hypot(a: Real, b: Real) -> Real {
    let square = a * a + b * b;
    if is_safe_square(square) { square.sqrt() } else { careful_norm([a, b].into_iter()) }
}

/// The first position of the largest of `x`, which is not empty.
pub fn position_of_largest(x: impl Iterator<Item = Real>) -> usize {
    let first_largest = |best: (usize, Real), next: (usize, Real)| if next.1 > best.1 { next } else { best };
    x.enumerate().fold((0, Real::NEG_INFINITY), first_largest).0
}

/// Lists the positions at which `is_chosen` is true, and returns how many there are.
pub fn list(positions: &mut [usize], is_chosen: impl Iterator<Item = bool>) -> usize {
    is_chosen.enumerate().fold(0, |count, (i, is_chosen)| {
        positions[count] = i;
        count + usize::from(is_chosen)
    })
}

/// The largest over the smallest magnitude in a diagonal, a lower bound on the condition number.
pub fn spread(diagonal: impl Iterator<Item = Real>) -> Real {
    let extremes = |(least, most): (Real, Real), d: Real| (least.min(d.abs()), most.max(d.abs()));
    let (least, most) = diagonal.fold((Real::INFINITY, 0.0), extremes);
    if least == 0.0 { Real::INFINITY } else { most / least }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn norms_survive_the_ends_of_the_range() {
        for unit in [Real::MAX / 8.0, 1.0, Real::MIN_POSITIVE * 4.0] {
            assert!((norm(&[3.0 * unit, 0.0, -4.0 * unit]) / unit - 5.0).abs() < 8.0 * EPSILON);
            assert!((hypot(3.0 * unit, 4.0 * unit) / unit - 5.0).abs() < 8.0 * EPSILON);
        }
        assert_eq!(norm(&[0.0; 3]), 0.0);
    }

    #[test]
    fn max_abs_notices_a_bad_element_anywhere() {
        for bad in [Real::NAN, Real::NEG_INFINITY] {
            for position in 0..37 {
                let mut x = [-2.0; 37];
                assert_eq!(max_abs(&x), 2.0);
                x[position] = bad;
                assert!(!max_abs(&x).is_finite());
            }
        }
    }
}
