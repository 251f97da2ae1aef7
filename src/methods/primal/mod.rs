//! The two-phase primal active-set method of section 2 of the guide.

mod anti_cycling;
mod conclusion;
mod direction;
mod edges;
mod equations;
mod factorize;
mod factors;
mod flat;
mod invariants;
mod iteration;
mod limits;
mod multipliers;
mod point;
mod ratio_test;
mod start;
mod vertex;
mod watch;
mod working_set;

pub use factorize::Units;
pub use iteration::Task;
pub use working_set::WorkingSet;

use crate::answer::{State, Verdict};
use crate::linalg::scratch::{Arena, Pool};
use crate::problem::Shape;
use direction::Direction;
use edges::Edges;
use iteration::Run;
use limits::Limits;
use multipliers::Multipliers;
use point::Point;
use ratio_test::RatioTest;
use watch::Watch;

/// The storage of the method, and the working set that it keeps from one solve to the next.
pub struct Primal<'a> {
    set: WorkingSet<'a>,
    point: Point<'a>,
    limits: Limits<'a>,
    multipliers: Multipliers<'a>,
    direction: Direction<'a>,
    ratio_test: RatioTest<'a>,
    edges: Edges<'a>,
    watch: Watch<'a>,
}

impl<'a> Primal<'a> {
    pub fn carve(arena: &mut Arena<'a>, states: &mut Pool<'a, State>, shape: Shape) -> Self {
        Self {
            point: Point::carve(arena, shape),
            limits: Limits::carve(arena, shape),
            multipliers: Multipliers::carve(arena, shape),
            direction: Direction::carve(arena, shape),
            ratio_test: RatioTest::carve(arena, shape),
            edges: Edges::carve(arena, shape),
            watch: Watch::carve(arena, shape),
            set: WorkingSet::carve(arena, states, shape),
        }
    }

    /// Iterates from the point and the working set of a start. The task's answer is the last point.
    pub fn iterate(&mut self, task: Task<'_, 'a>) -> Verdict {
        let mut run = Run::new(self, task);
        let verdict = run.iterate();
        run.write_answer();
        verdict
    }

    pub fn working_set(&self) -> &WorkingSet<'a> {
        &self.set
    }

    pub fn working_set_mut(&mut self) -> &mut WorkingSet<'a> {
        &mut self.set
    }
}
