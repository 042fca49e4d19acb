//! One pointed cone in floating point.

use super::{
    axes::Ray,
    dense::{add_multiple, normalise},
    lanes::Precision,
};
use crate::real::{Checked, Real, Wide, inner};

/// How often the axis is moved towards the ray that is farthest from it.
const AXIS_STEPS: usize = 30;

/// The rays v of a cone, each scaled so that ‖X v‖ = 1. The inequality reads those alone; the rest guides the search
/// for witnesses.
pub struct ConeTable {
    rank: usize,
    /// The rays end to end, in whitened coordinates, and as unit vectors in orthonormal ones.
    whitened: Vec<f64>,
    wide: Vec<Wide>,
    units: Vec<f64>,
    /// ‖v‖ for each ray.
    pub lengths: Vec<f64>,
    /// A direction inside the cone, in whitened coordinates.
    pub middle: Vec<f64>,
    /// A unit vector that is positive on every ray, or zero if none was found.
    pub axis: Vec<f64>,
    /// σ(T z) is about `centre`·z + √(zᵀ `spread` z).
    pub centre: Vec<f64>,
    pub spread: Vec<f64>,
    /// Present if c is free and the cone holds one half of its axis.
    pub around_c: Option<AroundC>,
}

/// A cone around the axis of a free c has every direction of b, so no one w has w·v > 0 on all its rays. Each vector
/// slides along c to a wall instead, and each wall has its own w.
pub struct AroundC {
    /// δ on every open point: 1 if the cone holds c > 0, and 0 if c < 0. Sliding then lowers no s θᵀ φ(X v).
    pub leaning: f64,
    /// For each ray, a lower bound on w·v / ‖v‖ for the w of every wall that it is on.
    pub cosines: Vec<f64>,
}

impl AroundC {
    /// `walls` lists the rays of each wall.
    pub fn new(leaning: f64, rays: &[Ray], walls: impl Iterator<Item = Vec<usize>>, rounding: f64) -> Self {
        let mut cosines = vec![Checked::of(1.0); rays.len()];
        for wall in walls {
            let tangent = axis(&wall.iter().map(|&ray| rays[ray].unit.clone()).collect::<Vec<_>>());
            for ray in wall {
                let cosine = least_cosine(&tangent, &rays[ray].unit, rounding);
                cosines[ray] = cosines[ray].min(if is_short(&tangent) { Checked::of(cosine) } else { Checked::LOST });
            }
        }
        Self { leaning, cosines: cosines.into_iter().map(Checked::unchecked).collect() }
    }
}

/// Whether a vector w has a length of at most 1, but for the rounding that [`least_cosine`] allows for.
#[inline(always)]
pub fn is_short(tangent: &[f64]) -> bool {
    Checked::length_of(tangent.iter().copied()).is_below(Checked::of(1.0 + 5.0 * f64::EPSILON))
}

/// w·v for a unit vector v, less a bound on its rounding and on what a w that is longer than 1 by rounding adds.
///
/// With a large offset in x the widest cones are nearly half-spaces, and w·v is far below the rounding of ‖v‖. So the
/// bound follows the terms of the product.
#[inline(always)]
pub fn least_cosine(tangent: &[f64], unit: &[f64], rounding: f64) -> f64 {
    tangent.iter().zip(unit).map(|(w, v)| w * v).fold(0.0, |sum, term| sum + term - rounding * term.abs())
}

impl ConeTable {
    pub fn new(rays: &[Ray], unwhitening: &[f64], around_c: Option<AroundC>) -> Self {
        let rounded = |ray: &Ray| ray.whitened.iter().map(|entry| entry.rounded()).collect();
        let whitened: Vec<Vec<f64>> = rays.iter().map(rounded).collect();
        let units: Vec<Vec<f64>> = rays.iter().map(|ray| ray.unit.clone()).collect();
        let axis = axis(&units);
        let (centre, spread) = ellipsoid(unwhitening, &units);
        Self {
            rank: axis.len(),
            lengths: rays.iter().map(|ray| ray.length).collect(),
            middle: mean(&whitened),
            whitened: whitened.concat(),
            wide: rays.iter().flat_map(|ray| ray.whitened.iter().copied()).collect(),
            units: units.concat(),
            axis,
            centre,
            spread,
            around_c,
        }
    }

    #[inline(always)]
    pub fn rays(&self) -> usize {
        self.lengths.len()
    }

    #[inline(always)]
    pub fn whitened<R: Precision>(&self, ray: usize, rank: usize) -> &[R] {
        &R::choose(&self.whitened, &self.wide)[ray * rank..][..rank]
    }

    #[inline(always)]
    pub fn unit(&self, ray: usize, rank: usize) -> &[f64] {
        &self.units[ray * rank..][..rank]
    }

    /// The ray whose output is most like that of a whitened direction.
    pub fn nearest_ray(&self, direction: &[f64]) -> usize {
        // Beside an outlier all their cosines round to 1, but their distances still differ.
        let distance = |ray: &[f64]| ray.iter().zip(direction).map(|(a, b)| (a - b) * (a - b)).sum::<f64>();
        let distances = self.whitened.chunks_exact(self.rank).map(distance).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
    }
}

fn mean(vectors: &[Vec<f64>]) -> Vec<f64> {
    let mut mean = vec![0.0; vectors[0].len()];
    vectors.iter().for_each(|vector| add_multiple(&mut mean, 1.0 / vectors.len() as f64, vector));
    mean
}

/// The direction of the shortest vector in the convex hull of `units`, by Gilbert's method.
pub fn axis(units: &[Vec<f64>]) -> Vec<f64> {
    let mut axis = mean(units);
    for _ in 0..AXIS_STEPS {
        let farthest =
            units.iter().min_by(|a, b| inner(a, &axis).total_cmp(&inner(b, &axis))).expect("a cone has rays");
        let mut step = farthest.clone();
        add_multiple(&mut step, -1.0, &axis);
        let share = -inner(&axis, &step) / inner(&step, &step);
        add_multiple(&mut axis, if share > 0.0 { share.min(1.0) } else { 0.0 }, &step);
    }
    normalise(&mut axis);
    if units.iter().all(|unit| inner(unit, &axis) > 0.0) { axis } else { vec![0.0; axis.len()] }
}

/// An ellipsoid that roughly fills the hull of the cone's unit vectors, times Tᵀ.
fn ellipsoid(unwhitening: &[f64], units: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
    let rank = units[0].len();
    let transposed = |vector: &[f64]| {
        let mut image = vec![0.0; rank];
        unwhitening.chunks(rank).zip(vector).for_each(|(row, &entry)| add_multiple(&mut image, entry, row));
        image
    };
    let (chord, mut spread) = (mean(units), vec![0.0; rank * rank]);
    let mut add_square = |weight: f64, offset: &[f64]| {
        let image = transposed(offset);
        spread.chunks_mut(rank).zip(&image).for_each(|(row, entry)| add_multiple(row, weight * entry, &image));
    };
    for unit in units {
        let mut offset = unit.clone();
        add_multiple(&mut offset, -1.0, &chord);
        add_square(1.0 / units.len() as f64, &offset);
    }
    // The sphere bulges beyond the rays' own hull.
    let mut bulge = chord.clone();
    normalise(&mut bulge);
    add_multiple(&mut bulge, -1.0, &chord);
    add_square(0.25, &bulge);
    let mut centre = chord;
    add_multiple(&mut centre, 0.5, &bulge);
    (transposed(&centre), spread)
}
