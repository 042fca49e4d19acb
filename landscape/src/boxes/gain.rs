//! The ceiling on the loss, as the box test uses it.
//!
//! A stationary point with the output y − r has the loss ‖y‖² − ‖y − r‖², up to a constant and a factor. So a ceiling on
//! the loss is a floor on its **gain** ‖y − r‖².

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use crate::{
    arrangement::Points,
    problem::{Ceiling, Objective},
    real::Wide,
};

/// Turns the ceiling into the least gain, in the units of the tables.
pub struct Gains {
    ceiling: Arc<Ceiling>,
    /// ‖y‖² on the distinct points, which no gain exceeds; and what repeated points add to every squared error.
    whole: BigRational,
    scatter: BigRational,
    weight: BigRational,
    y_unit: i64,
}

/// One thread's copy of the least gain, since the ceiling seldom moves.
#[derive(Default)]
pub struct LeastGain(Option<(f64, Option<Wide>)>);

impl Gains {
    /// `targets` has an entry for each distinct point.
    pub fn new(
        ceiling: Arc<Ceiling>,
        points: &Points,
        objective: &Objective,
        targets: &[BigRational],
        y_unit: i64,
    ) -> Self {
        let repeats = || points.distinct.iter().map(|rows| BigInt::from(rows.len()));
        let whole = targets.iter().zip(repeats()).map(|(target, repeats)| target * target * repeats).sum();
        let sums = points.sums(&objective.y);
        let of_means: BigRational = sums.iter().zip(repeats()).map(|(sum, repeats)| sum * sum / repeats).sum();
        let scatter = objective.y.iter().map(|y| y * y).sum::<BigRational>() - of_means;
        Self { ceiling, whole, scatter, weight: objective.weight.clone(), y_unit }
    }

    /// A floor on the gain of every point whose loss rounds to at most `loss`, if there is a positive one.
    fn least(&self, loss: f64) -> Option<Wide> {
        let above = BigRational::from_float(loss.next_up())?;
        let gain = &self.whole + &self.scatter - above / &self.weight;
        // A lower floor holds too, and this one is within the range of doubles.
        let gain = gain.min(&self.whole * BigInt::from(2));
        gain.is_positive().then(|| Wide::in_units(&gain, 2 * self.y_unit))
    }
}

impl LeastGain {
    /// Its value for the ceiling as that now is.
    pub fn refreshed(&mut self, gains: &Gains) -> Option<Wide> {
        let loss = gains.ceiling.loss();
        self.0.take_if(|(known, _)| *known != loss);
        self.0.get_or_insert_with(|| (loss, gains.least(loss))).1
    }
}
