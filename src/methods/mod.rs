//! The methods, a folder to each, and what they share. None imports another.

pub mod columns;
pub mod dual;
pub mod interior;
pub mod pivoting;
pub mod primal;
pub mod simplex;

pub mod budget;
pub mod crash;
pub mod deadline;
pub mod iterate;
pub mod task;
