//! All that outlives a solve: one engine, which is replaced whole unless only vectors have changed.

use super::fast::FactorWanted;
use super::parts::Engine;
use super::request::Request;
use super::solve::Changes;
use super::storage::{Storage, shortfall};
use crate::answer::Verdict;
use crate::options::{Method, Settings};
use crate::problem::{Curvature, Invalid, Problem, Restated, Shape};
use std::mem::take;

/// If the interior-point method stalls, or reaches its default limit, the dense methods take over a problem whose factor costs up to so many
/// operations, which is a few seconds' work.
const MOST_DENSE_OPERATIONS: f64 = 1e10;

/// Up to so many, they are the faster for a problem that is given as sparse.
const FEW_DENSE_OPERATIONS: f64 = 1e7;

/// Only they can drop the negative curvature of rounded data, which is worth some minutes.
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
        let is_forced = options.method == Method::Sparse;
        if !problem.shape.is_sparse && !is_forced {
            return self.replace(problem.shape, options)?.solve(request);
        }
        let dense = Restated::dense_shape(problem);
        let operations = (dense.matrix_rows + dense.constraints()) as f64 * (dense.variables as f64).powi(2);
        let is_dense_affordable = operations <= MOST_DENSE_OPERATIONS;
        let most = if problem.curvature == Curvature::Rounded { MOST_FOR_ROUNDED_DATA } else { FEW_DENSE_OPERATIONS };
        if operations <= most && !is_forced && !problem.shape.is_sparse_fit() {
            return self.solve_copy(Restated::dense(problem)?, request, 0);
        }
        let verdict = self.solve_copy(Restated::sparse(problem)?, request, 0)?;
        let spent = self.get().map_or(0, |engine| engine.answer.iterations);
        let is_lost = verdict == Verdict::Stalled
            || (verdict == Verdict::IterationLimit && options.optimality_iterations.is_none());
        match (is_lost && is_dense_affordable).then(|| Restated::dense(problem)) {
            Some(Ok(copy)) => self.solve_copy(copy, request, spent),
            _ => Ok(verdict),
        }
    }

    /// Solves the request as `copy` restates it, when `spent` iterations have already been done.
    fn solve_copy(&mut self, copy: Restated, request: &mut Request, spent: usize) -> Result<Verdict, Invalid> {
        let problem = &copy.problem(request.problem);
        let engine = self.replace(problem.shape, request.options)?;
        engine.answer.iterations = spent;
        let verdict = engine.solve(&mut Request { problem, observer: request.observer, ..*request });
        self.copy = Some(copy);
        verdict
    }

    /// Makes the engine a new one. Only the sparse method's analysis is handed on, which depends on a pattern alone and
    /// is used again only for the same.
    fn replace(&mut self, shape: Shape, options: &Settings) -> Result<&mut Engine<'static>, Invalid> {
        let interior = Option::as_mut(&mut self.engine).map(|old| take(&mut old.interior));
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
