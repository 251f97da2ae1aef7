//! From a guess at the active set to a certified verdict.
//!
//! Each round moves to the nearest stationary point of the face (Mehrotra and Ye, 1993). It then adds every constraint
//! that is violated, and releases every one whose multiplier has the wrong sign.

use super::Wishes;
use super::corrections::Equations;
use super::face::Face;
use super::long_step::Unmet;
use super::pairs::Indicator;
use super::path::Path;
use super::program::{Goal, Program};
use crate::answer::{InteriorStep, State, Verdict};
use crate::certificate::{Candidate, Certificate, Claim, Conflict, Descent, Finding, ProblemData};
use crate::linalg::scratch::{copied, regrow, zeros};
use crate::linalg::vector::{add_multiple, max_abs, norm};
use crate::methods::task::Task;
use crate::problem::SHORTEST_SCALED_ROW;
use crate::real::{Real, epsilon_to};
use std::collections::TryReserveError;
use std::iter::zip;

/// A violation or a wrong sign below this share of the mean `x` or multiplier is left to the certificate.
pub(super) const DOUBTFUL: Real = epsilon_to(2, 3);

/// The most long steps from one guess.
const MOST_LONG_STEPS: usize = 32;

/// The most times that a minimum from one guess is moved to an independent working set.
const MOST_PURIFICATIONS: usize = 4;

/// Why the certificate's verdict must wait.
enum Advice {
    /// So many states were changed.
    Exchanged(usize),
    /// The face's equations cannot be met.
    Unmet(Unmet),
}

pub struct Crossover {
    pub states: Vec<State>,
    pub point: Vec<Real>,
    /// Whether a certified minimum stands though the certificate sees a way down. Far along a direction without
    /// curvature, `|H||x|` hides any cost, so there it does not until a ray has been looked for.
    pub takes_any_minimum: bool,
    wishes: Wishes,
    pub(super) measured: Vec<Real>,
    pub(super) work: [Vec<Real>; 2],
}

impl Crossover {
    pub fn new(program: &Program, wishes: Wishes) -> Result<Self, TryReserveError> {
        let (vector, mut states) = (|| zeros(program.size()), Vec::new());
        regrow(&mut states, program.constraints, State::Inactive)?;
        Ok(Self {
            takes_any_minimum: false,
            wishes,
            states,
            point: vector()?,
            measured: vector()?,
            work: Face::work_space(program)?,
        })
    }

    pub fn take(&mut self, path: &Path, indicator: Indicator, program: &Program) {
        self.point.copy_from_slice(&path.point);
        path.write_states(program, indicator, &mut self.states);
    }

    /// None if it gives up, after `patience` rounds in a row that do not halve the exchanges. For a sum of violations,
    /// any verdict but `Infeasible` says that the certificate holds a feasible point.
    pub fn run(
        &mut self,
        patience: usize,
        program: &Program,
        equations: &mut Equations,
        task: &mut Task,
    ) -> Result<Option<Verdict>, Verdict> {
        let (mut fewest, mut rounds_left) = (usize::MAX, patience);
        let (mut long_steps, mut purified) = (0..MOST_LONG_STEPS, 0..MOST_PURIFICATIONS);
        while rounds_left > 0 {
            task.tick()?;
            if !self.move_to_face(program, equations) {
                break;
            }
            task.check_time()?;
            let mut exchanges = self.exchange(program);
            let line = InteriorStep { is_crossover: true, step: 1.0, ..InteriorStep::default() };
            task.report(line, &self.point[..program.variables])?;
            // The test allows a working row more than rounding, which a second correction takes out.
            if exchanges == 0 && (!program.has_rows() || self.correct(program, equations)) {
                match self.examine(program, equations, task) {
                    Ok(verdict) if !verdict.is_solved() || program.goal != Goal::Minimum => return Ok(Some(verdict)),
                    Ok(verdict) if !self.purify(self.wishes, program, equations, task) => {
                        return Ok(Some(verdict));
                    }
                    Ok(_) if purified.next().is_none() => break,
                    Ok(_) => {
                        (fewest, rounds_left) = (usize::MAX, patience);
                        continue;
                    }
                    Err(Advice::Unmet(unmet))
                        if long_steps.next().is_some() && self.take_long_step(unmet, program, equations, task) =>
                    {
                        (fewest, rounds_left) = (usize::MAX, patience);
                        continue;
                    }
                    Err(Advice::Unmet(_) | Advice::Exchanged(0)) => break,
                    Err(Advice::Exchanged(count)) => exchanges = count,
                }
            }
            rounds_left = if exchanges <= fewest / 2 { patience } else { rounds_left - 1 };
            fewest = fewest.min(exchanges);
        }
        // A minimum that could not be purified is left to the dense methods.
        if purified.start > 0 { Err(Verdict::Stalled) } else { Ok(None) }
    }

