//! All that outlives a solve: one engine, which is replaced whole unless only vectors have changed.

use super::costs;
use super::fast::FactorWanted;
use super::parts::{Engine, Source};
use super::request::Request;
use super::simplify::{Simplification, StatedEvents};
use super::solve::Changes;
use super::storage::{Storage, Workspace, shortfall};
use crate::answer::{Answer, Guess, Verdict};
use crate::options::{Method, Settings};
use crate::problem::{Curvature, Invalid, Problem, Restated, Shape};
use std::mem::take;

/// If the interior-point method stalls, or reaches its default limit, the dense methods take over a problem whose factor costs up to so many
/// operations, which is a few seconds' work.
const MOST_DENSE_OPERATIONS: f64 = 1e10;

/// A dense copy that takes up to so many operations to factor is small, whatever its share of zeros.
const FEW_DENSE_OPERATIONS: f64 = 1e7;

/// A larger one is made only if one entry in so many is not zero, so that memory follows the entries.
const MOST_ZEROS_PER_ENTRY: usize = 16;

/// Only the dense methods can drop the negative curvature of rounded data, which is worth some minutes.
const MOST_FOR_ROUNDED_DATA: f64 = 1e12;

/// An engine beside its storage.
#[derive(Default)]
pub struct KeptEngine {
    /// It borrows from the heap buffers of `storage`, which stay put while it exists. It is lent
    /// only with a lifetime that cannot be named, so no slice of it gets out, and no other gets in.
    /// It is boxed because references that a function gets by value must stay valid until it returns, and
    /// dropping a solver frees `storage` before that. Behind a pointer they carry no such promise.
    engine: Box<Option<Engine<'static>>>,
    storage: Storage,
    /// What the engine has solved, if that is not the caller's own statement of the problem.
    copy: Option<Restated>,
    simplification: Box<Simplification>,
    is_simplified: bool,
}

impl KeptEngine {
    /// Solves the request. With `changes`, which name all that differs from the last problem, it keeps every factor
    /// that it can. Without them it cannot be told from a new one.
    pub fn solve(&mut self, request: &mut Request, changes: Option<Changes>) -> Result<Verdict, Invalid> {
        let (problem, options, mut spent) = (request.problem, request.options, 0);
        let (was_simplified, changes) = (take(&mut self.is_simplified), changes.filter(|_| self.copy.is_none()));
        self.copy = None;
        if let (Some(engine), Some(changes), false) = (&mut *self.engine, changes, was_simplified)
            && let Some(verdict) = engine.solve_again(request, changes)?
        {
            return Ok(verdict);
        } else if problem.shape.is_sparse || options.method == Method::Sparse {
            return self.solve_sparse(request);
        }
        let mut settings = *options;
        if let Some(outcome) = self.solve_simplified(request, changes.filter(|_| was_simplified))? {
            self.is_simplified = outcome.is_some();
            if let Some(verdict) = outcome {
                return Ok(verdict);
            }
            (spent, settings) = (self.iterations(), Simplification::fallback(options, problem.shape));
        }
        let engine = Self::replace(&mut self.engine, &mut self.storage, [problem.shape; 2], &settings)?;
        engine.answer.iterations = spent;
        engine.solve(&mut Request { options: &settings, observer: request.observer, ..*request })
    }

    fn iterations(&self) -> usize {
        self.get().map_or(0, |engine| engine.answer.iterations)
    }

    /// None if the problem has no simplified form, and otherwise the verdict if that has given one.
    fn solve_simplified(
        &mut self,
        request: &mut Request,
        changes: Option<Changes>,
    ) -> Result<Option<Option<Verdict>>, Invalid> {
        let (problem, options, simplification) = (request.problem, request.options, &mut *self.simplification);
        if let (Some(engine), Some(changes)) = (&mut *self.engine, changes)
            && simplification.takes(changes, problem, options)
            && let Some(outcome) =
                simplification.solve(engine, request, |engine, request| engine.solve_again(request, changes))?
        {
            return Ok(Some(outcome));
        }
        let Some(shape) = simplification.find(problem, options) else { return Ok(None) };
        let engine = Self::replace(&mut self.engine, &mut self.storage, [shape, problem.shape], options)?;
        simplification.solve(engine, request, |engine, request| engine.solve(request).map(Some))
    }

