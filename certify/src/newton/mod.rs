//! Newton's equations for P, in floats and in each unit's own chart. They only ever propose a step.

mod cholesky;
mod overlaps;
mod products;
mod wide;

pub use cholesky::{Cholesky, Matrix};
pub use overlaps::Overlaps;
pub use wide::{Part, Wide};

use crate::{
    data::Floats,
    face::Chart,
    vector::{add, combine, products, times},
};

/// The diagonal is raised by the first of these shares of itself that lets the matrix be factored. A flat minimum makes
/// it singular.
const DAMPINGS: [f64; 5] = [1e-13, 1e-11, 1e-9, 1e-6, 1e-2];

/// One unit's part in the Hessian of P / 2.
pub struct Block<'a> {
    /// Its number in the [`Overlaps`].
    pub id: usize,
    pub sign: f64,
    pub chart: &'a Chart,
    /// The curvature that it has by itself, in its chart.
    pub own: Vec<Vec<f64>>,
}

/// The curvature of λ ‖u‖ in a chart, with `radial` · λ / ‖u‖ along u itself, where it has none.
pub fn penalty_curvature(floats: &Floats, chart: &Chart, weights: &[f64], radial: f64) -> Vec<Vec<f64>> {
    let (direction, factor) = (floats.direction(weights), floats.lambda / floats.size(weights));
    let along = products(&chart.plain, &direction);
    let across = |(axis, along): (&Vec<f64>, &f64)| axis.iter().zip(&direction).map(|(e, v)| e - along * v).collect();
    let across: Vec<Vec<f64>> = chart.plain.iter().zip(&along).map(across).collect();
    let entry = |i: usize, j: usize| factor * (floats.inner(&across[i], &across[j]) + radial * along[i] * along[j]);
    (0..along.len()).map(|i| (0..along.len()).map(|j| entry(i, j)).collect()).collect()
}

/// Adds the same curvature in every direction, as in the method of Levenberg and Marquardt.
pub fn damp(curvature: &mut [Vec<f64>], damping: f64) {
    curvature.iter_mut().enumerate().for_each(|(index, line)| line[index] += damping);
}

/// A factored Hessian.
pub struct Newton<'a> {
    charts: Vec<&'a Chart>,
    factor: Cholesky,
}

impl<'a> Newton<'a> {
    pub fn new(floats: &Floats, overlaps: &Overlaps, blocks: &[Block<'a>]) -> Option<Self> {
        let factored = |&damping: &f64| Cholesky::new(hessian(floats, overlaps, blocks, damping));
        Some(Self {
            factor: DAMPINGS.iter().find_map(factored)?,
            charts: blocks.iter().map(|block| block.chart).collect(),
        })
    }

    /// Each unit's step, from each unit's gradient of P / 2.
    pub fn step(&self, gradients: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let in_charts =
            self.charts.iter().zip(gradients).flat_map(|(chart, gradient)| products(&chart.plain, gradient));
        let solution = self.factor.solve(&Vec::from_iter(in_charts.map(|slope| -slope)));
        let mut rest = &solution[..];
        let own_part = |(chart, gradient): (&&Chart, &Vec<f64>)| {
            let own = rest.split_off(..chart.dimension()).expect("the solution has every chart's part");
            combine(gradient.len(), own, &chart.plain)
        };
        self.charts.iter().zip(gradients).map(own_part).collect()
    }
}

/// The lower triangle of Jᵀ M J, with each unit's own curvature. J has the columns s D X of every unit.
fn hessian(floats: &Floats, overlaps: &Overlaps, blocks: &[Block], damping: f64) -> Matrix {
    let sizes = blocks.iter().map(|block| block.chart.dimension());
    let starts: Vec<usize> = sizes.clone().scan(0, |next, size| Some(std::mem::replace(next, *next + size))).collect();
    let sums: Vec<Vec<f64>> = blocks.iter().map(|block| block.chart.of_white(&overlaps.sum(block.id))).collect();
    let of_skip = |block: &Block| {
        let levels = overlaps.levels(floats, block.id);
        Vec::from_iter(levels.iter().map(|level| times(block.sign, &block.chart.of_white(level))))
    };
    let levels: Vec<Vec<Vec<f64>>> = blocks.iter().map(of_skip).collect();
    let (mut matrix, mut moments) = (Matrix::zeros(sizes.sum()), Vec::new());
    for (second, b) in blocks.iter().enumerate() {
        for (first, a) in blocks.iter().enumerate().skip(second) {
            overlaps.in_charts([a.id, b.id], [a.chart, b.chart], &mut moments);
            for (j, moments) in moments.chunks(a.chart.dimension().max(1)).enumerate() {
                let (column, level) =
                    (&mut matrix.column(starts[second] + j)[starts[first]..], floats.mu * sums[second][j]);
                for ((entry, moment), sum) in column.iter_mut().zip(moments).zip(&sums[first]) {
                    *entry = a.sign * b.sign * (moment - level * sum);
                }
                levels[first].iter().zip(&levels[second]).for_each(|(own, other)| add(column, -other[j], own));
                if first == second {
                    column.iter_mut().zip(&a.own[j]).for_each(|(entry, own)| *entry += own);
                    column[j] += damping * (moments[j] + a.own[j][j]).abs();
                }
            }
        }
    }
    matrix
}
