//! Eight floats at once. The compiler does not find these instructions by itself in the short loops over a unit's weights.

use std::array::from_fn;

/// Each lane sums its own points. Their number is fixed, since the order of a sum must not depend on the processor.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes(pub [f32; 8]);

/// The lanes in a register. Every kind gives the same bits.
pub trait Vector: Copy {
    fn load(lanes: &Lanes) -> Self;
    fn store(self) -> Lanes;
    fn all(value: f32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// The slopes of the activation at these heights.
    fn slopes(self, leak: Self) -> Self;
}

impl Lanes {
    #[inline(always)]
    pub fn total(&self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        Self(from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }
}

impl Vector for Lanes {
    #[inline(always)]
    fn load(lanes: &Lanes) -> Self {
        *lanes
    }

    #[inline(always)]
    fn store(self) -> Lanes {
        self
    }

    #[inline(always)]
    fn all(value: f32) -> Self {
        Self([value; 8])
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }

    #[inline(always)]
    fn slopes(self, leak: Self) -> Self {
        self.zip(leak, |height, leak| if height > 0.0 { 1.0 } else { leak })
    }
}

/// Work that can be done with any kind of vector.
pub trait Kernel {
    /// It must be inlined, with all that it calls, to be compiled for that kind.
    fn run<V: Vector>(self);
}

/// Runs a kernel with the best vectors that the processor has and `RELU_MINIMA_LANES` allows.
pub fn dispatch(kernel: impl Kernel) {
    #[cfg(target_arch = "x86_64")]
    if certify::uses_avx2() {
        return certify::vectorised(
            #[inline(always)]
            || kernel.run::<avx::Avx>(),
        );
    }
    kernel.run::<Lanes>();
}

#[cfg(target_arch = "x86_64")]
mod avx {
    use std::arch::x86_64::*;

    use super::{Lanes, Vector};

    #[derive(Clone, Copy)]
    pub struct Avx(__m256);

    // SAFETY: only `dispatch` names this type, once it has found AVX2. `Lanes` and `__m256` are both eight floats.
    impl Vector for Avx {
        #[inline(always)]
        fn load(lanes: &Lanes) -> Self {
            Self(unsafe { _mm256_loadu_ps(lanes.0.as_ptr()) })
        }

        #[inline(always)]
        fn store(self) -> Lanes {
            Lanes(unsafe { std::mem::transmute::<__m256, [f32; 8]>(self.0) })
        }

        #[inline(always)]
        fn all(value: f32) -> Self {
            Self(unsafe { _mm256_set1_ps(value) })
        }

        #[inline(always)]
        fn plus(self, other: Self) -> Self {
            Self(unsafe { _mm256_add_ps(self.0, other.0) })
        }

        #[inline(always)]
        fn times(self, other: Self) -> Self {
            Self(unsafe { _mm256_mul_ps(self.0, other.0) })
        }

        #[inline(always)]
        fn slopes(self, leak: Self) -> Self {
            let is_active = unsafe { _mm256_cmp_ps::<_CMP_GT_OQ>(self.0, Self::all(0.0).0) };
            Self(unsafe { _mm256_blendv_ps(leak.0, Self::all(1.0).0, is_active) })
        }
    }
}
