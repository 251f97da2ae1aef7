//! The KKT system of a working set, in the certificate's terms.

use super::kkt::Kkt;
use super::program::Program;
use crate::answer::State;
use crate::certificate::KktSystem;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, norm};
use crate::real::{Real, epsilon_to, scattered};

/// The most corrections in a solve on a face, and what they must gain. More is for the next solve, from a new residual.
const CORRECTIONS: usize = 30;
const GAIN: Real = epsilon_to(1, 2);

/// A point that has shrunk by this factor had no part in the null space, but by a rare chance.
const VANISHED: Real = epsilon_to(3, 5);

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

    /// An arbitrary point has a part in the null space, if there is one. Dependent rows count too: they let the multipliers
    /// take any size, so that a zero among them may not show.
    fn is_singular(&mut self) -> bool {
        let (count, Ok(mut probe)) = (self.program.constraints, zeros::<Real>(self.work.len())) else { return true };
        (0..count).filter(|&j| self.kkt.diagonal[j] == 0.0).for_each(|j| probe[j] = scattered(j) - 0.5);
        let first = norm(&probe);
        for _ in 0..2 {
            self.program.multiply(&probe, self.work);
            self.solve_in_place();
            add_multiple(&mut probe[..count], -1.0, self.work);
            if norm(&probe) <= VANISHED * first {
                return false;
            }
        }
        true
    }
}
