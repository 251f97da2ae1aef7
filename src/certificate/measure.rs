//! The gradient, the rows and the multipliers' pull at a point, each with the size of its terms.

use super::proposal::{Claim, Subject};
use crate::linalg::lanes::Lanes;
use crate::linalg::lines::padded;
use crate::linalg::scratch::Arena;
use crate::linalg::tracked::{Number, Tracked};
use crate::linalg::vector::{dot, dot_in, max_abs};
use crate::objective::{Fidelity, PIECE};
use crate::problem::{MatrixForm, Shape};
use crate::real::Real;
use pulp::Simd;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Working,
    Doubled,
}

/// Which quadratic term is measured.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Term {
    /// The one that an answer is judged by: the caller's, less any curvature that was dropped.
    Judged,
    /// The same without its observations, for a direction.
    Curvature,
    Callers,
}

/// Twice the quadratic term, and the size of its terms.
#[derive(Clone, Copy, Default)]
pub struct Square {
    pub value: Real,
    pub size: Real,
    /// For a direction, the largest entry of `Ap` beside its own terms.
    pub worst_row: Real,
    /// For a fit that is not of full rank, the terms of the heaviest row, and the reciprocal of those of the lightest.
    heaviest: Real,
    inverse_lightest: Real,
}

/// Runs `$this.$kernel::<S, EXACT>(v, ..)` in the best instruction set and the `$precision` asked for.
macro_rules! in_precision_of {
    ($precision:expr, $this:ident.$kernel:ident($($argument:expr),*)) => {{
        let this = &mut *$this;
        match $precision {
            Precision::Working => vectorized!(|v| this.$kernel::<_, false>(v, $($argument),*)),
            Precision::Doubled => vectorized!(|v| this.$kernel::<_, true>(v, $($argument),*)),
        }
    }};
}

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
    operand: Tracked<'a>,
    piece: Tracked<'a>,
    square: Square,
    linear_part: Real,
}

