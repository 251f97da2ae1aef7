//! The storage of the fast methods, and what they keep from one solve to the next.

use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::methods::columns::EnteringColumns;
use crate::methods::dual::Dual;
use crate::methods::pivoting::BlockPivoting;
use crate::methods::simplex::Tableau;
use crate::options::Settings;
use crate::problem::{ProblemType, Shape};

/// The methods that may apply to a shape of problem.
pub struct FastMethods<'a> {
    pub(super) shape: Shape,
    pub(super) columns: Option<EnteringColumns<'a>>,
    pub(super) tableau: Option<Tableau<'a>>,
    pub(super) pivoting: Option<BlockPivoting<'a>>,
    pub(super) dual: Option<Dual<'a>>,
    /// Room for the one factor besides the objective's that block pivoting or a proximal term needs.
    pub(super) spare: Trapezoid<'a>,
    pub(super) is_first_solve: bool,
    pub(super) wants_factor: bool,
}

/// When the factor `R` is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FactorWanted {
    Always,
    OnRequest,
}

impl<'a> FastMethods<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape, options: &Settings, wanted: FactorWanted) -> Self {
        let is_allowed = options.allows_fast_route(shape);
        let may_be_nonsingular = shape.greatest_rank() == shape.variables;
        // Bounds alone on a wide matrix must do without a square array.
        let is_quadratic = shape.greatest_rank() > 0 && (shape.rows > 0 || may_be_nonsingular);
        // The proximal term alone projects the start. With few rows, the simplex steps of Classic are cheaper.
        let is_projection = shape.kind == ProblemType::Fp && !shape.takes_simplex_steps();
        let may_be_singular = (is_quadratic || is_projection) && !shape.is_textbook();
        let may_pivot = is_allowed && is_quadratic && shape.rows <= shape.variables;
        let spare_rows = if may_pivot || (is_allowed && may_be_singular) { shape.variables } else { 0 };
        Self {
            shape,
            spare: Trapezoid::carve(arena, spare_rows, shape.variables),
            columns: (is_allowed
                && (wanted == FactorWanted::OnRequest || !may_be_nonsingular)
                && EnteringColumns::suits(shape))
            .then(|| EnteringColumns::carve(arena, shape)),
            tableau: (is_allowed
                && (shape.kind == ProblemType::Lp || (is_quadratic && shape.rows > 0))
                && !shape.is_textbook())
            .then(|| Tableau::carve(arena, shape)),
            pivoting: may_pivot.then(|| BlockPivoting::carve(arena, shape)),
            dual: (is_allowed && (may_be_nonsingular || may_be_singular)).then(|| Dual::carve(arena, shape)),
            is_first_solve: true,
            wants_factor: wanted == FactorWanted::Always,
        }
    }
}
