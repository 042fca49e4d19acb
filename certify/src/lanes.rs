//! The choice of vector instructions for floats, at run time.

/// Whether the processor has AVX2, and `RELU_MINIMA_LANES` allows it.
#[cfg(target_arch = "x86_64")]
pub fn uses_avx2() -> bool {
    is_x86_feature_detected!("avx2") && algebra::instruction_set() != "portable"
}

/// Runs `work` compiled for AVX2, if that is used. That reaches only what is inlined into it.
/// Rust neither fuses nor reorders floating-point operations, so no bit of any result changes.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if uses_avx2() {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}
