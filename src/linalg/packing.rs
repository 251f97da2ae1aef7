//! Whether faer's dense products may be used.
//!
//! They pack their operands in a buffer that faer allocates once a thread. It aborts if it cannot,
//! and panics if the buffer has gone with the thread's other variables. So the buffer is obtained
//! here, at a moment when it is known to fit, and its end is noticed.

use crate::real::Real;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use std::cell::Cell;
use std::fs;
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};

/// Up to this many variables the operands stay in cache, and packing them gains nothing.
const LARGEST_SMALL_ORDER: usize = 64;

/// faer's buffer is twice the last cache, which it takes to be 2 MiB unless it measures the caches.
const LEAST_BUFFER_BYTES: usize = 4 << 20;

/// faer measures them if it has the feature `rayon`, which alone gives `Par` a second variant. We do
/// not ask for that feature, but Cargo unites ours with those that the rest of a program asks for.
const MEASURES_CACHES: bool = size_of::<Par>() > 0;

/// Where Linux's list of caches is missing, faer takes a single cache. This is a bound on the buffer then.
const UNLISTED_BUFFER_BYTES: usize = 1 << 30;

/// The buffer only gains speed, so it is taken only if this much is left for what a solve cannot do
/// without. Under the usual 8 MiB limit on locked memory, it never is.
const MARGIN_BYTES: usize = LEAST_BUFFER_BYTES;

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
    static MEASURED_BYTES: LazyLock<usize> = LazyLock::new(bound_on_measured_buffer);
    // The least size is tried first, because reading the list of caches allocates too.
    if !has_room_for(LEAST_BUFFER_BYTES) || (MEASURES_CACHES && !has_room_for(*MEASURED_BYTES)) {
        return false;
    }
    let factor = Mat::<Real>::zeros(PACKED_ORDER, PACKED_ORDER);
    matmul(&mut factor.clone(), Accum::Replace, factor.transpose(), &factor, 1.0, Par::Seq);
    true
}

fn has_room_for(buffer_bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(buffer_bytes.saturating_add(MARGIN_BYTES)).is_ok();
    drop(std::hint::black_box(probe));
    has_room
}

/// `8 T`, where `T` is the sum of all the machine's caches. faer's buffer is `2 max(L3, 4 L2, 16 L1)`. Its `L3` is
/// one processor's share times the threads of a core times the cores, and so at most `2 T` where cores differ.
fn bound_on_measured_buffer() -> usize {
    let folders = |path: &Path| fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
    let caches = folders(Path::new("/sys/devices/system/cpu")).flat_map(|processor| folders(&processor.join("cache")));
    match caches.filter_map(|cache| share_of_cache(&cache)).sum::<usize>() {
        0 => UNLISTED_BUFFER_BYTES,
        total => total.saturating_mul(8),
    }
}

/// The bytes of a cache over the number of processors that share it.
fn share_of_cache(folder: &Path) -> Option<usize> {
    let read = |name| fs::read_to_string(folder.join(name)).ok();
    let kibibytes: usize = read("size")?.trim().strip_suffix('K')?.parse().ok()?;
    let sharers: u32 = read("shared_cpu_map")?.chars().filter_map(|c| c.to_digit(16)).map(u32::count_ones).sum();
    Some(kibibytes * 1024 / sharers.max(1) as usize)
}

/// Runs `work` as in a thread that cannot have the buffer.
#[cfg(test)]
pub fn without_faer<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_USABLE.replace(Some(false));
    let result = work();
    IS_USABLE.set(before);
    result
}
