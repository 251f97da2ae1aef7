//! What a method may spend.

use std::time::Instant;

/// The iterations that a fast method may still take, and has taken.
pub struct Budget {
    limit: usize,
    deadline: Option<Instant>,
    spent: usize,
}

impl Budget {
    pub fn new(limit: usize, deadline: Option<Instant>) -> Self {
        Self { limit, deadline, spent: 0 }
    }

    /// Counts an iteration; false if it was one too many, or time is up.
    pub fn spend(&mut self) -> bool {
        self.spent += 1;
        self.spent <= self.limit && self.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }

    pub fn spent(&self) -> usize {
        self.spent
    }
}