    /// A problem with a sparse matrix, or any under Method Sparse. The dense methods get a copy if they are the faster.
    fn solve_sparse(&mut self, request: &mut Request) -> Result<Verdict, Invalid> {
        let (problem, options) = (request.problem, request.options);
        let dense = Restated::dense_shape(problem);
        let size = (dense.matrix_rows + dense.constraints()) as f64 * dense.variables as f64;
        let operations = size * dense.variables as f64;
        let is_dense_faster = match problem.curvature {
            _ if options.method == Method::Sparse => false,
            Curvature::Rounded => operations <= MOST_FOR_ROUNDED_DATA,
            _ if operations <= FEW_DENSE_OPERATIONS => !problem.shape.is_sparse_fit(),
            _ => {
                (MOST_ZEROS_PER_ENTRY * problem.stored_entries()) as f64 >= size
                    && costs::sparse(problem, costs::dense(problem, false)).is_none()
            }
        };
        if is_dense_faster {
            return self.solve_copy(Restated::dense(problem)?, request, 0);
        }
        let verdict = self.solve_copy(Restated::sparse(problem)?, request, 0)?;
        let is_lost = verdict == Verdict::Stalled
            || (verdict == Verdict::IterationLimit && options.optimality_iterations.is_none());
        match (is_lost && operations <= MOST_DENSE_OPERATIONS).then(|| Restated::dense(problem)) {
            Some(Ok(copy)) => self.solve_copy(copy, request, self.iterations()),
            _ => Ok(verdict),
        }
    }

    /// Solves the request as `copy` restates it, when `spent` iterations have already been done.
    fn solve_copy(&mut self, copy: Restated, request: &mut Request, spent: usize) -> Result<Verdict, Invalid> {
        let problem = &copy.problem(request.problem);
        let engine = Self::replace(&mut self.engine, &mut self.storage, [problem.shape; 2], request.options)?;
        engine.answer.iterations = spent;
        engine.may_take_sparse_route = false;
        let verdict = engine.solve(&mut Request { problem, observer: request.observer, ..*request });
        self.copy = Some(copy);
        verdict
    }

    /// Makes the engine a new one of `shape`, with room for the `stated` problem too. Only the sparse method's analysis is handed on, which depends on a pattern alone and
    /// is used again only for the same.
    fn replace<'e>(
        slot: &'e mut Option<Engine<'static>>,
        storage: &mut Storage,
        [shape, stated]: [Shape; 2],
        options: &Settings,
    ) -> Result<&'e mut Engine<'static>, Invalid> {
        let interior = slot.as_mut().map(|old| take(&mut old.interior));
        *slot = None;
        storage.reserve_for_loop(stated, options, FactorWanted::OnRequest);
        loop {
            let (mut arena, mut states) = storage.pools(&mut [], &mut []);
            let engine = Engine::carve(&mut arena, &mut states, shape, options, FactorWanted::OnRequest);
            let Some(shortfall) = shortfall(&arena, &states) else {
                // SAFETY: only the lifetime changes. `storage` is used nowhere but here, after
                // the last engine has gone, and moving it does not move its buffers.
                #[allow(unsafe_code)]
                let engine = slot.insert(unsafe { std::mem::transmute::<Engine<'_>, Engine<'static>>(engine) });
                engine.interior = interior.unwrap_or_default();
                return Ok(engine);
            };
            storage.grow(shortfall)?;
        }
    }

    pub fn get(&self) -> Option<&Engine<'_>> {
        Option::as_ref(&self.engine)
    }

    /// The last answer, as the caller stated the problem.
    pub fn with_answer<T>(&mut self, task: impl FnOnce(&Answer) -> T) -> Option<T> {
        let answer = &Option::as_ref(&self.engine)?.answer;
        Some(if self.is_simplified { task(&self.simplification.answer(answer)) } else { task(answer) })
    }

    /// The caller's `problem`, as the engine has stored it.
    pub fn as_solved<'p>(&'p self, problem: Problem<'p>) -> Problem<'p> {
        self.copy.as_ref().map_or(problem, |copy| copy.problem(&problem))
    }

    /// The engine, unless it lacks the factors and the certificate of the stated problem.
    pub fn of_stated_problem(&self) -> Option<&Engine<'_>> {
        self.get().filter(|engine| !self.is_simplified && engine.source != Source::Sparse)
    }

    /// Lends `task` an engine that has solved the caller's `problem` as stated: this one, or one that starts from its `answer`.
    pub fn analyse<T>(
        &self,
        problem: Problem,
        options: &Settings,
        answer: Guess,
        is_finished: bool,
        task: impl FnOnce(&Engine, &Problem) -> Result<T, Invalid>,
    ) -> Result<T, Invalid> {
        if let Some(engine) = self.of_stated_problem() {
            return task(engine, &self.as_solved(problem));
        }
        // A solve that was cut short must get no further.
        let feasibility_iterations = (!is_finished).then_some(0);
        let limits = Settings { feasibility_iterations, optimality_iterations: None, time_limit: None, ..*options };
        let options = &Settings { method: Method::Classic, ..limits };
        Storage::default().with_engine(problem.shape, options, Workspace::default(), |engine| {
            engine.solve(&mut Request::new(&problem, answer, options, &mut None::<StatedEvents>))?;
            task(engine, &problem)
        })
    }
}
