//! Vector registers of [`Real`], with the instruction set chosen at run time.

use crate::real::Real;
use pulp::Simd;

/// Reals in a cache line: a multiple of every register's width.
pub const BLOCK: usize = 64 / size_of::<Real>();

/// One register of reals.
#[cfg(not(single))]
pub type Pack<S> = <S as Simd>::f64s;
#[cfg(single)]
pub type Pack<S> = <S as Simd>::f32s;

/// Proof that the instruction set `S` is present, and the operations on its registers.
#[derive(Clone, Copy)]
pub struct Lanes<S>(pub S);

/// Compiles `$body` once for each instruction set and runs the best one that is present.
/// Only what is inlined into the body gains, so kernels are `#[inline(always)]`.
///
/// Each use has functions of its own, where pulp's would all share one name in a profile.
macro_rules! vectorized {
    (|$lanes:ident| $body:expr) => {
        match pulp::Arch::new() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(simd) => {
                vectorized!(@with avx512, "avx2,fma,bmi1,bmi2,lzcnt,avx512f,avx512bw,avx512cd,avx512dq,avx512vl", simd, $lanes, $body)
            }
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => vectorized!(@with avx2, "avx2,fma,bmi1,bmi2,lzcnt", simd, $lanes, $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => vectorized!(@with neon, "neon", simd, $lanes, $body),
            _ => {
                #[inline(never)]
                fn scalar<T>(kernel: impl FnOnce() -> T) -> T {
                    kernel()
                }
                let $lanes = $crate::linalg::lanes::Lanes(pulp::Scalar::new());
                scalar(#[inline(always)] move || $body)
            }
        }
    };
    (@with $name:ident, $features:literal, $simd:expr, $lanes:ident, $body:expr) => {{
        #[target_feature(enable = $features)]
        // All code for ARM has NEON, so nothing else would keep a kernel from merging with its caller.
        #[cfg_attr(target_arch = "aarch64", inline(never))]
        fn $name<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        let $lanes = $crate::linalg::lanes::Lanes($simd);
        let kernel = $crate::linalg::lanes::once(#[inline(always)] move || $body);
        #[allow(unsafe_code)]
        // SAFETY: pulp hands out this token only on a processor that has all of these features.
        let result = unsafe { $name(kernel) };
        result
    }};
}

/// Makes a closure a plain `FnOnce`: any other is called through a shim, which keeps it from being inlined.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(kernel: F) -> F {
    kernel
}

/// Picks pulp's name of an operation for the working precision.
macro_rules! in_precision {
    ($simd:ident :: $double:ident | $single:ident ($($argument:expr),*)) => {{
        #[cfg(not(single))]
        let result = $simd::$double($($argument),*);
        #[cfg(single)]
        let result = $simd::$single($($argument),*);
        result
    }};
}

macro_rules! operations {
    ($($name:ident($($argument:ident),*) -> $result:ty = $double:ident | $single:ident;)*) => {$(
        #[inline(always)]
        pub fn $name(self, $($argument: Pack<S>),*) -> $result {
            in_precision!(S::$double | $single(self.0, $($argument),*))
        }
    )*};
}

impl<S: Simd> Lanes<S> {
    /// Reals in a register.
    pub const WIDTH: usize = size_of::<Pack<S>>() / size_of::<Real>();

    /// Whether [`Self::mul_add`] rounds only once.
    pub const IS_FUSED: bool = Self::WIDTH > 1;

    operations! {
        add(a, b) -> Pack<S> = add_f64s | add_f32s;
        sub(a, b) -> Pack<S> = sub_f64s | sub_f32s;
        mul(a, b) -> Pack<S> = mul_f64s | mul_f32s;
        div(a, b) -> Pack<S> = div_f64s | div_f32s;
        mul_add(a, b, c) -> Pack<S> = mul_add_e_f64s | mul_add_e_f32s;
        sqrt(a) -> Pack<S> = sqrt_f64s | sqrt_f32s;
        abs(a) -> Pack<S> = abs_f64s | abs_f32s;
        max(a, b) -> Pack<S> = max_f64s | max_f32s;
        min(a, b) -> Pack<S> = min_f64s | min_f32s;
        sum(a) -> Real = reduce_sum_f64s | reduce_sum_f32s;
        largest(a) -> Real = reduce_max_f64s | reduce_max_f32s;
        least(a) -> Real = reduce_min_f64s | reduce_min_f32s;
    }

    /// `a b + c` for single numbers, fused where the instruction set can.
    #[inline(always)]
    pub fn fused(self, a: Real, b: Real, c: Real) -> Real {
        if Self::IS_FUSED { a.mul_add(b, c) } else { a * b + c }
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(self, value: Real) -> Pack<S> {
        in_precision!(S::splat_f64s | splat_f32s(self.0, value))
    }

    /// `yes` in the lanes where `a > b`, and `no` in the others.
    #[inline(always)]
    pub fn if_greater(self, a: Pack<S>, b: Pack<S>, yes: Pack<S>, no: Pack<S>) -> Pack<S> {
        let mask = in_precision!(S::greater_than_f64s | greater_than_f32s(self.0, a, b));
        in_precision!(S::select_f64s | select_f32s(self.0, mask, yes, no))
    }

    /// `x` with zeros in the lanes before `first`.
    #[inline(always)]
    pub fn keep_from(self, first: usize, x: Pack<S>) -> Pack<S> {
        const RANKS: [Real; 16] = [1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15., 16.];
        self.if_greater(self.packs(&RANKS)[0], self.splat(first as Real), x, self.splat(0.0))
    }

    /// The whole registers of `x`, and what is left over.
    #[inline(always)]
    pub fn split(self, x: &[Real]) -> (&[Pack<S>], &[Real]) {
        in_precision!(S::as_simd_f64s | as_simd_f32s(x))
    }

    /// As [`Self::split`].
    #[inline(always)]
    pub fn split_mut(self, x: &mut [Real]) -> (&mut [Pack<S>], &mut [Real]) {
        in_precision!(S::as_mut_simd_f64s | as_mut_simd_f32s(x))
    }

    /// The registers of a padded slice.
    #[inline(always)]
    pub fn packs(self, x: &[Real]) -> &[Pack<S>] {
        self.split(x).0
    }

    /// As [`Self::packs`].
    #[inline(always)]
    pub fn packs_mut(self, x: &mut [Real]) -> &mut [Pack<S>] {
        self.split_mut(x).0
    }

    /// The left-over part of a slice as one register, filled up with zeros.
    #[inline(always)]
    pub fn partial(self, x: &[Real]) -> Pack<S> {
        in_precision!(S::partial_load_f64s | partial_load_f32s(self.0, x))
    }
}
