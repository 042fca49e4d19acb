//! What the stages minimise, apart from the rows x.

use num_rational::BigRational;
use num_traits::Zero;

use super::Problem;

/// The loss (y − f)ᵀ M (y − f) + 2λ Σ ‖u_l‖, where f is the units' output and M = I − μ 1 1ᵀ.
///
/// M is what is left of the squared error once the output bias has its best value, μ 1ᵀ(y − f). A fixed bias has
/// μ = 0, a free one 1/n, and one that is penalised like the other weights 1/(n + λ).
#[derive(Debug, Clone)]
pub struct Objective {
    pub y: Vec<BigRational>,
    pub lambda: BigRational,
    pub mu: BigRational,
}

impl Objective {
    pub fn of(problem: &Problem) -> Self {
        Self { y: problem.targets(), lambda: problem.lambda().clone(), mu: BigRational::zero() }
    }
}
