//! Kernels and factorizations. Nothing here knows about optimization.

#[macro_use]
pub mod lanes;

pub mod blocked;
pub mod cholesky;
pub mod growing_qr;
pub mod householder;
pub mod ldl;
pub mod lines;
pub mod lists;
pub mod packing;
pub mod pivoted_qr;
mod product;
pub mod rank;
pub mod rotation;
pub mod scratch;
pub mod tracked;
pub mod trapezoid;
pub mod triangular;
pub mod vector;
