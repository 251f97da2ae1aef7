//! Why a problem was refused, in the words of the interface that it came through.

use super::format::General;
use crate::problem::{Array, Invalid};
use crate::real::Real;

/// What an interface calls the arrays, and how it writes an element.
pub struct Names {
    pub array: fn(Array) -> &'static str,
    pub order: &'static str,
    pub brackets: [char; 2],
    pub first_index: usize,
}

impl Names {
    fn element(&self, name: &str, row: usize, column: Option<usize>) -> String {
        let column = column.map(|column| format!(",{}", column + self.first_index)).unwrap_or_default();
        format!("{name}{}{}{column}{}", self.brackets[0], row + self.first_index, self.brackets[1])
    }
}

/// A sentence that names the argument, the index and the value.
pub fn describe(invalid: Invalid, names: &Names) -> String {
    let entry = |array, row, column, value: Real| {
        format!("{} = {}", names.element((names.array)(array), row, column), General(value, 7).to_string().trim_end())
    };
    match invalid {
        Invalid::NotFinite { array, row, column, value } => {
            format!("{} is not a finite number.", entry(array, row, column, value))
        }
        Invalid::CrossedBounds { index, lower, upper } => {
            format!(
                "The bounds are inconsistent: {} is above {}.",
                entry(Array::Lower, index, None, lower),
                entry(Array::Upper, index, None, upper)
            )
        }
        Invalid::EqualityAtInfinity { index, value } => format!(
            "{} and {} make an equality at or beyond the Infinite Bound Size.",
            entry(Array::Lower, index, None, value),
            entry(Array::Upper, index, None, value)
        ),
        Invalid::BoundAtInfinity { array, index, value } => format!(
            "{} is at or beyond the Infinite Bound Size, so no value satisfies it.",
            entry(array, index, None, value)
        ),
        Invalid::NotAPermutation { index, value } => {
            format!(
                "{} = {value} is out of range or a repeat: the column order must be a permutation.",
                names.element(names.order, index, None)
            )
        }
        Invalid::Indefinite { variable } => format!(
            "The Hessian {} is indefinite: it has negative curvature along a direction that moves {}.",
            (names.array)(Array::Matrix),
            names.element((names.array)(Array::Start), variable, None)
        ),
        Invalid::FactorTooLarge { entries } => format!(
            "The sparse factor fills in to about {entries} entries, and there is no memory for those {} MB.",
            entries / (1_000_000 / size_of::<Real>())
        ),
        Invalid::OutOfMemory => "There is not enough memory for a problem of this size.".into(),
    }
}
