//! The one way through: check, factor the objective, start, iterate.

use crate::active_set::{ActiveSet, Event, Observer, State, Verdict};
use crate::linalg::blocked::reserve_packing_buffer;
use crate::linalg::scratch::{Pool, Scratch, regrow};
use crate::options::Settings;
use crate::problem::{Array, Invalid, Problem, Shape};
use crate::real::Real;
use crate::start::fast::{self, FastStart};
use crate::start::{self, Guess};

/// Up to this many variables no product is large enough for faer to pack its operands.
const NEVER_PACKED: usize = 16;

/// Storage that is kept between solves, so that repeating one allocates nothing.
#[derive(Default)]
pub struct Storage {
    scratch: Scratch,
    states: Vec<State>,
}

/// The caller's own workspace, which is used first.
#[derive(Default)]
pub struct Workspace<'a> {
    pub reals: &'a mut [Real],
    pub indices: &'a mut [usize],
}

impl Storage {
    /// Lends `task` a solver for problems of `shape`.
    pub fn with_engine<T>(
        &mut self,
        shape: Shape,
        options: &Settings,
        workspace: Workspace,
        task: impl FnOnce(&mut Engine) -> Result<T, Invalid>,
    ) -> Result<T, Invalid> {
        if shape.variables > NEVER_PACKED {
            reserve_packing_buffer()?;
        }
        loop {
            let mut arena = self.scratch.arena(workspace.reals, workspace.indices);
            let mut states = Pool::new(&mut [], &mut self.states);
            let mut solver = Engine {
                active: ActiveSet::carve(&mut arena, &mut states, shape),
                fast: FastStart::carve(&mut arena, shape, options),
            };
            match (arena.reals.shortfall(), arena.indices.shortfall(), states.shortfall()) {
                (None, None, None) => return task(&mut solver),
                (reals, indices, states) => {
                    self.scratch.grow(reals, indices)?;
                    states.map_or(Ok(()), |length| regrow(&mut self.states, length, State::Inactive))?;
                }
            }
        }
    }
}

/// Everything that a solve works on.
pub struct Engine<'a> {
    pub active: ActiveSet<'a>,
    fast: FastStart<'a>,
}

impl Engine<'_> {
    /// Solves `problem`. The answer is then read from `self.active`.
    pub fn solve(
        &mut self,
        problem: &Problem,
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, Invalid> {
        Array::Start.largest(guess.x)?;
        self.active.constraints.load(problem, options)?;
        let objective = &mut self.active.objective;
        objective.load(problem, options, fast::is_allowed(problem.shape, options))?;
        observer.notify(Event::Factored { rank: objective.rank(), made_convex: objective.made_convex });
        let status = self.take_fast_route(problem, guess, options, observer).unwrap_or_else(|| {
            start::classic(&mut self.active, guess, options);
            self.active.iterate(problem, false, options, observer)
        });
        self.active.finish(status);
        Ok(status)
    }

    /// None unless a fast route applies and the primal iteration confirms it.
    fn take_fast_route(
        &mut self,
        problem: &Problem,
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> Option<Verdict> {
        let active = &mut self.active;
        if !self.fast.find(active, guess, options, observer) {
            return None;
        }
        fast::hand_over(active);
        let status = active.iterate(problem, true, options, observer);
        if matches!(status, Verdict::Optimal | Verdict::WeakMinimum | Verdict::Stopped) {
            return Some(status);
        }
        observer.notify(Event::GivingWay);
        active.constraints.relaxation = 0.0;
        None
    }
}
