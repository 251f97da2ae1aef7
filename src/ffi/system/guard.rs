//! Keeps our panics and our floating-point exceptions from the caller, and its cancellations from us.

use std::any::Any;
use std::ffi::c_int;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The same in glibc and musl.
const PTHREAD_CANCEL_DISABLE: c_int = 1;

unsafe extern "C" {
    safe fn pthread_setcancelstate(state: c_int, previous: &mut c_int) -> c_int;
}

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

/// `task` must not panic.
pub fn without_cancellation<T>(task: impl FnOnce() -> T) -> T {
    let mut state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut state);
    let result = task();
    pthread_setcancelstate(state, &mut 0);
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

use environment::Environment;

#[cfg(target_arch = "x86_64")]
mod environment {
    use std::arch::asm;

    /// The MXCSR register. No x87 instruction is used, so that unit is left alone.
    pub(super) struct Environment(u32);

    impl Environment {
        pub(super) const DEFAULT: Self = Self(0x1F80);

        pub fn current() -> Self {
            let mut register = 0;
            // SAFETY: stores four bytes in a local of that size.
            unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut register, options(nostack)) };
            Self(register)
        }

        pub fn install(&self) {
            // SAFETY: the value is the default that Rust assumes, or the caller's own on the way out.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.0, options(nostack)) };
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod environment {
    use std::arch::asm;

    /// The registers FPCR and FPSR.
    pub(super) struct Environment(u64, u64);

    impl Environment {
        pub(super) const DEFAULT: Self = Self(0, 0);

        pub fn current() -> Self {
            let (control, status);
            // SAFETY: reads two registers that user code may read.
            unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack)) };
            Self(control, status)
        }

        pub fn install(&self) {
            // SAFETY: the values are the default that Rust assumes, or the caller's own on the way out.
            unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) self.0, in(reg) self.1, options(nostack)) };
        }
    }
}

/// On other processors the environment is left as it is.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod environment {
    pub(super) struct Environment;

    impl Environment {
        pub(super) const DEFAULT: Self = Self;

        pub fn current() -> Self {
            Self
        }

        pub fn install(&self) {}
    }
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
