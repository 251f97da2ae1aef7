//! The KKT system of a working set, in the certificate's terms.

use super::corrections::{Accuracy, Equations};
use super::program::Program;
use crate::answer::State;
use crate::certificate::KktSystem;
use crate::linalg::lists::add_sparse;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, max_abs, norm};
use crate::real::{Real, epsilon_to, scattered};
use std::collections::TryReserveError;
use std::iter::zip;

/// What a solve on a face must gain. More is for the next solve, from a new residual.
const ACCURACY: Accuracy = Accuracy { corrections: 30, share: epsilon_to(1, 2), enough: 0.0 };

/// A point that has shrunk by this factor had no part in the null space, but by a rare chance.
const VANISHED: Real = epsilon_to(3, 5);

/// One vector may miss the worst direction by chance.
const PROBES: usize = 3;

/// Beyond this condition number the shift hides a direction's curvature.
const WORST_CONDITION: Real = 1.0 / epsilon_to(3, 8);

/// Steps of inverse iteration for the condition number.
const INVERSE_STEPS: usize = 3;

pub struct Face<'f, 'a> {
    program: &'f Program,
    equations: &'f mut Equations<'a>,
    /// A right side, and its solution.
    pub right: &'f mut [Real],
    pub solution: &'f mut [Real],
    condition: Real,
}

impl<'f, 'a> Face<'f, 'a> {
    pub fn work_space(program: &Program) -> Result<[Vec<Real>; 2], TryReserveError> {
        Ok([zeros(program.size())?, zeros(program.size())?])
    }

    pub fn new(
        program: &'f Program,
        equations: &'f mut Equations<'a>,
        [right, solution]: &'f mut [Vec<Real>; 2],
    ) -> Self {
        Self {
            program,
            equations,
            right,
            solution,
            condition: program.heavy.iter().fold(1.0, |most, &k| program.diagonal[k].sqrt().recip().max(most)),
        }
    }

    /// Factors with the working variables fixed, and without the rows that are not working.
    pub fn factor(&mut self, states: &[State]) -> bool {
        for (j, state) in states.iter().enumerate() {
            self.equations.kkt.diagonal[j] =
                if state.is_working() == (j < self.program.variables) { Real::INFINITY } else { 0.0 };
        }
        self.equations.kkt.factor(self.program)
    }

    pub fn find_solution(&mut self) {
        self.equations.solve(self.program, self.right, self.solution, ACCURACY);
    }

    /// `vector -= p`, where `K p = K vector` for the face's matrix `K`. What is left is in the null space of `K`.
    pub fn take_range_part(&mut self, vector: &mut [Real]) {
        self.take_part(vector, ACCURACY);
    }

    /// The same by the shifted factor alone: one step of inverse iteration.
    pub fn damp_range_part(&mut self, vector: &mut [Real]) {
        self.take_part(vector, Accuracy { corrections: 0, ..ACCURACY });
    }

    fn take_part(&mut self, vector: &mut [Real], accuracy: Accuracy) {
        self.program.multiply(vector, self.right);
        (self.program.constraints..vector.len()).for_each(|j| self.right[j] -= self.program.diagonal[j] * vector[j]);
        self.equations.solve(self.program, self.right, self.solution, accuracy);
        add_multiple(vector, -1.0, self.solution);
    }

    /// Estimates the condition number of a fit that may be singular. The solution for `A'` times an arbitrary vector is
    /// about that large, and has no part in the null space.
    pub fn probe_condition(&mut self) {
        let (program, n) = (self.program, self.program.variables);
        for draw in 0..PROBES {
            let mut arbitrary =
                (draw * (program.size() + program.squared.targets.len())..).map(|i| 2.0 * scattered(i) - 1.0);
            self.right.fill(0.0);
            zip(program.squared.rows.iter(), &mut arbitrary).for_each(|(row, b)| add_sparse(self.right, b, row));
            zip(program.constraints..program.size(), arbitrary)
                .for_each(|(k, b)| self.right[k] = b * program.diagonal[k].sqrt());
            self.equations.kkt.ldl.solve(self.right, self.solution);
            self.condition = self.condition.max(max_abs(&self.solution[..n]).min(WORST_CONDITION));
        }
    }

    /// Takes the root of the norm of the inverse for the condition number, as that of `H` is the square of its
    /// factor's.
    pub fn estimate_condition(&mut self) {
        self.right.iter_mut().enumerate().for_each(|(j, entry)| *entry = scattered(j) - 0.5);
        for _ in 0..INVERSE_STEPS {
            self.right[self.program.constraints..].fill(0.0);
            self.find_solution();
            let growth = norm(&self.solution[..self.program.constraints]) / norm(self.right);
            self.condition = self.condition.max(growth.sqrt());
            (0..self.right.len()).for_each(|j| self.right[j] = self.solution[j] / growth.max(1.0));
        }
    }
}

impl KktSystem for Face<'_, '_> {
    fn solve(&mut self, dual: &[Real], primal: &[Real], step: &mut [Real]) {
        let Program { variables: n, constraints: count, weight, ref scales, .. } = *self.program;
        (0..n).for_each(|j| self.right[j] = -dual[j] * weight);
        (n..count).for_each(|j| self.right[j] = primal[j - n] * scales[j]);
        self.right[count..].fill(0.0);
        self.find_solution();
        step[..n].copy_from_slice(&self.solution[..n]);
        (n..count).for_each(|j| step[j] = -self.solution[j] * scales[j] / weight);
    }

    /// An arbitrary point has a part in the null space, if there is one. Dependent rows count too: they let the
    /// multipliers take any size, so that a zero among them may not show.
    fn is_singular(&mut self) -> bool {
        let (count, Ok(mut probe)) = (self.program.constraints, zeros::<Real>(self.right.len())) else { return true };
        (0..count).filter(|&j| self.equations.kkt.diagonal[j] == 0.0).for_each(|j| probe[j] = scattered(j) - 0.5);
        let (first, mut length) = (norm(&probe), Real::INFINITY);
        while length > VANISHED * first {
            self.take_range_part(&mut probe);
            let before = std::mem::replace(&mut length, norm(&probe[..count]));
            if length.is_nan() || length > before / 2.0 {
                return true;
            }
        }
        false
    }

    fn condition(&self) -> Real {
        self.condition
    }
}
