//! The factors of a whole working set at once, by Householder reflectors and matrix products.

use super::factors::Factors;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::{blocked, cholesky};
use crate::objective::FactoredObjective;
use crate::problem::Constraints;
use crate::real::Real;
use std::iter::zip;

/// The units in which factors are wanted.
#[derive(Clone, Copy)]
pub enum Units<'u> {
    Ours,
    /// The caller's, in which each variable is ours times this. Such factors are not for updating.
    Callers(&'u [Real]),
}

impl Units<'_> {
    fn divisor(self, j: usize) -> Real {
        match self {
            Self::Ours => 1.0,
            Self::Callers(units) => units[j],
        }
    }
}

impl Factors<'_> {
    /// Starts afresh with no working row, and with the variables `is_fixed` after the others.
    pub fn restart(&mut self, objective: &FactoredObjective, is_fixed: impl Fn(usize) -> bool) {
        self.partition(objective, is_fixed);
        self.factor_in_order(objective, Units::Ours);
    }

    /// Starts afresh with all of `rows` working. False, and the factors are void, if one has a
    /// sine of `least_sine` or less with the normals before it.
    pub fn restart_with(
        &mut self,
        objective: &FactoredObjective,
        constraints: &Constraints,
        units: Units,
        is_fixed: impl Fn(usize) -> bool,
        rows: impl Iterator<Item = usize>,
        least_sine: Real,
    ) -> bool {
        self.partition(objective, is_fixed);
        let free = self.free;
        for row in rows {
            if self.row_count == free {
                return false;
            }
            self.row_list[self.row_count] = row;
            self.row_count += 1;
        }
        if self.row_count == 0 {
            self.factor_in_order(objective, units);
            return true;
        }
        // A QR factorization of W' is its TQ factorization with the columns in reverse.
        let rows = &self.row_list[..self.row_count];
        self.t.clear(0..free);
        for (place, &j) in self.order[..free].iter().enumerate() {
            let (column, factor) = (&constraints.columns()[j], 1.0 / units.divisor(j));
            zip(&mut self.t[place], rows).for_each(|(entry, &row)| *entry = column[row] * factor);
        }
        self.q.set_identity(free);
        let mut transposed = Trapezoid { rows: self.t.reborrow(), rhs: &mut [], height: free, width: rows.len() };
        self.householder.triangularize_with(&mut transposed, 0, Some(&mut self.q));
        let norms = &constraints.norms()[constraints.variables()..];
        if !rows.iter().enumerate().all(|(i, &row)| self.t[i][i].abs() > least_sine * norms[row]) {
            return false;
        }
        self.q.reverse(free);
        self.t.reverse(free);
        self.q_is_stored = true;

        self.permute_factor(objective, units);
        self.spare.copy_from(&self.r.rows, self.r.height);
        blocked::multiply_rows(&self.spare, &self.q, free, &mut self.r.rows, self.r.height);
        self.triangularize(objective, units);
        true
    }

    /// Makes `R` the triangular factor of the Hessian itself, with the variables in their present order.
    pub fn factor_hessian(&mut self, objective: &FactoredObjective, units: Units) {
        self.factor_in_order(objective, units);
        self.r.make_diagonal_positive();
    }

    fn factor_in_order(&mut self, objective: &FactoredObjective, units: Units) {
        if let Some(hessian) =
            objective.hessian().filter(|_| may_square(objective, units) && self.order != objective.order())
        {
            for (column, &j) in objective.order().iter().enumerate() {
                self.place[j] = column;
            }
            zip(&mut *self.columns, &*self.order).for_each(|(column, &j)| *column = self.place[j]);
            self.r.height = objective.rank();
            if cholesky::factor_chosen(hessian, self.columns, &mut self.r.rows) {
                self.carries_rhs = false;
                return;
            }
        }
        if self.permute_factor(objective, units) {
            self.triangularize(objective, units);
        }
    }

    /// Orders the variables as the objective's factor does, but with the fixed ones last.
    pub fn partition(&mut self, objective: &FactoredObjective, is_fixed: impl Fn(usize) -> bool) {
        self.free = objective.order().iter().filter(|&&j| !is_fixed(j)).count();
        let mut next = [0, self.free];
        for &j in objective.order() {
            let next = &mut next[usize::from(is_fixed(j))];
            self.order[*next] = j;
            *next += 1;
        }
        (self.row_count, self.q_is_stored, self.updates) = (0, false, 0);
    }

    /// Copies the objective's factor with its columns in the present order; false if none moved.
    fn permute_factor(&mut self, objective: &FactoredObjective, units: Units) -> bool {
        let (source, rank) = (objective.factor(), objective.rank());
        self.r.height = rank;
        self.r.rhs[..rank].copy_from_slice(&source.rhs[..rank]);
        self.carries_rhs = true;
        if self.order == objective.order() && matches!(units, Units::Ours) {
            self.r.rows.copy_from(&source.rows, rank);
            return false;
        }
        for (place, &j) in self.order.iter().enumerate() {
            self.place[j] = place;
        }
        self.r.rows.clear(0..rank);
        for i in 0..rank {
            let row = &mut self.r.rows[i];
            for (&entry, &j) in zip(&source.rows[i][i..], &objective.order()[i..]) {
                row[self.place[j]] = entry;
            }
            if let Units::Callers(units) = units {
                zip(row, &*self.order).for_each(|(entry, &j)| *entry /= units[j]);
            }
        }
        true
    }

    /// Restores the shape of `R`. A well-conditioned one loses nothing by way of its Gram matrix,
    /// which is the faster way.
    fn triangularize(&mut self, objective: &FactoredObjective, units: Units) {
        if may_square(objective, units) {
            let n = self.r.width;
            blocked::gram(&self.r, &mut self.spare);
            if cholesky::factor(&mut self.spare, n) {
                std::mem::swap(&mut self.r.rows, &mut self.spare);
                self.carries_rhs = false;
                return;
            }
        }
        self.householder.triangularize(&mut self.r, 0);
    }
}

fn may_square(objective: &FactoredObjective, units: Units) -> bool {
    objective.is_well_conditioned() && matches!(units, Units::Ours)
}
