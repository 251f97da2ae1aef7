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
use crate::answer::{Deletion, Verdict};
use crate::methods::task::Task;
use crate::options::IterationLimits;
use crate::real::Real;

/// One solve.
pub(super) struct Run<'r, 'a> {
    pub task: Task<'r, 'a>,
    pub set: &'r mut WorkingSet<'a>,
    pub point: &'r mut Point<'a>,
    pub limits: &'r mut Limits<'a>,
    pub multipliers: &'r mut Multipliers<'a>,
    pub direction: &'r mut Direction<'a>,
    pub work: &'r mut [&'a mut [Real]; 3],
    pub ratio_test: &'r mut RatioTest<'a>,
    pub edges: &'r mut Edges<'a>,
    pub anti_cycling: AntiCycling,
    pub allowances: Allowances,
    pub remaining: IterationLimits,
    /// Whether `Z1'g` is negligible.
    pub is_stationary: bool,
    /// Whether `x` has been put back on the working set since it last moved.
    pub is_reset: bool,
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
