//! Sums that know the size of their terms and, if asked, their own rounding error.
//!
//! With `EXACT`, a number is `head + tail`. Each product and each sum passes its error to the tail
//! (Ogita, Rump and Oishi, 2005), which doubles the precision. Without it the tails are ignored.

use super::lanes::{BLOCK, Lanes, Pack};
use super::lines::padded;
use super::scratch::Arena;
use crate::real::{Real, power_of_two};
use pulp::Simd;

/// The two values of `EXACT`.
pub const COMPENSATED: bool = true;
pub const ROUNDED: bool = false;

/// Veltkamp's factor, which splits a number into halves whose products are exact.
const SPLITTER: Real = power_of_two(Real::MANTISSA_DIGITS.div_ceil(2) as i32) + 1.0;

/// Columns that share one pass over a vector.
const GROUP: usize = 4;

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
        let sum = self.plus::<EXACT>(Self { head, tail, size: a.abs() * x.size });
        // Over thousands of terms, a tail that was left to grow would have a rounding error of its own.
        if EXACT { sum.normalized() } else { sum }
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

    /// Several of one length.
    #[inline]
    pub fn several<const N: usize>(arena: &mut Arena<'a>, length: usize) -> [Self; N] {
        let [mut heads, mut tails, mut sizes] = arena.vectors(padded(length).saturating_mul(N));
        let next = |all: &mut &'a mut [Real]| all.split_off_mut(..padded(length)).unwrap_or_default();
        std::array::from_fn(|_| Self { head: next(&mut heads), tail: next(&mut tails), size: next(&mut sizes) })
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

    /// Sets the first entries to those of `other`, each times its own power of two and a `common` one.
    #[inline(always)]
    pub fn set_scaled(&mut self, other: &Self, powers: &[Real], common: Real) {
        for (part, source) in [(&mut *self.head, &*other.head), (self.tail, other.tail), (self.size, other.size)] {
            let (part, source) = (&mut part[..powers.len()], &source[..powers.len()]);
            for i in 0..powers.len() {
                part[i] = source[i] * (powers[i] * common);
            }
        }
    }

    /// Adds exact `values`, which are padded, to the first entries.
    #[inline(always)]
    pub fn add(&mut self, values: &[Real]) {
        let count = values.len();
        let (head, tail, size) = (&mut self.head[..count], &mut self.tail[..count], &mut self.size[..count]);
        for i in 0..count {
            let value = values[i];
            let (sum, error) = two_sum(head[i], value);
            head[i] = sum;
            tail[i] += error;
            size[i] += value.abs();
        }
    }

    /// Adds `weight(k) * column(k)` to the first entries, for each `k < count`.
    #[inline(always)]
    pub fn add_combination<'c, S: Simd, const EXACT: bool>(
        &mut self,
        v: Lanes<S>,
        count: usize,
        weight: impl Fn(usize) -> Number,
        column: impl Fn(usize) -> &'c [Real],
    ) {
        let (head, tail, size) = (v.packs_mut(self.head), v.packs_mut(self.tail), v.packs_mut(self.size));
        let mut terms = (0..count).filter(|&k| weight(k).head != 0.0);
        while let Some(first) = terms.next() {
            let mut weights = [Packed::splat(v, weight(first)); GROUP];
            let mut columns = [column(first); GROUP];
            for g in 1..GROUP {
                let term = terms.next();
                weights[g] = Packed::splat(v, term.map_or(Number::default(), &weight));
                columns[g] = term.map_or(columns[0], &column);
            }
            for_registers(
                v,
                columns,
                #[inline(always)]
                |i, entries| {
                    let tail_so_far = if EXACT { tail[i] } else { v.splat(0.0) };
                    let mut sum = Packed { head: head[i], tail: tail_so_far, size: size[i] };
                    for g in 0..GROUP {
                        sum = sum.plus_product::<EXACT>(v, entries[g], weights[g]);
                    }
                    head[i] = sum.head;
                    size[i] = sum.size;
                    if EXACT {
                        tail[i] = sum.tail;
                    }
                },
            );
        }
    }

    /// Sets the first `order` entries to `Hx`. `upper(j)` is column `j` of the symmetric `H` down to its diagonal, and each
    /// entry is read once, for its row and for its column.
    #[inline(always)]
    pub fn set_symmetric_product<'c, S: Simd, const EXACT: bool>(
        &mut self,
        v: Lanes<S>,
        order: usize,
        upper: impl Fn(usize) -> &'c [Real],
        x: &Self,
    ) {
        let whole = order / GROUP * GROUP;
        for first in (0..whole).step_by(GROUP) {
            self.add_symmetric_columns::<S, EXACT, GROUP>(v, first, &upper, x);
        }
        for first in whole..order {
            self.add_symmetric_columns::<S, EXACT, 1>(v, first, &upper, x);
        }
    }

    /// Does the `N` columns from `first` on: the whole registers above that row, and then the rest one entry at a time.
    #[inline(always)]
    fn add_symmetric_columns<'c, S: Simd, const EXACT: bool, const N: usize>(
        &mut self,
        v: Lanes<S>,
        first: usize,
        upper: &impl Fn(usize) -> &'c [Real],
        x: &Self,
    ) {
        let (count, end) = (first / Lanes::<S>::WIDTH, first + N);
        let [head, tail, size] = [&mut self.head[..end], &mut self.tail[..end], &mut self.size[..end]];
        let [x_head, x_tail, x_size] = [&x.head[..end], &x.tail[..end], &x.size[..end]];
        let x = |i: usize| Number { head: x_head[i], tail: if EXACT { x_tail[i] } else { 0.0 }, size: x_size[i] };
        let (mut columns, mut weights) = ([&[][..]; N], [Number::default(); N]);
        for g in 0..N {
            (columns[g], weights[g]) = (&upper(first + g)[..=first + g], x(first + g));
        }
        let mut dots = [Number::default(); N];
        if count > 0 {
            let (mut sums, mut packs) = ([Packed::splat(v, Number::default()); N], [&[][..]; N]);
            for g in 0..N {
                packs[g] = &v.packs(columns[g])[..count];
            }
            let (x_head, x_tail, x_size) =
                (&v.packs(x_head)[..count], &v.packs(x_tail)[..count], &v.packs(x_size)[..count]);
            let (head, tail, size) =
                (&mut v.packs_mut(head)[..count], &mut v.packs_mut(tail)[..count], &mut v.packs_mut(size)[..count]);
            for i in 0..count {
                let x = Packed { head: x_head[i], tail: x_tail[i], size: x_size[i] };
                let mut row = Packed { head: head[i], tail: tail[i], size: size[i] };
                for g in 0..N {
                    sums[g] = sums[g].plus_product::<EXACT>(v, packs[g][i], x);
                    row = row.plus_product::<EXACT>(v, packs[g][i], Packed::splat(v, weights[g]));
                }
                (head[i], size[i]) = (row.head, row.size);
                if EXACT {
                    tail[i] = row.tail;
                }
            }
            for g in 0..N {
                dots[g] = sums[g].total::<EXACT>(v);
            }
        }
        for i in count * Lanes::<S>::WIDTH..first {
            let mut row = Number { head: head[i], tail: tail[i], size: size[i] };
            for g in 0..N {
                dots[g] = dots[g].plus_product::<S, EXACT>(v, columns[g][i], x(i));
                row = row.plus_product::<S, EXACT>(v, columns[g][i], weights[g]);
            }
            (head[i], tail[i], size[i]) = (row.head, row.tail, row.size);
        }
        for g in 0..N {
            let mut row = dots[g];
            for k in 0..N {
                row = row.plus_product::<S, EXACT>(v, columns[g.max(k)][first + g.min(k)], weights[k]);
            }
            (head[first + g], tail[first + g], size[first + g]) = (row.head, row.tail, row.size);
        }
    }

    /// The product with a vector that is given by its nonzeros.
    #[inline(always)]
    pub fn sparse_dot<S: Simd, const EXACT: bool>(
        &self,
        v: Lanes<S>,
        entries: impl Iterator<Item = (usize, Real)>,
    ) -> Number {
        let mut sum = Number::default();
        for (i, entry) in entries {
            sum = sum.plus_product::<S, EXACT>(v, entry, self.get(i));
        }
        sum
    }

    /// For each `k < count`, gives `take` the product of the first entries with `column(k)`, and that of their
    /// magnitudes.
    #[inline(always)]
    pub fn dots<'c, S: Simd, const EXACT: bool>(
        &self,
        v: Lanes<S>,
        count: usize,
        column: impl Fn(usize) -> &'c [Real],
        mut take: impl FnMut(usize, Number, Real),
    ) {
        let (head, tail, size) = (v.packs(self.head), v.packs(self.tail), v.packs(self.size));
        for first in (0..count).step_by(GROUP) {
            let mut columns = [column(first); GROUP];
            for g in 1..GROUP {
                columns[g] = column((first + g).min(count - 1));
            }
            let (mut sums, mut magnitudes) = ([Packed::splat(v, Number::default()); GROUP], [v.splat(0.0); GROUP]);
            for_registers(
                v,
                columns,
                #[inline(always)]
                |i, entries| {
                    let x = Packed { head: head[i], tail: if EXACT { tail[i] } else { v.splat(0.0) }, size: size[i] };
                    for g in 0..GROUP {
                        sums[g] = sums[g].plus_product::<EXACT>(v, entries[g], x);
                        magnitudes[g] = v.mul_add(v.abs(entries[g]), v.abs(x.head), magnitudes[g]);
                    }
                },
            );
            for g in 0..GROUP {
                if first + g < count {
                    take(first + g, sums[g].total::<EXACT>(v), v.sum(magnitudes[g]));
                }
            }
        }
    }
}

