//! From a guess at the active set to a certified verdict.
//!
//! Each round moves to the nearest stationary point of the face (Mehrotra and Ye, 1993). It then adds every constraint
//! that is violated, and releases every one whose multiplier has the wrong sign.

use super::face::Face;
use super::kkt::Kkt;
use super::path::{Indicator, Path};
use super::program::{Goal, Program};
use crate::answer::{InteriorStep, State, Verdict};
use crate::certificate::{Candidate, Claim, Conflict, Descent, Finding, Ray};
use crate::linalg::scratch::{regrow, zeros};
use crate::linalg::vector::{add_multiple, max_abs, norm};
use crate::methods::task::Task;
use crate::real::{Real, epsilon_to};
use std::collections::TryReserveError;

/// A violation or a wrong sign below this share of the mean `x` or multiplier is left to the certificate.
const DOUBTFUL: Real = epsilon_to(2, 3);

/// The constraints that move less than this share of the fastest variable are taken not to move along a ray.
const RAY_DROP: Real = epsilon_to(1, 3);
const RAY_ROUNDS: usize = 6;

pub struct Finish {
    pub states: Vec<State>,
    pub point: Vec<Real>,
    /// Whether a certified minimum stands though the certificate sees a way down. Far along a direction without curvature,
    /// `|H||x|` hides any cost, so there it does not until a ray has been looked for.
    pub takes_any_minimum: bool,
    measured: Vec<Real>,
    work: Vec<Real>,
}

impl Finish {
    pub fn new(program: &Program) -> Result<Self, TryReserveError> {
        let (vector, mut states) = (|| zeros(program.size()), Vec::new());
        regrow(&mut states, program.constraints, State::Inactive)?;
        Ok(Self { takes_any_minimum: false, states, point: vector()?, measured: vector()?, work: vector()? })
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
        kkt: &mut Kkt,
        task: &mut Task,
    ) -> Result<Option<Verdict>, Verdict> {
        let (mut fewest, mut rounds_left) = (usize::MAX, patience);
        while rounds_left > 0 {
            task.tick()?;
            if !self.move_to_face(program, kkt) {
                break;
            }
            task.check_time()?;
            let mut exchanges = self.exchange(program);
            let line = InteriorStep { is_crossover: true, step: 1.0, ..InteriorStep::default() };
            task.show_point(line, &self.point[..program.variables])?;
            if exchanges == 0 {
                match self.examine(program, kkt, task) {
                    Ok(verdict) => return Ok(Some(verdict)),
                    Err(0) => break,
                    Err(count) => exchanges = count,
                }
            }
            rounds_left = if exchanges <= fewest / 2 { patience } else { rounds_left - 1 };
            fewest = fewest.min(exchanges);
        }
        Ok(None)
    }

    /// False if the equations could not be solved.
    fn move_to_face(&mut self, program: &Program, kkt: &mut Kkt) -> bool {
        let (n, face) = (program.variables, &mut Face { program, kkt, work: &mut self.work });
        let bound = |j: usize| self.states[j].bound(program.lower[j], program.upper[j]);
        let force = |j: usize| self.states[j].violation_sign() * program.prices[j];
        (0..n).for_each(|j| self.point[j] = bound(j).unwrap_or(self.point[j]));
        (n..program.constraints).filter(|&j| bound(j).is_none()).for_each(|j| self.point[j] = -force(j));
        if !face.factor(&self.states) {
            return false;
        }
        program.measure(&self.point, &mut self.measured);
        for (j, r) in face.work.iter_mut().enumerate() {
            let target = if j < n {
                force(j)
            } else if j < program.constraints {
                bound(j).unwrap_or(0.0)
            } else {
                0.0
            };
            *r = target - self.measured[j];
        }
        face.solve_in_place();
        add_multiple(&mut self.point, 1.0, face.work);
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
            let price = if program.goal == Goal::Minimum { Real::INFINITY } else { program.prices[j] };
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

    /// The certificate's verdict, or else the number of states that were changed on its advice.
    fn examine(&mut self, program: &Program, kkt: &mut Kkt, task: &mut Task) -> Result<Verdict, usize> {
        let (n, count) = (program.variables, program.constraints);
        let claim = match program.goal {
            Goal::Minimum => Claim::Minimum,
            _ if self.states.iter().any(|state| state.violation_sign() != 0.0) => Claim::LeastViolation,
            _ => Claim::Feasible,
        };
        (n..count).for_each(|j| self.measured[j] = -self.point[j] * program.scales[j] / program.weight);
        let (certificate, data) = task.judge();
        let (face, lower, upper) =
            (&mut Face { program, kkt, work: &mut self.work }, &*data.constraints.lower, &*data.constraints.upper);
        let candidate =
            Candidate { claim, values: &self.point, multipliers: &self.measured, states: &self.states, lower, upper };
        let finding = certificate.examine(data, candidate, face);
        let (values, mut exchanges) = (&*certificate.values, 0);
        let may_be_hidden = program.has_curvature() && !data.objective.is_strictly_convex() && !self.takes_any_minimum;
        match finding {
            Finding::Certified(descent) if descent.is_none() || !may_be_hidden => {
                let verdict = match claim {
                    Claim::Minimum => certificate.kind_of_minimum(data, &self.states, face),
                    Claim::Feasible => Verdict::WeakMinimum,
                    _ if certificate.conflict(data) == Conflict::Proved => Verdict::Infeasible,
                    _ => return Err(0),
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
            Finding::Refuted(Descent::Free) | Finding::Certified(_) | Finding::Unconverged => {}
        }
        Err(exchanges)
    }

    /// Whether the certificate finds a ray near `direction`, from the feasible point that the certificate holds. Each round holds the
    /// constraints that the direction does not clearly leave, and takes the curvature out of what is left.
    pub fn finds_ray(
        &mut self,
        direction: &[Real],
        program: &Program,
        kkt: &mut Kkt,
        task: &mut Task,
    ) -> Result<bool, Verdict> {
        let (n, count) = (program.variables, program.constraints);
        task.iterate.values[..count].copy_from_slice(&task.certificate.values[..count]);
        self.point.fill(0.0);
        self.point[..n].copy_from_slice(direction);
        self.states.fill(State::Inactive);
        kkt.balance = 1.0;
        for _ in 0..RAY_ROUNDS {
            task.tick()?;
            program.multiply(&self.point, &mut self.measured);
            let least = RAY_DROP * max_abs(&self.point[..n]);
            for j in 0..count {
                let rate = program.value(j, &self.point, &self.measured);
                if (rate < least && program.lower[j].is_finite()) || (rate > -least && program.upper[j].is_finite()) {
                    self.states[j] = State::Temporary;
                }
            }
            (0..n).filter(|&j| self.states[j].is_working()).for_each(|j| self.point[j] = 0.0);
            let face = &mut Face { program, kkt, work: &mut self.work };
            if !face.factor(&self.states) {
                break;
            }
            for _ in 0..2 {
                program.multiply(&self.point, face.work);
                face.solve_in_place();
                add_multiple(&mut self.point[..n], -1.0, face.work);
            }
            self.measured[..count].copy_from_slice(&task.iterate.values[..count]);
            let (certificate, data) = task.judge();
            if certificate.examine_ray(data, &self.measured, &self.point[..n], &self.states, face) == Ray::Certified {
                certificate.values[..count].copy_from_slice(&self.measured[..count]);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
