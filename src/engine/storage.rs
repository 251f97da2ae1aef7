//! Where an engine lives: in the caller's workspace first, and then in buffers that are kept.

use super::fast::FactorWanted;
use super::parts::Engine;
use crate::answer::State;
use crate::linalg::packing::faer_serves;
use crate::linalg::scratch::{Arena, Pool, Scratch, regrow};
use crate::methods::interior::Interior;
use crate::options::Settings;
use crate::problem::{Invalid, Shape};
use crate::real::Real;

/// Beyond this many variables a step takes far longer than an allocation, and spare room is dear.
pub(super) const LARGEST_LOOP: usize = 500;

/// Storage that is kept between solves, so that one of no greater size allocates nothing.
#[derive(Default)]
pub struct Storage {
    scratch: Scratch,
    states: Vec<State>,
    /// The variables and general constraints that there is room for, however little workspace is lent.
    reserved: [usize; 2],
    /// The sparse analysis, while no engine has it.
    interior: Interior,
}

/// The caller's own workspace, which is used first.
#[derive(Default)]
pub struct Workspace<'a> {
    pub reals: &'a mut [Real],
    pub indices: &'a mut [usize],
}

/// How long each buffer of a [`Storage`] must become: the reals, the indices and the states.
type Shortfall = [Option<usize>; 3];

impl Storage {
    /// Lends `task` an engine for problems of `shape`.
    pub fn with_engine<T>(
        &mut self,
        shape: Shape,
        options: &Settings,
        workspace: Workspace,
        task: impl FnOnce(&mut Engine) -> Result<T, Invalid>,
    ) -> Result<T, Invalid> {
        self.reserve_for_loop(shape, options, FactorWanted::Always);
        let interior = std::mem::take(&mut self.interior);
        loop {
            // The engine is large, and so is used where it is built.
            let (mut arena, mut states) = self.pools(workspace.reals, workspace.indices);
            let mut engine = Engine::carve(&mut arena, &mut states, shape, options, FactorWanted::Always);
            match shortfall(&arena, &states) {
                None => {
                    engine.interior = interior;
                    let outcome = task(&mut engine);
                    let interior = std::mem::take(&mut engine.interior);
                    drop(engine);
                    self.interior = interior;
                    return outcome;
                }
                Some(shortfall) => self.grow(shortfall)?,
            }
        }
    }

    /// A control loop must not allocate when a later step has fewer rows, or other idle variables. Such a step lends less
    /// workspace, and may take other methods. So there is room for `A` as it is, wide and square, each with all the rows,
    /// with no more than there are variables, with few, and with none.
    /// Without the memory it is not prepared for.
    pub fn reserve_for_loop(&mut self, shape: Shape, options: &Settings, wanted: FactorWanted) {
        // This takes the buffer for large products now, though the first steps may not need it.
        faer_serves(shape.variables);
        let [variables, rows] = self.reserved;
        if !shape.is_sparse && shape.variables <= LARGEST_LOOP && (shape.variables > variables || shape.rows > rows) {
            let (n, m) = (shape.variables, shape.matrix_rows);
            let square = if m > 0 { m.min(n) } else { n };
            for (variables, matrix_rows) in [(n, m), (n, m.min(n - 1)), (square, m)] {
                let shape = Shape { variables, matrix_rows, ..shape };
                for rows in [shape.rows, variables, shape.most_few_rows(), 0].map(|rows| rows.min(shape.rows)) {
                    if let Some(shortfall) = self.shortfall_for(Shape { rows, ..shape }, options, wanted) {
                        _ = self.grow(shortfall);
                    }
                }
            }
            self.reserved = [variables.max(shape.variables), rows.max(shape.rows)];
        }
    }

    fn shortfall_for(&mut self, shape: Shape, options: &Settings, wanted: FactorWanted) -> Option<Shortfall> {
        let (mut arena, mut states) = self.pools(&mut [], &mut []);
        Engine::carve(&mut arena, &mut states, shape, options, wanted);
        shortfall(&arena, &states)
    }

    pub(super) fn grow(&mut self, [reals, indices, states]: Shortfall) -> Result<(), Invalid> {
        self.scratch.grow(reals, indices)?;
        Ok(states.map_or(Ok(()), |length| regrow(&mut self.states, length, State::Inactive))?)
    }

    pub(super) fn pools<'a>(
        &'a mut self,
        reals: &'a mut [Real],
        indices: &'a mut [usize],
    ) -> (Arena<'a>, Pool<'a, State>) {
        (self.scratch.arena(reals, indices), Pool::new(&mut [], &mut self.states))
    }
}

/// None if all that was carved has found room.
pub(super) fn shortfall(arena: &Arena, states: &Pool<State>) -> Option<Shortfall> {
    Some([arena.reals.shortfall(), arena.indices.shortfall(), states.shortfall()])
        .filter(|lengths| *lengths != [None; 3])
}

#[cfg(test)]
mod tests {
    use super::{FactorWanted, Settings, Shape, Storage};
    use crate::problem::ProblemType::{Fp, Lp, Ls1, Ls4, Qp2};

    #[test]
    fn the_room_for_a_loop_serves_fewer_rows_and_observations() {
        let options = Settings::of_the_guide();
        for (n, most_rows) in [(3, 30), (6, 16), (12, 13), (30, 40), (64, 65), (70, 80), (130, 129)] {
            for kind in [Fp, Lp, Qp2, Ls1, Ls4] {
                for wanted in [FactorWanted::Always, FactorWanted::OnRequest] {
                    let mut storage = Storage::default();
                    storage.reserve_for_loop(Shape::new(kind, n, most_rows, 5 * n), &options, wanted);
                    for (rows, m) in (0..=most_rows).flat_map(|rows| [1, n - 1, n, 2 * n, 5 * n].map(|m| (rows, m))) {
                        let shortfall = storage.shortfall_for(Shape::new(kind, n, rows, m), &options, wanted);
                        assert_eq!(shortfall, None, "{kind:?}, n = {n}, {rows} rows, m = {m}");
                    }
                }
            }
        }
    }
}
