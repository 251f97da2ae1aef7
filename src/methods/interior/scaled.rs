//! The problem with its weights folded in, and scaled so that the observations, and each column of
//! the stacked matrix without its heavy rows, have a size near 1. The scales are powers of two, so bounds stay exact.

use super::heavy::heavy_rows;
use crate::answer::State;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{careful_norm, dot, hypot, max_abs, norm};
use crate::problem::{Invalid, SparseFit, SparseProblem};
use crate::real::{EPSILON, Real, epsilon_to, reciprocal_power_of_two, scattered};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use std::iter::zip;

/// A row that is lighter than this, beside the heaviest, is taken for dust.
const GREATEST_GRADE: Real = 1.0 / epsilon_to(3, 4);

/// Minimize `c'x + (|Ax - b|^2 + sum of sigmas x^2) / 2`.
pub struct Scaled<'p> {
    given: &'p SparseProblem<'p>,
    pattern: SymbolicSparseColMatRef<'p, usize>,
    entries: Vec<Real>,
    pub is_heavy: Vec<bool>,
    pub observations: Vec<Real>,
    pub sigmas: Vec<Real>,
    pub linear: Vec<Real>,
    /// Infinite where absent. A variable without curvature or rows is fixed: at the bound that its cost
    /// favours, or else nearest to zero.
    pub lower: Vec<Real>,
    pub upper: Vec<Real>,
    /// The caller's `x` is ours times `column_scales / unit`, and the objective ours over `unit^2`.
    column_scales: Vec<Real>,
    unit: Real,
    /// A bound of the caller's of this size or more is absent.
    infinite: Real,
    grade: Real,
}

impl<'p> Scaled<'p> {
    pub fn new(problem: &'p SparseProblem<'p>, infinite: Real) -> Result<Self, Invalid> {
        let (pattern, (m, n)) = (problem.matrix.symbolic(), problem.matrix.shape());
        let root = |i: usize| problem.roots.map_or(1.0, |roots| roots[i]);
        let (mut entries, mut row_sizes) = (zeros(problem.matrix.val().len())?, zeros::<Real>(m)?);
        for (k, (&a, &i)) in zip(problem.matrix.val(), pattern.row_idx()).enumerate() {
            entries[k] = a * root(i);
            row_sizes[i] = row_sizes[i].max(Real::abs(entries[k]));
        }
        let lightest =
            row_sizes.iter().filter(|&&size| size > 0.0).fold(Real::INFINITY, |least, &size| least.min(size));
        let mut scaled = Self {
            given: problem,
            pattern,
            is_heavy: heavy_rows(SparseColMatRef::new(pattern, &entries))?,
            entries,
            grade: (max_abs(&row_sizes) / lightest).clamp(1.0, GREATEST_GRADE),
            observations: row_sizes,
            sigmas: zeros(n)?,
            linear: zeros(n)?,
            lower: zeros(n)?,
            upper: zeros(n)?,
            column_scales: zeros(n)?,
            unit: 1.0,
            infinite,
        };
        for (i, (entry, b)) in zip(&mut scaled.observations, problem.observations).enumerate() {
            *entry = b * root(i);
        }
        let size = (0..n).fold(max_abs(&scaled.observations), |size, j| size.max(scaled.scale_column(j)));
        scaled.unit = if size > 0.0 { reciprocal_power_of_two(size) } else { 1.0 };
        for vector in [&mut scaled.observations, &mut scaled.linear, &mut scaled.lower, &mut scaled.upper] {
            vector.iter_mut().for_each(|entry| *entry *= scaled.unit);
        }
        Ok(scaled)
    }

