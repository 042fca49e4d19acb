//! The edges of a face: the ways out of it into the faces of one more dimension.

use landscape::alone::{dot, rays};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::{Kernel, WHOLE};
use crate::{data::Data, vector::quotients};

/// Dependent `0` points can have exponentially many edges, and each holds a height for each point. So they are listed
/// only if their lines, counted in general position, times the points are at most this.
const MOST_HEIGHTS: f64 = 400_000.0;

/// A direction in the span of the `0` points, and so orthogonal to the face.
pub struct Edge {
    pub direction: Vec<BigInt>,
    /// Its products with the integer rows of the `0` points that it leaves.
    pub heights: Vec<(usize, BigInt)>,
    /// The direction and those heights in floats, with one positive factor.
    pub float_direction: Vec<f64>,
    pub float_heights: Vec<(usize, f64)>,
}

pub struct Edges {
    pub listed: Vec<Edge>,
    /// If not, the list has only the two edges that leave each point of the basis and no other point of it.
    pub are_all: bool,
}

impl Edges {
    /// Points of the basis on which no other `0` point depends have two edges each. The others and their dependents
    /// make a small arrangement, whose rays are the remaining edges.
    pub fn new(data: &Data, kernel: &Kernel) -> Self {
        let span = &kernel.span;
        let dependents = kernel.zero.iter().filter(|point| !kernel.basis.contains(point));
        let dependents: Vec<Vec<BigInt>> =
            dependents.map(|&point| span.coordinates(&data.integers.rows[point])).collect();
        let is_involved = |place: &usize| dependents.iter().any(|coordinates| !coordinates[*place].is_zero());
        let mut involved: Vec<usize> = (0..span.rank()).filter(is_involved).collect();
        let lines: f64 = (1..involved.len()).map(|cut| (dependents.len() + 1 + cut) as f64 / cut as f64).product();
        let are_all = lines * kernel.zero.len() as f64 <= MOST_HEIGHTS;
        involved.retain(|_| are_all);

        let alone = (0..span.rank()).filter(|place| !involved.contains(place)).map(|place| &span.duals[place]);
        let mut directions: Vec<Vec<BigInt>> =
            alone.flat_map(|dual| [dual.clone(), dual.iter().map(|entry| -entry).collect()]).collect();
        if !involved.is_empty() {
            let axes = involved.iter().map(|own| involved.iter().map(|place| u8::from(place == own).into()).collect());
            let others = dependents.iter().map(|all| involved.iter().map(|&place| all[place].clone()).collect());
            let in_weights = |ray: Vec<BigInt>| {
                let entry =
                    |axis: usize| ray.iter().zip(&involved).map(|(y, &place)| y * &span.duals[place][axis]).sum();
                (0..data.size()).map(entry).collect()
            };
            directions.extend(rays(axes.chain(others).collect()).into_iter().map(in_weights));
        }
        Self { listed: directions.into_iter().map(|direction| Edge::new(data, kernel, direction)).collect(), are_all }
    }
}

impl Edge {
    /// [`WHOLE`] Σ r_i relu(p_i) over its heights, with relu(p) replaced by δ p on the points that are given a share δ.
    pub fn kinks(&self, residual: &[BigInt], share: impl Fn(usize) -> Option<u64>) -> BigInt {
        let kink = |(point, height): &(usize, BigInt)| {
            &residual[*point] * height * share(*point).unwrap_or(if height.is_positive() { WHOLE } else { 0 })
        };
        self.heights.iter().map(kink).sum()
    }

    fn new(data: &Data, kernel: &Kernel, direction: Vec<BigInt>) -> Self {
        let heights = kernel.zero.iter().map(|&point| (point, dot(&data.integers.rows[point], &direction)));
        let heights: Vec<(usize, BigInt)> = heights.filter(|(_, height)| !height.is_zero()).collect();
        let size = BigInt::from(1) << direction.iter().map(BigInt::bits).max().unwrap_or(0);
        let (points, values): (Vec<usize>, Vec<BigInt>) = heights.iter().cloned().unzip();
        let float_heights = points.into_iter().zip(quotients(&values, &(&size * &data.integers.scale))).collect();
        Self { float_direction: quotients(&direction, &size), float_heights, direction, heights }
    }
}
