//! The foreign boundary. All `unsafe` code is here.

// The header follows the order of these.
mod legacy;

mod handle;

mod codes;
mod system;
