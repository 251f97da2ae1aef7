//! What must hold of the factors after every update. Debug builds check it, along one
//! arbitrary vector so that the check costs no more than the update.

use super::factors::Factors;
use crate::linalg::vector::{dot, norm};
use crate::objective::FactoredObjective;
use crate::problem::Constraints;
use crate::real::{Real, epsilon_to, scattered};
use std::iter::zip;

/// Far above the rounding of many updates, and far below the effect of a wrong one.
const DRIFT: Real = epsilon_to(1, 2);

impl Factors<'_> {
    /// In a debug build, panics unless `Q` is orthogonal, `W Q = (0 T)`, and `R` is a triangular factor of the
    /// objective.
    pub fn assert_invariants(&self, objective: &FactoredObjective, constraints: &Constraints) {
        let (n, free) = (self.order.len(), self.free);
        if !cfg!(debug_assertions) || n > CHECKED {
            return;
        }
        let weight = |j: usize| scattered(j + self.updates) - 0.5;
        // x = diag(Q, I) weight, by place.
        let x = |place: usize| match self.q_is_stored && place < free {
            true => (0..free).map(|j| self.q[j][place] * weight(j)).sum(),
            false => weight(place),
        };
        let (mut by_place, mut by_variable) = ([0.0; CHECKED], [0.0; CHECKED]);
        for (place, &j) in self.order.iter().enumerate() {
            by_place[place] = x(place);
            by_variable[j] = by_place[place];
        }
        let length = norm(&by_place);

        for j in (0..free).filter(|_| self.q_is_stored) {
            let error = dot(&by_place[..free], &self.q[j]) - weight(j);
            assert!(error.abs() <= DRIFT * length, "Q is not orthogonal");
        }
        for (i, &row) in self.rows().iter().enumerate() {
            let value: Real = zip(&self.order[..free], by_place).map(|(&j, x)| constraints.columns[j][row] * x).sum();
            let from_t: Real = (free - 1 - i..free).map(|j| self.t[j][i] * weight(j)).sum();
            assert!((value - from_t).abs() <= DRIFT * length * constraints.norms[n + row], "W Q is not (0 T)");
        }

        let (mut original, mut updated) = ([0.0; CHECKED], [0.0; CHECKED]);
        let size = norm(objective.column_norms) * length;
        let rhs_size = norm(&objective.factor.rhs[..objective.rank()]);
        let share = if rhs_size > 0.0 && self.carries_rhs { size / rhs_size } else { 0.0 };
        for i in 0..objective.rank() {
            assert!(self.r.rows[i][..i].iter().all(|&entry| entry == 0.0), "R is not triangular");
            let product: Real =
                objective.order.iter().enumerate().map(|(k, &j)| objective.factor.entry(i, k) * by_variable[j]).sum();
            original[i] = share * objective.factor.rhs[i] - product;
            updated[i] = share * self.r.rhs[i] - (i..n).map(|j| self.r.rows[i][j] * weight(j)).sum::<Real>();
        }
        let error = (norm(&original) - norm(&updated)).abs();
        assert!(error <= DRIFT * size || !rhs_size.is_finite(), "R does not factor the objective");
    }
}

/// Problems with more variables are not checked, so that the check needs no heap.
const CHECKED: usize = 256;
