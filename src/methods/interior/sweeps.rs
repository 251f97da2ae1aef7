//! Projected Gauss-Seidel sweeps, which mend the active set of a start where its errors are local.
//! A sweep costs one product with `A`, and each error that it mends may spare a factorization.

use super::scaled::Scaled;
use crate::answer::{Guess, State};
use crate::linalg::scratch::{regrow, zeros};
use crate::problem::Invalid;
use crate::real::Real;
use std::iter::zip;

const MOST_SWEEPS: usize = 40;

/// Sweeps go on while each of them gains less than this share of the one before, which shows that they converge.
const CONVERGING: Real = 0.9;

/// Improves `x`, with the variables that `guess` calls working first put on their bounds. Returns its states.
pub fn improve(x: &mut [Real], guess: Guess, problem: &Scaled) -> Result<Vec<State>, Invalid> {
    let (mut states, mut squares) = (Vec::new(), zeros(x.len())?);
    regrow(&mut states, x.len(), State::Inactive)?;
    for (j, x) in x.iter_mut().enumerate() {
        let (lower, upper) = (problem.lower[j], problem.upper[j]);
        *x = match guess.states.map(|wanted| wanted(j)) {
            Some(State::AtLower) if lower.is_finite() => lower,
            Some(State::AtUpper) if upper.is_finite() => upper,
            _ => x.max(lower).min(upper),
        };
        states[j] = problem.state(j, *x);
    }
    let mut misfit = zeros(problem.observations.len())?;
    problem.evaluate(x, &mut squares, &mut misfit);
    for (j, square) in squares.iter_mut().enumerate() {
        *square = problem.column(j).fold(problem.sigmas[j], |sum, (_, a)| sum + a * a);
    }
    let mut last_gain = Real::INFINITY;
    for _ in 0..MOST_SWEEPS {
        let (mut gain, mut changes) = (0.0, 0);
        for (j, (x, square)) in zip(&mut *x, &squares).enumerate().filter(|&(j, _)| !problem.is_fixed(j)) {
            let slope =
                problem.column(j).fold(problem.linear[j] + problem.sigmas[j] * *x, |sum, (i, a)| sum + a * misfit[i]);
            let moved = (*x - slope / square).max(problem.lower[j]).min(problem.upper[j]);
            let (step, state) = (moved - std::mem::replace(x, moved), problem.state(j, moved));
            if step != 0.0 {
                problem.column(j).for_each(|(i, a)| misfit[i] += a * step);
                gain += square * step * step;
                changes += usize::from(std::mem::replace(&mut states[j], state) != state);
            }
        }
        if changes == 0 || gain > CONVERGING * std::mem::replace(&mut last_gain, gain) {
            break;
        }
    }
    Ok(states)
}
