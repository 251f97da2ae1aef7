//! Where an engine lives: in the caller's workspace first, and then in buffers that are kept.

use super::solve::Engine;
use crate::answer::State;
use crate::linalg::blocked::reserve_packing_buffer;
use crate::linalg::scratch::{Pool, Scratch, regrow};
use crate::options::Settings;
use crate::problem::{Invalid, Shape};
use crate::real::Real;
use self_cell::MutBorrow;

/// Up to this many variables and observations no product is large enough for faer to pack its operands.
const NEVER_PACKED: usize = 16;

/// Storage that is kept between solves, so that repeating one allocates nothing.
#[derive(Default)]
pub struct Storage {
    scratch: Scratch,
    states: Vec<State>,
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
        prepare_thread(shape)?;
        loop {
            let workspace = Workspace { reals: &mut *workspace.reals, indices: &mut *workspace.indices };
            let [reals, indices, states] = match self.carve(shape, options, workspace) {
                Ok(mut engine) => return task(&mut engine),
                Err(shortfall) => shortfall,
            };
            self.scratch.grow(reals, indices)?;
            states.map_or(Ok(()), |length| regrow(&mut self.states, length, State::Inactive))?;
        }
    }

    #[inline]
    fn carve<'a>(
        &'a mut self,
        shape: Shape,
        options: &Settings,
        workspace: Workspace<'a>,
    ) -> Result<Engine<'a>, Shortfall> {
        let mut arena = self.scratch.arena(workspace.reals, workspace.indices);
        let mut states = Pool::new(&mut [], &mut self.states);
        let engine = Engine::carve(&mut arena, &mut states, shape, options);
        match [arena.reals.shortfall(), arena.indices.shortfall(), states.shortfall()] {
            [None, None, None] => Ok(engine),
            shortfall => Err(shortfall),
        }
    }
}

/// Makes sure of what faer will allocate in this thread.
pub fn prepare_thread(shape: Shape) -> Result<(), Invalid> {
    if shape.variables.max(shape.matrix_rows) > NEVER_PACKED {
        reserve_packing_buffer()?;
    }
    Ok(())
}

self_cell::self_cell!(
    /// An engine that owns its storage, and so keeps its factors from one solve to the next.
    pub struct KeptEngine {
        owner: MutBorrow<Storage>,
        #[covariant]
        dependent: Engine,
    }
);

impl KeptEngine {
    /// A new engine, in the storage of an `old` one if there is one.
    pub fn carve(old: Option<Self>, shape: Shape, options: &Settings) -> Result<Self, Invalid> {
        let mut storage = old.map_or_else(Storage::default, |old| old.into_owner().into_inner());
        storage.with_engine(shape, options, Workspace::default(), |_| Ok(()))?;
        Self::try_new(MutBorrow::new(storage), |storage| {
            storage.borrow_mut().carve(shape, options, Workspace::default()).map_err(|_| Invalid::OutOfMemory)
        })
    }
}
