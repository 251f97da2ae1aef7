//! One call of LSSOL: its arguments in, and the answer back out into them.

use super::options::print_unit;
use super::saving::Pending;
use crate::answer::{Answer, Guess, State, Verdict};
use crate::api::conflict::{self, Proof};
use crate::engine::{FactorWanted, LegacyOutputs, Request, Simplification, Storage, Workspace};
use crate::ffi::codes::{state_code, state_of};
use crate::ffi::system::raw;
use crate::ffi::system::units::Unit;
use crate::methods::deadline::Deadline;
use crate::options::Settings;
use crate::problem::{Array, ColumnOrder, Invalid, MatrixForm, Problem, Shape, Stored};
use crate::real::{Integer, Real};
use crate::report::{self, Contents, Names, Report, Reports, Sink, each, say};
use std::cell::Cell;
use std::iter::zip;

const NAMES: Names = Names {
    array: |array| match array {
        Array::Matrix => "A",
        Array::Observations => "B",
        Array::Linear => "CVEC",
        Array::General => "C",
        Array::Lower => "BL",
        Array::Upper => "BU",
        Array::Start => "X",
    },
    order: "KX",
    brackets: ['(', ')'],
    first_index: 1,
};

/// The printout names the members of a conflict only if so many solves of parts of the problem find them.
const MOST_SOLVES_FOR_A_CONFLICT: usize = 6;

/// The arguments of LSSOL, but for INFORM. The pointers obey the contract of `lssol_`.
pub struct Call {
    pub m: Integer,
    pub n: Integer,
    pub nclin: Integer,
    pub nrowc: Integer,
    pub nrowa: Integer,
    pub c: *const Real,
    pub bl: *const Real,
    pub bu: *const Real,
    pub cvec: *const Real,
    pub istate: *mut Integer,
    pub kx: *mut Integer,
    pub x: *mut Real,
    pub a: *mut Real,
    pub b: *mut Real,
    pub iter: *mut Integer,
    pub obj: *mut Real,
    pub clamda: *mut Real,
    pub iw: *mut Integer,
    pub leniw: Integer,
    pub w: *mut Real,
    pub lenw: Integer,
}

/// LENW by section 3.2 of the guide.
fn real_workspace(shape: Shape) -> u128 {
    let (n, nclin) = (shape.variables as u128, shape.rows as u128);
    let is_linear = shape.kind.matrix_form() == MatrixForm::Absent;
    let per_variable = if is_linear { 6 } else { 9 } + u128::from(shape.kind.has_linear_term());
    let side = if nclin == 0 {
        0
    } else if is_linear {
        n.min(nclin + 1)
    } else {
        n
    };
    2 * side * side + per_variable * n + 6 * nclin
}

fn at_least(name: &str, value: Integer, least: impl Into<i128>, reason: &str) -> Result<usize, String> {
    let least = least.into();
    if i128::from(value) >= least {
        Ok(value as usize)
    } else {
        Err(format!("{name} = {value}, but it must be at least {least}{reason}."))
    }
}

impl Call {
    /// Solves, prints, and returns INFORM.
    ///
    /// # Safety
    /// The contract of `lssol_`.
    pub unsafe fn run(&self, options: &Settings) -> u8 {
        let mut reports: Reports<Unit> = (None, None);
        if options.print_level > 0 {
            let (printout, summary) = (print_unit(options), Unit::for_output(options.summary_unit));
            let report =
                |unit: Option<Unit>, contents| unit.map(|unit| Report::new(unit, contents, options.problem_type));
            reports = (
                report(printout, Contents::of(options)),
                report(summary.filter(|_| summary != printout), Contents::summary()),
            );
            each(&mut reports, Report::banner);
        }
        // SAFETY: the caller's promise; the sizes are checked first.
        let outcome = self
            .check_sizes(options, &mut reports.0)
            .and_then(|shape| unsafe { self.solve(shape, options, &mut reports) });
        outcome.unwrap_or_else(|reason| {
            each(&mut reports, |report| report.refusal(&reason));
            report::INVALID_INPUT
        })
    }

