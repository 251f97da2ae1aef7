//! What a method may spend.

use crate::answer::Observer;
use crate::methods::deadline::Deadline;

/// The iterations that a fast method may still take, and has taken.
pub struct Budget<'b> {
    limit: usize,
    deadline: Deadline,
    observer: &'b dyn Observer,
    pub spent: usize,
}

impl<'b> Budget<'b> {
    pub fn new(limit: usize, deadline: Deadline, observer: &'b dyn Observer) -> Self {
        Self { limit, deadline, observer, spent: 0 }
    }

    /// Counts an iteration; false if it was one too many, time is up, or the observer interrupts.
    pub fn spend(&mut self) -> bool {
        self.spent += 1;
        self.spent <= self.limit && self.deadline.reason_to_stop(self.observer).is_none()
    }
}
