//! The structures that C reads, and the storage behind their pointers. These comments become those of lssol.h.

use crate::api::{Change, Progress, Solution};
use crate::ffi::codes::*;
use crate::real::{Integer, Real};
use std::ffi::{c_int, c_void};

/// An answer. The solver owns it and its arrays, which last until the solver is next changed,
/// solved or destroyed. Later releases may add members at the end, so never copy or allocate one.
#[repr(C)]
pub struct ForeignSolution {
    /// What lssol_solve returned.
    pub status: c_int,
    /// Whether x satisfies the constraints.
    pub feasible: c_int,
    /// The numbers of variables and of general constraints.
    pub n: Integer,
    pub constraints: Integer,
    pub iterations: Integer,
    /// The last constraint that entered the working set although it nearly depends on the others,
    /// numbered as in states; -1 if none did.
    pub ill_conditioned: Integer,
    /// The objective if x is feasible, and otherwise the sum of infeasibilities.
    pub objective: Real,
    /// (n)
    pub x: *const Real,
    /// (constraints) Cx.
    pub constraint_values: *const Real,
    /// (n + constraints) The variables first. At a minimum a multiplier is positive at a lower
    /// bound, negative at an upper one, and zero outside the working set.
    pub multipliers: *const Real,
    pub states: *const Integer,
}

/// The state after an iteration. It and its arrays last until the callback returns. Until x is
/// feasible, gradients and multipliers are those of the sum of infeasibilities.
/// Later releases may add members at the end.
#[repr(C)]
pub struct ForeignProgress {
    /// The iterations so far; 0 at the starting point.
    pub iteration: Integer,
    /// The numbers of variables and of general constraints.
    pub n: Integer,
    pub constraints: Integer,
    /// The constraint that left the working set, or -1, and the state it had.
    pub deleted: Integer,
    pub deleted_state: Integer,
    /// The constraint that entered it, or -1.
    pub added: Integer,
    /// The number of violated constraints.
    pub violated: Integer,
    /// The numbers of bounds, of general constraints and of artificial ones in the working set.
    pub working_bounds: Integer,
    pub working_rows: Integer,
    pub artificial: Integer,
    /// The dimension of the subspace in which x is moving, and the rank of the Hessian.
    pub subspace_dimension: Integer,
    pub rank: Integer,
    /// The step along the search direction.
    pub step: Real,
    /// The objective if x is feasible, and otherwise the sum of infeasibilities.
    pub objective: Real,
    /// The norm of the gradient in that subspace, and over the free variables.
    pub projected_gradient_norm: Real,
    pub free_gradient_norm: Real,
    /// Lower bounds on the condition of the working set, and of the factor in the subspace.
    pub working_set_condition: Real,
    pub factor_condition: Real,
    /// As in lssol_solution.
    pub x: *const Real,
    pub constraint_values: *const Real,
    pub multipliers: *const Real,
    pub states: *const Integer,
    /// (artificial)
    pub artificial_multipliers: *const Real,
    /// The diagonals of T (working_rows) and of R (rank).
    pub t_diagonal: *const Real,
    pub r_diagonal: *const Real,
}

/// Sees each iteration, and returns nonzero to stop the solve. It must not use the solver, nor
/// leave by longjmp. A C++ exception that escapes from it aborts the program, as one that escapes
/// from a noexcept function does: catch it, return nonzero, and throw again after the solve.
pub type ForeignCallback = Option<unsafe extern "C" fn(progress: *const ForeignProgress, data: *mut c_void) -> c_int>;

pub type Function = unsafe extern "C" fn(*const ForeignProgress, *mut c_void) -> c_int;

#[derive(Clone, Copy)]
pub struct Callback(pub Function, pub *mut c_void);

/// What the pointers that we hand out lead to.
#[derive(Default)]
pub struct Exported {
    solution: Option<ForeignSolution>,
    states: Vec<Integer>,
    reals: [Vec<Real>; 4],
}

pub fn integer(count: usize) -> Integer {
    Integer::try_from(count).unwrap_or(Integer::MAX)
}

/// Fills `vector` anew, in the room it has.
fn refill<T>(vector: &mut Vec<T>, items: impl Iterator<Item = T>) -> *const T {
    vector.clear();
    vector.extend(items);
    vector.as_ptr()
}

impl Exported {
    pub fn progress(&mut self, progress: &Progress, base: usize) -> ForeignProgress {
        let numbered = |change| match change {
            None => (-1, LSSOL_INACTIVE as Integer),
            Some(Change::Artificial(column)) => (integer(column + base), LSSOL_ARTIFICIAL as Integer),
            Some(Change::Constraint { index, state }) => (integer(index + base), state_code(state)),
        };
        let [multipliers, artificial, t, r] = &mut self.reals;
        ForeignProgress {
            x: progress.x().as_ptr(),
            constraint_values: progress.constraint_values().as_ptr(),
            multipliers: refill(multipliers, progress.multipliers()),
            states: refill(&mut self.states, progress.states().map(state_code)),
            artificial_multipliers: refill(artificial, progress.artificial_multipliers()),
            t_diagonal: refill(t, progress.t_diagonal()),
            r_diagonal: refill(r, progress.r_diagonal()),
            iteration: integer(progress.iteration()),
            n: integer(progress.x().len()),
            constraints: integer(progress.constraint_values().len()),
            deleted: numbered(progress.deleted()).0,
            deleted_state: numbered(progress.deleted()).1,
            added: numbered(progress.added()).0,
            violated: integer(progress.violated()),
            working_bounds: integer(progress.working_bounds()),
            working_rows: integer(progress.working_rows()),
            artificial: integer(artificial.len()),
            subspace_dimension: integer(progress.subspace_dimension()),
            rank: integer(r.len()),
            step: progress.step(),
            objective: progress.objective(),
            projected_gradient_norm: progress.projected_gradient_norm(),
            free_gradient_norm: progress.free_gradient_norm(),
            working_set_condition: progress.working_set_condition(),
            factor_condition: progress.factor_condition(),
        }
    }

    pub fn solution(&mut self, solution: Solution, base: usize) -> &ForeignSolution {
        self.solution.insert(ForeignSolution {
            status: status_code(solution.status()),
            feasible: solution.status().is_feasible().into(),
            n: integer(solution.x().len()),
            constraints: integer(solution.constraint_values().len()),
            iterations: integer(solution.iterations()),
            ill_conditioned: solution.ill_conditioned().map_or(-1, |j| integer(j + base)),
            objective: solution.objective(),
            x: solution.x().as_ptr(),
            constraint_values: solution.constraint_values().as_ptr(),
            multipliers: solution.multipliers().as_ptr(),
            states: refill(&mut self.states, solution.states().iter().copied().map(state_code)),
        })
    }
}
