//! What the solver tells whoever is watching. It prints nothing itself.

use super::point::Answer;
use super::state::{Deletion, State};
use crate::linalg::vector::spread;
use crate::real::Real;
use std::ops::ControlFlow;
use std::time::Duration;

/// Something that happens at most now and then.
#[derive(Clone, Copy)]
pub enum Event<'e> {
    /// The objective was factored. `guide_rank` computes, at some cost, the lower rank that the
    /// guide's default Rank Tolerance would have given, if there is one.
    Factored { rank: usize, made_convex: bool, guide_rank: &'e dyn Fn() -> Option<usize> },
    /// A fast method was tried.
    FastStart { route: Route, iterations: usize, succeeded: bool },
    /// The problem was solved without so many rows, which were bounds or multiples of others, and so many idle variables.
    Simplified { removed: usize, idle: usize, iterations: usize, succeeded: bool },
    /// What that route found led to no answer, and the solve begins again.
    GivingWay,
    /// The solve failed, and the primal method starts again in units that suit its last point.
    NewUnits,
    /// Constraint `index` entered the working set though it nearly depends on the others.
    IllConditioned { index: usize },
    /// The sparse method has done an iteration.
    Interior(InteriorStep),
}

/// A line of the sparse method's log.
#[derive(Clone, Copy, Debug, Default)]
pub struct InteriorStep {
    pub iteration: usize,
    pub is_crossover: bool,
    pub step: Real,
    pub objective: Real,
    /// The largest entry of the dual residual, and the mean complementarity; both scaled.
    pub dual_residual: Real,
    pub complementarity: Real,
}

/// What a sparse solve cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The numbers stored for the triangular factor.
    pub factor_entries: usize,
    /// The time to choose the linear system and its order, which is zero if those of the last solve were kept.
    pub analysis: Duration,
    /// The time in all numerical factorizations.
    pub factoring: Duration,
}

/// A method that proposes an answer before the primal method is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Dual,
    ProximalDual,
    BlockPivoting,
    DualSimplex,
    EnteringColumns,
    Interior,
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

    /// Whether the solve is to stop. Every method asks as often as it looks at the clock. Once true, it stays so.
    fn interrupts(&self) -> bool {
        false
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

    fn interrupts(&self) -> bool {
        self.as_ref().is_some_and(O::interrupts)
    }
}

/// Two observers, of whom either may stop the solve.
impl<A: Observer, B: Observer> Observer for (A, B) {
    fn interrupts(&self) -> bool {
        self.0.interrupts() || self.1.interrupts()
    }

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

/// The state after an iteration: a line of the guide's log.
pub struct Iteration<'i> {
    /// The sparse method shows only its point, and logs its own figures.
    pub is_primal: bool,
    pub point: &'i Answer<'i>,
    pub deleted: Option<Deletion>,
    pub added: Option<(usize, State)>,
    pub step: Real,
    /// The variables held at a bound.
    pub bounds: usize,
    /// The columns of `Z1`.
    pub nz1: usize,
    /// The norm of the gradient over the free variables, and `|Z1'g|`.
    pub free_gradient_norm: Real,
    pub projected_gradient_norm: Real,
    /// `Z2'g`.
    pub artificial_multipliers: &'i [Real],
    /// One entry for each working row, and for each row of `R`.
    pub t_diagonal: &'i [Real],
    pub r_diagonal: &'i [Real],
}

impl Iteration<'_> {
    /// The columns of `Z`.
    pub fn nullity(&self) -> usize {
        self.nz1 + self.artificial_multipliers.len()
    }

    /// A lower bound on the condition number of `T`; 1 if it is empty.
    pub fn t_condition(&self) -> Real {
        spread(self.t_diagonal.iter().copied()).max(1.0)
    }

    /// A lower bound on the condition number of `R1`; 0 if it is empty.
    pub fn r_condition(&self) -> Real {
        spread((0..self.nz1).map(|j| self.r_diagonal.get(j).copied().unwrap_or_default()))
    }
}
