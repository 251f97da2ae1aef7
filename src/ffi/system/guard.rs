//! Keeps our panics and our floating-point exceptions from the caller, and its cancellations from us.

use super::floating_point::Environment;
use super::os::without_cancellation;
use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A panic that was caught. It displays as a message for the caller, with its reason.
pub struct Panic(Box<dyn Any + Send>);

impl fmt::Display for Panic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let reason = self.0.downcast_ref::<String>().map(String::as_str).or(self.0.downcast_ref().copied());
        write!(f, "An internal error occurred: {}. Please report it.", reason.unwrap_or("no reason is known"))
    }
}

/// Runs `task` with floating-point traps off and rounding to nearest, then restores the caller's
/// modes and flags. A cancellation of the thread would unwind through our frames and the locks of
/// the Fortran run time, so it waits for the caller's next cancellation point.
pub fn shielded<T>(task: impl FnOnce() -> T) -> Result<T, Panic> {
    without_cancellation(|| shielded_in_silence(task))
}

/// The same for a task that does no input or output, and so has no cancellation point.
pub fn shielded_in_silence<T>(task: impl FnOnce() -> T) -> Result<T, Panic> {
    let callers = Environment::current();
    Environment::DEFAULT.install();
    let result = catch_unwind(AssertUnwindSafe(|| out_of_line(task))).map_err(Panic);
    callers.install();
    result
}

/// Calls foreign code from inside [`shielded`], and undoes any change it makes to the environment.
pub fn undisturbed<T>(task: impl FnOnce() -> T) -> T {
    let result = out_of_line(task);
    Environment::DEFAULT.install();
    result
}

/// The compiler does not know that arithmetic depends on the environment, and could move inlined
/// arithmetic across a change of it.
#[inline(never)]
fn out_of_line<T>(task: impl FnOnce() -> T) -> T {
    task()
}

#[cfg(test)]
mod tests {
    use super::shielded;

    #[test]
    fn a_panic_keeps_its_reason() {
        let index = std::hint::black_box(7);
        let messages = [shielded(|| panic!("plain")).err(), shielded(|| panic!("index {index}")).err()];
        let [plain, formatted] = messages.map(|panic| panic.unwrap().to_string());
        assert!(plain.contains(": plain.") && formatted.contains(": index 7."), "{plain} {formatted}");
    }
}
