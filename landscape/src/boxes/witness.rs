//! A witness of the inequality, and the bounds on its size that the proof's rounding is measured by.

use super::{
    columns::{Columns, row_sum},
    copies::Build,
    dense::{absolute_sum, reshape},
    lanes::{Four, Lanes, Precision},
    view::View,
};
use crate::real::Checked;

/// The numbers that the inequality is evaluated at. Vectors have an entry for each column of A but y.
#[derive(Default)]
pub struct Witness<R: Precision> {
    /// g, for θ = y − A g on the firm points.
    pub fit: Vec<R>,
    /// One column: θ on the loose points.
    pub theta: Columns<R::Lanes>,
    /// For each unit and loose point, relu(p) ≥ δ p is used with δ = 1 where this is positive, and δ = 0 elsewhere.
    pub leanings: Columns<Four>,
    /// For each unit a vector w of length at most 1, in orthonormal coordinates, for ‖v‖ ≥ w·v.
    pub tangents: Vec<f64>,
    /// Each unit's s z, and ζ.
    pub directions: Vec<R>,
}

/// Bounds on y + θ − f. They are about equal, unless units cancel on an outlier.
pub struct Extent {
    /// On the length of the vector of the magnitudes of its terms.
    pub terms: Checked,
    /// On its own length, but for a factor 1 + γ.
    pub length: Checked,
    /// On the error of y·θ − ¼ ‖y + θ − f‖².
    pub rounding: Checked,
}

impl<R: Precision> Witness<R> {
    /// A bound on ‖θ‖, and on the length of the vector of the magnitudes of its terms. A loose point has one term.
    #[inline(always)]
    pub fn reach<B: Build>(&self, view: View<R, B>) -> Checked {
        self.loose_square().sqrt() + view.tables.y_norm + view.tables.steepest * view.light_sum(&self.fit)
    }

    /// How large y + θ − f is, if `square` is its greatest squared length as computed.
    #[inline(always)]
    pub fn extent<B: Build>(&self, view: View<R, B>, square: R) -> Extent {
        let (without_f, steepest) = (self.reach(view) + view.tables.y_norm, view.tables.steepest);
        let terms = without_f + steepest * absolute_sum(&self.directions);
        let light_terms = without_f + steepest * view.light_sum(&self.directions);
        let length = light_terms.max(square.checked().abs().sqrt()) + terms * view.rounding();
        // The square on the firm points is off by at most γ · light_terms², and y·θ by a quarter of that. On the loose
        // points the vector is off by at most γ · terms before it is squared, and so its square by 2γ · terms · length.
        Extent { terms, length, rounding: terms * length * view.rounding() }
    }

    /// ‖θ‖² on the loose points, in doubles.
    #[inline(always)]
    pub fn loose_square(&self) -> Checked {
        let mut sum = Four::default();
        for theta in &self.theta[0] {
            sum = sum + theta.rounded() * theta.rounded();
        }
        Checked::of(sum.sum())
    }

    /// On a block of loose points, the test of admissibility takes relu of a unit's input p as a p + b relu(p). These
    /// are a and b. An open point has relu(p) itself if s θ > 0, and δ p otherwise.
    #[inline(always)]
    pub fn slopes<B: Build>(&self, view: View<R, B>, unit: usize, sign: f64, block: usize) -> [Four; 2] {
        let open = view.loose.open[(unit, block)];
        let bent = open * (self.theta[(0, block)].rounded() * sign).step();
        [view.loose.plus[(unit, block)] + (open - bent) * self.leanings[(unit, block)].step(), bent]
    }

    /// y·θ, from Aᵀθ on the firm points.
    #[inline(always)]
    pub fn goal<B: Build>(&self, view: View<R, B>, firm_pull: &[R]) -> R {
        firm_pull[view.unknowns()] + row_sum(view.targets(), &self.theta[0])
    }

    /// Sets `rests` to y + θ on the loose points, less the linear part of f.
    #[inline(always)]
    pub fn rests<B: Build>(&self, view: View<R, B>, rests: &mut Vec<R::Lanes>) {
        reshape(rests, view.blocks().len());
        for ((rest, &y), &theta) in rests.iter_mut().zip(view.targets()).zip(&self.theta[0]) {
            *rest = y + theta;
        }
        view.subtract_linear_part(&self.directions, rests);
    }

    /// The product of θ with a column of E, from the same.
    #[inline(always)]
    pub fn along_free<B: Build>(&self, view: View<R, B>, firm_pull: &[R], column: usize) -> R {
        firm_pull[view.first_free() + column] + row_sum(view.free_column(column), &self.theta[0])
    }
}
