//! `d` from the semi-normal equations `R'd = A'b`, which need no orthogonal factor.

use super::{FactoredObjective, Origin, PIECE};
use crate::linalg::lines::Lines;
use crate::linalg::triangular;
use crate::linalg::vector::{add_multiple, add_multiple_in, dot, dot_in, norm};
use crate::problem::{MatrixForm, Problem};
use crate::real::Real;
use std::iter::zip;
use std::ops::Range;

impl FactoredObjective<'_> {
    /// Takes new observations for the same factor, most accurately near the caller's point `x`.
    /// False if that needs a new factorization, as it does for a rectangle beyond `worst_condition`.
    pub fn load_observations(&mut self, problem: &Problem, x: &[Real], units: &[Real], worst_condition: Real) -> bool {
        let rank = self.rank();
        if self.origin == Origin::Diagonal {
            self.take_diagonal_observations(problem);
            return true;
        }
        if self.origin == Origin::AsGiven {
            let (fitted, rest) = problem.observations.split_at(rank);
            zip(&mut *self.factor.rhs, fitted).for_each(|(d, b)| *d = b * self.unit);
            self.unexplained = self.unit * norm(rest);
            return true;
        }
        let is_rectangular = problem.shape.kind.matrix_form() == MatrixForm::Rectangular;
        if !is_rectangular || self.unit != 1.0 || self.condition > worst_condition {
            return false;
        }
        let square = self.sum_over_pieces(problem, x, None, |_, _| ());
        zip(&mut *self.residual, &units[..x.len()]).for_each(|(slope, unit)| *slope *= unit);
        self.solve_for_rhs(square);
        zip(&mut *self.permuted, &*self.order).for_each(|(entry, &j)| *entry = x[j] / units[j]);
        self.factor.product(self.permuted, self.residual);
        add_multiple(&mut self.factor.rhs[..rank], 1.0, self.residual);
        true
    }

    /// Makes `d` the residual at `x`, which becomes the origin. Orthogonal transformations then carry
    /// it with no loss, however the columns are mixed.
    pub fn move_origin_to(&mut self, x: &[Real]) {
        zip(&mut *self.permuted, &*self.order).for_each(|(entry, &j)| *entry = x[j]);
        self.factor.residual(self.permuted, self.residual);
        let rank = self.rank();
        self.factor.rhs[..rank].copy_from_slice(&self.residual[..rank]);
    }

    /// The norm of the part of the observations that no `x` can fit, given the squares of the whole
    /// residual at some point and of its part in the range of `A`.
    pub fn unexplained(&self, whole: Real, fitted: Real) -> Real {
        if self.origin == Origin::NormalEquations { (whole - fitted).max(0.0).sqrt() } else { self.unexplained }
    }

    /// Leaves `A'(b - Ax)` in `self.residual`, and returns `|b - Ax|^2`. An empty `x` is the origin.
    /// `visit` gets the factor's rows and each piece while that is in cache. One entry of `Ax - b` may be `known`.
    pub(super) fn sum_over_pieces(
        &mut self,
        problem: &Problem,
        x: &[Real],
        known: Option<(usize, Real)>,
        mut visit: impl FnMut(&mut Lines, Range<usize>),
    ) -> Real {
        let mut square = 0.0;
        self.residual.fill(0.0);
        for (piece, observations) in problem.observations.chunks(PIECE).enumerate() {
            let rows = piece * PIECE..piece * PIECE + observations.len();
            let column = |j: usize| &problem.matrix_column(j)[rows.clone()];
            let (residual, slope) = (&mut self.piece[..rows.len()], &mut self.residual[..problem.shape.variables]);
            residual.copy_from_slice(observations);
            let known = known.filter(|(i, _)| rows.contains(i)).map(|(i, value)| (i - rows.start, value));
            square += vectorized!(|v| {
                for (j, &x) in x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
                    add_multiple_in(v, residual, -x, column(j));
                }
                if let Some((i, value)) = known {
                    residual[i] = -value;
                }
                for (j, slope) in slope.iter_mut().enumerate() {
                    *slope += dot_in(v, residual, column(j));
                }
                dot_in(v, residual, residual)
            });
            visit(&mut self.factor.rows, rows);
        }
        square
    }

    /// Solves `R'd = P' self.residual`, and sets `unexplained = sqrt(square - d'd)`.
    pub(super) fn solve_for_rhs(&mut self, square: Real) {
        let (rank, d) = (self.factor.height(), &mut *self.factor.rhs);
        zip(&mut d[..rank], &*self.order).for_each(|(d, &j)| *d = self.residual[j]);
        triangular::solve_transposed(&self.factor.rows, |i| i, rank, d);
        self.unexplained = (square - dot(&d[..rank], d)).max(0.0).sqrt();
        self.origin = Origin::NormalEquations;
    }
}
