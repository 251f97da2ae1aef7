//! The problem with its weights folded in, and scaled so that each column of the stacked matrix
//! and the observations have a size near 1. The scales are powers of two, so bounds stay exact.

use super::records::{Problem, zeros};
use crate::linalg::vector::{dot, hypot, max_abs, norm};
use crate::problem::{Invalid, SparseFit};
use crate::real::{Real, epsilon_to, reciprocal_power_of_two};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use std::iter::zip;

/// A row that is lighter than this, beside the heaviest, is taken for dust.
const GREATEST_GRADE: Real = 1.0 / epsilon_to(3, 4);

/// Minimize `(|Ax - b|^2 + sum of sigmas x^2) / 2`.
pub struct Scaled<'p> {
    pattern: SymbolicSparseColMatRef<'p, usize>,
    entries: Vec<Real>,
    pub observations: Vec<Real>,
    pub sigmas: Vec<Real>,
    /// Infinite where absent. A variable that does not enter the objective is fixed nearest to zero.
    pub lower: Vec<Real>,
    pub upper: Vec<Real>,
    /// The caller's `x` is ours times `column_scales / unit`, and the objective ours over `unit^2`.
    pub column_scales: Vec<Real>,
    pub unit: Real,
    /// A bound of the caller's of this size or more is absent.
    infinite: Real,
    grade: Real,
}

impl<'p> Scaled<'p> {
    pub fn new(problem: &Problem<'p>, infinite: Real) -> Result<Self, Invalid> {
        let (pattern, (m, n)) = (problem.matrix.symbolic(), problem.matrix.shape());
        let mut scaled = Self {
            pattern,
            entries: zeros(problem.matrix.val().len())?,
            observations: zeros(m)?,
            sigmas: zeros(n)?,
            lower: zeros(n)?,
            upper: zeros(n)?,
            column_scales: zeros(n)?,
            unit: 1.0,
            infinite,
            grade: 1.0,
        };
        let (root, root_of_sigma) = (|i: usize| problem.roots.map_or(1.0, |roots| roots[i]), problem.sigma.sqrt());
        let mut farthest: Real = 0.0;
        let row_sizes = &mut scaled.observations;
        for j in 0..n {
            let (column, given) = (&mut scaled.entries[pattern.col_range(j)], problem.matrix.val_of_col(j));
            zip(&mut *column, zip(given, pattern.row_idx_of_col(j))).for_each(|(entry, (a, i))| *entry = a * root(i));
            zip(&*column, pattern.row_idx_of_col(j)).for_each(|(a, i)| row_sizes[i] = row_sizes[i].max(a.abs()));
            let length = hypot(norm(column), root_of_sigma);
            let scale = if length > 0.0 { reciprocal_power_of_two(length) } else { 1.0 };
            column.iter_mut().for_each(|entry| *entry *= scale);
            (scaled.column_scales[j], scaled.sigmas[j]) = (scale, (root_of_sigma * scale).powi(2));

            let lower = if problem.lower[j] <= -infinite { Real::NEG_INFINITY } else { problem.lower[j] / scale };
            let upper = if problem.upper[j] >= infinite { Real::INFINITY } else { problem.upper[j] / scale };
            let nearest = Real::clamp(0.0, lower, upper);
            (scaled.lower[j], scaled.upper[j]) = if length > 0.0 { (lower, upper) } else { (nearest, nearest) };
            farthest = farthest.max(if length > 0.0 { nearest.abs() } else { 0.0 });
        }
        let lightest =
            row_sizes.iter().filter(|&&size| size > 0.0).fold(Real::INFINITY, |least, &size| least.min(size));
        scaled.grade = (max_abs(row_sizes) / lightest).clamp(1.0, GREATEST_GRADE);
        zip(&mut scaled.observations, problem.observations)
            .enumerate()
            .for_each(|(i, (entry, b))| *entry = b * root(i));
        let size = max_abs(&scaled.observations).max(farthest);
        scaled.unit = if size > 0.0 { reciprocal_power_of_two(size) } else { 1.0 };
        for vector in [&mut scaled.observations, &mut scaled.lower, &mut scaled.upper] {
            vector.iter_mut().for_each(|entry| *entry *= scaled.unit);
        }
        Ok(scaled)
    }

    pub fn matrix(&self) -> SparseColMatRef<'_, usize, Real> {
        SparseColMatRef::new(self.pattern, &self.entries)
    }

    pub fn as_fit(&self) -> SparseFit<'_> {
        SparseFit { matrix: self.matrix(), observations: &self.observations, sigmas: &self.sigmas, grade: self.grade }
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
        for (j, x) in x.iter().enumerate() {
            self.column(j).for_each(|(i, a)| y[i] += a * x);
        }
    }

    /// Sets `gradient = A'y + sigmas x`, and returns `|y|^2 + sum of sigmas x^2`.
    fn pull_back(&self, y: &[Real], x: &[Real], gradient: &mut [Real]) -> Real {
        let mut square = dot(y, y);
        for (j, (g, (x, sigma))) in zip(gradient, zip(x, &self.sigmas)).enumerate() {
            *g = self.column(j).fold(sigma * x, |sum, (i, a)| sum + a * y[i]);
            square += sigma * x * x;
        }
        square
    }

    /// Sets the `gradient` at `x`, and returns the objective. `rows` is work space.
    pub fn evaluate(&self, x: &[Real], gradient: &mut [Real], rows: &mut [Real]) -> Real {
        zip(&mut *rows, &self.observations).for_each(|(misfit, b)| *misfit = -b);
        self.add_product(x, rows);
        self.pull_back(rows, x, gradient) / 2.0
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
        for (j, (size, (x, sigma))) in zip(sizes, zip(x, &self.sigmas)).enumerate() {
            *size = self.column(j).fold(sigma * x.abs(), |sum, (i, a)| sum + a.abs() * rows[i]).max(least);
        }
    }

    /// The caller's value of variable `j`. It is within the caller's bounds even if they overflowed in scaling.
    pub fn unscaled_variable(&self, j: usize, value: Real, problem: &Problem) -> Real {
        let present = |bound: Real| if bound.abs() >= self.infinite { bound * Real::INFINITY } else { bound };
        (value / self.unit * self.column_scales[j]).max(present(problem.lower[j])).min(present(problem.upper[j]))
    }

    pub fn unscaled_objective(&self, value: Real) -> Real {
        value / self.unit / self.unit
    }
}
