//! The choice of instructions at run time.

use super::{Real, Wide};

/// Shows that the processor has fused multiply-adds, and on x86 also AVX2.
#[derive(Clone, Copy)]
pub struct Fused(());

impl Fused {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")) {
            return None;
        }
        Some(Self(()))
    }

    /// Runs `work`, compiled for those instructions. That reaches only what is inlined into it, and changes no bit of
    /// any result.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,fma"))]
        #[inline(never)]
        unsafe fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: only `detect` makes a `Fused`, and it has found both features.
        unsafe { with_features(work) }
    }
}

/// Runs `work` with fused multiply-adds if it is in pairs of doubles, each of whose products needs one. Single doubles
/// gain nothing from them.
#[inline(always)]
pub fn fused_if_wide<R: Real, T>(work: impl FnOnce() -> T) -> T {
    if const { size_of::<R>() == size_of::<Wide>() }
        && let Some(fused) = Fused::detect()
    {
        return fused.run(work);
    }
    work()
}
