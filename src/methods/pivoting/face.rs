//! The minimizer on a face, by the range-space method.
//!
//! Over the free variables the Hessian is `R'R` and the working rows are `W`. With `M = inv(R') W'`,
//! the multipliers solve a system with `M'M`. If `R` is diagonal, that is all there is to factor.

use crate::answer::State;
use crate::linalg::lines::{Lines, padded, weighted};
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::{list, max_abs};
use crate::linalg::{blocked, cholesky, triangular};
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, Shape};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// The diagonal of `M'M` is raised by this fraction of itself. Inconsistent rows then get very large
/// multipliers, which release the bounds that are in their way.
const SHIFT: Real = 16.0 * EPSILON;

/// A row may depend on those before it if its squared pivot is at most this times its diagonal of `M'M`.
const LEAST_SQUARED_SINE: Real = epsilon_to(1, 2);

/// A zero in a diagonal `R` (a "flat" variable, of zero curvature) counts as this fraction of the largest entry.
const FLAT_ROOT: Real = epsilon_to(1, 4);

pub struct Face<'a> {
    /// The free variables, as columns of the objective's factor.
    free: &'a mut [usize],
    rows: &'a mut [usize],
    /// Whether `R` is the objective's own factor, and not the spare one.
    is_objectives_factor: bool,
    /// `M`, with a row for each free variable and a column for each working row.
    normals: Trapezoid<'a>,
    /// The factor of `M'M`, and the diagonal of that matrix.
    schur: Lines<'a>,
    squares: &'a mut [Real],
    over_free: [&'a mut [Real]; 2],
    over_rows: &'a mut [Real],
}

impl<'a> Face<'a> {
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let (n, m) = (shape.variables, shape.rows);
        let [squares, over_rows] = arena.vectors(m);
        Self {
            free: arena.indices.take(n),
            rows: arena.indices.take(m),
            over_free: arena.vectors(n),
            squares,
            over_rows,
            is_objectives_factor: false,
            normals: Trapezoid::carve(arena, n, m),
            schur: arena.lines(m, m),
        }
    }

    /// Factors the face of the working constraints of `states`; false if that fails.
    pub fn factor(
        &mut self,
        objective: &FactoredObjective,
        spare: &mut Trapezoid,
        constraints: &Constraints,
        states: &[State],
    ) -> bool {
        let (bounds, rows) = states.split_at(constraints.variables);
        let free = list(self.free, objective.order.iter().map(|&j| !bounds[j].is_working()));
        let working = list(self.rows, rows.iter().map(|state| state.is_working()));
        self.normals.use_block(free, working);
        self.factor_hessian(objective, spare)
            && (working == 0 || self.factor_rows(self.r(objective, spare), objective, constraints))
    }

    fn factor_hessian(&mut self, objective: &FactoredObjective, spare: &mut Trapezoid) -> bool {
        let free = &self.free[..self.normals.height()];
        self.is_objectives_factor = free.len() == objective.order.len() && !objective.is_singular();
        spare.use_rows(free.len());
        match objective.hessian() {
            _ if self.is_objectives_factor => true,
            Some(hessian) => cholesky::factor_chosen(hessian, free, &mut spare.rows),
            None => {
                let (roots, flat) = (&*objective.column_norms, FLAT_ROOT * max_abs(objective.column_norms));
                let root = |&i: &usize| if i < objective.rank() { roots[objective.order[i]] } else { flat };
                spare.set_diagonal(free.iter().map(root));
                true
            }
        }
    }

    fn factor_rows(&mut self, r: &Trapezoid, objective: &FactoredObjective, constraints: &Constraints) -> bool {
        let (free, rows) = (&self.free[..self.normals.height()], &self.rows[..self.normals.width()]);
        let (normals, length) = (&mut self.normals.rows, padded(rows.len()));
        vectorized!(|v| for (k, &i) in free.iter().enumerate() {
            let (column, inverse) = (&constraints.columns[objective.order[i]], 1.0 / r.diagonal(k));
            let (earlier, line) = normals.split_before(k);
            if rows.len() == constraints.rows {
                zip(v.packs_mut(line), v.packs(column)).for_each(|(entry, &c)| *entry = c);
            } else {
                line[..length].fill(0.0);
                zip(&mut *line, rows).for_each(|(entry, &row)| *entry = column[row]);
            }
            if !r.is_diagonal() {
                earlier.combine_in(v, (0..k).map(|e| (e, -r.rows.entry(e, k))), 0..rows.len(), line);
            }
            v.packs_mut(&mut line[..length]).iter_mut().for_each(|entry| *entry = v.mul(*entry, v.splat(inverse)));
        });
        blocked::gram(&self.normals, &mut self.schur);
        let stiffest = max_abs(objective.column_norms);
        for (k, &row) in rows.iter().enumerate() {
            // A row may have no free variable at all.
            let least = (constraints.norms[constraints.variables + row] / stiffest).powi(2);
            self.squares[k] = self.schur[k][k].max(least);
            self.schur[k][k] += SHIFT * self.squares[k];
        }
        cholesky::factor(&mut self.schur, rows.len())
    }

    /// The factor over the free variables.
    pub fn r<'r>(&self, objective: &'r FactoredObjective<'r>, spare: &'r Trapezoid<'r>) -> &'r Trapezoid<'r> {
        if self.is_objectives_factor { &objective.factor } else { spare }
    }

    pub fn has_independent_rows(&self) -> bool {
        zip(self.schur.diagonal(self.normals.width()), &*self.squares)
            .all(|(pivot, square)| pivot * pivot > LEAST_SQUARED_SINE * square)
    }

    /// Solves `H step - W'multipliers = -gradient` and `W step = primal`, and sets those entries that belong to
    /// the face. Vectors are over the columns of the objective's factor, or over all rows.
    pub fn solve(
        &mut self,
        r: &Trapezoid,
        gradient: &[Real],
        primal: &[Real],
        step: &mut [Real],
        multipliers: &mut [Real],
    ) {
        let (free, rows) = (&self.free[..self.normals.height()], &self.rows[..self.normals.width()]);
        // v = -inv(R') gradient,  M'M lambda = primal - M'v,  pull = M lambda,  R step = v + pull.
        let ([v, pull], lambda) = (&mut self.over_free, &mut *self.over_rows);
        zip(&mut **v, free).for_each(|(entry, &i)| *entry = -gradient[i]);
        r.solve_transposed(free.len(), v);
        if !rows.is_empty() {
            self.normals.rows.set_combination(weighted(0, &v[..free.len()]), 0..rows.len(), lambda);
            zip(&mut *lambda, rows).for_each(|(entry, &row)| *entry = primal[row] - *entry);
            triangular::solve_transposed(&self.schur, |i| i, rows.len(), lambda);
            triangular::solve(&self.schur, |i| i, rows.len(), lambda);
            zip(&*lambda, rows).for_each(|(&entry, &row)| multipliers[row] = entry);
            self.normals.rows.dots(|k| k, 0..rows.len(), lambda, &mut pull[..free.len()]);
            zip(&mut **v, &pull[..free.len()]).for_each(|(entry, pull)| *entry += pull);
        }
        r.solve(free.len(), v);
        zip(&**v, free).for_each(|(&entry, &i)| step[i] = entry);
    }
}