    fn check_sizes(&self, options: &Settings, printout: &mut Option<Report<Unit>>) -> Result<Shape, String> {
        let kind = options.problem_type;
        let m = if kind.matrix_form() == MatrixForm::Absent { 0 } else { at_least("M", self.m, 0, "")? };
        let shape = Shape::new(kind, at_least("N", self.n, 1, "")?, at_least("NCLIN", self.nclin, 0, "")?, m);
        let lenw = real_workspace(shape);
        if let Some(report) = printout {
            report.parameters(shape, options);
            say!(report.sink);
            say!(report.sink, " Workspace provided is     IW({:6}),  W({:6}).", self.leniw, self.lenw);
            say!(report.sink, " To solve problem we need  IW({:6}),  W({lenw:6}).", self.n);
        }
        at_least("LENIW", self.leniw, self.n, "")?;
        at_least("LENW", self.lenw, i128::try_from(lenw).unwrap_or(i128::MAX), "")?;
        // The leading dimension of an array that is not referenced does not matter.
        if shape.rows > 0 {
            at_least("NROWC", self.nrowc, self.nclin, ", which is NCLIN")?;
        }
        if shape.matrix_rows > 0 {
            at_least("NROWA", self.nrowa, shape.matrix_rows as i128, ", the rows of A")?;
        }
        let fits = |rows: usize| {
            rows.checked_mul(shape.variables).is_some_and(|size| size <= isize::MAX as usize / size_of::<Real>())
        };
        if !(fits(shape.rows) && fits(shape.matrix_rows)) {
            return Err(format!(
                "N = {}, M = {m} and NCLIN = {} describe arrays larger than any memory.",
                self.n, self.nclin
            ));
        }
        Ok(shape)
    }

    /// # Safety
    /// The contract of `lssol_`, and `shape` comes from [`Self::check_sizes`].
    unsafe fn solve(&self, shape: Shape, options: &Settings, reports: &mut Reports<Unit>) -> Result<u8, String> {
        thread_local!(static STORAGE: Cell<Option<Box<(Storage, Simplification)>>> = const { Cell::new(None) });
        // A thread that is ending has no storage left, and solves in a new one.
        let mut kept = STORAGE.try_with(Cell::take).unwrap_or_default().unwrap_or_default();
        // SAFETY: the caller's promise.
        let outcome = unsafe { self.solve_in(&mut kept, shape, options, reports) };
        STORAGE.try_with(|cell| cell.set(Some(kept))).unwrap_or_default();
        outcome.map(report::inform).map_err(|invalid| report::describe(invalid, &NAMES))
    }

    /// Solves the problem as simplified, if that gives an answer, and otherwise as stated.
    ///
    /// # Safety
    /// As for [`Self::solve`].
    unsafe fn solve_in(
        &self,
        (storage, simplification): &mut (Storage, Simplification),
        shape: Shape,
        options: &Settings,
        reports: &mut Reports<Unit>,
    ) -> Result<Verdict, Invalid> {
        // SAFETY: the caller's promise. These views are not used once the answer is written.
        let (problem, x, istate) = unsafe {
            (self.problem(shape), raw::slice(self.x, shape.variables), raw::slice(self.istate, shape.constraints()))
        };
        // SAFETY: W and IW have at least the lengths of the formulas, and are ours to overwrite. Any bits are a valid
        // index. Each workspace is dropped before the next is made.
        let workspace = || unsafe {
            let indices = raw::slice_mut(self.iw, shape.variables).align_to_mut().1;
            Workspace { reals: raw::slice_mut(self.w, real_workspace(shape) as usize), indices }
        };
        let wanted = |j: usize| state_of(istate[j]).unwrap_or(State::Inactive);
        let guess = Guess { x, states: if options.warm_start { Some(&wanted) } else { None } };
        let (deadline, mut spent, mut settings) = (Deadline::after(options.time_limit), 0, *options);
        let pending = Pending::new(&problem, guess, options);
        let conclude = |reports: &mut Reports<Unit>, answer: &Answer, verdict: Verdict| {
            pending.iter().for_each(|pending| pending.conclude(verdict));
            each(reports, |report| report.outcome(&problem, options, answer, verdict, &[]));
            if let (Some(printout), Verdict::Infeasible) = (&mut reports.0, verdict) {
                let proof = Proof { values: answer.values, multipliers: answer.multipliers, states: answer.states };
                let members = conflict::find(&problem, options, &proof, MOST_SOLVES_FOR_A_CONFLICT);
                members.iter().for_each(|members| printout.conflict(&problem, members));
            }
        };
        if let Some(simplified) = simplification.find(&problem, options) {
            storage.reserve_for_loop(shape, options, FactorWanted::Always);
            let outcome = storage.with_engine(simplified, options, workspace(), |engine| {
                let request =
                    &mut Request { problem: &problem, guess, options, observer: reports, deadline, is_final: true };
                let verdict =
                    simplification.solve(engine, request, |engine, request| engine.solve(request).map(Some))?.flatten();
                spent = engine.answer.iterations;
                Ok(verdict.inspect(|&verdict| {
                    let answer = &simplification.answer(&engine.answer);
                    conclude(reports, answer, verdict);
                    // SAFETY: the caller's promise.
                    unsafe {
                        self.write_answer(answer);
                        self.write_factor(engine.legacy_outputs(options.hessian, Some(simplification.stated())), shape);
                    }
                }))
            })?;
            if let Some(verdict) = outcome {
                return Ok(verdict);
            }
            settings = Simplification::fallback(options, shape);
        }
        storage.with_engine(shape, &settings, workspace(), |engine| {
            engine.answer.iterations = spent;
            let request = &mut Request {
                problem: &problem,
                guess,
                options: &settings,
                observer: reports,
                deadline,
                is_final: true,
            };
            let verdict = engine.solve(request)?;
            conclude(reports, &engine.answer, verdict);
            // SAFETY: the caller's promise.
            unsafe {
                self.write_answer(&engine.answer);
                self.write_factor(engine.legacy_outputs(options.hessian, None), shape);
            }
            Ok(verdict)
        })
    }

