//! Calls `lssol_` as a Fortran program does. What it may not read is NaN.

use super::allocator::allocations_in;
use super::{Case, Integer, Real, Rows};
use std::sync::{Mutex, PoisonError};

type I = *mut Integer;
type R = *mut Real;

unsafe extern "C" {
    #[rustfmt::skip]
    fn lssol_(
        m: I,
        n: I,
        nclin: I,
        nrowc: I,
        nrowa: I,
        c: R,
        bl: R,
        bu: R,
        cvec: R,
        istate: I,
        kx: I,
        x: R,
        a: R,
        b: R,
        inform: I,
        iter: I,
        obj: R,
        clamda: R,
        iw: I,
        leniw: I,
        w: R,
        lenw: I,
    );
    fn lsoptn_(string: *const u8, length: usize);
}

#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub inform: Integer,
    pub iter: Integer,
    pub obj: Real,
    pub x: Vec<Real>,
    pub istate: Vec<Integer>,
    pub clamda: Vec<Real>,
    pub kx: Vec<Integer>,
    /// The upper trapezoid of A.
    pub r: Rows,
    pub b: Vec<Real>,
}

/// Section 3.2 of the guide.
pub fn lenw(case: &Case) -> usize {
    let (n, nclin, is_linear) = (case.n(), case.c.len(), matches!(case.kind, "FP" | "LP"));
    let side = if is_linear { n.min(nclin + 1) } else { n } * usize::from(nclin > 0);
    2 * side * side + (if is_linear { 6 } else { 9 } + usize::from(case.has_linear_term())) * n + 6 * nclin
}

/// By columns, with one spare row.
fn by_columns(matrix: &Rows, n: usize, upper_only: bool) -> Vec<Real> {
    let entry = |i: usize, j: usize| matrix.get(i).and_then(|row| row.get(j)).filter(|_| i <= j || !upper_only);
    (0..n).flat_map(|j| (0..=matrix.len()).map(move |i| *entry(i, j).unwrap_or(&Real::NAN))).collect()
}

pub fn solve(case: &Case, options: &[&str]) -> Answer {
    solve_counting(case, options).0
}

/// For a test that compares two answers, which two failures would pass.
#[track_caller]
pub fn minimum(case: &Case, options: &[&str]) -> Answer {
    let answer = solve(case, options);
    assert!(matches!(answer.inform, 0 | 1), "INFORM = {}", answer.inform);
    answer
}

/// The answer, and how many allocations the call made.
pub fn solve_counting(case: &Case, options: &[&str]) -> (Answer, usize) {
    /// The options belong to the process, and tests run in threads.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let (kind, start) =
        (format!("Problem type {}", case.kind), if case.istate.is_some() { "Warm start" } else { "Cold start" });
    for option in ["Nolist", "Defaults", "Print level 0", &kind, start].iter().chain(options) {
        // LSOPTN would ignore a misspelt option, and the test would go on without it.
        lssol::Options::new().set(option).unwrap();
        // SAFETY: the string has that length.
        unsafe { lsoptn_(option.as_ptr(), option.len()) };
    }

    let (m, n, nclin) = (case.a.len(), case.n(), case.c.len());
    let Case { mut bl, mut bu, mut cvec, mut x, mut b, mut kx, .. } = case.clone();
    let (mut a, mut c) = (by_columns(&case.a, n, !matches!(case.kind, "LS1" | "LS2")), by_columns(&case.c, n, false));
    let mut istate = case.istate.clone().unwrap_or(vec![-77; n + nclin]);
    kx.resize(n, -77);
    let (mut clamda, mut iw, mut w) = (vec![Real::NAN; n + nclin], vec![-77; n], vec![Real::NAN; lenw(case)]);
    let (mut inform, mut iter, mut obj) = (-77, -77, Real::NAN);
    let integer = |value: usize| value as Integer;
    #[rustfmt::skip]
    // SAFETY: every array has the size that the guide asks for.
    let allocations = allocations_in(|| unsafe {
        lssol_(
            &mut integer(m), &mut integer(n), &mut integer(nclin), &mut integer(nclin + 1), &mut integer(m + 1),
            c.as_mut_ptr(), bl.as_mut_ptr(), bu.as_mut_ptr(), cvec.as_mut_ptr(), istate.as_mut_ptr(), kx.as_mut_ptr(),
            x.as_mut_ptr(), a.as_mut_ptr(), b.as_mut_ptr(), &mut inform, &mut iter, &mut obj, clamda.as_mut_ptr(),
            iw.as_mut_ptr(), &mut integer(n), w.as_mut_ptr(), &mut integer(w.len()),
        )
    });
    assert!(a.chunks(m + 1).all(|column| column[m].is_nan()), "a write below row M of A");
    let r = (0..m.min(n)).map(|i| (0..n).map(|j| if j < i { 0.0 } else { a[j * (m + 1) + i] }).collect()).collect();
    (Answer { inform, iter, obj, x, istate, clamda, kx, r, b }, allocations)
}
