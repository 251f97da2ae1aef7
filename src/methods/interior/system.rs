//! The Newton equations `(A'A + sigmas + D) p = r`, by faer's sparse LDL' of the system that the analysis chose.
//!
//! A small shift of the diagonal makes them nonsingular whatever the rank of `A`.

use super::analysis::Analysis;
use super::scaled::Scaled;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, max_abs};
use crate::problem::Invalid;
use crate::real::{EPSILON, Real, epsilon_to};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::LdltRef;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use std::iter::zip;
use std::time::{Duration, Instant};

/// The shift, well above the rounding error of a pivot. With kept rows a pivot may be the shift
/// alone, and its reciprocal then magnifies rounding; the larger shift balances the two errors.
const SHIFT: Real = epsilon_to(5, 6);
const SHIFT_WITH_KEPT_ROWS: Real = epsilon_to(2, 3);

/// In the normal equations, a variable whose own curvature is above this needs no shift.
const SAFE_CURVATURE: Real = 8.0 * EPSILON;

/// Pivots above this cost a solution no more than a third of its digits.
const STABLE_CURVATURE: Real = epsilon_to(1, 3);

/// A pivot that rounding has cancelled becomes this, so that the step all but ignores its direction.
const MENDED_PIVOT: Real = epsilon_to(1, 2);

/// Beyond this condition number the shift hides a direction's curvature.
const WORST_CONDITION: Real = 1.0 / epsilon_to(3, 8);

/// Without bounds, a direction without curvature is held back by this much.
const GENTLE_PULL: Real = epsilon_to(3, 4);

/// One vector may miss the worst direction by chance.
const PROBES: usize = 3;

pub struct System<'a> {
    analysis: &'a Analysis,
    pattern: SymbolicSparseColMatRef<'a, usize>,
    /// The lower triangle with the shift, and the same with `D`, as it is factored.
    entries: Vec<Real>,
    shifted: Vec<Real>,
    /// The pattern that is factored, the signs of its pivots, and its entries if it is a reduction.
    factored: SymbolicSparseColMatRef<'a, usize>,
    signs: Vec<i8>,
    reduced: Vec<Real>,
    factor: Vec<Real>,
    buffer: MemBuffer,
    solution: Vec<Real>,
    residual: Vec<Real>,
    /// Whether the pivots are so small that a solve with kept rows needs a step of refinement.
    is_unstable: bool,
    /// Whether every variable has curvature of its own, which makes the objective strictly convex.
    pub is_definite: bool,
    /// The reciprocal of the least singular value that is not zero, as far as that is known, or the weight of a heavy row.
    pub condition: Real,
    /// The time spent in factoring.
    pub elapsed: Duration,
}

impl<'a> System<'a> {
    pub fn new(analysis: &'a Analysis, problem: &Scaled) -> Result<Self, Invalid> {
        let (symbolic, size, n) = (&analysis.symbolic, analysis.pattern.size(), problem.variables());
        let (mut entries, mut signs) = (analysis.assemble(problem)?, zeros(symbolic.nrows())?);
        let mut least_curvature = Real::INFINITY;
        for (j, &diagonal) in analysis.pattern.starts[..n].iter().enumerate() {
            let own = analysis.own_curvature(problem, j);
            least_curvature = least_curvature.min(own);
            entries[diagonal] += match size > n {
                true => (SHIFT_WITH_KEPT_ROWS - own).max(0.0),
                false if own < SAFE_CURVATURE => SHIFT,
                _ => 0.0,
            };
        }
        signs.iter_mut().rev().enumerate().for_each(|(k, sign)| *sign = if k < size - n { -1 } else { 1 });
        let factored = analysis.factored();
        let scratch = symbolic
            .factorize_numeric_ldlt_scratch::<Real>(Par::Seq, Default::default())
            .or(symbolic.solve_in_place_scratch::<Real>(1, Par::Seq));
        let too_large = Invalid::FactorTooLarge { entries: symbolic.len_val() };
        let weight = max_abs(problem.matrix().val()).max(1.0);
        let is_unstable = least_curvature < STABLE_CURVATURE || problem.is_heavy.contains(&true);
        Ok(Self {
            analysis,
            pattern: analysis.pattern.view(),
            factored,
            reduced: zeros(if analysis.reduction.is_some() { factored.row_idx().len() } else { 0 })?,
            shifted: zeros(entries.len())?,
            factor: bytemuck::try_zeroed_vec(symbolic.len_val()).map_err(|()| too_large)?,
            buffer: MemBuffer::try_new(scratch).map_err(|_| too_large)?,
            solution: zeros(size)?,
            residual: zeros(if size > n { size } else { 0 })?,
            entries,
            signs,
            is_unstable,
            is_definite: least_curvature > 0.0,
            condition: if least_curvature > 0.0 { least_curvature.sqrt().recip().min(WORST_CONDITION) } else { 1.0 }
                .max(weight),
            elapsed: Duration::ZERO,
        })
    }

