//! A point, and the gradient, the rows and the multipliers' pull there, each with the size of its terms.

use super::proposal::Subject;
use crate::linalg::lanes::Lanes;
use crate::linalg::lines::{padded, support};
use crate::linalg::scratch::Arena;
use crate::linalg::tracked::{COMPENSATED, Number, ROUNDED, Tracked};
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

/// Twice the quadratic term, and the size of its terms.
#[derive(Clone, Copy, Default)]
pub struct Square {
    pub value: Real,
    pub size: Real,
    /// For a direction, the largest entry of `Ap` beside its own terms.
    pub worst_row: Real,
    /// For a fit that is not of full rank, the terms of the heaviest row, and the reciprocal of those of the lightest.
    pub heaviest: Real,
    pub inverse_lightest: Real,
}

/// Runs `$this.$kernel::<S, EXACT>(v, ..)` in the best instruction set and the `$precision` asked for.
macro_rules! in_precision_of {
    ($precision:expr, $this:ident.$kernel:ident($($argument:expr),*)) => {{
        let this = &mut *$this;
        match $precision {
            Precision::Working => vectorized!(|v| this.$kernel::<_, ROUNDED>(v, $($argument),*)),
            Precision::Doubled => vectorized!(|v| this.$kernel::<_, COMPENSATED>(v, $($argument),*)),
        }
    }};
}
pub(super) use in_precision_of;

pub struct Measure<'a> {
    /// The point, and the rows' multipliers.
    pub x: Tracked<'a>,
    pub multipliers: Tracked<'a>,
    saved: [Tracked<'a>; 2],
    /// `Cx`.
    pub rows: Tracked<'a>,
    pub gradient: Tracked<'a>,
    /// The gradient's terms, with each residual of a fit counted at its value and not at that of its terms.
    pub firm: &'a mut [Real],
    /// The gradient less `C' multipliers`, and the size of the latter's terms.
    pub excess: &'a mut [Real],
    pub pull: &'a mut [Real],
    /// `x` as the matrix wants it, and a piece of `Ax - b` or of `Hx`.
    pub operand: Tracked<'a>,
    pub piece: Tracked<'a>,
    pub square: Square,
    pub linear_part: Real,
}

impl<'a> Measure<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let operand = if shape.matrix_rows > 0 { shape.variables } else { 0 };
        Self::with_work(arena, shape, operand, operand.max(shape.matrix_rows.min(PIECE)))
    }

    /// The columns of a sparse matrix cannot be cut into pieces.
    pub fn carve_for_sparse_fit(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self::with_work(arena, shape, 0, shape.matrix_rows)
    }

    #[inline]
    fn with_work(arena: &mut Arena<'a>, shape: Shape, operand: usize, piece: usize) -> Self {
        let (n, m) = (shape.variables, shape.rows);
        let [firm, excess, pull] = arena.vectors(n);
        Self {
            x: Tracked::carve(arena, n),
            multipliers: Tracked::carve(arena, m),
            saved: [Tracked::carve(arena, n), Tracked::carve(arena, m)],
            rows: Tracked::carve(arena, m),
            gradient: Tracked::carve(arena, n),
            firm,
            excess,
            pull,
            operand: Tracked::carve(arena, operand),
            piece: Tracked::carve(arena, piece),
            square: Square::default(),
            linear_part: 0.0,
        }
    }

    pub fn set_x(&mut self, x: &[Real]) {
        for (j, &value) in x.iter().enumerate() {
            self.x.set(j, Number::given(value));
        }
    }

    /// Keeps a copy of the point and the multipliers.
    pub fn save(&mut self) {
        self.saved[0].copy_from(&self.x);
        self.saved[1].copy_from(&self.multipliers);
    }

    pub fn restore(&mut self) {
        self.x.copy_from(&self.saved[0]);
        self.multipliers.copy_from(&self.saved[1]);
    }

    pub fn objective(&self) -> Real {
        self.linear_part + self.square.value / 2.0
    }

    pub fn squared_misfit(&self) -> Real {
        self.square.value
    }

    /// How much heavier one row of a fit is than another. At full rank the condition number tells that.
    pub fn weight(&self) -> Real {
        self.square.heaviest * self.square.inverse_lightest
    }

    pub fn measure_rows(&mut self, subject: Subject, precision: Precision) {
        if subject.constraints.rows() > 0 {
            in_precision_of!(precision, self.rows_in(subject))
        }
    }

    pub fn measure_pull(&mut self, subject: Subject, precision: Precision) {
        in_precision_of!(precision, self.pull_in(subject))
    }

    #[inline(always)]
    fn rows_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, subject: Subject) {
        let (constraints, length) = (subject.constraints, padded(subject.constraints.rows()));
        self.rows.clear();
        let column = |j: usize| &constraints.columns()[j][..length];
        self.rows.add_combination::<S, EXACT>(v, constraints.variables(), |j| self.x.get(j), column);
    }

    #[inline(always)]
    fn pull_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, subject: Subject) {
        // The rows after the last multiplier need no work.
        let length = support(self.multipliers.size, subject.constraints.rows()).end;
        if length == 0 {
            let gradient = zip(&*self.gradient.head, &*self.gradient.tail);
            zip(&mut *self.excess, gradient).for_each(|(excess, (head, tail))| *excess = head + tail);
            return self.pull.fill(0.0);
        }
        let column = |j: usize| &subject.constraints.columns()[j][..length];
        self.multipliers.dots::<S, EXACT>(
            v,
            subject.constraints.variables(),
            column,
            #[inline(always)]
            |j, pull, _| {
                self.excess[j] = self.gradient.get(j).plus::<EXACT>(pull.times(-1.0)).value();
                self.pull[j] = pull.size;
            },
        );
    }
}
