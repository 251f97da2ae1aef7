//! All that outlives a solve: one engine, which is replaced whole unless only vectors have changed.

use super::fast::FactorWanted;
use super::parts::Engine;
use super::request::Request;
use super::solve::Changes;
use super::storage::{Storage, shortfall};
use crate::answer::Verdict;
use crate::options::Settings;
use crate::problem::{DenseCopy, Invalid, Problem, Shape};

/// If the interior-point method stalls, the dense methods take over a problem whose factor costs up to so many
/// operations, which is a few seconds' work.
const MOST_DENSE_OPERATIONS: f64 = 1e10;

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
    copy: Option<DenseCopy>,
}

impl KeptEngine {
    /// Solves the request. With `changes`, which name all that differs from the last problem, it keeps every factor
    /// that it can. Without them it cannot be told from a new one.
    pub fn solve(&mut self, request: &mut Request, changes: Option<Changes>) -> Result<Verdict, Invalid> {
        if let (Some(engine), Some(changes), None) = (&mut *self.engine, changes, self.copy.take())
            && let Some(verdict) = engine.solve_again(request, changes)?
        {
            return Ok(verdict);
        }
        let (problem, options) = (request.problem, request.options);
        let verdict = self.replace(problem.shape, options)?.solve(request)?;
        let dense = DenseCopy::shape_for(problem);
        let operations = (dense.matrix_rows + dense.variables) as f64 * (dense.variables as f64).powi(2);
        if !(verdict == Verdict::Stalled && problem.shape.is_sparse && operations <= MOST_DENSE_OPERATIONS) {
            return Ok(verdict);
        }
        let Ok(copy) = DenseCopy::of(problem) else { return Ok(verdict) };
        let spent = self.get().map_or(0, |engine| engine.answer.iterations);
        let engine = self.replace(dense, options)?;
        engine.answer.iterations = spent;
        let verdict =
            engine.solve(&mut Request { problem: &copy.problem(problem), observer: request.observer, ..*request });
        self.copy = Some(copy);
        verdict
    }

    /// Makes the engine a new one. Only the sparse method's analysis is handed on, which depends on a pattern alone and
    /// is used again only for the same.
    fn replace(&mut self, shape: Shape, options: &Settings) -> Result<&mut Engine<'static>, Invalid> {
        let interior = Option::as_mut(&mut self.engine).map(|old| std::mem::take(&mut old.interior));
        *self.engine = None;
        self.storage.reserve_for_loop(shape, options, FactorWanted::OnRequest);
        loop {
            let (mut arena, mut states) = self.storage.pools(&mut [], &mut []);
            let engine = Engine::carve(&mut arena, &mut states, shape, options, FactorWanted::OnRequest);
            let Some(shortfall) = shortfall(&arena, &states) else {
                // SAFETY: only the lifetime changes. `storage` is used nowhere but here, after
                // the last engine has gone, and moving it does not move its buffers.
                #[allow(unsafe_code)]
                let engine = self.engine.insert(unsafe { std::mem::transmute::<Engine<'_>, Engine<'static>>(engine) });
                engine.interior = interior.unwrap_or_default();
                return Ok(engine);
            };
            self.storage.grow(shortfall)?;
        }
    }

    pub fn get(&self) -> Option<&Engine<'_>> {
        Option::as_ref(&self.engine)
    }

    /// The caller's `problem`, as the engine has solved it.
    pub fn as_solved<'p>(&'p self, problem: Problem<'p>) -> Problem<'p> {
        self.copy.as_ref().map_or(problem, |copy| copy.problem(&problem))
    }
}
