//! A point `(x, y)`, and the rows and the reduced gradient there, each with the magnitudes of its terms.

use super::candidate::{Claim, ProblemData};
use super::gradient::Term;
use super::tolerances::{DOUBLED_ROUNDING, LEAST_ROW_SCALE, ROUNDING, WORST_ROUNDING};
use crate::linalg::lanes::Lanes;
use crate::linalg::lines::{padded, support};
use crate::linalg::scratch::Arena;
use crate::linalg::tracked::{COMPENSATED, Number, ROUNDED, Tracked};
use crate::linalg::vector::max_abs;
use crate::objective::PIECE;
use crate::problem::Shape;
use crate::real::Real;
use pulp::Simd;
use std::iter::zip;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Working,
    Doubled,
}

impl Precision {
    /// `eta`.
    #[inline]
    pub fn rounding(self) -> Real {
        if self == Self::Working { ROUNDING } else { DOUBLED_ROUNDING }
    }
}

/// `e`: what the test excuses as the rounding of a fit's residuals, in an equation with the scales `f` and `t`.
/// Only a very heavy row makes `eta t` much beside `f` in twice the precision, and it then stops short.
#[inline(always)]
pub fn excused(is_even: bool, f: Real, t: Real) -> Real {
    if is_even { ROUNDING * t } else { (DOUBLED_ROUNDING * t).min(WORST_ROUNDING * f) }
}

/// What becomes of an entry of `r = Ax - b` that is at most `tau (|A||x| + |b|)`. To drop it is to change `b` by so much.
/// In twice the precision, one of at most `eta (|A||x| + |b|)` is always dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SmallResiduals {
    Kept,
    Dropped,
}

/// Runs `$this.$kernel::<S, EXACT>(v, ..)` in the best instruction set and the precision of the measure `$this`.
macro_rules! in_own_precision {
    ($this:ident.$kernel:ident($($argument:expr),*)) => {{
        let this = &mut *$this;
        match this.precision {
            Precision::Working => vectorized!(|v| this.$kernel::<_, ROUNDED>(v, $($argument),*)),
            Precision::Doubled => vectorized!(|v| this.$kernel::<_, COMPENSATED>(v, $($argument),*)),
        }
    }};
}
pub(super) use in_own_precision;

pub struct Measure<'a> {
    pub precision: Precision,
    pub small: SmallResiduals,
    pub x: Tracked<'a>,
    pub y: Tracked<'a>,
    saved: [Tracked<'a>; 2],
    /// `Cx`, and the least scale of a row.
    pub rows: Tracked<'a>,
    least_row_scale: Real,
    /// `g`. The size of its terms is `|c| + |H||x|`, or in a fit `|c| + |A'|(|A||x| + |b|)`.
    pub gradient: Tracked<'a>,
    /// The same size, but in a fit `|c| + |A'||r|`.
    pub own_scale: &'a mut [Real],
    /// The reduced gradient `g - C'y`.
    pub reduced: &'a mut [Real],
    /// `f`, to which the backward error is relative, and `t`, to which rounding is. They add `|C'||y|` to those sizes.
    pub scale: &'a mut [Real],
    pub terms: &'a mut [Real],
    /// `x` as the matrix wants it, and a piece of `r` or of `Hx`.
    pub operand: Tracked<'a>,
    pub piece: Tracked<'a>,
    /// `x'Hx` or `r'r`, and `c'x`.
    pub square: Real,
    pub linear_part: Real,
    /// The largest `|r| / (|A||x| + |b|)`: along a direction of all entries, and at a point of those that were dropped.
    pub largest_residual: Real,
    /// The least and the largest `|A||x| + |b|` that is not zero, for a fit that may be singular.
    pub row_sizes: [Real; 2],
    /// Whether the working precision's rounding of `r` is known to hide nothing: `H` is well conditioned, or there is no
    /// linear term and the rows of the fit are of like size.
    pub is_even: bool,
}

