//! The two-phase primal active-set method of Gill, Hammarling, Murray, Saunders and Wright (1986), section 2 of
//! report SOL 86-1, "the guide".
//!
//! ```text
//! minimize F(x)   subject to   l <= (x; Cx) <= u
//! ```
//!
//! `F` is convex, with Hessian `H`. Until `x` is feasible, the sum of violations takes its place, with `H = 0`.
//! `W` holds the normals of the working set, the constraints that are kept on a bound. The columns of `Z = (Z1 Z2)`
//! are an orthonormal basis for the null space of `W`. For the gradient `g` at `x`, an iteration solves
//!
//! ```text
//! minimize g'p + p'Hp / 2   over   p = Z1 pz,   that is   R1'R1 pz = -Z1'g,   where R1'R1 = Z1'H Z1.
//! ```
//!
//! `Z2` acts as artificial constraints `Z2'p = 0`, so that only the last diagonal of the triangle `R1` can be zero. If
//! it is, `p` is a descent direction of zero curvature instead: `R1 pz = 0`. The ratio test of Harris (1973) gives the
//! step along `p`, and the blocking constraint joins `W`. Once `Z1'g = 0`, the multipliers `y` solve `W'y = g`, and a
//! constraint whose multiplier has the wrong sign, or a column `z` of `Z2` with `z'g != 0`, is deleted.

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
mod output;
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
    /// The feasibility tolerance of a constraint with normal `a` is capped at `working_tolerance |a|`.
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
