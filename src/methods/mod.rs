//! The methods. None imports another.

pub mod budget;
pub mod dual;
pub mod interior;
pub mod pivoting;
pub mod primal;
pub mod simplex;
