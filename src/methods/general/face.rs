//! The KKT system of a working set, in the certificate's terms.

use super::kkt::Kkt;
use super::program::Program;
use crate::answer::State;
use crate::certificate::KktSystem;
use crate::real::{Real, epsilon_to};

/// The most corrections in a solve on a face, and what they must gain. More is for the next solve, from a new residual.
const CORRECTIONS: usize = 30;
const GAIN: Real = epsilon_to(1, 2);

pub struct Face<'f, 'a> {
    pub program: &'f Program,
    pub kkt: &'f mut Kkt<'a>,
    pub work: &'f mut [Real],
}

impl Face<'_, '_> {
    /// Factors with the working variables held, and without the rows that are not working.
    pub fn factor(&mut self, states: &[State]) -> bool {
        for (j, state) in states.iter().enumerate() {
            self.kkt.diagonal[j] =
                if state.is_working() == (j < self.program.variables) { Real::INFINITY } else { 0.0 };
        }
        self.kkt.factor(self.program)
    }

    /// Overwrites the right-hand side in `work` with the solution.
    pub fn solve_in_place(&mut self) {
        self.kkt.solve(self.program, self.work, CORRECTIONS, GAIN, 0.0);
    }
}

impl KktSystem for Face<'_, '_> {
    fn solve(&mut self, dual: &[Real], primal: &[Real], step: &mut [Real]) {
        let Program { variables: n, constraints: count, weight, ref scales, .. } = *self.program;
        (0..n).for_each(|j| self.work[j] = -dual[j] * weight);
        (n..count).for_each(|j| self.work[j] = primal[j - n] * scales[j]);
        self.work[count..].fill(0.0);
        self.solve_in_place();
        step[..n].copy_from_slice(&self.work[..n]);
        (n..count).for_each(|j| step[j] = -self.work[j] * scales[j] / weight);
    }

    /// The working rows may be dependent, so the factor cannot show that a minimizer is the only one.
    fn is_singular(&mut self) -> bool {
        true
    }
}
