//! The fit in the methods' units, in which the observations, and each column without its heavy rows, have a size near 1.

use crate::answer::State;
use crate::certificate::ProblemData;
use crate::linalg::scratch::{copied, zeros};
use crate::linalg::vector::{dot, scale};
use crate::problem::{Invalid, Problem, Stored};
use crate::real::{Real, scattered};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use std::iter::zip;

/// Minimize `c'x + (|Ax - b|^2 + sum of sigmas x^2) / 2`.
pub struct Scaled<'p> {
    pattern: SymbolicSparseColMatRef<'p, usize>,
    entries: Vec<Real>,
    pub is_heavy: Vec<bool>,
    pub observations: Vec<Real>,
    pub sigmas: Vec<Real>,
    pub linear: Vec<Real>,
    /// Infinite where absent. A variable without curvature is fixed: at the bound that its cost favours, or else nearest to zero.
    pub lower: Vec<Real>,
    pub upper: Vec<Real>,
    /// Those variables, in order, unless the caller has fixed them, and the state that each has in the caller's problem.
    pub idle: Vec<(usize, State)>,
}

impl<'p> Scaled<'p> {
    pub fn new(problem: &Problem<'p>, data: ProblemData, is_heavy: Vec<bool>) -> Result<Self, Invalid> {
        let Stored::Sparse(a) = problem.matrix else { unreachable!("the method was chosen for a sparse matrix") };
        let (n, unit, constraints) = (a.ncols(), data.objective.unit, data.constraints);
        let mut scaled = Self {
            pattern: a.symbolic(),
            entries: copied(a.val())?,
            is_heavy,
            observations: copied(problem.observations)?,
            sigmas: zeros(n)?,
            linear: copied(&data.objective.linear[..n])?,
            lower: copied(&constraints.lower[..n])?,
            upper: copied(&constraints.upper[..n])?,
            idle: Vec::new(),
        };
        scale(&mut scaled.observations, unit);
        for j in 0..n {
            let factor = constraints.units[j] * unit;
            scaled.entries[a.col_range(j)].iter_mut().for_each(|entry| *entry *= factor);
            scaled.sigmas[j] = problem.sigma * factor * factor;
            if data.objective.column_norms[j] == 0.0 && !scaled.is_fixed(j) {
                let (state, value) = match (scaled.linear[j], scaled.lower[j], scaled.upper[j]) {
                    (cost, lower, _) if cost > 0.0 && lower.is_finite() => (State::AtLower, lower),
                    (cost, _, upper) if cost < 0.0 && upper.is_finite() => (State::AtUpper, upper),
                    (_, lower, upper) => (State::Inactive, Real::clamp(0.0, lower, upper)),
                };
                scaled.lower[j] = value;
                scaled.upper[j] = value;
                scaled.idle.try_reserve(1)?;
                scaled.idle.push((j, state));
            }
        }
        Ok(scaled)
    }

    /// `-sign(c)` over the variables without curvature, and zero elsewhere.
    pub fn linear_descent(&self) -> Result<Vec<Real>, Invalid> {
        let mut direction = zeros(self.variables())?;
        self.idle
            .iter()
            .filter(|&&(j, _)| self.linear[j] != 0.0)
            .for_each(|&(j, _)| direction[j] = -self.linear[j].signum());
        Ok(direction)
    }

