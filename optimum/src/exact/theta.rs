//! The dual point θ, and the bound that it gives.
//!
//! For the residual r of any network, ‖r‖² ≥ 2 θᵀr − ‖θ‖². Let θ be orthogonal to the unpenalised columns, and let no
//! direction gain more than λ. Then each unit takes no more from 2 θᵀr than its penalty adds, and a penalised output
//! bias β gives λ β² − 2 β 1ᵀθ ≥ −(1ᵀθ)² / λ. So the loss is at least 2 yᵀθ − ‖θ‖², less that last term.

use landscape::{HiddenBias, OutputBias};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{dot, exponent, in_units_of, root_above};
use crate::{
    clock::Clock,
    data::{Data, shifted_float},
};

/// The bits of θ that are kept below the last one of its largest entry.
const GUARD_BITS: i64 = 40;
/// A projection off so few columns is quick, and is finished whatever the time.
const FEW_COLUMNS: usize = 4;

/// A value for each point, exactly orthogonal to the unpenalised columns. Its scale means nothing.
pub struct Theta(pub Vec<BigInt>);

impl Theta {
    /// The projection of some finite residuals, unless the time runs out.
    pub fn new(data: &Data, residuals: &[f64], clock: &Clock) -> Option<Self> {
        let unit = residuals.iter().filter_map(|&residual| exponent(residual)).max().unwrap_or(0) - GUARD_BITS;
        let values = residuals.iter().map(|&residual| in_units_of(residual, unit)).collect();
        projected(values, &unpenalised_columns(data), clock).map(Self)
    }

    /// Floats of which none is above 1, and what 1 stands for in them.
    pub fn in_floats(&self) -> (Vec<f64>, BigInt) {
        let bits = self.0.iter().map(BigInt::bits).max().unwrap_or(0);
        (self.0.iter().map(|theta| shifted_float(theta, bits)).collect(), BigInt::one() << bits)
    }

    /// The bound of the best multiple t θ with t `gain` ≤ λ, where no direction gains more than `gain` for θ.
    pub fn bound(&self, data: &Data, gain: &BigRational) -> BigRational {
        let points = &data.points;
        let linear = points.product(&self.0, &points.sums) / &points.y_unit;
        let mut square = points.product(&self.0, &self.0);
        if data.model.output_bias == OutputBias::Penalized {
            square += BigRational::from_integer(self.0.iter().sum::<BigInt>().pow(2)) / &data.lambda;
        }
        if !linear.is_positive() {
            return &data.weight * &points.spread;
        }
        let best = &linear / &square;
        let t = if &best * gain <= data.lambda { best } else { &data.lambda / gain };
        &data.weight * (&points.spread + &t * (&linear + &linear - &t * square))
    }

    /// ‖θ‖ ‖X‖, with the Frobenius norm, which no gain exceeds by the Cauchy–Schwarz inequality.
    ///
    /// With a free c, 1ᵀθ = 0 lets the output at any one x be taken from all, and relu lengthens no difference.
    pub fn rough_gain(&self, data: &Data) -> BigRational {
        let (x, one) = (&data.points.x, &data.points.x_unit);
        let squares: BigInt = match data.model.hidden_bias {
            HiddenBias::Free => {
                x.iter().flat_map(|row| row.iter().zip(&x[x.len() / 2])).map(|(a, b)| (a - b).pow(2)).sum()
            }
            HiddenBias::None => x.iter().map(|row| dot(row, row)).sum(),
            _ => x.iter().map(|row| dot(row, row)).sum::<BigInt>() + one * one * x.len(),
        };
        root_above(&(dot(&self.0, &self.0) * squares), &(one * one))
    }
}

fn unpenalised_columns(data: &Data) -> Vec<Vec<BigInt>> {
    let x = &data.points.x;
    let ones = (data.model.output_bias == OutputBias::Free).then(|| vec![BigInt::one(); x.len()]);
    let skipped = if data.model.skip { data.points.features() } else { 0 };
    ones.into_iter().chain((0..skipped).map(|feature| x.iter().map(|x| x[feature].clone()).collect())).collect()
}

/// A positive multiple of the part of `values` that is orthogonal to some columns, which may be dependent.
///
/// It solves the normal equations by fraction-free Gauss–Jordan elimination, in which every division is exact.
fn projected(mut values: Vec<BigInt>, columns: &[Vec<BigInt>], clock: &Clock) -> Option<Vec<BigInt>> {
    let in_time = || if columns.len() <= FEW_COLUMNS { Some(()) } else { clock.in_time() };
    let equation =
        |own: &Vec<BigInt>| in_time().map(|()| columns.iter().chain([&values]).map(|other| dot(own, other)).collect());
    let mut equations: Vec<Vec<BigInt>> = columns.iter().map(equation).collect::<Option<_>>()?;
    let mut determinant = BigInt::one();
    for index in 0..columns.len() {
        let pivot = equations[index].clone();
        // The matrix is semidefinite, so a zero on the diagonal means that the whole equation is 0 = 0.
        if pivot[index].is_zero() {
            continue;
        }
        for (_, equation) in equations.iter_mut().enumerate().filter(|&(other, _)| other != index) {
            in_time()?;
            let factor = equation[index].clone();
            for (entry, of_pivot) in equation.iter_mut().zip(&pivot).skip(index + 1) {
                *entry = (&*entry * &pivot[index] - &factor * of_pivot) / &determinant;
            }
        }
        determinant = pivot[index].clone();
    }
    values.iter_mut().for_each(|value| *value *= &determinant);
    for (column, equation) in columns.iter().zip(&equations) {
        in_time()?;
        values.iter_mut().zip(column).for_each(|(value, entry)| *value -= entry * &equation[columns.len()]);
    }
    assert!(columns.iter().all(|column| dot(column, &values).is_zero()), "the projection is exact");
    Some(values)
}
