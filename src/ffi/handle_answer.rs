//! Solving through the C handle, and reading its answer. These comments become those of lssol.h.

use super::arguments::Strided;
use super::codes::*;
use super::guard::undisturbed;
use super::handle::{Failure, Handle, null, with_handle};
use super::raw;
use crate::api::{Change, Progress, Solution};
use crate::real::{Integer, Real};
use std::ffi::{c_int, c_void};
use std::iter::zip;
use std::ops::ControlFlow;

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

/// Sees each iteration, and returns nonzero to stop the solve. It must not use the solver.
pub type ForeignCallback = Option<unsafe extern "C" fn(progress: *const ForeignProgress, data: *mut c_void) -> c_int>;

#[derive(Clone, Copy)]
pub struct Callback(unsafe extern "C" fn(*const ForeignProgress, *mut c_void) -> c_int, *mut c_void);

/// What the pointers that we hand out lead to.
#[derive(Default)]
pub struct Exported {
    solution: Option<ForeignSolution>,
    states: Vec<Integer>,
    reals: [Vec<Real>; 4],
}

fn integer(count: usize) -> Integer {
    Integer::try_from(count).unwrap_or(Integer::MAX)
}

/// Fills `vector` anew, in the room it has.
fn refill<T>(vector: &mut Vec<T>, items: impl Iterator<Item = T>) -> *const T {
    vector.clear();
    vector.extend(items);
    vector.as_ptr()
}

impl Exported {
    fn progress(&mut self, progress: &Progress, base: usize) -> ForeignProgress {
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

    fn solution(&mut self, solution: Solution, base: usize) -> &ForeignSolution {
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

pub fn solution_of(solver: &crate::api::Solver) -> Result<Solution<'_>, Failure> {
    solver.solution().ok_or_else(|| {
        Failure(LSSOL_ERROR_NO_SOLUTION, "Nothing has been solved since the problem last changed.".into())
    })
}

/// Copies `values` to an output that the caller may have left null.
///
/// # Safety
/// `output` is null or has room for them.
pub unsafe fn put<T: Copy>(output: *mut T, values: &[T]) {
    if !output.is_null() {
        // SAFETY: the caller's promise.
        unsafe { raw::slice_mut(output, values.len()) }.copy_from_slice(values);
    }
}

/// Has callback see the start and every iteration of later solves, with data as its second
/// argument. They then take Method Classic. A null callback ends that.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_callback(
    solver: *mut Handle,
    callback: ForeignCallback,
    data: *mut c_void,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            handle.callback = callback.map(|function| Callback(function, data));
            Ok(LSSOL_OK)
        })
    }
}

/// Solves the problem. Returns a status from LSSOL_OPTIMAL on, or a negative error.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_solve(solver: *mut Handle) -> c_int {
    // SAFETY: the caller's promise, which covers the callback too.
    unsafe {
        with_handle(solver, |handle| {
            let base = handle.problem()?.base();
            let solution = match handle.callback {
                None => handle.solver.solve(),
                Some(Callback(function, data)) => handle.solver.solve_with(|progress| {
                    let progress = handle.exported.progress(progress, base);
                    if undisturbed(|| function(&progress, data)) == 0 {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                }),
            };
            Ok(status_code(solution?.status()))
        })
    }
}

/// The last answer; null if nothing has been solved since the problem last changed.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_solution(solver: *mut Handle) -> *const ForeignSolution {
    let mut exported = std::ptr::null();
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            exported = handle.exported.solution(solution_of(&handle.solver)?, handle.solver.base());
            Ok(LSSOL_OK)
        })
    };
    exported
}

/// How far the answer is from the optimality conditions, computed from the problem's own data.
/// Each is the largest over its vector, and absolute. Any output may be null.
///
/// primal           The violation of a constraint.
/// dual             The gradient less the multipliers' combination of the normals.
/// complementarity  A multiplier times the distance to the bound that its sign points at.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_residuals(
    solver: *mut Handle,
    primal: *mut Real,
    dual: *mut Real,
    complementarity: *mut Real,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let residuals = solution_of(&handle.solver)?.residuals();
            put(primal, &[residuals.primal]);
            put(dual, &[residuals.dual]);
            put(complementarity, &[residuals.complementarity]);
            Ok(LSSOL_OK)
        })
    }
}

/// The upper-trapezoidal factor R. With the option Hessian Yes, R'R is the Hessian; otherwise R is
/// what lssol_ leaves in its a. Any output may be null.
///
/// rank   The number of rows of R; at most min(m, n).
/// order  (n) The variable of each column.
/// r      rank by n, with layout and stride as in lssol_set_objective.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_factor(
    solver: *mut Handle,
    rank: *mut Integer,
    order: *mut Integer,
    r: *mut Real,
    layout: c_int,
    stride: Integer,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let (factor, base) = (solution_of(&handle.solver)?.factor()?, handle.solver.base());
            let n = factor.order.len();
            if !r.is_null() {
                let lines = Strided::new("r", (factor.rank, n), layout, stride)?;
                for (i, row) in factor.entries.chunks(n).enumerate() {
                    zip(0.., row).for_each(|(j, &entry)| *r.add(lines.offset(i, j)) = entry);
                }
            }
            put(rank, &[integer(factor.rank)]);
            put(order, &factor.order.iter().map(|&j| integer(j + base)).collect::<Vec<_>>());
            Ok(LSSOL_OK)
        })
    }
}

/// The covariance matrix of a least-squares fit's variables, with the active constraints taken
/// as equalities.
///
/// variance    That of one observation. If it is negative it is estimated, as the sum of squared
///             residuals over the number of observations less the free directions.
/// covariance  (n * n) Symmetric, so in either layout.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_covariance(solver: *mut Handle, variance: Real, covariance: *mut Real) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            if covariance.is_null() {
                return Err(null(LSSOL_ERROR_NULL_ARGUMENT, "covariance"));
            }
            let variance = if variance < 0.0 { None } else { Some(variance) };
            put(covariance, &solution_of(&handle.solver)?.covariance(variance)?);
            Ok(LSSOL_OK)
        })
    }
}
