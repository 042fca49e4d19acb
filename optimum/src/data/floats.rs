//! The points in floats, scaled so that no x or y is above 1.
//!
//! One factor divides every column of X and another divides y, which poses the same problem at another λ. A free hidden
//! bias also lets x be centred.

use landscape::{
    HiddenBias, Model, OutputBias,
    network::{Weights, activation},
    numbers::float,
};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::Points;
use crate::linear::{add, dot, magnitude, norm};

/// The search keeps λ in this range. The proofs use its exact value.
const LAMBDAS: (f64, f64) = (1e-120, 1e120);

/// The weight of a free c in least squares, against a typical height.
const HEAVY: f64 = 300.0;

pub struct Floats {
    /// The columns of X, with the hidden bias's first. Each entry is off by at most 2⁻⁵² of itself, plus 2⁻⁹⁰⁰.
    pub columns: Vec<Vec<f64>>,
    pub has_c: bool,
    /// Whether the penalty leaves out the first coordinate.
    pub has_free_c: bool,
    pub has_skip: bool,
    /// The root of the factor of the output bias's square in the penalty, if that bias is trained.
    pub bias_root: Option<f64>,
    pub leak: f64,
    pub lambda: f64,
    /// The root of each point's count.
    pub roots: Vec<f64>,
    /// Each point's mean y, times that root.
    pub targets: Vec<f64>,
    /// The squared error that no network can lower.
    pub spread: f64,
    /// What 1 stands for in `columns`, and in `targets`.
    pub x_scale: BigRational,
    pub y_scale: BigRational,
    /// The greatest |x| of each feature, and a typical one.
    reaches: Vec<f64>,
    typical: Vec<f64>,
    /// What was taken from each feature, in its own units.
    centre: Vec<f64>,
    offset: BigRational,
}

impl Floats {
    pub fn new(points: &Points, model: &Model, lambda: &BigRational) -> Self {
        let (has_c, has_free_c) = (model.hidden_bias != HiddenBias::None, model.hidden_bias == HiddenBias::Free);
        let centre = |feature| if has_free_c { median(points, feature) } else { BigInt::ZERO };
        let centre: Vec<BigInt> = (0..points.features()).map(centre).collect();
        let centred = |(feature, centre): (usize, &BigInt)| points.x.iter().map(|x| &x[feature] - centre).collect();
        let centred: Vec<Vec<BigInt>> = centre.iter().enumerate().map(centred).collect();
        let penalised_one = (has_c && !has_free_c).then_some(&points.x_unit);
        let x_bits = centred.iter().flatten().chain(penalised_one).map(BigInt::bits).max().unwrap_or(0);
        let y_bits = points.sums.iter().map(BigInt::bits).max().unwrap_or(0);

        let one = penalised_one.map_or(1.0, |one| shifted_float(one, x_bits));
        let scaled = |column: &Vec<BigInt>| column.iter().map(|x| shifted_float(x, x_bits)).collect();
        let features: Vec<Vec<f64>> = centred.iter().map(scaled).collect();
        let (reaches, typical) = features.iter().map(|column| greatest_and_typical(column)).unzip();
        let roots: Vec<f64> = points.counts.iter().map(|&count| (count as f64).sqrt()).collect();
        let x_scale = BigRational::new(BigInt::one() << x_bits, points.x_unit.clone());
        let y_scale = BigRational::new(BigInt::one() << y_bits, points.y_unit.clone());
        let in_range = |lambda: &BigRational| float(lambda).clamp(LAMBDAS.0, LAMBDAS.1);
        Self {
            columns: has_c.then(|| vec![one; points.x.len()]).into_iter().chain(features).collect(),
            has_c,
            has_free_c,
            has_skip: model.skip,
            bias_root: match model.output_bias {
                OutputBias::Penalized => Some(in_range(lambda).sqrt()),
                other => other.is_trained().then_some(0.0),
            },
            leak: float(&model.leak),
            lambda: in_range(&(lambda / &x_scale / &y_scale)),
            targets: points.sums.iter().zip(&roots).map(|(sum, root)| shifted_float(sum, y_bits) / root).collect(),
            roots,
            spread: float(&(&points.spread / &y_scale / &y_scale)),
            reaches,
            typical,
            x_scale,
            y_scale,
            centre: centre.into_iter().map(|x| float(&BigRational::new(x, points.x_unit.clone()))).collect(),
            offset: points.offset.clone(),
        }
    }

