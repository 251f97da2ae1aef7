//! What a callback sees of an iteration.

use crate::answer::{Deletion, State};
use crate::answer::{Event, Iteration, Observer};
use crate::real::Real;
use std::ops::ControlFlow;

/// A constraint that entered or left the working set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// A constraint of the problem. The variables' bounds are numbered first, then the rows.
    Constraint {
        /// Its number, from zero.
        index: usize,
        /// Its state in the working set.
        state: State,
    },
    /// An artificial constraint, which is this column of the null-space basis `Z`.
    Artificial(usize),
}

/// The state after an iteration, for [`Solver::solve_with`](super::Solver::solve_with).
/// Until the point is feasible, gradients and multipliers are those of the sum of infeasibilities.
pub struct Progress<'p>(&'p Iteration<'p>);

impl Progress<'_> {
    /// The number of iterations so far; 0 at the starting point.
    pub fn iteration(&self) -> usize {
        self.0.point.iterations
    }

    /// What left the working set.
    pub fn deleted(&self) -> Option<Change> {
        self.0.deleted.map(|deletion| match deletion {
            Deletion::Artificial(column) => Change::Artificial(column),
            Deletion::Real { index, from, .. } => Change::Constraint { index, state: from },
        })
    }

    /// What entered it.
    pub fn added(&self) -> Option<Change> {
        self.0.added.map(|(index, state)| Change::Constraint { index, state })
    }

    /// The step along the search direction.
    pub fn step(&self) -> Real {
        self.0.step
    }

    /// The number of violated constraints.
    pub fn violated(&self) -> usize {
        self.0.point.violated
    }

    /// The objective at a feasible point, and the sum of infeasibilities at any other.
    pub fn objective(&self) -> Real {
        self.0.point.merit
    }

    /// The current point.
    pub fn x(&self) -> &[Real] {
        self.0.point.x()
    }

    /// `Cx`.
    pub fn constraint_values(&self) -> &[Real] {
        &self.0.point.values[self.x().len()..]
    }

    /// The state of each variable, then of each general constraint.
    pub fn states(&self) -> impl Iterator<Item = State> {
        self.0.point.states.iter().copied()
    }

    /// Their multipliers. Where the projected gradient is not zero these are least-squares estimates.
    pub fn multipliers(&self) -> impl Iterator<Item = Real> {
        self.0.point.multipliers.iter().copied()
    }

    /// The multiplier of each artificial constraint.
    pub fn artificial_multipliers(&self) -> impl Iterator<Item = Real> {
        self.0.artificial_multipliers.iter().copied()
    }

    /// The number of bounds in the working set.
    pub fn working_bounds(&self) -> usize {
        self.0.bounds
    }

    /// The number of general constraints in it.
    pub fn working_rows(&self) -> usize {
        self.0.t_diagonal.len()
    }

    /// The dimension of the subspace in which `x` is moving.
    pub fn subspace_dimension(&self) -> usize {
        self.0.nz1
    }

    /// The norm of the gradient in that subspace.
    pub fn projected_gradient_norm(&self) -> Real {
        self.0.projected_gradient_norm
    }

    /// The norm of the gradient over the free variables.
    pub fn free_gradient_norm(&self) -> Real {
        self.0.free_gradient_norm
    }

    /// A lower bound on the condition number of the working set.
    pub fn working_set_condition(&self) -> Real {
        self.0.t_condition()
    }

    /// A lower bound on that of the Hessian's factor in the subspace.
    pub fn factor_condition(&self) -> Real {
        self.0.r_condition()
    }

    /// The diagonal of `T`, the triangular factor of the working rows.
    pub fn t_diagonal(&self) -> impl Iterator<Item = Real> {
        self.0.t_diagonal.iter().copied()
    }

    /// The diagonal of `R`, as long as the rank of the Hessian.
    pub fn r_diagonal(&self) -> impl Iterator<Item = Real> {
        self.0.r_diagonal.iter().copied()
    }
}

pub type Callback<'c> = &'c mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// Passes iterations to a callback, polls an interrupt, and keeps the warnings.
#[derive(Default)]
pub struct Watcher<'c> {
    pub callback: Option<Callback<'c>>,
    pub interrupt: Option<&'c dyn Fn() -> bool>,
    pub ill_conditioned: Option<usize>,
}

impl Observer for &mut Watcher<'_> {
    fn notify(&mut self, event: Event) {
        if let Event::IllConditioned { index } = event {
            self.ill_conditioned = Some(index);
        }
    }

    fn follows_iterations(&self) -> bool {
        self.callback.is_some()
    }

    fn iteration(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        self.callback.iter_mut().try_for_each(|callback| callback(&Progress(iteration)))
    }

    fn interrupts(&self) -> bool {
        self.interrupt.is_some_and(|interrupt| interrupt())
    }
}