    /// # Safety
    /// As for [`Self::solve`].
    unsafe fn problem(&self, shape: Shape) -> Problem<'_> {
        let (kind, n) = (shape.kind, shape.variables);
        let length_if = |is_used: bool, length: usize| if is_used { length } else { 0 };
        // SAFETY: each view covers what the guide says that this problem type references.
        unsafe {
            Problem {
                shape,
                matrix: Stored::Dense(raw::matrix(self.a, shape.matrix_rows, n, self.nrowa as usize)),
                sigma: 0.0,
                columns: &[],
                is_known_diagonal: false,
                curvature: Default::default(),
                order: ColumnOrder {
                    variables: raw::slice(self.kx, length_if(kind.matrix_form() == MatrixForm::Trapezoidal, n)),
                    base: 1,
                },
                observations: raw::slice(self.b, length_if(kind.has_observations(), shape.matrix_rows)),
                linear: raw::slice(self.cvec, length_if(kind.has_linear_term(), n)),
                general: Stored::Dense(raw::matrix(self.c, shape.rows, n, self.nrowc as usize)),
                lower: raw::slice(self.bl, shape.constraints()),
                upper: raw::slice(self.bu, shape.constraints()),
            }
        }
    }

    /// # Safety
    /// The contract of `lssol_`, and no view of the arguments is in use.
    unsafe fn write_answer(&self, answer: &Answer) {
        let (n, count) = (answer.variables, answer.states.len());
        // SAFETY: each view covers what the guide says is output, and is used alone.
        unsafe {
            *self.iter = Integer::try_from(answer.iterations).unwrap_or(Integer::MAX);
            *self.obj = answer.merit;
            raw::slice_mut(self.x, n).copy_from_slice(answer.x());
            raw::slice_mut(self.clamda, count).copy_from_slice(answer.multipliers);
            for (entry, &state) in zip(raw::slice_mut(self.istate, count), &*answer.states) {
                *entry = state_code(state);
            }
        }
    }

    /// # Safety
    /// As for [`Self::write_answer`].
    unsafe fn write_factor(&self, mut outputs: LegacyOutputs, shape: Shape) {
        let (n, m) = (shape.variables, shape.matrix_rows);
        // SAFETY: each view covers what the guide says is output, and is used alone.
        unsafe {
            for (entry, j) in zip(raw::slice_mut(self.kx, n), outputs.variables()) {
                *entry = j as Integer + 1;
            }
            if shape.kind.has_observations() {
                outputs.write_residual(raw::slice_mut(self.b, m));
            }
            // Below the diagonal only LS1 and LS2 own the array; others may keep data there.
            if m > 0 {
                let length =
                    |j: usize| if shape.kind.matrix_form() == MatrixForm::Rectangular { m } else { m.min(j + 1) };
                outputs.write_factor(|j| raw::slice_mut(self.a.add(j * self.nrowa as usize), length(j)));
            }
        }
    }
}
