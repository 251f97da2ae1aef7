//! A program that also uses faer, with its default features. Those let it size its buffer by the caches.
//! However little memory there is for that buffer, a solve must succeed.

use lssol::{Matrix, Objective, Solver};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The largest request that is granted.
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

/// The size of faer's buffer, which alone is aligned to a page; 0 until it is asked for.
static BUFFER: AtomicUsize = AtomicUsize::new(0);

struct Limited;

#[global_allocator]
static ALLOCATOR: Limited = Limited;

// SAFETY: a request is either refused or passed to the system's allocator as it is.
unsafe impl GlobalAlloc for Limited {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() == 4096 {
            BUFFER.store(layout.size(), Relaxed);
        }
        // SAFETY: the caller's promise.
        if layout.size() > LIMIT.load(Relaxed) { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Solves in a new thread, which has no buffer yet. Returns the size of the one that it took.
fn solve_within(limit: usize) -> usize {
    let (m, n) = (90, 70);
    let a: Vec<f64> = (0..m * n).map(|k| (k * k % 1009) as f64 / 504.0 - 1.0).collect();
    let b: Vec<f64> = a.chunks(n).map(|row| row.iter().sum()).collect();
    LIMIT.store(limit, Relaxed);
    let solve = move || {
        let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(m, n, &a), &b)).unwrap();
        assert!(solver.solve().unwrap().x().iter().all(|x| (x - 1.0).abs() < 1e-9));
    };
    std::thread::spawn(solve).join().unwrap();
    BUFFER.swap(0, Relaxed)
}

fn main() {
    assert_ne!(faer::Par::rayon(2), faer::Par::Seq);
    let buffer = solve_within(usize::MAX);
    #[cfg(target_arch = "x86_64")]
    assert_eq!(buffer > 0, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"));
    for limit in [1 << 20, 8 << 20, buffer.max(1 << 20) - 1] {
        assert_eq!(solve_within(limit), 0);
    }
    println!("faer's buffer has {} KiB", buffer >> 10);
}
