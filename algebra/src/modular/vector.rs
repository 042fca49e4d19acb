//! The few vector instructions that the kernels need, and the choice among them at run time.

use std::{array, sync::LazyLock};

use super::Lanes;

/// 512 bits, read as eight 64-bit words or as sixteen 32-bit halves. All arithmetic wraps.
pub trait Vector: Copy {
    fn load(from: &Lanes) -> Self;
    fn store(self) -> Lanes;
    fn splat(word: u64) -> Self;
    /// The full products of the words' low halves.
    fn mul(self, other: Self) -> Self;
    fn add(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    /// The words' high halves, moved down.
    fn high(self) -> Self;
    fn sub_halves(self, other: Self) -> Self;
    fn min_halves(self, other: Self) -> Self;
}

/// An instruction set that this processor has. Only [`Isa::available`] makes one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Isa {
    /// Slowest first.
    pub fn available() -> Vec<Self> {
        let sets = [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx512f").then_some(Self::Avx512),
        ];
        sets.into_iter().flatten().collect()
    }

    /// The fastest, or the one that `RELU_MINIMA_LANES` names if the processor has it.
    pub fn chosen() -> Self {
        static CHOSEN: LazyLock<Isa> = LazyLock::new(|| {
            let (sets, wanted) = (Isa::available(), std::env::var("RELU_MINIMA_LANES").unwrap_or_default());
            *sets.iter().find(|set| set.name() == wanted).unwrap_or(&sets[sets.len() - 1])
        });
        *CHOSEN
    }

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => "avx512",
        }
    }
}

/// The instructions in use: `avx512`, `avx2` or `portable`. All give the same bits.
pub fn instruction_set() -> &'static str {
    Isa::chosen().name()
}

/// Calls `kernel::<V>(Field<V>, arguments...)` compiled for the batch's instruction set.
macro_rules! dispatch {
    ($batch:expr, $kernel:ident($($name:ident: $type:ty),*) -> $output:ty) => {{
        use $crate::modular::{Batch, Field, Isa};
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2")]
        fn avx2(batch: &Batch, $($name: $type),*) -> $output {
            $kernel(Field::<$crate::modular::Avx2>::new(batch), $($name),*)
        }
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f")]
        fn avx512(batch: &Batch, $($name: $type),*) -> $output {
            $kernel(Field::<$crate::modular::Avx512>::new(batch), $($name),*)
        }
        match $batch.isa() {
            Isa::Portable => $kernel(Field::<$crate::modular::Lanes>::new($batch), $($name),*),
            // SAFETY: `Isa::available` found AVX2 on this processor.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { avx2($batch, $($name),*) },
            // SAFETY: `Isa::available` found AVX-512F on this processor.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => unsafe { avx512($batch, $($name),*) },
        }
    }};
}
pub(crate) use dispatch;

impl Lanes {
    #[inline(always)]
    fn zip(self, other: Self, op: impl Fn(u64, u64) -> u64) -> Self {
        Self(array::from_fn(|i| op(self.0[i], other.0[i])))
    }

    #[inline(always)]
    fn zip_halves(self, other: Self, op: impl Fn(u32, u32) -> u32) -> Self {
        self.zip(other, |a, b| {
            u64::from(op(a as u32, b as u32)) | u64::from(op((a >> 32) as u32, (b >> 32) as u32)) << 32
        })
    }
}

impl Vector for Lanes {
    #[inline(always)]
    fn load(from: &Lanes) -> Self {
        *from
    }

    #[inline(always)]
    fn store(self) -> Lanes {
        self
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self([word; 8])
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, |a, b| u64::from(a as u32) * u64::from(b as u32))
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_add)
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }

    #[inline(always)]
    fn high(self) -> Self {
        self.zip(self, |a, _| a >> 32)
    }

    #[inline(always)]
    fn sub_halves(self, other: Self) -> Self {
        self.zip_halves(other, u32::wrapping_sub)
    }

    #[inline(always)]
    fn min_halves(self, other: Self) -> Self {
        self.zip_halves(other, u32::min)
    }
}

#[cfg(target_arch = "x86_64")]
pub use x86::{Avx2, Avx512};

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::{arch::x86_64::*, mem::transmute};

    use super::{Lanes, Vector};

    // SAFETY, for every block in this macro: only `dispatch!` names these types, after the processor was found
    // to have their instructions; and `Lanes` and the registers are both 64 bytes with no invalid values.
    macro_rules! vector {
        ($name:ident, $register:ty, [$($i:tt)*], $splat:ident, $shift:ident, $($method:ident $op:ident),*) => {
            #[derive(Clone, Copy)]
            pub struct $name([$register; 64 / size_of::<$register>()]);

            impl Vector for $name {
                #[inline(always)]
                fn load(from: &Lanes) -> Self {
                    unsafe { transmute::<Lanes, Self>(*from) }
                }

                #[inline(always)]
                fn store(self) -> Lanes {
                    unsafe { transmute::<Self, Lanes>(self) }
                }

                #[inline(always)]
                fn splat(word: u64) -> Self {
                    Self([unsafe { $splat(word as i64) }; _])
                }

                #[inline(always)]
                fn high(self) -> Self {
                    Self([$(unsafe { $shift::<32>(self.0[$i]) }),*])
                }

                vector!(@binary [$($i)*] $($method $op)*);
            }
        };
        (@binary $indices:tt) => {};
        (@binary [$($i:tt)*] $method:ident $op:ident $($rest:tt)*) => {
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self([$(unsafe { $op(self.0[$i], other.0[$i]) }),*])
            }

            vector!(@binary [$($i)*] $($rest)*);
        };
    }

    vector!(Avx2, __m256i, [0 1], _mm256_set1_epi64x, _mm256_srli_epi64, mul _mm256_mul_epu32, add _mm256_add_epi64,
        and _mm256_and_si256, sub_halves _mm256_sub_epi32, min_halves _mm256_min_epu32);
    vector!(Avx512, __m512i, [0], _mm512_set1_epi64, _mm512_srli_epi64, mul _mm512_mul_epu32, add _mm512_add_epi64,
        and _mm512_and_si512, sub_halves _mm512_sub_epi32, min_halves _mm512_min_epu32);
}
