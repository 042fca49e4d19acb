//! The choice of instructions at run time.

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
        unsafe fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: only `detect` makes a `Fused`, and it has found both features.
        unsafe { with_features(work) }
    }
}
