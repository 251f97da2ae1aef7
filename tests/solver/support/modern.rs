//! The same problems through the Rust interface.

use super::legacy::Answer;
use super::{Case, Integer, Real, Rows};
use lssol::{Matrix, Objective, Solution, Solver, SparseMatrix, State, Status};

pub fn solver_for(case: &Case) -> Solver {
    let (n, a, c) = (case.n(), case.a.concat(), case.c.concat());
    let order: Vec<usize> = case.kx.iter().map(|&j| j as usize - 1).collect();
    let matrix = Matrix::by_rows(case.a.len(), case.a.first().map_or(n, Vec::len), &a);
    let objective = match case.kind {
        "FP" | "LP" => Objective::feasible_point(n),
        "QP1" | "QP2" => Objective::quadratic(matrix),
        "QP3" | "QP4" => Objective::factored_quadratic(matrix, Some(&order)),
        "LS1" | "LS2" => Objective::least_squares(matrix, &case.b),
        _ => Objective::triangular_least_squares(matrix, Some(&order), &case.b),
    };
    let mut solver =
        Solver::new(if case.has_linear_term() { objective.plus_linear(&case.cvec) } else { objective }).unwrap();
    solver.set_bounds(&case.bl[..n], &case.bu[..n]).unwrap();
    solver.set_constraints(Matrix::by_rows(case.c.len(), n, &c), &case.bl[n..], &case.bu[n..]).unwrap();
    solver.set_start(&case.x, None).unwrap();
    solver
}

/// The entries of a matrix that are not zero.
#[derive(Default)]
pub struct Entries {
    shape: (usize, usize),
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<Real>,
}

impl Entries {
    pub fn of(a: &Rows, n: usize) -> Self {
        let mut entries = Self { shape: (a.len(), n), ..Self::default() };
        for (i, row) in a.iter().enumerate() {
            for (j, &value) in row.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
                entries.rows.push(i);
                entries.columns.push(j);
                entries.values.push(value);
            }
        }
        entries
    }

    pub fn matrix(&self) -> SparseMatrix<'_> {
        SparseMatrix::coordinate(self.shape.0, self.shape.1, &self.rows, &self.columns, &self.values)
    }
}

/// For a case of type LS1 with bounds alone.
pub fn sparse_solver_for(case: &Case) -> Solver {
    let entries = Entries::of(&case.a, case.n());
    let mut solver = Solver::new(Objective::sparse_least_squares(entries.matrix(), &case.b)).unwrap();
    solver.set_bounds(&case.bl, &case.bu).unwrap();
    solver
}

/// In the guide's terms, without A and B.
pub fn answer_of(solution: Solution) -> Answer {
    let code = |state: &State| match state {
        State::Below => -2,
        State::Above => -1,
        State::Inactive => 0,
        State::AtLower => 1,
        State::AtUpper => 2,
        State::Equal => 3,
        State::Temporary => 4,
    };
    let statuses = [Status::Optimal, Status::WeakMinimum, Status::Unbounded, Status::Infeasible];
    Answer {
        inform: statuses.iter().position(|&status| status == solution.status()).unwrap_or(4) as Integer,
        iter: solution.iterations() as Integer,
        obj: solution.objective(),
        x: solution.x().to_vec(),
        istate: solution.states().iter().map(code).collect(),
        clamda: solution.multipliers().to_vec(),
        kx: vec![],
        r: vec![],
        b: vec![],
    }
}
