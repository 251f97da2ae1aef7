//! An engine that is kept beside its storage.

use super::fast::FactorWanted;
use super::parts::Engine;
use super::storage::{Storage, shortfall};
use crate::answer::Verdict;
use crate::options::Settings;
use crate::problem::{Invalid, Shape};

type Outcome = Result<Verdict, Invalid>;

/// An engine that owns its storage, and so keeps its factors from one solve to the next.
#[derive(Default)]
pub struct KeptEngine {
    /// It borrows from the heap buffers of `storage`, which stay put while it exists. It is lent
    /// only with a lifetime that cannot be named, so no slice of it gets out, and no other gets in.
    /// It is boxed because references that a function gets by value must stay valid until it returns, and
    /// dropping a solver frees `storage` before that. Behind a pointer they carry no such promise.
    engine: Box<Option<Engine<'static>>>,
    storage: Storage,
    /// What the engine was carved for, if it may serve another problem.
    fit_for: Option<(Shape, bool)>,
}

impl KeptEngine {
    /// Makes the engine one for a new problem of `shape`.
    pub fn prepare(&mut self, shape: Shape, options: &Settings) -> Result<(), Invalid> {
        let purpose = Some((shape, options.allows_fast_route(shape)));
        if self.fit_for != purpose {
            self.fit_for = None;
            self.carve(shape, options)?;
            self.fit_for = purpose;
        }
        Ok(())
    }

    fn carve(&mut self, shape: Shape, options: &Settings) -> Result<(), Invalid> {
        *self.engine = None;
        self.storage.reserve_for_loop(shape, options, FactorWanted::OnRequest);
        loop {
            let (mut arena, mut states) = self.storage.pools(&mut [], &mut []);
            let engine = Engine::carve(&mut arena, &mut states, shape, options, FactorWanted::OnRequest);
            match shortfall(&arena, &states) {
                #[allow(unsafe_code)]
                None => {
                    // SAFETY: only the lifetime changes. `storage` is used nowhere but here, after
                    // the last engine has gone, and moving it does not move its buffers.
                    *self.engine = Some(unsafe { std::mem::transmute::<Engine<'_>, Engine<'static>>(engine) });
                    return Ok(());
                }
                Some(shortfall) => self.storage.grow(shortfall)?,
            }
        }
    }

    pub fn get(&self) -> Option<&Engine<'_>> {
        Option::as_ref(&self.engine)
    }

    /// Has the engine solve. None unless there is one.
    pub fn lend(&mut self, solve: impl for<'a> FnOnce(&mut Engine<'a>) -> Outcome) -> Option<Outcome> {
        let fit_for = self.fit_for.take();
        let outcome = Option::as_mut(&mut self.engine).map(solve)?;
        // Any other outcome may come with an overflow, which leaves NaN where zeros are counted on.
        self.fit_for = fit_for.filter(|_| outcome.is_ok_and(Verdict::is_solved));
        Some(outcome)
    }
}