    /// Factors with `D = diagonal`. A variable whose entry is infinite is held: it is cut off from
    /// the others, so that its part of a solution is its part of the right-hand side.
    pub fn factor(&mut self, diagonal: &[Real]) -> bool {
        let (began, rows) = (Instant::now(), self.pattern.row_idx());
        let is_held = |j: usize| diagonal.get(j) == Some(&Real::INFINITY);
        self.shifted.copy_from_slice(&self.entries);
        let is_any_held = diagonal.contains(&Real::INFINITY);
        for (j, &d) in diagonal.iter().enumerate() {
            let column = self.pattern.col_range(j);
            for at in column.clone().filter(|_| is_any_held) {
                self.shifted[at] = if is_held(j) || is_held(rows[at]) { 0.0 } else { self.entries[at] };
            }
            self.shifted[column.start] += if is_held(j) { 1.0 } else { d };
        }
        let guard = LdltRegularization {
            dynamic_regularization_signs: Some(&self.signs),
            dynamic_regularization_delta: MENDED_PIVOT,
            dynamic_regularization_epsilon: SAFE_CURVATURE / 2.0,
        };
        let entries = self.analysis.reduction.as_ref().map_or(&self.shifted, |reduction| {
            reduction.assemble(self.pattern, &self.shifted, &mut self.reduced);
            &self.reduced
        });
        let (matrix, stack) = (SparseColMatRef::new(self.factored, entries), MemStack::new(&mut self.buffer));
        let (symbolic, factor) = (&self.analysis.symbolic, &mut self.factor);
        let outcome =
            symbolic.factorize_numeric_ldlt(factor, matrix, Side::Lower, guard, Par::Seq, stack, Default::default());
        self.elapsed += began.elapsed();
        outcome.is_ok()
    }

    /// Factors with no variable held but the fixed ones, and estimates the condition number: the solution for `A'` times
    /// an arbitrary vector is about that large, and has no part in the null space of `A`.
    pub fn factor_without_bounds(&mut self, problem: &Scaled, work: &mut [Real]) -> bool {
        problem.write_free_diagonal(GENTLE_PULL, work);
        let is_factored = self.factor(work);
        for draw in 0..if is_factored && !self.is_definite { PROBES } else { 0 } {
            problem.write_probe(draw, work);
            self.solve(work);
            self.condition = self.condition.max(max_abs(work).min(WORST_CONDITION));
        }
        is_factored
    }

    /// Overwrites `r` with `p`.
    pub fn solve(&mut self, r: &mut [Real]) {
        self.solve_with(r, [], usize::from(self.is_unstable));
    }

    /// Takes from `x` the part of Newton's step that is due to the heavy rows' `residuals`. In `A'r` their rounding would
    /// have a part without curvature, which the shift magnifies; so they go to their own rows of the system.
    pub fn step_for_heavy_rows(&mut self, problem: &Scaled, residuals: &[Real], x: &mut [Real], p: &mut [Real]) {
        let heavy = zip(&self.analysis.pattern.places, zip(&problem.is_heavy, residuals)).filter(|(_, row)| *row.0);
        p.fill(0.0);
        self.solve_with(p, heavy.filter_map(|(place, (_, r))| Some((place.as_ref()?.get(), -r))), 1);
        add_multiple(x, 1.0, p);
    }

    /// The same as [`Self::solve`], with a right-hand side in the `kept` rows too, and with one refinement or none.
    pub fn solve_with(&mut self, r: &mut [Real], kept: impl IntoIterator<Item = (usize, Real)>, refinements: usize) {
        let n = r.len();
        let factor = LdltRef::new(&self.analysis.symbolic, &self.factor);
        let mut substitute = |vector: &mut [Real]| {
            let length = vector.len();
            let column = MatMut::from_column_major_slice_mut(vector, length, 1);
            factor.solve_in_place_with_conj(Conj::No, column, Par::Seq, MemStack::new(&mut self.buffer));
        };
        let mut solve = |vector: &mut [Real]| match &self.analysis.reduction {
            Some(reduction) => reduction.solve(self.pattern, &self.shifted, vector, &mut substitute),
            None => substitute(vector),
        };
        if self.residual.is_empty() {
            return solve(r);
        }
        self.residual[..n].copy_from_slice(r);
        self.residual[n..].fill(0.0);
        kept.into_iter().for_each(|(place, entry)| self.residual[place] = entry);
        self.solution.copy_from_slice(&self.residual);
        solve(&mut self.solution);
        if refinements == 0 {
            return r.copy_from_slice(&self.solution[..n]);
        }
        for (j, &x) in self.solution.iter().enumerate() {
            let column = self.pattern.col_range(j);
            let mut product = self.shifted[column.start] * x;
            for at in column.skip(1) {
                let k = self.pattern.row_idx()[at];
                product += self.shifted[at] * self.solution[k];
                self.residual[k] -= self.shifted[at] * x;
            }
            self.residual[j] -= product;
        }
        solve(&mut self.residual);
        r.copy_from_slice(&self.solution[..n]);
        add_multiple(r, 1.0, &self.residual);
    }
}
