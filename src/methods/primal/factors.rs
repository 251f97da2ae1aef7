//! The TQ factorization of the working set and the factor `R` of the Hessian, and their updates.
//!
//! With the free variables first and `W` the working rows over them, the guide's equations
//! (3), (4) and (7) are
//!
//! ```text
//! W Q = (0 T),    Q = (Z Y),    diag(Q, I)' H diag(Q, I) = R'R,
//! ```
//!
//! where `Q` is orthogonal and `T` is reverse triangular: row `i` begins `i` columns before the
//! last. Every update is a sweep of rotations over neighbouring columns of all three.

use crate::linalg::householder::Householder;
use crate::linalg::lines::{Lines, padded, weighted};
use crate::linalg::rotation::{Rotation, Sweep};
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::triangular;
use crate::linalg::vector::norm;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, Shape};
use crate::real::Real;
use std::iter::zip;
use std::ops::Range;

pub struct Factors<'a> {
    /// The variables, free ones first: the guide's KX.
    pub order: &'a mut [usize],
    /// How many are free.
    pub free: usize,
    /// The rows of `C` in the working set, in the order of the rows of `T`.
    pub(super) row_list: &'a mut [usize],
    pub(super) row_count: usize,
    /// A column of `Q` to a line. Until the first row is added `Q` is the identity and not stored.
    pub(super) q: Lines<'a>,
    pub(super) q_is_stored: bool,
    /// Line `j` is `W` times column `j` of `Q`, for the columns of `Y`.
    pub(super) t: Lines<'a>,
    pub r: Trapezoid<'a>,
    /// Updates since the factors were computed afresh.
    pub updates: usize,
    /// Whether the right-hand side of `R` has gone through every change of `R`, since the last new observations.
    pub carries_rhs: bool,
    pub(super) householder: Householder<'a>,
    sweep: Sweep<'a>,
    pub(super) permuted: &'a mut [Real],
    pub(super) transformed: &'a mut [Real],
    /// Work space for permuting: a place for each variable, and a column for each place.
    pub(super) place: &'a mut [usize],
    pub(super) columns: &'a mut [usize],
    /// If it is set, the fixed variables that are marked here come before the others.
    pub(super) has_marks: bool,
    pub(super) marks: &'a mut [usize],
    /// Room for a second `R`, unless the problem is wide and has no rows.
    pub(super) spare: Lines<'a>,
}