impl<'a> Measure<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let (n, m) = (shape.variables, shape.rows);
        let [firm, excess, pull] = arena.vectors(n);
        let has_matrix = shape.matrix_rows > 0;
        Self {
            x: Tracked::carve(arena, n),
            multipliers: Tracked::carve(arena, m),
            saved: [Tracked::carve(arena, n), Tracked::carve(arena, m)],
            rows: Tracked::carve(arena, m),
            gradient: Tracked::carve(arena, n),
            firm,
            excess,
            pull,
            operand: Tracked::carve(arena, if has_matrix { n } else { 0 }),
            piece: Tracked::carve(arena, if has_matrix { n.max(shape.matrix_rows.min(PIECE)) } else { 0 }),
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

    /// Measures everything. Only a claim of a minimum has a gradient.
    pub fn all(&mut self, subject: Subject, claim: Claim, precision: Precision) {
        if claim == Claim::Minimum {
            self.objective_with(subject, Term::Judged, precision);
        } else {
            self.gradient.clear();
            self.firm.fill(0.0);
        }
        self.measure_rows(subject, precision);
        self.measure_pull(subject, precision);
    }

    pub fn callers_objective(&mut self, subject: Subject) {
        self.objective_with(subject, Term::Callers, Precision::Working);
    }

    /// The curvature along the direction that `x` holds.
    pub fn curvature(&mut self, subject: Subject) -> Square {
        self.objective_with(subject, Term::Curvature, Precision::Doubled);
        self.square
    }

    pub fn measure_rows(&mut self, subject: Subject, precision: Precision) {
        if subject.constraints.rows() > 0 {
            in_precision_of!(precision, self.rows_in(subject))
        }
    }

    pub fn measure_pull(&mut self, subject: Subject, precision: Precision) {
        in_precision_of!(precision, self.pull_in(subject))
    }

    fn objective_with(&mut self, subject: Subject, term: Term, precision: Precision) {
        let (shape, linear) = (subject.problem.shape, subject.objective.linear());
        self.gradient.clear();
        self.firm.fill(0.0);
        self.square = if shape.matrix_rows == 0 {
            Square::default()
        } else if term != Term::Callers && subject.objective.fidelity() != Fidelity::Exact {
            in_precision_of!(precision, self.factor_in(subject, term))
        } else if shape.kind.matrix_form() == MatrixForm::Hessian {
            in_precision_of!(precision, self.hessian_in(subject))
        } else {
            in_precision_of!(precision, self.fit_in(subject, term))
        };
        self.linear_part = 0.0;
        if shape.kind.has_linear_term() {
            self.linear_part = dot(linear, self.x.head);
            for (j, &c) in linear[..shape.variables].iter().enumerate() {
                self.gradient.set(j, self.gradient.get(j).plus::<true>(Number::given(c)));
                self.firm[j] += c.abs();
            }
        }
    }

    /// `Hx`, from the upper triangle.
    #[inline(always)]
    fn hessian_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, subject: Subject) -> Square {
        let (problem, units, unit) = (subject.problem, subject.constraints.units(), subject.objective.unit());
        let order = problem.shape.matrix_rows;
        for j in 0..order {
            self.operand.set(j, self.x.get(j).times(units[j] * unit));
        }
        self.piece.clear();
        for j in 0..order {
            let column = problem.matrix_column(j);
            self.gradient.set(j, self.operand.dot::<S, EXACT>(v, column).0);
            if self.operand.head[j] != 0.0 {
                self.piece.add_multiple::<S, EXACT>(v, self.operand.get(j), &column[..j]);
            }
        }
        let mut square = Square::default();
        for j in 0..order {
            let entry = self.gradient.get(j).plus::<EXACT>(self.piece.get(j)).times(units[j] * unit);
            self.gradient.set(j, entry);
            self.firm[j] = entry.size;
            square.value += self.x.head[j] * entry.value();
            square.size += self.x.size[j] * entry.size;
        }
        square
    }

    /// `A'(Ax - b)`, a piece of the rows at a time.
    #[inline(always)]
    fn fit_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, subject: Subject, term: Term) -> Square {
        let (problem, units, unit) = (subject.problem, subject.constraints.units(), subject.objective.unit());
        let (m, n, mut square) = (problem.shape.matrix_rows, problem.shape.variables, Square::default());
        let observations = if term == Term::Curvature { &[] } else { problem.observations };
        for first in (0..m).step_by(PIECE) {
            let end = m.min(first + PIECE);
            let column = |k: usize| {
                let whole = problem.matrix_column(k);
                &whole[first.min(whole.len())..end.min(whole.len())]
            };
            self.piece.clear();
            for (i, &b) in observations.get(first..end).unwrap_or_default().iter().enumerate() {
                self.piece.set(i, Number::given(-b * unit));
            }
            for k in 0..n {
                let j = problem.variable_of(k);
                if self.x.head[j] != 0.0 {
                    self.piece.add_multiple::<S, EXACT>(v, self.x.get(j).times(units[j] * unit), column(k));
                }
            }
            self.finish_residuals::<S, EXACT>(v, end - first, subject, term, &mut square);
            for k in 0..n {
                let (j, (product, firm)) = (problem.variable_of(k), self.piece.dot::<S, EXACT>(v, column(k)));
                self.gradient.set(j, self.gradient.get(j).plus::<EXACT>(product.times(units[j] * unit)));
                self.firm[j] += firm * units[j] * unit;
            }
        }
        square
    }

    /// `R'(Rx - d)`, for an objective that has had curvature dropped.
    #[inline(always)]
    fn factor_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, subject: Subject, term: Term) -> Square {
        let (r, order) = (subject.objective.factor(), subject.objective.order());
        for (column, &j) in order.iter().enumerate() {
            self.operand.set(column, self.x.get(j));
        }
        for i in 0..r.height {
            let rhs = Number::given(if term == Term::Curvature { 0.0 } else { -r.rhs[i] });
            self.piece.set(i, self.operand.dot::<S, EXACT>(v, &r.rows[i][..r.width]).0.plus::<EXACT>(rhs));
        }
        let mut square = Square::default();
        self.finish_residuals::<S, EXACT>(v, r.height, subject, term, &mut square);
        self.operand.clear();
        for i in 0..r.height {
            self.operand.add_multiple::<S, EXACT>(v, self.piece.get(i), &r.rows[i][..r.width]);
        }
        for (column, &j) in order.iter().enumerate() {
            self.gradient.set(j, self.operand.get(column));
            self.firm[j] = self.operand.size[column];
        }
        square
    }

    /// Adds the first `count` residuals of the piece to `square`.
    #[inline(always)]
    fn finish_residuals<S: Simd, const EXACT: bool>(
        &mut self,
        v: Lanes<S>,
        count: usize,
        subject: Subject,
        term: Term,
        square: &mut Square,
    ) {
        if EXACT {
            (0..count).for_each(|i| self.piece.set(i, self.piece.get(i).normalized()));
        }
        let (residuals, sizes) = (&self.piece.head[..count], &self.piece.size[..count]);
        square.value += dot_in(v, residuals, residuals);
        if term == Term::Judged && subject.objective.is_singular() {
            let lightest =
                sizes.iter().fold(Real::INFINITY, |least, &size| if size > 0.0 && size < least { size } else { least });
            square.inverse_lightest = square.inverse_lightest.max(1.0 / lightest);
            square.heaviest = square.heaviest.max(max_abs(sizes));
        }
        if term == Term::Curvature {
            square.size += dot_in(v, sizes, sizes);
            square.worst_row = (0..count).fold(square.worst_row, |worst, i| worst.max(residuals[i].abs() / sizes[i]));
        }
    }

    #[inline(always)]
    fn rows_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, subject: Subject) {
        let (constraints, length) = (subject.constraints, padded(subject.constraints.rows()));
        self.rows.clear();
        for j in 0..constraints.variables() {
            if self.x.head[j] != 0.0 {
                self.rows.add_multiple::<S, EXACT>(v, self.x.get(j), &constraints.columns()[j][..length]);
            }
        }
    }

    #[inline(always)]
    fn pull_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, subject: Subject) {
        // The rows after the last multiplier need no work.
        let length = padded(self.multipliers.size.iter().rposition(|&size| size != 0.0).map_or(0, |last| last + 1));
        for j in 0..subject.constraints.variables() {
            let mut pull = Number::default();
            if length > 0 {
                pull = self.multipliers.dot::<S, EXACT>(v, &subject.constraints.columns()[j][..length]).0;
            }
            self.excess[j] = self.gradient.get(j).plus::<EXACT>(pull.times(-1.0)).value();
            self.pull[j] = pull.size;
        }
    }
}
