//! The factors of a whole working set at once, by Householder reflectors and matrix products.

use super::factors::Factors;
use crate::linalg::householder::Companion;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::scale;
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
    pub(super) fn divisor(self, j: usize) -> Real {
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
        is_fixed: impl Fn(usize) -> bool,
        mut rows: impl Iterator<Item = usize>,
        least_sine: Real,
    ) -> bool {
        self.partition(objective, is_fixed);
        self.list_rows(&mut rows);
        if rows.next().is_some() {
            return false;
        }
        // A QR factorization of W' is its TQ factorization with the columns in reverse.
        let free = self.free;
        self.load_rows(constraints, Units::Ours);
        self.q.set_identity(free);
        let mut transposed = Trapezoid::over(self.t.reborrow(), free, self.row_count);
        let companion = Companion { lines: &mut self.q, width: free, is_lower: true };
        self.householder.triangularize_with(&mut transposed, 0, Some(companion));
        let norms = &constraints.norms[constraints.variables..];
        if !self.rows().iter().enumerate().all(|(i, &row)| self.t[i][i].abs() > least_sine * norms[row]) {
            return false;
        }
        self.q.reverse(free);
        self.t.reverse(free);
        self.q_is_stored = true;

        let (mixed, _) = self.factor_before_q(objective, Units::Ours);
        if objective.factor.is_diagonal() {
            self.multiply_single_entries(mixed);
        } else {
            self.spare.copy_from(&self.r.rows, mixed);
            blocked::multiply_rows(&self.spare, &self.q, free, &mut self.r.rows, mixed);
        }
        self.triangularize_after_q(mixed, objective, Units::Ours);
        true
    }

    /// Takes as many of `rows` as there are free variables.
    pub(super) fn list_rows(&mut self, rows: &mut impl Iterator<Item = usize>) {
        let room = self.free.min(self.row_list.len());
        self.row_count = zip(&mut self.row_list[..room], rows).map(|(entry, row)| *entry = row).count();
    }

    /// Sets `T` to `W'`.
    pub(super) fn load_rows(&mut self, constraints: &Constraints, units: Units) {
        self.t.clear(0..self.free);
        for (place, &j) in self.order[..self.free].iter().enumerate() {
            let (column, factor) = (&constraints.columns[j], 1.0 / units.divisor(j));
            let rows = &self.row_list[..self.row_count];
            zip(&mut self.t[place], rows).for_each(|(entry, &row)| *entry = column[row] * factor);
        }
    }

    /// Makes `R` a factor of the Hessian in the present order. Returns how many of its rows `Q` will mix, which is no more
    /// than there are free variables if it is triangular, and whether it is.
    pub(super) fn factor_before_q(&mut self, objective: &FactoredObjective, units: Units) -> (usize, bool) {
        let are_most_fixed = 2 * self.free <= self.order.len();
        let is_triangular =
            (are_most_fixed && self.factor_by_cholesky(objective, units)) || self.permute_factor(objective, units);
        (if is_triangular { self.r.height().min(self.free) } else { self.r.height() }, is_triangular)
    }

    /// Restores the shape of `R`, of which `Q` has mixed the first `mixed` rows.
    pub(super) fn triangularize_after_q(&mut self, mixed: usize, objective: &FactoredObjective, units: Units) {
        let rank = self.r.height();
        if 2 * mixed <= rank {
            self.r.use_rows(mixed);
            self.householder.triangularize(&mut self.r, 0);
            self.r.use_rows(rank);
        } else {
            self.triangularize(objective, units);
        }
    }

    /// Multiplies by `Q` the first `count` rows of `R`, of which each has one entry.
    fn multiply_single_entries(&mut self, count: usize) {
        for i in 0..count {
            let row = &mut self.r.rows[i][..self.free];
            if let Some(place) = row.iter().position(|&entry| entry != 0.0) {
                let root = row[place];
                self.q.get_across(place, row);
                scale(row, root);
            }
        }
    }

    /// Makes `R` the triangular factor of the Hessian itself, with the variables in their present order.
    pub fn factor_hessian(&mut self, objective: &FactoredObjective, units: Units) {
        self.factor_in_order(objective, units);
        self.r.make_diagonal_positive();
    }

    pub(super) fn factor_in_order(&mut self, objective: &FactoredObjective, units: Units) {
        if !self.factor_by_cholesky(objective, units) && !self.permute_factor(objective, units) {
            self.triangularize(objective, units);
        }
    }

    /// Factors the Hessian in the present order, if it is at hand and that is safe and worth while.
    fn factor_by_cholesky(&mut self, objective: &FactoredObjective, units: Units) -> bool {
        let is_wanted = may_square(objective, units) && self.order != objective.order;
        objective.hessian().filter(|_| is_wanted).is_some_and(|hessian| {
            self.find_columns(objective);
            self.r.use_rows(objective.rank());
            self.carries_rhs = false;
            cholesky::factor_chosen(hessian, self.columns, &mut self.r.rows)
        })
    }

    /// Orders the variables as the objective's factor does, but with the fixed ones last.
    pub fn partition(&mut self, objective: &FactoredObjective, is_fixed: impl Fn(usize) -> bool) {
        self.free = objective.order.iter().filter(|&&j| !is_fixed(j)).count();
        let mut next = [0, self.free];
        for &j in &*objective.order {
            let next = &mut next[usize::from(is_fixed(j))];
            self.order[*next] = j;
            *next += 1;
        }
        if self.has_marks {
            let fixed = || objective.order.iter().filter(|&&j| is_fixed(j));
            let in_turn = fixed().filter(|&&j| self.marks[j] > 0).chain(fixed().filter(|&&j| self.marks[j] == 0));
            zip(&mut self.order[self.free..], in_turn).for_each(|(entry, &j)| *entry = j);
        }
        self.row_count = 0;
        self.q_is_stored = false;
        self.updates = 0;
    }

    /// From now on, the marked variables come first among the fixed ones. If each is fixed by a row with a single
    /// entry, `R` is then also the factor for the working set that has those rows and leaves their variables free.
    pub fn put_first(&mut self, is_marked: impl Fn(usize) -> bool) {
        self.marks.iter_mut().enumerate().for_each(|(j, mark)| *mark = usize::from(is_marked(j)));
        self.has_marks = true;
    }

    /// Copies the objective's factor with its columns in the present order; true if it is still a trapezoid.
    fn permute_factor(&mut self, objective: &FactoredObjective, units: Units) -> bool {
        let (source, rank) = (&objective.factor, objective.rank());
        self.r.use_rows(rank);
        self.r.rhs[..rank].copy_from_slice(&source.rhs[..rank]);
        self.carries_rhs = true;
        if source.is_diagonal() {
            self.permute_diagonal(objective, units);
            return true;
        }
        if self.order == objective.order && matches!(units, Units::Ours) {
            self.r.rows.copy_from(&source.rows, rank);
            return true;
        }
        for (place, &j) in self.order.iter().enumerate() {
            self.place[j] = place;
        }
        self.r.rows.clear(0..rank);
        for i in 0..rank {
            let row = &mut self.r.rows[i];
            for (&entry, &j) in zip(&source.rows[i][i..], &objective.order[i..]) {
                row[self.place[j]] = entry;
            }
            if let Units::Callers(units) = units {
                zip(row, &*self.order).for_each(|(entry, &j)| *entry /= units[j]);
            }
        }
        false
    }

    /// The rows follow their columns.
    fn permute_diagonal(&mut self, objective: &FactoredObjective, units: Units) {
        self.find_columns(objective);
        let (source, rank) = (&objective.factor, objective.rank());
        self.r.rows.clear(0..rank);
        let curved = self.columns.iter().enumerate().filter(|(_, column)| **column < rank);
        for (i, (place, &column)) in curved.enumerate() {
            self.r.rows[i][place] = source.diagonal(column) / units.divisor(self.order[place]);
            self.r.rhs[i] = source.rhs[column];
        }
    }

    /// Sets `columns` to the column of the objective's factor for each place.
    pub(super) fn find_columns(&mut self, objective: &FactoredObjective) {
        for (column, &j) in objective.order.iter().enumerate() {
            self.place[j] = column;
        }
        zip(&mut *self.columns, &*self.order).for_each(|(column, &j)| *column = self.place[j]);
    }

    /// Restores the shape of `R`. A well-conditioned one loses nothing by way of its Gram matrix,
    /// which is the faster way.
    fn triangularize(&mut self, objective: &FactoredObjective, units: Units) {
        if may_square(objective, units) {
            let n = self.r.width();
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
