//! Sums that know the size of their terms and, if asked, their own rounding error.
//!
//! With `EXACT`, a number is `head + tail`. Each product and each sum passes its error to the tail
//! (Ogita, Rump and Oishi, 2005), which doubles the precision. Without it the tails are ignored.

use super::lanes::{Lanes, Pack};
use super::lines::{BLOCK, padded};
use super::scratch::Arena;
use crate::real::{Real, power_of_two};
use pulp::Simd;

/// Veltkamp's factor, which splits a number into halves whose products are exact.
const SPLITTER: Real = power_of_two(Real::MANTISSA_DIGITS.div_ceil(2) as i32) + 1.0;

/// A sum, and the sum of its terms' magnitudes.
#[derive(Clone, Copy, Default)]
pub struct Number {
    pub head: Real,
    pub tail: Real,
    pub size: Real,
}

impl Number {
    /// A datum, which is its own only term.
    #[inline(always)]
    pub fn given(value: Real) -> Self {
        Self { head: value, tail: 0.0, size: value.abs() }
    }

    #[inline(always)]
    pub fn value(self) -> Real {
        self.head + self.tail
    }

    /// The product with a power of two, which is exact.
    #[inline(always)]
    pub fn times(self, power: Real) -> Self {
        Self { head: self.head * power, tail: self.tail * power, size: self.size * power.abs() }
    }

    #[inline(always)]
    pub fn plus<const EXACT: bool>(self, other: Self) -> Self {
        let (head, error) = two_sum(self.head, other.head);
        Self { head, tail: if EXACT { self.tail + other.tail + error } else { 0.0 }, size: self.size + other.size }
    }

    /// `self + a x`.
    #[inline(always)]
    pub fn plus_product<S: Simd, const EXACT: bool>(self, v: Lanes<S>, a: Real, x: Self) -> Self {
        let head = a * x.head;
        let tail = match (EXACT, Lanes::<S>::IS_FUSED) {
            (false, _) => 0.0,
            (true, true) => v.fused(a, x.head, -head) + a * x.tail,
            (true, false) => error_of_product(Lanes(pulp::Scalar::new()), a, x.head, head) + a * x.tail,
        };
        self.plus::<EXACT>(Self { head, tail, size: a.abs() * x.size })
    }

    /// The same number with the nearest head.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        let (head, tail) = two_sum(self.head, self.tail);
        Self { head, tail, ..self }
    }
}

/// The rounded sum and its error.
#[inline(always)]
fn two_sum(a: Real, b: Real) -> (Real, Real) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// A padded vector of [`Number`]s.
pub struct Tracked<'a> {
    pub head: &'a mut [Real],
    pub tail: &'a mut [Real],
    pub size: &'a mut [Real],
}

impl<'a> Tracked<'a> {
    pub fn carve(arena: &mut Arena<'a>, length: usize) -> Self {
        let [head, tail, size] = arena.vectors(length);
        Self { head, tail, size }
    }

    #[inline(always)]
    pub fn get(&self, i: usize) -> Number {
        Number { head: self.head[i], tail: self.tail[i], size: self.size[i] }
    }

    #[inline(always)]
    pub fn set(&mut self, i: usize, number: Number) {
        self.head[i] = number.head;
        self.tail[i] = number.tail;
        self.size[i] = number.size;
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.head.fill(0.0);
        self.tail.fill(0.0);
        self.size.fill(0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.head.copy_from_slice(other.head);
        self.tail.copy_from_slice(other.tail);
        self.size.copy_from_slice(other.size);
    }

    /// Adds `weight * column` to the first entries.
    #[inline(always)]
    pub fn add_multiple<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, weight: Number, column: &[Real]) {
        let (whole, rest) = v.split(column);
        let weight = Packed { head: v.splat(weight.head), tail: v.splat(weight.tail), size: v.splat(weight.size) };
        let length = padded(column.len());
        let (head, size) = (v.packs_mut(&mut self.head[..length]), v.packs_mut(&mut self.size[..length]));
        let tail = v.packs_mut(&mut self.tail[..length]);
        for k in 0..whole.len() + usize::from(!rest.is_empty()) {
            let entries = if k < whole.len() { whole[k] } else { v.partial(rest) };
            let sum = Packed { head: head[k], tail: tail[k], size: size[k] }.plus_product::<EXACT>(v, entries, weight);
            head[k] = sum.head;
            size[k] = sum.size;
            if EXACT {
                tail[k] = sum.tail;
            }
        }
    }

