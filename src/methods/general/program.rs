//! The problem as one symmetric matrix, with rows of a length near 1 and costs near 1.
//!
//! A *point* is `(x, v)`, where `v` is `-y` for each general constraint, and then the residual of each observation.
//! With `R = (C; A)`, the product of
//!
//! ```text
//! ( H   R' )
//! ( R   0  )
//! ```
//!
//! and a point is the reduced gradient less `c`, and then `Cx` and `Ax`. So a fit's matrix is never squared.

use crate::certificate::ProblemData;
use crate::linalg::scratch::{copied, zeros};
use crate::linalg::vector::max_abs;
use crate::problem::Stored;
use crate::real::{Real, exponent, power_of_two, reciprocal_power_of_two};
use faer::sparse::SymbolicSparseColMatRef;
use std::collections::TryReserveError;
use std::iter::zip;

/// What is minimized.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Minimum,
    LeastViolation,
}

pub struct Program {
    pub goal: Goal,
    pub variables: usize,
    /// The variables and the general constraints together. The observations follow them.
    pub constraints: usize,
    /// The lower triangle by columns, with the diagonal first in each.
    pub starts: Vec<usize>,
    pub rows: Vec<usize>,
    pub entries: Vec<Real>,
    /// `c`, zeros for the general constraints, and `-b`.
    pub linear: Vec<Real>,
    pub lower: Vec<Real>,
    pub upper: Vec<Real>,
    /// The power of two that multiplies each constraint, and the price of a unit of its violation.
    pub scales: Vec<Real>,
    pub prices: Vec<Real>,
    /// The power of two that multiplies the function that is minimized.
    pub weight: Real,
    /// The entries, the linear part and the weight for the other goal.
    other: (Vec<Real>, Vec<Real>, Real),
    /// Whether the objective has a quadratic term.
    is_quadratic: bool,
}

impl Program {
    pub fn new(data: ProblemData) -> Result<Self, TryReserveError> {
        let (problem, constraints, norms) = (data.problem, data.constraints, &*data.objective.column_norms);
        let (n, count, is_fit) = (constraints.variables, constraints.count(), problem.shape.is_fit());
        let size = count + problem.observations.len();
        let mut scales = zeros::<Real>(count)?;
        for (j, scale) in scales.iter_mut().enumerate() {
            *scale =
                if j < n || constraints.norms[j] == 0.0 { 1.0 } else { reciprocal_power_of_two(constraints.norms[j]) };
        }
        // The mean cost or curvature becomes about 1. The weight is a square, so that its root is exact.
        let terms = (0..n).map(|j| data.objective.linear[j].abs().max(norms[j] * norms[j])).filter(|&term| term > 0.0);
        let bits = terms.clone().map(|term| i64::from(exponent(term))).sum::<i64>() / terms.count().max(1) as i64;
        let root = power_of_two((-bits as i32 / 2).clamp(Real::MIN_EXP / 4, Real::MAX_EXP / 4));

        let of_objective = if let Stored::Sparse(a) = problem.matrix { a.val().len() } else { 0 };
        let (mut starts, mut rows, mut entries) = (zeros(size + 1)?, Vec::new(), Vec::new());
        rows.try_reserve_exact(size + of_objective + constraints.entries())?;
        entries.try_reserve_exact(rows.capacity())?;
        for j in 0..size {
            let (first, unit) = (rows.len(), if j < n { constraints.units[j] * root } else { 0.0 });
            let mut push = |i: usize, entry: Real| {
                rows.push(i);
                entries.push(entry);
            };
            push(j, problem.sigma * unit * unit);
            let mut diagonal = 0.0;
            if j < n && !is_fit {
                problem.for_matrix_column(j, |i, entry| match i.cmp(&j) {
                    std::cmp::Ordering::Less => {}
                    std::cmp::Ordering::Equal => diagonal = entry * unit * unit,
                    std::cmp::Ordering::Greater => push(i, entry * unit * (constraints.units[i] * root)),
                });
            }
            if j < n {
                constraints.for_column(j, |i, entry| push(n + i, entry * scales[n + i]));
            }
            if j < n && is_fit {
                problem.for_matrix_column(j, |i, entry| push(count + i, entry * unit));
            }
            entries[first] += diagonal;
            starts[j + 1] = rows.len();
        }

        let (mut linear, mut prices) = (zeros(size)?, zeros(count)?);
        zip(&mut linear, &data.objective.linear[..n]).for_each(|(entry, c)| *entry = c * root * root);
        zip(&mut linear[count..], problem.observations).for_each(|(entry, b)| *entry = -b * root);
        (0..count).for_each(|j| prices[j] = constraints.units[j] / scales[j]);
        let bits = prices.iter().map(|&price| i64::from(exponent(price))).sum::<i64>() / count as i64;
        let violation_weight = power_of_two(-bits as i32);
        prices.iter_mut().for_each(|price| *price *= violation_weight);
        let [mut lower, mut upper] = [copied(&constraints.lower[..count])?, copied(&constraints.upper[..count])?];
        for (j, scale) in scales.iter().enumerate() {
            lower[j] *= scale;
            upper[j] *= scale;
        }
        Ok(Self {
            goal: Goal::Minimum,
            variables: n,
            constraints: count,
            other: (zeros(entries.len())?, zeros(size)?, violation_weight),
            is_quadratic: max_abs(norms) > 0.0,
            weight: root * root,
            starts,
            rows,
            entries,
            linear,
            lower,
            upper,
            scales,
            prices,
        })
    }

