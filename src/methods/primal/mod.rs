//! The two-phase primal active-set method of section 2 of the guide.

mod allowances;
mod anti_cycling;
mod conclusion;
mod direction;
mod edges;
mod factorize;
mod factors;
mod flat;
mod invariants;
mod iteration;
mod kkt;
mod limits;
mod multipliers;
mod point;
mod ratio_test;
mod remedies;
mod run;
mod start;
mod vertex;
mod watch;
mod working_set;

pub use factorize::Units;
pub use working_set::WorkingSet;

use crate::answer::{State, Verdict};
use crate::linalg::scratch::{Arena, Pool};
use crate::methods::task::Task;
use crate::problem::Shape;
use crate::real::Real;
use allowances::Allowances;
use anti_cycling::AntiCycling;
use direction::Direction;
use edges::Edges;
use limits::Limits;
use multipliers::Multipliers;
use point::Point;
use ratio_test::RatioTest;
use run::Run;

/// The storage of the method, and the working set that it keeps from one solve to the next.
pub struct Primal<'a> {
    pub set: WorkingSet<'a>,
    point: Point<'a>,
    limits: Limits<'a>,
    multipliers: Multipliers<'a>,
    direction: Direction<'a>,
    ratio_test: RatioTest<'a>,
    edges: Edges<'a>,
    /// Vectors over the variables, for the figures of a report and for the certificate's equations.
    work: [&'a mut [Real]; 3],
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
            work: arena.vectors(shape.variables),
            set: WorkingSet::carve(arena, states, shape),
        }
    }

    /// Iterates from the point and the working set of a start. The task's answer is the last point.
    /// Every constraint is held within the distance `working_tolerance`, where that is closer than its own asks.
    pub fn run<'r>(&'r mut self, task: Task<'r, 'a>, working_tolerance: Real) -> Verdict {
        let Self { set, point, limits, multipliers, direction, ratio_test, edges, work } = self;
        limits.begin(working_tolerance);
        let mut run = Run {
            anti_cycling: AntiCycling::new(task.options.optimality_tolerance()),
            allowances: Allowances::for_shape(task.problem.shape),
            remaining: task.options.iteration_limits(task.problem.shape),
            is_stationary: false,
            is_reset: false,
            is_infeasibility_proved: false,
            task,
            set,
            point,
            limits,
            multipliers,
            direction,
            work,
            ratio_test,
            edges,
        };
        let verdict = run.iterate();
        run.write_answer();
        verdict
    }
}
