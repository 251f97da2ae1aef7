//! Seeded numbers, by SplitMix64.

use super::{Real, Rows};

pub struct Random(pub u64);

impl Random {
    /// In `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    pub fn between(&mut self, low: Real, high: Real) -> Real {
        low + (high - low) * self.below(1 << 24) as Real / (1 << 24) as Real
    }

    pub fn vector(&mut self, length: usize) -> Vec<Real> {
        (0..length).map(|_| self.between(-1.0, 1.0)).collect()
    }

    pub fn matrix(&mut self, rows: usize, columns: usize) -> Rows {
        (0..rows).map(|_| self.vector(columns)).collect()
    }

    pub fn permutation(&mut self, length: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..length).collect();
        (1..length).for_each(|i| order.swap(i, self.below(i + 1)));
        order
    }
}
