//! The sparse method as a route for dense arrays that are mostly zeros.

use super::costs;
use super::parts::{Engine, Source, data};
use super::request::Request;
use super::simplify::StatedEvents;
use super::storage::{LARGEST_LOOP, Storage, Workspace};
use crate::answer::{Event, Route, Verdict};
use crate::methods::interior::Wishes;
use crate::options::{Method, Settings};
use crate::problem::{Curvature, Invalid, Problem, ProblemType, Restated, Shape};
use std::mem::swap;

/// Up to so many variables the dense methods take less time than looking for zeros is worth.
const MOST_ALWAYS_DENSE: usize = 90;

/// The sparse method gives way after so many iterations, which are several times the usual number.
const MOST_ITERATIONS: usize = 200;

struct Found {
    verdict: Verdict,
    /// Whether only the rank of the objective can tell if a weak minimum is the only one.
    may_be_unique: bool,
}

impl Engine<'_> {
    /// None unless a count of operations favours the sparse method, and it has a certified answer. `C` has been loaded, and
    /// the objective too if it `is_diagonal`.
    pub(super) fn run_as_sparse(
        &mut self,
        request: &mut Request,
        is_diagonal: bool,
    ) -> Result<Option<Verdict>, Invalid> {
        let (problem, options, shape) = (request.problem, request.options, self.shape);
        let is_forced = options.method == Method::Sparse;
        // A warm start of a control loop must not allocate.
        let most_dense = if request.guess.states.is_some() { LARGEST_LOOP } else { MOST_ALWAYS_DENSE };
        if (shape.variables <= most_dense && !is_forced)
            || !options.allows_fast_route(shape)
            || options.rank_tolerance.is_some()
            || !self.may_take_sparse_route
        {
            return Ok(None);
        }
        let problem = &Problem { is_known_diagonal: is_diagonal, ..*problem };
        let linear = Problem { shape: Shape::new(ProblemType::Lp, shape.variables, shape.rows, 0), ..*problem };
        let priced = if is_diagonal && self.objective.rank() == 0 { &linear } else { problem };
        let dense = costs::dense(priced, is_diagonal && !self.objective.is_singular());
        let Some(left) =
            (if is_forced { Some(f64::INFINITY) } else { costs::sparse(priced, dense).map(|cost| dense - cost) })
        else {
            return Ok(None);
        };
        // The dense route says what is wrong with invalid data, and needs no more memory.
        let outcome = self.solve_sparse_copy(problem, request, costs::most_multiplications(left)).ok().flatten();
        let (iterations, succeeded) = (self.answer.iterations, outcome.is_some());
        request.observer.notify(Event::FastStart { route: Route::Interior, iterations, succeeded });
        outcome.map(|found| self.take_sparse_answer(found, request, is_diagonal)).transpose()
    }

    /// Leaves a certified answer in this engine's.
    fn solve_sparse_copy(
        &mut self,
        problem: &Problem,
        request: &mut Request,
        most_multiplications: f64,
    ) -> Result<Option<Found>, Invalid> {
        let copy = Restated::sparse(problem)?;
        let problem = &copy.problem(problem);
        if problem.curvature == Curvature::Rounded {
            return Ok(None);
        }
        let limit = request.options.fast_limit(self.shape).min(MOST_ITERATIONS).saturating_sub(self.answer.iterations);
        let options = &Settings { optimality_iterations: Some(limit), ..*request.options };
        let is_linear = self.shape.kind == ProblemType::Lp;
        let wishes =
            Wishes { most_multiplications, independent_rows: is_linear || self.fast.wants_factor, vertex: is_linear };
        Storage::default().with_engine(problem.shape, options, Workspace::default(), |sparse| {
            swap(&mut self.interior, &mut sparse.interior);
            sparse.interior.wishes = wishes;
            let verdict = sparse.solve(&mut Request {
                problem,
                options,
                observer: &mut StatedEvents(request.observer),
                ..*request
            });
            sparse.interior.wishes = Wishes::default();
            swap(&mut self.interior, &mut sparse.interior);
            self.answer.iterations += sparse.answer.iterations;
            let verdict = Some(verdict?).filter(|&verdict| verdict.is_solved() || verdict == Verdict::Infeasible);
            if verdict.is_some() {
                self.answer.values.copy_from_slice(sparse.answer.values);
                self.answer.multipliers.copy_from_slice(sparse.answer.multipliers);
                self.answer.states.copy_from_slice(sparse.answer.states);
                (self.answer.violated, self.answer.merit) = (sparse.answer.violated, sparse.answer.merit);
                self.certificate.backward_error = sparse.certificate.backward_error;
            }
            let may_be_unique = verdict == Some(Verdict::WeakMinimum)
                && self.shape.greatest_rank() == self.shape.variables
                && !problem.has_singular_hessian();
            Ok(verdict.map(|verdict| Found { verdict, may_be_unique }))
        })
    }

    /// Factors the objective if `R` or the rank is wanted.
    fn take_sparse_answer(
        &mut self,
        found: Found,
        request: &mut Request,
        is_diagonal: bool,
    ) -> Result<Verdict, Invalid> {
        let (problem, options, Found { verdict, may_be_unique }) = (request.problem, request.options, found);
        self.source = Source::Sparse;
        self.iterate.states.copy_from_slice(self.answer.states);
        if !(may_be_unique || self.fast.wants_factor) {
            return Ok(verdict);
        } else if !is_diagonal {
            self.objective.factor_matrix(problem, options)?;
        }
        self.adopt_units(problem, options);
        self.announce_factor(request);
        self.certificate.evaluate(data!(self, problem, options), self.answer.x());
        Ok(if may_be_unique && self.objective.is_strictly_convex() { Verdict::Optimal } else { verdict })
    }
}