    pub fn points(&self) -> usize {
        self.roots.len()
    }

    /// The number of a unit's hidden weights, with its bias.
    pub fn size(&self) -> usize {
        self.columns.len()
    }

    /// The columns of the features.
    pub fn features(&self) -> &[Vec<f64>] {
        &self.columns[usize::from(self.has_c)..]
    }

    /// Each point's value, times the root of its count.
    pub fn weighted(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.roots).map(|(value, root)| value * root).collect()
    }

    /// X v.
    pub fn heights(&self, direction: &[f64]) -> Vec<f64> {
        let mut heights = vec![0.0; self.points()];
        self.columns.iter().zip(direction).for_each(|(column, &factor)| add(&mut heights, factor, column));
        heights
    }

    pub fn height(&self, point: usize, direction: &[f64]) -> f64 {
        self.columns.iter().zip(direction).map(|(column, factor)| column[point] * factor).sum()
    }

    pub fn activation(&self, height: f64) -> f64 {
        activation(height, self.leak)
    }

    /// The length of the penalised part.
    pub fn length(&self, direction: &[f64]) -> f64 {
        norm(&direction[usize::from(self.has_free_c)..])
    }

    /// Brings a free c within reach of the points. Beyond them it only changes what the free output bias takes up.
    pub fn rein_in(&self, direction: &mut [f64]) {
        if self.has_free_c {
            let reach = magnitude(&direction[1..], &self.reaches);
            direction[0] = direction[0].max(-reach).min(reach);
        }
    }

    /// The factor of a gradient's first coordinate in least squares, near some direction. A free c needs that coordinate
    /// to vanish, which a heavy weight brings about in a few rounds of the method of multipliers.
    pub fn weight_of_c(&self, direction: &[f64]) -> f64 {
        if !self.has_free_c {
            return 1.0;
        }
        let height = (direction[0].abs() + magnitude(&direction[1..], &self.typical)) / self.length(direction);
        HEAVY * height.max(LAMBDAS.0).min(LAMBDAS.1)
    }

    /// The network in the problem's own units, with no hidden unit yet.
    pub fn linear_network(&self, bias: f64, skip: &[f64]) -> Weights {
        let slope = float(&(&self.y_scale / &self.x_scale));
        let skip: Vec<f64> = skip.iter().map(|weight| weight * slope).collect();
        let bias = float(&self.offset) + (bias * float(&self.y_scale) - dot(&skip, &self.centre[..skip.len()]));
        Weights { bias, skip, ..Weights::default() }
    }

    /// Adds the balanced unit whose output is `size` · relu(X `direction`), for a direction of length 1.
    pub fn add_unit(&self, network: &mut Weights, size: f64, direction: &[f64]) {
        let root = (size.abs() * float(&(&self.y_scale / &self.x_scale))).sqrt();
        let b: Vec<f64> = direction[usize::from(self.has_c)..].iter().map(|entry| root * entry).collect();
        let c = match (self.has_c, self.has_free_c) {
            (_, true) => root * direction[0] * float(&self.x_scale) - dot(&b, &self.centre),
            (true, _) => root * direction[0],
            _ => 0.0,
        };
        network.a.push(root.copysign(size));
        network.b.push(b);
        network.c.push(c);
    }
}

/// The greatest size of some values, and the median of those that are not zero.
fn greatest_and_typical(values: &[f64]) -> (f64, f64) {
    let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.last().map_or((0.0, 0.0), |&greatest| (greatest, sizes[sizes.len() / 2]))
}

fn median(points: &Points, feature: usize) -> BigInt {
    let mut values: Vec<&BigInt> = points.x.iter().map(|x| &x[feature]).collect();
    (*values.select_nth_unstable(points.x.len() / 2).1).clone()
}

/// `value` / 2^`bits`, for a value of at most that many bits. It is off by at most 2⁻⁵² of itself, plus 2⁻⁹⁰⁰.
pub fn shifted_float(value: &BigInt, bits: u64) -> f64 {
    let kept = bits.min(900);
    let whole = if kept == bits { value.to_f64() } else { (value >> (bits - kept)).to_f64() };
    whole.unwrap_or(f64::NAN) * f64::from_bits((1023 - kept) << 52)
}
