//! The one test of whether a solve must end early.

use crate::answer::{Observer, Verdict};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// Starts the clock, if there is a `limit`.
    #[inline]
    pub fn after(limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    /// Why the solve must end now, if it must: the time is up, or `observer` interrupts.
    #[inline]
    pub fn reason_to_stop(self, observer: &dyn Observer) -> Option<Verdict> {
        if self.0.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Verdict::TimeLimit)
        } else {
            observer.interrupts().then_some(Verdict::Stopped)
        }
    }
}