    /// Scales column `j` with its cost and its bounds. Returns the size that those force on the solution.
    fn scale_column(&mut self, j: usize) -> Real {
        let (range, root_of_sigma) = (self.pattern.col_range(j), self.given.sigma.sqrt());
        let (column, rows) = (&mut self.entries[range.clone()], &self.pattern.row_idx()[range]);
        let mut length = hypot(norm(column), root_of_sigma);
        if rows.iter().any(|&i| self.is_heavy[i]) {
            let light = zip(&*column, rows).filter(|(_, i)| !self.is_heavy[**i]).map(|(&a, _)| a);
            let light = hypot(careful_norm(light), root_of_sigma);
            length = if light > 0.0 { light.max(EPSILON * length) } else { length };
        }
        let scale = if length > 0.0 { reciprocal_power_of_two(length) } else { 1.0 };
        column.iter_mut().for_each(|entry| *entry *= scale);
        let ([lower, upper], cost) = (self.given_bounds(j).map(|bound| bound / scale), self.given_cost(j) * scale);
        self.column_scales[j] = scale;
        self.sigmas[j] = (root_of_sigma * scale).powi(2);
        self.linear[j] = cost;

        let nearest = Real::clamp(0.0, lower, upper);
        if length > 0.0 {
            self.lower[j] = lower;
            self.upper[j] = upper;
            return nearest.abs().max(cost.abs());
        }
        let favoured = if cost > 0.0 { lower } else { upper };
        let value = if cost != 0.0 && favoured.is_finite() { favoured } else { nearest };
        self.lower[j] = value;
        self.upper[j] = value;
        0.0
    }

    fn given_bounds(&self, j: usize) -> [Real; 2] {
        let (lower, upper) = (self.given.lower[j], self.given.upper[j]);
        [
            if lower <= -self.infinite { Real::NEG_INFINITY } else { lower },
            if upper >= self.infinite { Real::INFINITY } else { upper },
        ]
    }

    fn given_cost(&self, j: usize) -> Real {
        self.given.linear.get(j).copied().unwrap_or_default()
    }

    /// The variables that we have fixed, and the caller has not.
    fn loose_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.variables()).filter(|&j| self.is_fixed(j) && self.given.lower[j] != self.given.upper[j])
    }

    /// Whether a variable does not enter the objective at all.
    pub fn has_arbitrary_variable(&self) -> bool {
        self.loose_variables().any(|j| self.given_cost(j) == 0.0)
    }

    /// Whether one enters it by its cost alone, and has no bound in the way.
    pub fn has_runaway_variable(&self) -> bool {
        let runs = |j: usize| self.given_bounds(j)[usize::from(self.given_cost(j) < 0.0)].is_infinite();
        self.loose_variables().any(|j| self.given_cost(j) != 0.0 && runs(j))
    }

    pub fn matrix(&self) -> SparseColMatRef<'_, usize, Real> {
        SparseColMatRef::new(self.pattern, &self.entries)
    }

    /// `condition` is what is known besides the spread of the rows.
    pub fn as_fit(&self, condition: Real, is_definite: bool) -> SparseFit<'_> {
        SparseFit {
            matrix: self.matrix(),
            observations: &self.observations,
            sigmas: &self.sigmas,
            linear: &self.linear,
            condition: self.grade.max(condition),
            is_definite,
        }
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
            (true, true) => State::Equal,
            (true, false) => State::AtLower,
            (false, true) => State::AtUpper,
            (false, false) => State::Inactive,
        }
    }

    /// Our value for the caller's `value` of variable `j`.
    pub fn scaled_variable(&self, j: usize, value: Real) -> Real {
        value / self.column_scales[j] * self.unit
    }

    /// Brings a feasible `x` and its `gradient` to the caller's terms, and sets its `states`.
    /// It is within the caller's bounds even if they overflowed in scaling.
    pub fn unscale(&self, x: &mut [Real], gradient: &mut [Real], states: &mut [State]) {
        for (j, scale) in self.column_scales.iter().enumerate() {
            let [lower, upper] = self.given_bounds(j);
            states[j] = self.state(j, x[j]);
            x[j] = (x[j] / self.unit * scale).max(lower).min(upper);
            gradient[j] = gradient[j] / scale / self.unit;
            if states[j] == State::Equal && lower != upper {
                states[j] = match self.given_cost(j) {
                    cost if cost > 0.0 && x[j] == lower => State::AtLower,
                    cost if cost < 0.0 && x[j] == upper => State::AtUpper,
                    _ => State::Inactive,
                };
            }
        }
    }

    pub fn unscaled_objective(&self, value: Real) -> Real {
        value / self.unit / self.unit
    }
}
