//! Prints the Gflop/s of faer's matrix product on one thread, the yardstick for the factorizations.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use std::time::Instant;

const ORDER: usize = 1000;

fn main() {
    let factor = Mat::from_fn(ORDER, ORDER, |i, j| (i + 2 * j) as f64);
    let mut product = factor.clone();
    let mut time = || {
        let start = Instant::now();
        matmul(&mut product, Accum::Replace, &factor, &factor, 1.0, Par::Seq);
        start.elapsed().as_secs_f64()
    };
    let best = (0..30).map(|_| time()).fold(f64::INFINITY, f64::min);
    println!("{}", 2e-9 * (ORDER as f64).powi(3) / best);
}