impl<'a> Measure<'a> {
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let (n, m) = (shape.variables, shape.rows);
        let operand = if shape.matrix_rows > 0 { n } else { 0 };
        // The columns of a sparse matrix cannot be cut into pieces.
        let piece = if shape.is_sparse { shape.matrix_rows } else { operand.max(shape.matrix_rows.min(PIECE)) };
        let [own_scale, reduced, scale, terms] = arena.vectors(n);
        let ([x, saved_x, gradient], [y, saved_y, rows]) = (Tracked::several(arena, n), Tracked::several(arena, m));
        Self {
            precision: Precision::Working,
            small: SmallResiduals::Kept,
            x,
            y,
            saved: [saved_x, saved_y],
            rows,
            least_row_scale: 0.0,
            gradient,
            own_scale,
            reduced,
            scale,
            terms,
            operand: Tracked::carve(arena, operand),
            piece: Tracked::carve(arena, piece),
            square: 0.0,
            linear_part: 0.0,
            largest_residual: 0.0,
            row_sizes: [0.0; 2],
            is_even: false,
        }
    }

    pub fn set_x(&mut self, x: &[Real]) {
        for (j, &value) in x.iter().enumerate() {
            self.x.set(j, Number::given(value));
        }
    }

    /// Keeps a copy of the point.
    pub fn save(&mut self) {
        self.saved[0].copy_from(&self.x);
        self.saved[1].copy_from(&self.y);
    }

    pub fn restore(&mut self) {
        self.x.copy_from(&self.saved[0]);
        self.y.copy_from(&self.saved[1]);
        self.small = SmallResiduals::Kept;
    }

    /// `s` of a row.
    #[inline]
    pub fn row_scale(&self, row: usize) -> Real {
        self.rows.size[row] + self.least_row_scale
    }

    /// `target - Cx` of a row.
    #[inline]
    pub fn offset(&self, row: usize, target: Real) -> Real {
        (target - self.rows.head[row]) - self.rows.tail[row]
    }

    /// Entry `j` of `(x, Cx)`.
    #[inline]
    pub fn value(&self, data: ProblemData, j: usize) -> Number {
        j.checked_sub(data.constraints.variables).map_or_else(|| self.x.get(j), |row| self.rows.get(row))
    }

    /// Measures everything that `claim` rests on. Only a claim of a minimum has a gradient.
    pub fn all(&mut self, data: ProblemData, claim: Claim) {
        self.objective(data, if claim == Claim::Minimum { Term::Judged } else { Term::None });
        self.multiply_rows(data);
        self.reduce_gradient(data);
    }

    /// The same for a direction, which `x` holds: without `c` and `b`.
    pub fn along_direction(&mut self, data: ProblemData) {
        self.objective(data, Term::Curvature);
        self.multiply_rows(data);
        self.reduce_gradient(data);
    }

    pub fn callers_objective(&mut self, data: ProblemData) {
        self.precision = Precision::Working;
        self.objective(data, Term::Callers);
    }

    fn multiply_rows(&mut self, data: ProblemData) {
        if data.constraints.rows > 0 {
            let largest = match data.constraints.is_rescaled {
                true => zip(&*self.x.size, &*data.constraints.units).fold(0.0, |most, (x, unit)| (x * unit).max(most)),
                false => max_abs(self.x.size),
            };
            self.least_row_scale = LEAST_ROW_SCALE * largest.min(1.0);
            in_own_precision!(self.rows_in(data))
        }
    }

    /// Sets `g - C'y` for the gradient that was last measured.
    pub fn reduce_gradient(&mut self, data: ProblemData) {
        in_own_precision!(self.reduce_in(data))
    }

    #[inline(always)]
    fn rows_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData) {
        let (constraints, length) = (data.constraints, padded(data.constraints.rows));
        self.rows.clear();
        if let Some(rows) = &constraints.sparse {
            for i in 0..constraints.rows {
                self.rows.set(i, self.x.sparse_dot::<S, EXACT>(v, rows.by_rows.pairs(i)));
            }
            return;
        }
        let column = |j: usize| &constraints.columns[j][..length];
        self.rows.add_combination::<S, EXACT>(v, constraints.variables, |j| self.x.get(j), column);
    }

    #[inline(always)]
    fn reduce_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData) {
        // The rows after the last multiplier need no work.
        let length = support(self.y.size, data.constraints.rows).end;
        if length == 0 {
            let gradient = zip(&*self.gradient.head, &*self.gradient.tail);
            zip(&mut *self.reduced, gradient).for_each(|(reduced, (head, tail))| *reduced = head + tail);
            self.scale.copy_from_slice(self.own_scale);
            return self.terms.copy_from_slice(self.gradient.size);
        }
        let mut take = |j: usize, product: Number, _| {
            self.reduced[j] = self.gradient.get(j).plus::<EXACT>(product.times(-1.0)).value();
            self.scale[j] = self.own_scale[j] + product.size;
            self.terms[j] = self.gradient.size[j] + product.size;
        };
        match &data.constraints.sparse {
            Some(rows) => {
                for j in 0..data.constraints.variables {
                    take(j, self.y.sparse_dot::<S, EXACT>(v, rows.by_columns.pairs(j)), 0.0);
                }
            }
            None => {
                self.y.dots::<S, EXACT>(v, data.constraints.variables, |j| &data.constraints.columns[j][..length], take)
            }
        }
    }
}