/// Shows `visit` each register of `columns` side by side, with zeros past the end of the shorter ones.
#[inline(always)]
pub fn for_registers<S: Simd>(v: Lanes<S>, columns: [&[Real]; GROUP], mut visit: impl FnMut(usize, [Pack<S>; GROUP])) {
    let ([a, b, c, d], width) = (columns, Lanes::<S>::WIDTH);
    let shared = a.len().min(b.len()).min(c.len()).min(d.len()) / width;
    let whole = [&v.packs(a)[..shared], &v.packs(b)[..shared], &v.packs(c)[..shared], &v.packs(d)[..shared]];
    for i in 0..shared {
        visit(i, [whole[0][i], whole[1][i], whole[2][i], whole[3][i]]);
    }
    for i in shared..a.len().max(b.len()).max(c.len()).max(d.len()).div_ceil(width) {
        let mut entries = [v.splat(0.0); GROUP];
        for g in 0..GROUP {
            let rest = &columns[g][columns[g].len().min(i * width)..];
            entries[g] = v.partial(&rest[..rest.len().min(width)]);
        }
        visit(i, entries);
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
    fn splat(v: Lanes<S>, number: Number) -> Self {
        Self { head: v.splat(number.head), tail: v.splat(number.tail), size: v.splat(number.size) }
    }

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
        column[2] = 1.0 + EPSILON;
        column[19] = -1.0;
        x.set(2, Number::given(1.0 - EPSILON));
        x.set(19, Number::given(1.0));
        let mut sum = Number::default();
        x.dots::<S, EXACT>(v, 1, |_| &column, |_, product, _| sum = product);
        sum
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