    /// The sum of violations has the same matrix, with zeros for `H` and `A`.
    pub fn aim_at(&mut self, goal: Goal) {
        if goal == Goal::LeastViolation {
            let of_rows = self.variables..self.constraints;
            for (at, i) in self.rows.iter().enumerate() {
                self.other.0[at] = if of_rows.contains(i) { self.entries[at] } else { 0.0 };
            }
        }
        self.goal = goal;
        std::mem::swap(&mut self.entries, &mut self.other.0);
        std::mem::swap(&mut self.linear, &mut self.other.1);
        std::mem::swap(&mut self.weight, &mut self.other.2);
    }

    pub fn has_curvature(&self) -> bool {
        self.is_quadratic && self.goal == Goal::Minimum
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.starts, None, &self.rows)
    }

    /// Whether constraint `j` must hold as an equation. In a sum of violations none must.
    #[inline]
    pub fn is_equation(&self, j: usize) -> bool {
        self.lower[j] == self.upper[j] && self.goal == Goal::Minimum
    }

    /// Sets `product` to the matrix times `point`.
    pub fn multiply(&self, point: &[Real], product: &mut [Real]) {
        product.fill(0.0);
        for j in 0..self.variables {
            let (first, end, x) = (self.starts[j], self.starts[j + 1], point[j]);
            let mut sum = self.entries[first] * x;
            for (&i, entry) in zip(&self.rows[first + 1..end], &self.entries[first + 1..end]) {
                sum += entry * point[i];
                product[i] += entry * x;
            }
            product[j] += sum;
        }
    }

    /// Sets `measured` to the reduced gradient, `Cx`, and each observation's `Ax - b - v`.
    pub fn measure(&self, point: &[Real], measured: &mut [Real]) {
        self.multiply(point, measured);
        zip(&mut *measured, &self.linear).for_each(|(entry, term)| *entry += term);
        zip(&mut measured[self.constraints..], &point[self.constraints..]).for_each(|(entry, v)| *entry -= v);
    }

    /// The value of constraint `j`, from a point and what was measured there.
    #[inline]
    pub fn value(&self, j: usize, point: &[Real], measured: &[Real]) -> Real {
        if j < self.variables { point[j] } else { measured[j] }
    }
}
