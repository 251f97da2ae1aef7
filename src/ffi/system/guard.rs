//! Keeps our panics and our floating-point exceptions from the caller.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `task` with floating-point traps off and rounding to nearest, then restores the caller's
/// modes and flags. None if it panicked.
pub fn shielded<T>(task: impl FnOnce() -> T) -> Option<T> {
    let callers = Environment::current();
    Environment::DEFAULT.install();
    let result = catch_unwind(AssertUnwindSafe(|| out_of_line(task))).ok();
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