    pub fn matrix(&self) -> SparseColMatRef<'_, usize, Real> {
        SparseColMatRef::new(self.pattern, &self.entries)
    }

    pub fn variables(&self) -> usize {
        self.sigmas.len()
    }

    pub fn is_fixed(&self, j: usize) -> bool {
        self.lower[j] == self.upper[j]
    }

    /// The rows and entries of column `j`.
    #[inline]
    pub fn column(&self, j: usize) -> impl Iterator<Item = (usize, Real)> {
        let range = self.pattern.col_range(j);
        zip(self.pattern.row_idx()[range.clone()].iter().copied(), self.entries[range].iter().copied())
    }

    /// `y += Ax`.
    fn add_product(&self, x: &[Real], y: &mut [Real]) {
        for (j, x) in x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
            self.column(j).for_each(|(i, a)| y[i] += a * x);
        }
    }

    /// Sets `gradient = A'y + sigmas x`, and returns `|y|^2 + sum of sigmas x^2`.
    fn pull_back(&self, y: &[Real], x: &[Real], gradient: &mut [Real]) -> Real {
        let mut square = dot(y, y);
        for (j, (x, sigma)) in zip(x, &self.sigmas).enumerate() {
            gradient[j] = self.column(j).fold(sigma * x, |sum, (i, a)| sum + a * y[i]);
            square += sigma * x * x;
        }
        square
    }

    /// Sets the `gradient` at `x`, and returns the objective. `rows` is work space.
    pub fn evaluate(&self, x: &[Real], gradient: &mut [Real], rows: &mut [Real]) -> Real {
        zip(&mut *rows, &self.observations).for_each(|(misfit, b)| *misfit = -b);
        self.add_product(x, rows);
        let square = self.pull_back(rows, x, gradient);
        zip(gradient, &self.linear).for_each(|(g, c)| *g += c);
        dot(x, &self.linear) + square / 2.0
    }

    /// Sets `product = Hp`, and returns `p'Hp`.
    pub fn curvature(&self, p: &[Real], product: &mut [Real], rows: &mut [Real]) -> Real {
        rows.fill(0.0);
        self.add_product(p, rows);
        self.pull_back(rows, p, product)
    }

    /// Sets `sizes` to that of the terms in each entry of the gradient, to which its rounding error
    /// is relative. None is below `least`.
    pub fn term_sizes(&self, x: &[Real], least: Real, sizes: &mut [Real], rows: &mut [Real]) {
        zip(&mut *rows, &self.observations).for_each(|(size, b)| *size = b.abs());
        for (j, x) in x.iter().enumerate() {
            self.column(j).for_each(|(i, a)| rows[i] += (a * x).abs());
        }
        for (j, (x, sigma)) in zip(x, &self.sigmas).enumerate() {
            sizes[j] = self
                .column(j)
                .fold(sigma * x.abs() + self.linear[j].abs(), |sum, (i, a)| sum + a.abs() * rows[i])
                .max(least);
        }
    }

    /// The size of `x` that the observations call for: the largest `|b|` over the largest entry of its row.
    pub fn size_of_x(&self, rows: &mut [Real]) -> Real {
        rows.fill(0.0);
        zip(self.pattern.row_idx(), &self.entries).for_each(|(&i, a)| rows[i] = rows[i].max(a.abs()));
        zip(&*rows, &self.observations).filter(|(a, _)| **a > 0.0).fold(0.0, |most, (a, b)| (b.abs() / a).max(most))
    }

    /// The mean size of the gradient's terms at `x`, whose `misfit` is given, without the heavy rows.
    pub fn typical_slope(&self, x: &[Real], misfit: &[Real]) -> Real {
        let slope = |j: usize| {
            let light = self.column(j).filter(|&(i, _)| !self.is_heavy[i]);
            light.fold((self.linear[j] + self.sigmas[j] * x[j]).abs(), |sum, (i, a)| sum + (a * misfit[i]).abs())
        };
        let mean = (0..x.len()).map(slope).sum::<Real>() / x.len() as Real;
        if mean > 0.0 { mean } else { 1.0 }
    }

    /// Sets `diagonal` to `value`, and to infinity for a fixed variable.
    pub fn write_free_diagonal(&self, value: Real, diagonal: &mut [Real]) {
        for (j, d) in diagonal.iter_mut().enumerate() {
            *d = if self.is_fixed(j) { Real::INFINITY } else { value };
        }
    }

    /// Sets `product` to `A'` times an arbitrary vector that is zero in the heavy rows.
    pub fn write_probe(&self, draw: usize, product: &mut [Real]) {
        for (j, product) in product.iter_mut().enumerate() {
            let light = self.column(j).filter(|&(i, _)| !self.is_heavy[i] && !self.is_fixed(j));
            *product = light.map(|(i, a)| a * (2.0 * scattered(draw * self.observations.len() + i) - 1.0)).sum();
        }
    }

    /// Sets `nearest` to the point within the bounds that is nearest to `x`.
    pub fn project(&self, x: &[Real], nearest: &mut [Real]) {
        let n = nearest.len();
        let (x, lower, upper) = (&x[..n], &self.lower[..n], &self.upper[..n]);
        for j in 0..n {
            nearest[j] = x[j].max(lower[j]).min(upper[j]);
        }
    }

    /// Which of its bounds variable `j` is on at `value`.
    pub fn state(&self, j: usize, value: Real) -> State {
        match (value == self.lower[j], value == self.upper[j]) {
            (true, true) => self.idle.binary_search_by_key(&j, |idle| idle.0).map_or(State::Equal, |k| self.idle[k].1),
            (true, false) => State::AtLower,
            (false, true) => State::AtUpper,
            (false, false) => State::Inactive,
        }
    }
}