    /// False if the equations could not be solved.
    fn move_to_face(&mut self, program: &Program, equations: &mut Equations) -> bool {
        let n = program.variables;
        let bound = |j: usize| self.states[j].bound(program.lower[j], program.upper[j]);
        let force = |j: usize| self.states[j].violation_sign() * program.prices[j];
        (0..n).for_each(|j| self.point[j] = bound(j).unwrap_or(self.point[j]));
        (n..program.constraints).filter(|&j| bound(j).is_none()).for_each(|j| self.point[j] = -force(j));
        if !Face::new(program, equations, &mut self.work).factor(&self.states) {
            return false;
        }
        let misfit = program.measure(&self.point, &mut self.measured);
        equations.note_misfit(program, misfit, &self.point);
        self.correct(program, equations)
    }

    /// Solves the face's equations for their residuals at the point, which has been measured.
    fn correct(&mut self, program: &Program, equations: &mut Equations) -> bool {
        let (n, face) = (program.variables, &mut Face::new(program, equations, &mut self.work));
        let bound = |j: usize| self.states[j].bound(program.lower[j], program.upper[j]);
        let force = |j: usize| self.states[j].violation_sign() * program.prices[j];
        for (j, r) in face.right.iter_mut().enumerate() {
            let target = if j < n {
                force(j)
            } else if j < program.constraints {
                bound(j).unwrap_or(0.0)
            } else {
                0.0
            };
            *r = target - self.measured[j];
        }
        face.find_solution();
        add_multiple(&mut self.point, 1.0, face.solution);
        program.measure(&self.point, &mut self.measured);
        max_abs(&self.measured).is_finite()
    }

    /// Changes the states that are clearly wrong, and returns how many.
    fn exchange(&mut self, program: &Program) -> usize {
        let (n, count, mut exchanges) = (program.variables, program.constraints, 0);
        let margin = DOUBTFUL * norm(&self.point[..n]) / (n as Real).sqrt();
        let noise = DOUBTFUL * (norm(&self.point[n..]) + norm(&program.linear[..n]) + norm(&self.measured[..n]))
            / (count as Real).sqrt();
        for (j, state) in self.states.iter_mut().enumerate() {
            let (value, multiplier) =
                if j < n { (self.point[j], self.measured[j]) } else { (self.measured[j], -self.point[j]) };
            let (lower, upper) = (program.lower[j], program.upper[j]);
            let price = program.price(j);
            let on = |side: State| if lower == upper { State::Equal } else { side };
            *state = match *state {
                State::Inactive if value < lower - margin => on(State::AtLower),
                State::Inactive if value > upper + margin => on(State::AtUpper),
                State::Below if value > lower + margin => on(State::AtLower),
                State::Above if value < upper - margin => on(State::AtUpper),
                State::AtLower | State::Equal if multiplier > price + noise => State::Below,
                State::AtUpper | State::Equal if multiplier < -price - noise => State::Above,
                State::AtLower if multiplier < -noise => State::Inactive,
                State::AtUpper if multiplier > noise => State::Inactive,
                _ => continue,
            };
            exchanges += 1;
        }
        exchanges
    }

