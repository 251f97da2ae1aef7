//! The processor's floating-point modes and flags.

pub use environment::Environment;

#[cfg(target_arch = "x86_64")]
mod environment {
    use std::arch::asm;

    /// The MXCSR register. No x87 instruction is used, so that unit is left alone.
    pub struct Environment(u32);

    impl Environment {
        pub const DEFAULT: Self = Self(0x1F80);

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
    pub struct Environment(u64, u64);

    impl Environment {
        pub const DEFAULT: Self = Self(0, 0);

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
    pub struct Environment;

    impl Environment {
        pub const DEFAULT: Self = Self;

        pub fn current() -> Self {
            Self
        }

        pub fn install(&self) {}
    }
}
