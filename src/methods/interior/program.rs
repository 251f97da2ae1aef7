//! The problem as one symmetric matrix, with rows of a length near 1 and costs near 1.
//!
//! A *point* is `(x, v)`, where `v` is `-y` for each general constraint, and then the unknown of each observation that
//! is kept. With `R = (C; K)` for the kept rows `K`, and `S` for the squared ones, the product of
//!
//! ```text
//! ( H + S'S   R' )
//! ( R         0  )
//! ```
//!
//! and a point is the reduced gradient less its value at zero, and then `Cx` and `Kx`.

use super::observations::{Misfit, Observations};
use crate::answer::State;
use crate::certificate::ProblemData;
use crate::linalg::lists::{Entry, Lists};
use crate::linalg::scratch::{copied, zeros};
use crate::linalg::vector::{add_multiple, max_abs};
use crate::problem::Stored;
use crate::real::{Real, exponent, power_of_two, reciprocal_power_of_two};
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
    /// The strict lower triangle without `S'S`, by columns.
    pub below: Lists<Entry>,
    /// That of `H`; zeros for the general constraints; and for each kept row the square of its scale.
    pub diagonal: Vec<Real>,
    pub squared: Observations,
    /// `c`, zeros for the general constraints, and `-b`.
    pub linear: Vec<Real>,
    pub lower: Vec<Real>,
    pub upper: Vec<Real>,
    /// The power of two that multiplies each constraint, and its "price": its weight in the sum of violations.
    pub scales: Vec<Real>,
    pub prices: Vec<Real>,
    /// The power of two that multiplies the function that is minimized.
    pub weight: Real,
    /// The linear part and the weight for the other goal.
    other: (Vec<Real>, Real),
    /// Whether the objective has a quadratic term.
    is_quadratic: bool,
    pub is_definite: bool,
    pub is_fit: bool,
    /// The places of the heavy rows among the unknowns.
    pub heavy: Vec<usize>,
}

