//! The matrix that is factored, and the order of its pivots.

use super::program::Program;
use crate::linalg::ldl::{Symbolic, minimum_degree};
use crate::linalg::lists::{Entry, Index, Lists};
use crate::linalg::scratch::{copied, zeros};
use crate::problem::Invalid;
use crate::real::Real;
use std::iter::zip;

/// The program's matrix with `S'S` in it.
pub struct Assembled {
    /// Its strict lower triangle, unless that is the program's.
    below: Option<Lists<Entry>>,
    pub diagonal: Vec<Real>,
}

impl Assembled {
    pub fn new(program: &Program) -> Result<Self, Invalid> {
        let mut diagonal = copied(&program.diagonal)?;
        diagonal[program.variables..].fill(0.0);
        Ok(Self { below: program.squared.square(&program.below, &mut diagonal)?, diagonal })
    }

    pub fn below<'p>(&'p self, program: &'p Program) -> &'p Lists<Entry> {
        self.below.as_ref().unwrap_or(&program.below)
    }
}

/// What depends only on the pattern, and so serves many solves.
pub struct Analysis {
    pattern: Lists<Index>,
    heavy: Vec<usize>,
    pub symbolic: Symbolic,
    pub multiplications: f64,
}

impl Analysis {
    pub fn new(matrix: &Assembled, program: &Program) -> Result<Self, Invalid> {
        let pattern = matrix.below(program).mapped(|entry| entry.index() as Index)?;
        let (mut order, cost) = minimum_degree(&pattern)?;
        if !program.heavy.is_empty() {
            delay_heavy_rows(&mut order, program)?;
        }
        Ok(Self {
            symbolic: Symbolic::new(matrix.below(program), order, cost)?,
            pattern,
            multiplications: cost.n_mult_subs_ldl,
            heavy: copied(&program.heavy)?,
        })
    }

    /// Whether a new analysis, in this thread, would be the same.
    pub fn suits(&self, matrix: &Assembled, program: &Program) -> bool {
        let below = matrix.below(program);
        self.symbolic.suits_this_thread()
            && self.heavy == program.heavy
            && self.pattern.starts == below.starts
            && zip(&self.pattern.items, &below.items).all(|(&row, entry)| row as usize == entry.index())
    }
}

/// Puts each heavy row after all its variables. Eliminated before them, it would be squared after all.
fn delay_heavy_rows(order: &mut [Index], program: &Program) -> Result<(), Invalid> {
    let (mut turns, mut is_heavy) = (zeros(order.len())?, zeros(order.len())?);
    order.iter().enumerate().for_each(|(turn, &k)| turns[k as usize] = 2 * turn);
    program.heavy.iter().for_each(|&k| is_heavy[k] = true);
    for (j, entry) in program.below.numbered().filter(|(_, entry)| is_heavy[entry.index()]) {
        turns[entry.index()] = turns[entry.index()].max(turns[j] + 1);
    }
    order.sort_unstable_by_key(|&k| (turns[k as usize], k));
    Ok(())
}
