//! What the solver tells whoever is watching. It prints nothing itself.

use super::{ActiveSet, Move};
use crate::answer::{Deletion, State};
use crate::linalg::vector::{norm, spread};
use crate::real::Real;
use std::ops::ControlFlow;

/// Something that happens at most now and then.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The objective was factored.
    Factored { rank: usize, made_convex: bool },
    /// A fast route to the working set was tried.
    FastStart { route: Route, iterations: usize, succeeded: bool },
    /// The iteration did not confirm what that route found, and the solve begins again.
    GivingWay,
    /// Constraint `index` entered the working set though it nearly depends on the others.
    IllConditioned { index: usize },
}

/// A way to find the working set before the primal iteration.
#[derive(Clone, Copy, Debug)]
pub enum Route {
    Dual,
    ProximalDual,
    BlockPivoting,
    DualSimplex,
}

/// Follows a solve. Nothing it does changes the route, short of stopping it.
pub trait Observer {
    fn notify(&mut self, _event: Event) {}

    /// Whether [`Self::iteration`] is to be called; its figures take time to compute.
    fn follows_iterations(&self) -> bool {
        false
    }

    /// Sees the state after an iteration, and may stop the solve.
    fn iteration(&mut self, _iteration: &Iteration) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// An observer who may be absent.
impl<O: Observer> Observer for Option<O> {
    fn notify(&mut self, event: Event) {
        self.iter_mut().for_each(|observer| observer.notify(event));
    }

    fn follows_iterations(&self) -> bool {
        self.as_ref().is_some_and(O::follows_iterations)
    }

    fn iteration(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        self.iter_mut().try_for_each(|observer| observer.iteration(iteration))
    }
}

/// Two observers, of whom either may stop the solve.
impl<A: Observer, B: Observer> Observer for (A, B) {
    fn notify(&mut self, event: Event) {
        self.0.notify(event);
        self.1.notify(event);
    }

    fn follows_iterations(&self) -> bool {
        self.0.follows_iterations() || self.1.follows_iterations()
    }

    fn iteration(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        self.0.iteration(iteration)?;
        self.1.iteration(iteration)
    }
}

/// The state after an iteration: a line of the guide's log, and the solver for the rest.
pub struct Iteration<'s, 'a> {
    pub solver: &'s ActiveSet<'a>,
    pub deleted: Option<Deletion>,
    pub added: Option<(usize, State)>,
    pub step: Real,
}

impl Iteration<'_, '_> {
    /// The variables held at a bound.
    pub fn bounds(&self) -> usize {
        self.solver.shape.variables - self.solver.set.factors.free
    }

    /// The rows in the working set.
    pub fn rows(&self) -> usize {
        self.solver.set.factors.rows().len()
    }

    /// The columns of `Z`.
    pub fn nullity(&self) -> usize {
        self.solver.set.factors.nullity()
    }

    /// The columns of `Z1`.
    pub fn movable(&self) -> usize {
        self.solver.set.movable
    }

    /// The norm of the gradient over the free variables.
    pub fn free_gradient_norm(&self) -> Real {
        self.gradient_norm(self.solver.set.factors.free)
    }

    /// `|Z1'g|`.
    pub fn projected_gradient_norm(&self) -> Real {
        self.gradient_norm(self.movable())
    }

    fn gradient_norm(&self, columns: usize) -> Real {
        self.solver.in_callers_units(norm(&self.solver.point.transformed[..columns]))
    }

    /// `Z2'g`.
    pub fn artificial_multipliers(&self) -> impl Iterator<Item = Real> {
        let slopes = &self.solver.point.transformed[self.movable()..self.nullity()];
        slopes.iter().map(|&slope| self.solver.in_callers_units(slope))
    }

    pub fn t_diagonal(&self) -> impl Iterator<Item = Real> {
        self.solver.set.factors.t_diagonal()
    }

    pub fn r_diagonal(&self) -> impl Iterator<Item = Real> {
        let r = &self.solver.set.factors.r;
        (0..r.height).map(|j| r.diagonal(j) / self.solver.objective.unit)
    }

    /// A lower bound on the condition number of `T`; 1 if it is empty.
    pub fn t_condition(&self) -> Real {
        spread(self.t_diagonal()).max(1.0)
    }

    /// A lower bound on the condition number of `R1`; 0 if it is empty.
    pub fn r_condition(&self) -> Real {
        spread((0..self.movable()).map(|j| self.solver.set.factors.r.diagonal(j)))
    }
}

impl ActiveSet<'_> {
    pub(super) fn report(&mut self, last: Move, observer: &mut dyn Observer) -> ControlFlow<()> {
        if !observer.follows_iterations() {
            return ControlFlow::Continue(());
        }
        // Only the values: the multipliers' scale steers the iteration, which watching must not.
        self.multipliers.express(self.point.transformed, &self.set.factors, &self.constraints);
        let added = last.added.map(|j| (j, self.set.states[j]));
        observer.iteration(&Iteration { solver: self, deleted: last.deleted, added, step: last.step })
    }
}
