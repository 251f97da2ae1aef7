//! The state of one solve, on which the main loop, its conclusion and its remedies all work.

use super::allowances::Allowances;
use super::anti_cycling::AntiCycling;
use super::direction::Direction;
use super::edges::Edges;
use super::limits::Limits;
use super::multipliers::Multipliers;
use super::point::Point;
use super::ratio_test::RatioTest;
use super::working_set::WorkingSet;
use crate::answer::{Answer, Deletion, Observer, Verdict};
use crate::certificate::Certificate;
use crate::linalg::scratch::Arena;
use crate::methods::deadline::Deadline;
use crate::objective::FactoredObjective;
use crate::options::{IterationLimits, Settings};
use crate::problem::{Constraints, Problem, Shape};
use crate::real::Real;

/// What the method is lent for one solve.
pub struct Task<'t, 'a> {
    pub problem: &'t Problem<'t>,
    pub objective: &'t mut FactoredObjective<'a>,
    pub constraints: &'t Constraints<'a>,
    pub options: &'t Settings,
    pub certificate: &'t mut Certificate<'a>,
    pub answer: &'t mut Answer<'a>,
    pub observer: &'t mut dyn Observer,
    pub deadline: Deadline,
    /// A distance within which to hold every constraint, where that is closer than its tolerance asks.
    pub grain: Real,
}

/// One solve.
pub(super) struct Run<'r, 'a> {
    pub task: Task<'r, 'a>,
    pub set: &'r mut WorkingSet<'a>,
    pub point: &'r mut Point<'a>,
    pub limits: &'r mut Limits<'a>,
    pub multipliers: &'r mut Multipliers<'a>,
    pub direction: &'r mut Direction<'a>,
    pub work: &'r mut WorkSpace<'a>,
    pub ratio_test: &'r mut RatioTest<'a>,
    pub edges: &'r mut Edges<'a>,
    pub anti_cycling: AntiCycling,
    pub allowances: Allowances,
    pub remaining: IterationLimits,
    /// Whether `Z1'g` is negligible.
    pub is_stationary: bool,
    /// Whether `x` has been put back on the working set since it last moved.
    pub is_settled: bool,
    /// Whether the certificate has shown that no point is feasible.
    pub is_infeasibility_proved: bool,
}

/// What one iteration did.
#[derive(Clone, Copy, Default)]
pub(super) struct Move {
    pub deleted: Option<Deletion>,
    pub added: Option<usize>,
    pub step: Real,
}

/// What the main loop does next.
#[derive(Clone, Copy)]
pub(super) enum Next {
    Moved(Move),
    LookAgain,
    End(Verdict),
}

/// Three vectors over the variables, for the figures of a report and for the certificate's equations.
pub(super) struct WorkSpace<'a>([&'a mut [Real]; 3]);

impl<'a> WorkSpace<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self(arena.vectors(shape.variables))
    }

    pub fn vectors(&mut self) -> [&mut [Real]; 3] {
        self.0.each_mut().map(|vector| &mut **vector)
    }
}

/// The problem, as the certificate wants it. It borrows only what it names.
macro_rules! subject {
    ($task:expr) => {
        $crate::certificate::Subject::dense($task.problem, $task.objective, $task.constraints, $task.options)
    };
}
pub(super) use subject;
