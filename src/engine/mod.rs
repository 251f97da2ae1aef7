//! The one way through: check, factor the objective, start, iterate.

mod routes;

use crate::answer::{State, Verdict};
use crate::linalg::blocked::reserve_packing_buffer;
use crate::linalg::scratch::{Pool, Scratch, regrow};
use crate::methods::primal::start::{self, Guess};
use crate::methods::primal::{ActiveSet, Event, Observer};
use crate::options::Settings;
use crate::problem::{Array, Invalid, Problem, Shape};
use crate::real::Real;
use routes::FastStart;
use self_cell::MutBorrow;

/// Up to this many variables and observations no product is large enough for faer to pack its operands.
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

/// What a kept engine's problem has had changed since its last solve.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub linear: bool,
    pub observations: bool,
    pub bounds: bool,
}

/// How long each buffer of a [`Storage`] must become: the reals, the indices and the states.
type Shortfall = [Option<usize>; 3];

impl Storage {
    /// Lends `task` an engine for problems of `shape`.
    pub fn with_engine<T>(
        &mut self,
        shape: Shape,
        options: &Settings,
        workspace: Workspace,
        task: impl FnOnce(&mut Engine) -> Result<T, Invalid>,
    ) -> Result<T, Invalid> {
        prepare_thread(shape)?;
        loop {
            let workspace = Workspace { reals: &mut *workspace.reals, indices: &mut *workspace.indices };
            let [reals, indices, states] = match self.carve(shape, options, workspace) {
                Ok(mut engine) => return task(&mut engine),
                Err(shortfall) => shortfall,
            };
            self.scratch.grow(reals, indices)?;
            states.map_or(Ok(()), |length| regrow(&mut self.states, length, State::Inactive))?;
        }
    }

    #[inline]
    fn carve<'a>(
        &'a mut self,
        shape: Shape,
        options: &Settings,
        workspace: Workspace<'a>,
    ) -> Result<Engine<'a>, Shortfall> {
        let mut arena = self.scratch.arena(workspace.reals, workspace.indices);
        let mut states = Pool::new(&mut [], &mut self.states);
        let engine = Engine {
            active: ActiveSet::carve(&mut arena, &mut states, shape),
            fast: FastStart::carve(&mut arena, shape, options),
            wanted: states.take(shape.constraints()),
            has_factors: false,
        };
        match [arena.reals.shortfall(), arena.indices.shortfall(), states.shortfall()] {
            [None, None, None] => Ok(engine),
            shortfall => Err(shortfall),
        }
    }
}

/// Makes sure of what faer will allocate in this thread.
fn prepare_thread(shape: Shape) -> Result<(), Invalid> {
    if shape.variables.max(shape.matrix_rows) > NEVER_PACKED {
        reserve_packing_buffer()?;
    }
    Ok(())
}

self_cell::self_cell!(
    /// An engine that owns its storage, and so keeps its factors from one solve to the next.
    pub struct KeptEngine {
        owner: MutBorrow<Storage>,
        #[covariant]
        dependent: Engine,
    }
);

impl KeptEngine {
    /// A new engine, in the storage of an `old` one if there is one.
    pub fn carve(old: Option<Self>, shape: Shape, options: &Settings) -> Result<Self, Invalid> {
        let mut storage = old.map_or_else(Storage::default, |old| old.into_owner().into_inner());
        storage.with_engine(shape, options, Workspace::default(), |_| Ok(()))?;
        Self::try_new(MutBorrow::new(storage), |storage| {
            storage.borrow_mut().carve(shape, options, Workspace::default()).map_err(|_| Invalid::OutOfMemory)
        })
    }
}

/// Everything that a solve works on.
pub struct Engine<'a> {
    pub active: ActiveSet<'a>,
    fast: FastStart<'a>,
    /// The working set that a start arrives at, before its factors are computed.
    wanted: &'a mut [State],
    /// Whether the factors are those of the present working set, left by the last solve.
    has_factors: bool,
}

impl Engine<'_> {
    /// Solves `problem` in a newly carved engine. The answer is then read from `self.active`.
    pub fn solve(
        &mut self,
        problem: &Problem,
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, Invalid> {
        self.active.start_clock(options);
        Array::Start.largest(guess.x)?;
        self.active.constraints.load(problem, options.infinite_bound, options.feasibility_tolerance)?;
        self.active.objective.load(problem, options)?;
        Ok(self.run(problem, guess, options, observer))
    }

    /// Solves the last problem with its vectors changed, and keeps every factor that it can.
    /// `guess` is the last answer, and the options are the same.
    pub fn solve_again(
        &mut self,
        problem: &Problem,
        changes: Changes,
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, Invalid> {
        prepare_thread(problem.shape)?;
        let active = &mut self.active;
        active.start_clock(options);
        if changes.bounds {
            active.constraints.load_bounds(
                problem.lower,
                problem.upper,
                options.infinite_bound,
                options.feasibility_tolerance,
            )?;
        }
        if changes.linear {
            active.objective.load_linear(problem.linear);
        }
        if changes.observations && !active.objective.load_observations(problem, guess.x) {
            active.objective.load(problem, options)?;
            self.fast.forget_objective();
            self.has_factors = false;
        }
        Ok(self.run(problem, guess, options, observer))
    }

    fn run(&mut self, problem: &Problem, guess: Guess, options: &Settings, observer: &mut dyn Observer) -> Verdict {
        let objective = &self.active.objective;
        observer.notify(Event::Factored { rank: objective.rank(), made_convex: objective.made_convex });
        let verdict = self.take_fast_route(problem, guess, options, observer).unwrap_or_else(|| {
            self.active.constraints.relaxation = 0.0;
            if self.has_factors {
                start::resume(&mut self.active, guess.x, self.wanted);
            } else {
                start::classic(&mut self.active, guess, options);
            }
            self.active.iterate(problem, false, options, observer)
        });
        self.has_factors = self.active.finish(verdict);
        verdict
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
        active.constraints.relaxation = 0.0;
        if !self.fast.find(active, self.wanted, guess, options, observer) {
            return None;
        }
        start::hand_over(active, self.wanted, std::mem::take(&mut self.has_factors));
        let verdict = active.iterate(problem, true, options, observer);
        if matches!(verdict, Verdict::Optimal | Verdict::WeakMinimum | Verdict::TimeLimit | Verdict::Stopped) {
            return Some(verdict);
        }
        observer.notify(Event::GivingWay);
        None
    }
}