impl Program {
    pub fn new(data: ProblemData, is_heavy: &[bool]) -> Result<Self, TryReserveError> {
        let (problem, constraints, norms) = (data.problem, data.constraints, &*data.objective.column_norms);
        let (n, count, is_fit) = (constraints.variables, constraints.count(), problem.shape.is_fit());
        let mut scales = zeros::<Real>(count)?;
        for (j, scale) in scales.iter_mut().enumerate() {
            *scale =
                if j < n || constraints.norms[j] == 0.0 { 1.0 } else { reciprocal_power_of_two(constraints.norms[j]) };
        }
        // The mean curvature, or cost if there are rows, becomes about 1. The weight is a square, so that its root is
        // exact.
        let cost = |j: usize| if count > n { data.objective.linear[j].abs() } else { 0.0 };
        let terms = (0..n).map(|j| cost(j).max(norms[j] * norms[j])).filter(|&term| term > 0.0);
        let bits = terms.clone().map(|term| i64::from(exponent(term))).sum::<i64>() / terms.count().max(1) as i64;
        let root = power_of_two((-bits as i32 / 2).clamp(Real::MIN_EXP / 4, Real::MAX_EXP / 4));

        let of_matrix = root * data.objective.unit;
        let (squared, fates) = Observations::new(data, of_matrix, is_heavy)?;
        let size = count + fates.len() - squared.targets.len();

        let is_read = !is_fit || size > count;
        let entries = if let (Stored::Sparse(a), true) = (problem.matrix, is_read) { a.val().len() } else { 0 };
        let mut below =
            Lists::with_room(size, entries - squared.rows.items.len().min(entries) + constraints.entries())?;
        let (mut diagonal, mut linear, mut prices) = (zeros::<Real>(size)?, zeros(size)?, zeros(count)?);
        for j in 0..n {
            let (unit, mut push) =
                (constraints.units[j] * of_matrix, |i, entry| below.items.push(Entry::new(i, entry)));
            diagonal[j] = problem.sigma * unit * unit;
            if !is_fit {
                problem.for_matrix_column(j, |i, entry| match i.cmp(&j) {
                    std::cmp::Ordering::Less => {}
                    std::cmp::Ordering::Equal => diagonal[j] += entry * unit * unit,
                    std::cmp::Ordering::Greater => push(i, entry * unit * (constraints.units[i] * of_matrix)),
                });
            }
            constraints.for_column(j, |i, entry| push(n + i, entry * scales[n + i]));
            if size > count {
                problem.for_matrix_column(j, |i, entry| {
                    if fates[i].place > 0 {
                        push(count + fates[i].place - 1, entry * unit * fates[i].scale)
                    }
                });
            }
            below.end_list();
        }
        (n..size).for_each(|_| below.end_list());

        zip(&mut linear, &data.objective.linear[..n]).for_each(|(entry, c)| *entry = c * root * root);
        let mut heavy = Vec::new();
        heavy.try_reserve_exact(size - count)?;
        heavy.extend(
            zip(&fates, is_heavy)
                .filter(|(fate, is_heavy)| fate.place > 0 && **is_heavy)
                .map(|(fate, _)| count + fate.place - 1),
        );
        for (fate, b) in zip(fates, problem.observations).filter(|(fate, _)| fate.place > 0) {
            linear[count + fate.place - 1] = -b * of_matrix * fate.scale;
            diagonal[count + fate.place - 1] = fate.scale * fate.scale;
        }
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
            other: (Vec::new(), violation_weight),
            is_quadratic: max_abs(norms) > 0.0,
            weight: root * root,
            is_definite: data.objective.is_strictly_convex(),
            is_fit,
            heavy,
            below,
            diagonal,
            squared,
            linear,
            lower,
            upper,
            scales,
            prices,
        })
    }

    /// The sum of violations has the same matrix, with zeros for all but `C`.
    pub fn aim_at(&mut self, goal: Goal) -> Result<(), TryReserveError> {
        if self.other.0.is_empty() {
            self.other.0 = zeros(self.size())?;
        }
        self.goal = goal;
        std::mem::swap(&mut self.linear, &mut self.other.0);
        std::mem::swap(&mut self.weight, &mut self.other.1);
        Ok(())
    }

    /// An entry below the diagonal, for the present goal.
    #[inline]
    pub fn value_of(&self, entry: Entry) -> Real {
        let counts = self.goal == Goal::Minimum || (self.variables..self.constraints).contains(&entry.index());
        if counts { entry.value } else { 0.0 }
    }

    /// Without general constraints the equations are those of a minimum, and their matrix is semi-definite in `x`.
    pub fn has_rows(&self) -> bool {
        self.constraints > self.variables
    }

    pub fn has_curvature(&self) -> bool {
        self.is_quadratic && self.goal == Goal::Minimum
    }

    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    /// The bound on `|y_j|`: the constraint's weight in a sum of violations, and otherwise infinite.
    #[inline]
    pub fn price(&self, j: usize) -> Real {
        if self.goal == Goal::Minimum { Real::INFINITY } else { self.prices[j] }
    }

    /// Whether constraint `j` must hold as an equation. In a sum of violations none must.
    #[inline]
    pub fn is_equation(&self, j: usize) -> bool {
        self.lower[j] == self.upper[j] && self.goal == Goal::Minimum
    }

    /// For a variable that has no part in any equation, the value and the state that its cost alone calls for.
    pub fn idle(&self, j: usize, curvatures: &[Real]) -> Option<(Real, State)> {
        let is_idle = j < self.variables && curvatures[j] == 0.0 && self.below.of(j).is_empty();
        is_idle.then(|| match (self.linear[j], self.lower[j], self.upper[j]) {
            (_, lower, upper) if lower == upper => (lower, State::Equal),
            (cost, lower, _) if cost > 0.0 && lower.is_finite() => (lower, State::AtLower),
            (cost, _, upper) if cost < 0.0 && upper.is_finite() => (upper, State::AtUpper),
            (_, lower, upper) => (Real::clamp(0.0, lower, upper), State::Inactive),
        })
    }

    /// Sets `product` to the matrix times `point`.
    pub fn multiply(&self, point: &[Real], product: &mut [Real]) {
        self.multiply_without_squares(point, product);
        if self.goal == Goal::Minimum {
            self.squared.add_product(point, product);
        }
    }

    fn multiply_without_squares(&self, point: &[Real], product: &mut [Real]) {
        let (n, product) = (self.variables, &mut product[..point.len()]);
        let share = if self.goal == Goal::Minimum { 1.0 } else { 0.0 };
        zip(&mut product[..n], zip(&self.diagonal, point)).for_each(|(entry, (h, x))| *entry = share * h * x);
        product[n..].fill(0.0);
        match self.goal {
            _ if self.below.items.is_empty() => {}
            Goal::Minimum => self.add_off_diagonal(point, product, |entry| entry.value),
            Goal::LeastViolation => self.add_off_diagonal(point, product, |entry| self.value_of(entry)),
        }
    }

    #[inline(always)]
    fn add_off_diagonal(&self, point: &[Real], product: &mut [Real], value: impl Fn(Entry) -> Real) {
        for (j, (column, x)) in zip(self.below.iter(), &point[..self.variables]).enumerate() {
            let mut sum = 0.0;
            for &entry in column {
                sum += value(entry) * point[entry.index()];
                product[entry.index()] += value(entry) * x;
            }
            product[j] += sum;
        }
    }

    /// Sets `measured` to the reduced gradient, `Cx`, and the residual of each kept row's equation.
    pub fn measure(&self, point: &[Real], measured: &mut [Real]) -> Misfit {
        self.multiply_without_squares(point, measured);
        add_multiple(measured, 1.0, &self.linear);
        (self.constraints..self.size()).for_each(|j| measured[j] -= self.diagonal[j] * point[j]);
        if self.goal == Goal::Minimum { self.squared.add_gradient(point, measured) } else { Misfit::default() }
    }

    /// The value of constraint `j`, from a point and what was measured there.
    #[inline]
    pub fn value(&self, j: usize, point: &[Real], measured: &[Real]) -> Real {
        if j < self.variables { point[j] } else { measured[j] }
    }
}
