//! The foreign boundary.

// The header follows the order of these.
mod legacy;

mod handle;

mod codes;
/// cbindgen:ignore
mod system;