    /// The certificate's verdict, or else its advice.
    fn examine(&mut self, program: &Program, equations: &mut Equations, task: &mut Task) -> Result<Verdict, Advice> {
        let (n, count) = (program.variables, program.constraints);
        let claim = match program.goal {
            Goal::Minimum => Claim::Minimum,
            _ if self.states.iter().any(|state| state.violation_sign() != 0.0) => Claim::LeastViolation,
            _ => Claim::Feasible,
        };
        (n..count).for_each(|j| self.measured[j] = -self.point[j] * program.scales[j] / program.weight);
        let (certificate, data) = task.judge();
        let (face, lower, upper) =
            (&mut Face::new(program, equations, &mut self.work), &*data.constraints.lower, &*data.constraints.upper);
        if claim == Claim::Minimum && program.is_fit && !program.is_definite {
            face.probe_condition();
        }
        let candidate =
            Candidate { claim, values: &self.point, multipliers: &self.measured, states: &self.states, lower, upper };
        let mut finding = certificate.examine(data, candidate, face);
        if finding == Finding::Unconverged
            && let Some([lower, upper]) = yielded_bounds(certificate, data, &self.states)
        {
            let (values, multipliers) = (&mut self.point[..n], &mut self.measured[..count]);
            values.copy_from_slice(&certificate.values[..n]);
            multipliers.copy_from_slice(&certificate.multipliers[..count]);
            let candidate =
                Candidate { claim, values, multipliers, states: &self.states, lower: &lower, upper: &upper };
            finding = certificate.examine(data, candidate, face);
        }
        let (values, mut exchanges) = (&*certificate.values, 0);
        let may_be_hidden = program.has_curvature() && !data.objective.is_strictly_convex() && !self.takes_any_minimum;
        match finding {
            Finding::Certified(descent) if descent.is_none() || !may_be_hidden => {
                let verdict = match claim {
                    Claim::Minimum => certificate.kind_of_minimum(data, &self.states, face),
                    Claim::Feasible => Verdict::WeakMinimum,
                    _ if certificate.conflict(data) == Conflict::Proved => Verdict::Infeasible,
                    _ => return Err(Advice::Exchanged(0)),
                };
                task.iterate.states.copy_from_slice(&self.states);
                return Ok(verdict);
            }
            Finding::Violates(_) => {
                for (j, state) in self.states.iter_mut().enumerate().filter(|(_, state)| !state.is_working()) {
                    let (is_below, is_above) = (values[j] < lower[j], values[j] > upper[j]);
                    if (is_below, is_above) != (*state == State::Below, *state == State::Above) {
                        let side = if is_below || *state == State::Below { State::AtLower } else { State::AtUpper };
                        *state = if lower[j] == upper[j] { State::Equal } else { side };
                        exchanges += 1;
                    }
                }
            }
            Finding::Refuted(Descent::Release { index, to, .. })
            | Finding::Certified(Some(Descent::Release { index, to, .. })) => {
                self.states[index] = to;
                exchanges += 1;
                for (j, state) in self.states.iter_mut().enumerate() {
                    if matches!(state, State::AtLower | State::AtUpper) && certificate.multipliers[j] == 0.0 {
                        *state = State::Inactive;
                        exchanges += 1;
                    }
                }
            }
            Finding::Refuted(Descent::Free) => return Err(Advice::Unmet(Unmet::Slope)),
            Finding::Unconverged => return Err(Advice::Unmet(Unmet::Rows)),
            Finding::Certified(_) => {}
        }
        Err(Advice::Exchanged(exchanges))
    }
}

/// Dependent rows whose data were rounded cannot all hold exactly. These bounds have each working row moved to the
/// value that refinement left it with. None unless that is within its tolerance, and changes only the last digits of
/// the objective.
fn yielded_bounds(certificate: &Certificate, data: ProblemData, states: &[State]) -> Option<[Vec<Real>; 2]> {
    let (constraints, n, values) = (data.constraints, data.constraints.variables, &*certificate.values);
    let [mut lower, mut upper] = [copied(constraints.lower).ok()?, copied(constraints.upper).ok()?];
    let mut change = 0.0;
    for j in n..states.len() {
        let Some(bound) = states[j].bound(lower[j], upper[j]) else { continue };
        let mut size = 0.0;
        constraints.for_normal(j, |k, entry| size += (entry * values[k]).abs());
        ((values[j] - bound).abs() <= constraints.tolerance(j) * size.clamp(SHORTEST_SCALED_ROW, 1.0)).then_some(())?;
        change += certificate.multipliers[j] * (values[j] - bound);
        for side in [&mut lower[j], &mut upper[j]] {
            *side = if *side == bound { values[j] } else { *side };
        }
    }
    let costs: Real = zip(&data.objective.linear[..n], values).map(|(c, x)| (c * x).abs()).sum();
    (change.abs() <= DOUBTFUL * (costs + certificate.objective().abs())).then_some([lower, upper])
}
