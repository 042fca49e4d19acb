//! What the stages minimise, apart from the rows x.

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{HiddenBias, Loss, OutputBias, Problem, mean};

/// The loss `weight` · ((y − f)ᵀ M (y − f) + 2λ Σ ‖u_l‖), where f is the units' output and M = I − μ 1 1ᵀ.
///
/// M is what is left of the squared error once the output bias has its best value, `offset` + μ 1ᵀ(y − f). A fixed bias
/// has μ = 0, a free one 1/n, and one that is penalised like the other weights 1/(n + λ).
#[derive(Debug, Clone)]
pub struct Objective {
    /// The responses less `offset`.
    pub y: Vec<BigRational>,
    /// The part of the output bias that does not depend on the units.
    pub offset: BigRational,
    /// The ridge weight of the summed loss.
    pub lambda: BigRational,
    /// μ.
    pub mu: BigRational,
    /// The factor of the bias's square in the penalty: λ or 0.
    pub bias_decay: BigRational,
    /// The mean loss is the summed loss with n λ, times the weight 1/n.
    pub weight: BigRational,
    /// The slope α of the activation below zero.
    pub leak: BigRational,
    /// Whether the features are unpenalised columns. M does not project them out.
    pub has_skip: bool,
    /// Whether ‖u‖ leaves out c.
    pub has_free_c: bool,
}

impl Objective {
    /// The objective that a problem poses.
    pub fn of(problem: &Problem) -> Self {
        let (rows, zero) = (BigRational::from_integer(problem.rows().into()), BigRational::zero);
        let weight = if problem.loss() == Loss::Mean { rows.recip() } else { BigRational::one() };
        let lambda = problem.lambda() / &weight;
        let (offset, mu, bias_decay) = match problem.output_bias() {
            OutputBias::Mean | OutputBias::None => (problem.mean().clone(), zero(), zero()),
            // Any offset would do. This one keeps y short.
            OutputBias::Free => (mean(problem.y()), rows.recip(), zero()),
            OutputBias::Penalized => (zero(), (rows + &lambda).recip(), lambda.clone()),
        };
        let y = problem.y().iter().map(|y| y - &offset).collect();
        let (leak, has_skip) = (problem.leak().clone(), problem.has_skip());
        let has_free_c = problem.hidden_bias() == HiddenBias::Free;
        Self { y, offset, lambda, mu, bias_decay, weight, leak, has_skip, has_free_c }
    }

    /// Whether the output bias costs nothing, as a penalised one does at λ = 0. Then μ = 1/n.
    pub fn has_free_bias(&self) -> bool {
        (&self.mu * BigRational::from_integer(self.y.len().into())).is_one()
    }

    /// Whether the skip and the bias make every linear output, so that a face and its mirror give one fit.
    pub fn has_mirrors(&self, has_hidden_bias: bool) -> bool {
        self.has_skip && (self.has_free_bias() || !has_hidden_bias)
    }
}