impl<'a> Factors<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let (n, rank, most_rows) = (shape.variables, shape.greatest_rank(), shape.rows.min(shape.variables));
        let side = match shape.rows {
            0 => 0,
            rows if shape.takes_simplex_steps() => n.min(rows + 1),
            _ => n,
        };
        Self {
            order: arena.indices.take(n),
            free: n,
            row_list: arena.indices.take(most_rows),
            row_count: 0,
            sweep: Sweep::carve(arena, n),
            permuted: arena.vector(n),
            transformed: arena.vector(n),
            place: arena.indices.take(n),
            columns: arena.indices.take(n),
            has_marks: false,
            marks: arena.indices.take(n),
            householder: Householder::carve(arena, rank.max(side), if rank > 0 { n } else { side }),
            r: Trapezoid::carve(arena, rank, n),
            spare: arena.lines(if shape.rows > 0 || rank == n { rank } else { 0 }, n),
            q: arena.lines(side, side),
            q_is_stored: false,
            t: arena.lines(side, most_rows),
            updates: 0,
            carries_rhs: false,
        }
    }

    /// The rows of `C` in the working set.
    pub fn rows(&self) -> &[usize] {
        &self.row_list[..self.row_count]
    }

    /// The number of columns of `Z`.
    pub fn nullity(&self) -> usize {
        self.free - self.row_count
    }

    /// Whether `Rz` is singular, if no more than its first `nz1` columns are known to have curvature.
    pub(super) fn is_singular(&mut self, nz1: usize, objective: &FactoredObjective) -> bool {
        let nullity = self.nullity();
        let mut least = || triangular::smallest_singular_value(&self.r.rows, nullity, |_| 1.0, self.permuted);
        nz1 < nullity || (objective.is_singular() && nullity > 0 && least() <= objective.flatness)
    }

    /// The reverse diagonal of `T`, row by row.
    pub fn t_diagonal(&self) -> impl Iterator<Item = Real> {
        (0..self.row_count).map(|i| self.t[self.free - 1 - i][i])
    }

    /// Sets `row` to the row of `Z` for the free variable at `place` in the order.
    pub fn write_row_of_z(&self, place: usize, row: &mut [Real]) {
        if self.q_is_stored {
            self.q.get_across(place, row);
        } else {
            row.fill(0.0);
            row[place] = 1.0;
        }
    }

    /// `transformed = diag(Q, I)' x`, for an `x` in the caller's order.
    pub fn transform(&mut self, x: &[Real], transformed: &mut [Real]) {
        for (permuted, &j) in zip(&mut *transformed, &*self.order) {
            *permuted = x[j];
        }
        if self.q_is_stored {
            let length = padded(self.free);
            self.permuted[..length].copy_from_slice(&transformed[..length]);
            self.q.dots(|j| j, 0..self.free, self.permuted, &mut transformed[..self.free]);
        }
    }

    /// The combination `weights` of the columns of `Q` from `first` on, over the free variables,
    /// with those variables.
    pub fn expand(&mut self, first: usize, weights: &[Real]) -> (&[usize], &[Real]) {
        let x = &mut self.permuted[..padded(self.free)];
        x.fill(0.0);
        if self.q_is_stored {
            self.q.combine(weighted(first, weights), 0..self.free, x);
        } else {
            x[first..][..weights.len()].copy_from_slice(weights);
        }
        (&self.order[..self.free], &x[..self.free])
    }

    /// Overwrites `residuals`, one for each working row, with the weights of the columns of `Y`
    /// that change the rows by so much.
    pub fn solve_t(&self, residuals: &mut [Real]) {
        // Read from its last line backwards, the storage of T is the upper triangle T'.
        triangular::solve_transposed(&self.t, |i| self.free - 1 - i, self.row_count, residuals);
        residuals[..self.row_count].reverse();
    }

    /// Solves `T' multipliers = Y'g`, given `transformed = Q'g`.
    pub fn solve_t_transposed(&self, transformed: &[Real], multipliers: &mut [Real]) {
        for (multiplier, &g) in zip(&mut *multipliers, transformed[self.nullity()..self.free].iter().rev()) {
            *multiplier = g;
        }
        triangular::solve(&self.t, |i| self.free - 1 - i, self.row_count, multipliers);
    }

    /// Adds constraint `j` if the sine of its angle with the working normals is above `least_sine`,
    /// and returns that sine.
    pub fn add(&mut self, constraints: &Constraints, j: usize, least_sine: Real) -> Option<Real> {
        match j.checked_sub(constraints.variables) {
            None => self.fix(j, least_sine),
            Some(row) => self.add_row(constraints, row, least_sine),
        }
    }

    /// Deletes constraint `j`. The new direction is the last column of `Z`.
    pub fn delete(&mut self, constraints: &Constraints, j: usize) {
        match j.checked_sub(constraints.variables) {
            None => self.release(constraints, j),
            Some(row) => self.delete_row(row),
        }
    }

    /// [`Self::add`] for a row of `C`. The last column of `Z` joins `Y`.
    pub fn add_row(&mut self, constraints: &Constraints, row: usize, least_sine: Real) -> Option<Real> {
        let (free, nullity) = (self.free, self.nullity());
        let w = if self.q_is_stored { &mut *self.permuted } else { &mut *self.transformed };
        for (entry, &j) in zip(w, &self.order[..free]) {
            *entry = constraints.columns[j][row];
        }
        if self.q_is_stored {
            self.q.dots(|j| j, 0..free, self.permuted, &mut self.transformed[..free]);
        }
        let (pivot, length) = (norm(&self.transformed[..nullity]), constraints.norms[constraints.variables + row]);
        if nullity == 0 || pivot <= least_sine * length {
            return None;
        }
        if !std::mem::replace(&mut self.q_is_stored, true) {
            self.q.set_identity(free);
        }
        let rotations = self.sweep.gather(&mut self.transformed[..nullity]);
        self.sweep_right(rotations);
        self.t.clear(nullity - 1..nullity);
        for j in nullity - 1..free {
            self.t[j][self.row_count] = self.transformed[j];
        }
        self.row_list[self.row_count] = row;
        self.row_count += 1;
        Some(pivot / length)
    }

    /// [`Self::add`] for a bound.
    pub fn fix(&mut self, variable: usize, least_sine: Real) -> Option<Real> {
        let (place, last, nullity) = (self.place_of(variable), self.free - 1, self.nullity());
        if !self.q_is_stored {
            self.order[place..=last].rotate_left(1);
            self.r.shift_column(place, last);
            self.free = last;
            self.updates += 1;
            return Some(1.0);
        }
        // Gathering the variable's row of Q turns the last column into its axis.
        let w = &mut self.transformed[..=last];
        for (j, entry) in w.iter_mut().enumerate() {
            *entry = self.q[j][place];
        }
        let sine = norm(&w[..nullity]);
        if nullity == 0 || sine <= least_sine {
            return None;
        }
        let rotations = self.sweep.gather(w);
        if w[last] < 0.0 {
            self.r.negate_column(last);
        }
        self.t.clear(nullity - 1..nullity);
        self.sweep.apply_to_columns(&mut self.t, rotations.start.max(nullity - 1)..last, self.row_count);
        self.sweep_right(rotations);
        for j in 0..last {
            let column = &mut self.q[j];
            column[place] = column[last];
            column[last] = 0.0;
        }
        self.order.swap(place, last);
        self.free = last;
        Some(sine)
    }

    fn delete_row(&mut self, row: usize) {
        let count = self.row_count;
        let index = self.rows().iter().position(|&i| i == row).expect("the row is in the working set");
        for j in self.nullity()..self.free {
            self.t[j].copy_within(index + 1..count, index);
            self.t[j][count - 1] = 0.0;
        }
        self.row_list.copy_within(index + 1..count, index);
        self.row_count -= 1;
        self.restore_t(index);
    }

    /// [`Self::delete`] for a bound.
    pub fn release(&mut self, constraints: &Constraints, variable: usize) {
        let (place, new) = (self.place_of(variable), self.free);
        self.order.swap(new, place);
        self.r.swap_columns(new, place);
        self.free += 1;
        if self.q_is_stored {
            self.q.clear(new..new + 1);
            self.q[new][new] = 1.0;
            self.t.clear(new..new + 1);
            for (entry, &row) in zip(&mut self.t[new], &self.row_list[..self.row_count]) {
                *entry = constraints.columns[variable][row];
            }
        }
        self.restore_t(0);
    }

    /// Exchanges two columns of `Z`, of which `early` is not after `late`.
    pub fn swap_null_columns(&mut self, early: usize, late: usize) {
        if early == late {
            return;
        }
        if self.q_is_stored {
            self.q.swap(early, late);
        } else {
            self.order.swap(early, late);
        }
        self.r.swap_columns(early, late);
    }

    fn place_of(&self, variable: usize) -> usize {
        self.order.iter().position(|&j| j == variable).expect("the order is a permutation")
    }

    fn sweep_right(&mut self, rotations: Range<usize>) {
        self.sweep.apply_to_columns(&mut self.q, rotations.clone(), self.free);
        self.r.sweep_right(&self.sweep, rotations);
        self.updates += 1;
    }

    /// Each row of `T` from `first` on begins one column too early. Moves that entry to the right.
    fn restore_t(&mut self, first: usize) {
        let (free, count) = (self.free, self.row_count);
        self.updates += 1;
        if first == count {
            return;
        }
        let (t, sweep) = (&mut self.t, &mut self.sweep);
        vectorized!(|v| for i in first..count {
            let j = free - 2 - i;
            sweep.set(j, Rotation::eliminate(v, t, (j, j + 1), i, i..count));
        });
        let rotations = free - 1 - count..free - 1 - first;
        self.sweep.apply_to_columns(&mut self.q, rotations.clone().rev(), free);
        self.r.sweep_left(&self.sweep, rotations);
    }
}
