//! The copies of the test that are compiled, for one set of instructions and one rank each.

use crate::real::Fused;

/// One such copy.
pub trait Build: Copy {
    /// The data's rank, or 0 if that is left to run time. With a constant, the loops over it unroll.
    const RANK: usize;

    /// Runs one step of the test as a function of its own, which has this build's instructions in all that is inlined
    /// into it. As one function the test would take far longer to compile.
    fn apart<T>(self, step: impl FnOnce() -> T) -> T;
}

/// For any processor and any rank.
#[derive(Clone, Copy)]
pub struct Portable;

impl Build for Portable {
    const RANK: usize = 0;

    #[inline(never)]
    fn apart<T>(self, step: impl FnOnce() -> T) -> T {
        step()
    }
}

/// For a processor with vector instructions and fused multiply-adds.
#[derive(Clone, Copy)]
pub struct Vectorised<const RANK: usize>(pub Fused);

impl<const RANK: usize> Build for Vectorised<RANK> {
    const RANK: usize = RANK;

    #[inline(always)]
    fn apart<T>(self, step: impl FnOnce() -> T) -> T {
        self.0.run(step)
    }
}

/// Evaluates an expression through [`Build::apart`].
macro_rules! apart {
    ($build:expr, $step:expr) => {
        $build.apart(
            #[inline(always)]
            || $step,
        )
    };
}
pub(super) use apart;
