//! Whether faer's dense products may be used.
//!
//! They pack their operands in a buffer that faer allocates once a thread. It aborts if it cannot,
//! and panics if the buffer has gone with the thread's other variables. So the buffer is obtained
//! here, at a moment when it is known to fit, and its end is noticed.

use crate::real::Real;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

/// Up to this many variables the operands stay in cache, and packing them gains nothing.
const LARGEST_SMALL_ORDER: usize = 64;

/// faer's buffer is twice the last cache, which it takes to be 2 MiB whatever the processor.
const BUFFER_BYTES: usize = 4 << 20;

/// The buffer only gains speed, so it is taken only if this much is left for what a solve cannot do
/// without. Under the usual 8 MiB limit on locked memory, it never is.
const MARGIN_BYTES: usize = BUFFER_BYTES;

/// A product of this order is large enough to make faer allocate its buffer.
const PACKED_ORDER: usize = 64;

thread_local! {
    /// Unknown until the thread's first large product. It has no destructor, so it can always be read.
    static IS_USABLE: Cell<Option<bool>> = const { Cell::new(None) };
    static WATCH: Watch = const { Watch };
}

/// A thread's variables are destroyed last to first, so one first used after faer's buffer ends before it.
struct Watch;

impl Drop for Watch {
    fn drop(&mut self) {
        IS_USABLE.set(Some(false));
    }
}

/// Whether faer is to do the products of a problem with `order` variables, in this thread.
#[inline]
pub fn faer_serves(order: usize) -> bool {
    order > LARGEST_SMALL_ORDER && IS_USABLE.get().unwrap_or_else(decide)
}

#[cold]
fn decide() -> bool {
    let is_usable = suits_the_processor() && obtain_buffer() && WATCH.try_with(|_| ()).is_ok();
    IS_USABLE.set(Some(is_usable));
    is_usable
}

/// On ARM and on an older x86-64, faer allocates for every product, and it panics where there is FMA without AVX2.
fn suits_the_processor() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

fn obtain_buffer() -> bool {
    // Two threads must not both count on the same free memory.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let mut probe = Vec::<u8>::new();
    if probe.try_reserve_exact(BUFFER_BYTES + MARGIN_BYTES).is_err() {
        return false;
    }
    drop(std::hint::black_box(probe));
    let factor = Mat::<Real>::zeros(PACKED_ORDER, PACKED_ORDER);
    matmul(&mut factor.clone(), Accum::Replace, factor.transpose(), &factor, 1.0, Par::Seq);
    true
}

/// Runs `work` as in a thread that cannot have the buffer.
#[cfg(test)]
pub fn without_faer<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_USABLE.replace(Some(false));
    let result = work();
    IS_USABLE.set(before);
    result
}
