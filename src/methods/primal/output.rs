//! `R` as an output. No caller sees `Q`, so its reflectors are applied to what is wanted, and it is not formed
//! unless the working rows are very few.

use super::factorize::Units;
use super::factors::Factors;
use crate::answer::State;
use crate::linalg::householder::Companion;
use crate::linalg::trapezoid::Trapezoid;
use crate::objective::FactoredObjective;
use crate::problem::Constraints;
use crate::real::Real;
use std::iter::zip;

/// Up to this many rows are cheaper to add one by one than to factor together.
pub(super) const FEW_ROWS: usize = 2;

impl Factors<'_> {
    /// Computes the order, `R` and its right-hand side for the working set `states`, however ill-conditioned that is.
    /// The factors are then not for updating.
    pub fn factor_for_output(
        &mut self,
        states: &[State],
        objective: &FactoredObjective,
        constraints: &Constraints,
        units: Units,
    ) {
        let (bounds, rows) = states.split_at(constraints.variables);
        let mut working = (0..rows.len()).filter(|&row| rows[row].is_working());
        self.partition(objective, |j| bounds[j].is_working());
        if working.clone().count() <= if let Units::Ours = units { FEW_ROWS } else { 0 } {
            self.factor_in_order(objective, units);
            return working.for_each(|row| _ = self.add_row(constraints, row, -1.0));
        }
        self.list_rows(&mut working);
        self.sort_by_first_row(constraints);
        let (free, (mixed, is_lower)) = (self.free, self.factor_before_q(objective, units));
        // The storage of Q holds R', which the reflectors turn into (RQ)' with its lines in reverse.
        self.q.clear(0..free);
        self.q.set_columns(0..free, mixed, |i| &self.r.rows[i]);
        self.reflect(objective, constraints, units, Some((mixed, is_lower)));
        self.r.rows.set_columns(0..mixed, free, |place| &self.q[free - 1 - place]);
        self.triangularize_after_q(mixed, objective, units);
        if !std::mem::replace(&mut self.carries_rhs, true) {
            let rank = self.r.height();
            self.r.solve_transposed(rank, self.transformed);
            self.r.rhs[..rank].copy_from_slice(&self.transformed[..rank]);
        }
    }

    /// The same where `R` is known without `Q`. Returns `R'` times the right-hand side.
    pub fn descent_for_output(
        &mut self,
        states: &[State],
        objective: &FactoredObjective,
        constraints: &Constraints,
        units: Units,
    ) -> &[Real] {
        let rows = &states[constraints.variables..];
        self.list_rows(&mut (0..rows.len()).filter(|&row| rows[row].is_working()));
        self.reflect(objective, constraints, units, None);
        self.transformed
    }

    /// Factors `W'`, and sets `transformed` to `Q'` times minus the gradient of the fit at the origin. `lines` gives the
    /// width of what is in the storage of `Q`, and whether it is lower triangular, if that is to be reflected too.
    fn reflect(
        &mut self,
        objective: &FactoredObjective,
        constraints: &Constraints,
        units: Units,
        lines: Option<(usize, bool)>,
    ) {
        objective.factor.transposed_product(objective.factor.rhs, self.permuted);
        self.find_columns(objective);
        for (entry, (&column, &j)) in zip(&mut *self.transformed, zip(&*self.columns, &*self.order)) {
            *entry = self.permuted[column] / units.divisor(j);
        }
        if self.row_count == 0 {
            return;
        }
        self.load_rows(constraints, units);
        let mut transposed = Trapezoid::over(self.t.reborrow(), self.free, self.row_count);
        transposed.rhs = self.transformed;
        let companion = lines.map(|(width, is_lower)| Companion { lines: &mut self.q, width, is_lower });
        self.householder.triangularize_with(&mut transposed, 0, companion);
        self.transformed[..self.free].reverse();
    }

    /// Orders the free variables by the first working row that has them, so that the reflectors of a sparse `W'` stay short.
    fn sort_by_first_row(&mut self, constraints: &Constraints) {
        let rows = &self.row_list[..self.row_count];
        for (place, &j) in self.order[..self.free].iter().enumerate() {
            self.columns[j] = rows.iter().take_while(|&&row| constraints.columns.entry(j, row) == 0.0).count();
            self.place[j] = place;
        }
        self.order[..self.free].sort_unstable_by_key(|&j| self.columns[j] * self.free + self.place[j]);
    }
}
