//! From a minimum to one whose working set is linearly independent, and from an LP's to a vertex (Megiddo, 1991).
//!
//! Along a null vector of the face, `x` or the multipliers stay optimal. Each such vector is followed until one
//! constraint joins the working set or leaves it, and that constraint is eliminated from the vectors to come.

use super::Wishes;
use super::corrections::Equations;
use super::crossover::Crossover;
use super::face::Face;
use super::long_step::{LEAST_RATE, Unmet, first_to_block};
use super::program::Program;
use crate::answer::State;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, max_abs, position_of_largest, scale};
use crate::methods::task::Task;
use crate::real::{Real, epsilon_to, scattered};
use std::collections::TryReserveError;

/// What is left of an arbitrary vector below this share is the error of the solves, and no null vector.
const LEAST_NULL_SHARE: Real = epsilon_to(2, 5);

/// Each step of inverse iteration shrinks the part outside the null space by about the shift over its eigenvalue.
const INVERSE_STEPS: usize = 3;

impl Crossover {
    /// Moves the minimum that has just been certified, whose face is factored. False if it is already as `wishes` asks.
    pub(super) fn purify(&mut self, wishes: Wishes, program: &Program, equations: &mut Equations, task: &Task) -> bool {
        let sides = [(Unmet::Rows, wishes.independent_rows && program.has_rows()), (Unmet::Slope, wishes.vertex)];
        // A lack of memory counts as a change, so that this minimum does not stand.
        sides.into_iter().filter(|side| side.1).fold(false, |has_moved, (side, _)| {
            if !has_moved {
                self.take_refined_point(task.certificate, program);
            }
            self.follow_null_vectors(side, program, equations).unwrap_or(true) || has_moved
        })
    }

    /// Those of the multipliers, or of `x`. True if there were any.
    fn follow_null_vectors(
        &mut self,
        side: Unmet,
        program: &Program,
        equations: &mut Equations,
    ) -> Result<bool, TryReserveError> {
        let (n, count) = (program.variables, program.constraints);
        let unknowns = if side == Unmet::Rows { n..count } else { 0..n };
        let (mut positions, mut direction) = (zeros::<Real>(count)?, zeros::<Real>(program.size())?);
        program.measure(&self.point, &mut self.measured);
        (0..count).for_each(|j| positions[j] = self.position(side, j, program));
        // The rates of each vector that was followed, with a 1 for the constraint that ended its step.
        let mut followed: Vec<(usize, Vec<Real>)> = Vec::new();
        while followed.len() < unknowns.len() {
            direction.fill(0.0);
            for j in unknowns.clone().filter(|&j| equations.kkt.diagonal[j] == 0.0) {
                direction[j] = scattered(followed.len() * count + j) - 0.5;
            }
            let face = &mut Face::new(program, equations, &mut self.work);
            for _ in 0..INVERSE_STEPS {
                if max_abs(&direction) > LEAST_NULL_SHARE {
                    face.damp_range_part(&mut direction);
                }
            }
            program.multiply(&direction, face.right);
            let (mut rates, rate) = (zeros::<Real>(count)?, self.rates(side, &direction, program));
            (0..count).for_each(|j| rates[j] = rate(j));
            drop(rate);
            for (j, earlier) in &followed {
                let share = rates[*j];
                add_multiple(&mut rates, -share, earlier);
            }
            let size = max_abs(&rates[unknowns.clone()]);
            if size.is_nan() || size <= LEAST_NULL_SHARE {
                break;
            }
            // Of the two ways, that with the larger pivot is the safer.
            let blocks = [1.0, -1.0].into_iter().filter_map(|way: Real| {
                let first = first_to_block(
                    side,
                    &self.states,
                    |j| positions[j],
                    |j| way * rates[j],
                    LEAST_RATE.sqrt() * size,
                    program,
                );
                first.map(|(step, j, state)| (way * step, j, state))
            });
            // If nothing blocks, an equality is redundant, or a variable can be fixed where it is.
            let (step, j, state) =
                blocks.max_by(|a, b| rates[a.1].abs().total_cmp(&rates[b.1].abs())).unwrap_or_else(|| {
                    let j = unknowns.start + position_of_largest(rates[unknowns.clone()].iter().map(|rate| rate.abs()));
                    (
                        -positions[j] / rates[j] * Real::from(side == Unmet::Rows),
                        j,
                        if side == Unmet::Rows { State::Inactive } else { State::Temporary },
                    )
                });
            add_multiple(&mut positions, step, &rates);
            self.states[j] = state;
            let pivot = rates[j];
            scale(&mut rates, 1.0 / pivot);
            followed.try_reserve(1)?;
            followed.push((j, rates));
        }
        unknowns.for_each(|j| self.point[j] = if side == Unmet::Rows { -positions[j] } else { positions[j] });
        Ok(!followed.is_empty())
    }
}