    /// The product of the first entries with `column`, and that of their magnitudes.
    #[inline(always)]
    pub fn dot<S: Simd, const EXACT: bool>(&self, v: Lanes<S>, column: &[Real]) -> (Number, Real) {
        let (whole, rest) = v.split(column);
        let length = padded(column.len());
        let (head, tail) = (v.packs(&self.head[..length]), v.packs(&self.tail[..length]));
        let (size, zero) = (v.packs(&self.size[..length]), v.splat(0.0));
        let (mut sum, mut magnitude) = (Packed { head: zero, tail: zero, size: zero }, zero);
        for k in 0..whole.len() + usize::from(!rest.is_empty()) {
            let entries = if k < whole.len() { whole[k] } else { v.partial(rest) };
            sum = sum.plus_product::<EXACT>(v, entries, Packed { head: head[k], tail: tail[k], size: size[k] });
            magnitude = v.mul_add(v.abs(entries), v.abs(head[k]), magnitude);
        }
        (sum.total::<EXACT>(v), v.sum(magnitude))
    }
}

/// A register of [`Number`]s.
#[derive(Clone, Copy)]
struct Packed<S: Simd> {
    head: Pack<S>,
    tail: Pack<S>,
    size: Pack<S>,
}

impl<S: Simd> Packed<S> {
    #[inline(always)]
    fn plus_product<const EXACT: bool>(self, v: Lanes<S>, a: Pack<S>, x: Self) -> Self {
        let size = v.mul_add(v.abs(a), x.size, self.size);
        if !EXACT {
            return Self { head: v.mul_add(a, x.head, self.head), tail: self.tail, size };
        }
        let product = v.mul(a, x.head);
        let head = v.add(self.head, product);
        let from_product = v.sub(head, self.head);
        let error_of_sum = v.add(v.sub(self.head, v.sub(head, from_product)), v.sub(product, from_product));
        let rest_of_product = v.mul_add(a, x.tail, error_of_product(v, a, x.head, product));
        Self { head, tail: v.add(self.tail, v.add(error_of_sum, rest_of_product)), size }
    }

    /// The sum of the lanes.
    #[inline(always)]
    fn total<const EXACT: bool>(self, v: Lanes<S>) -> Number {
        let size = v.sum(self.size);
        if !EXACT {
            return Number { head: v.sum(self.head), tail: 0.0, size };
        }
        let mut lanes = [0.0; BLOCK];
        v.packs_mut(&mut lanes)[0] = self.head;
        let mut total = Number { head: 0.0, tail: v.sum(self.tail), size };
        for &head in &lanes[..Lanes::<S>::WIDTH] {
            total = total.plus::<true>(Number { head, ..Number::default() });
        }
        total.normalized()
    }
}

/// `a b - product`, exactly: by a fused operation where there is one, and otherwise as Dekker did.
#[inline(always)]
fn error_of_product<S: Simd>(v: Lanes<S>, a: Pack<S>, b: Pack<S>, product: Pack<S>) -> Pack<S> {
    let minus_product = v.sub(v.splat(0.0), product);
    if Lanes::<S>::IS_FUSED {
        return v.mul_add(a, b, minus_product);
    }
    let [(a_high, a_low), (b_high, b_low)] = [a, b].map(|x| {
        let spread = v.mul(x, v.splat(SPLITTER));
        let high = v.sub(spread, v.sub(spread, x));
        (high, v.sub(x, high))
    });
    let high = v.mul_add(a_high, b_high, minus_product);
    v.mul_add(a_low, b_low, v.mul_add(a_low, b_high, v.mul_add(a_high, b_low, high)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scratch::Scratch;
    use crate::real::EPSILON;

    /// `(1 + e)(1 - e) - 1`, spread over several registers.
    fn cancelled<S: Simd, const EXACT: bool>(v: Lanes<S>) -> Number {
        let mut scratch = Scratch::sized_for(|arena| _ = Tracked::carve(arena, 21)).unwrap();
        let mut x = Tracked::carve(&mut scratch.arena(&mut [], &mut []), 21);
        let mut column = [0.0; 21];
        (column[2], column[19]) = (1.0 + EPSILON, -1.0);
        x.set(2, Number::given(1.0 - EPSILON));
        x.set(19, Number::given(1.0));
        x.dot::<S, EXACT>(v, &column).0
    }

    #[test]
    fn a_compensated_sum_keeps_what_a_plain_one_loses() {
        let scalar = Lanes(pulp::Scalar::new());
        assert_eq!(cancelled::<_, false>(scalar).value(), 0.0);
        for sum in [cancelled::<_, true>(scalar), vectorized!(|v| cancelled::<_, true>(v))] {
            assert_eq!((sum.value(), sum.size), (-EPSILON * EPSILON, 2.0));
        }
    }
}
