//! With one feature, every atom is linear on a block of points between two kinks. So a block needs two coordinates, its
//! level and its tilt, however many points it has.

use std::ops::Range;

use super::{Atom, space::Space};
use crate::{data::Floats, linear::Sum};

/// Blocks are factored afresh in each round, which pays if the points outnumber the atoms by this much.
const POINTS_FOR_AN_ATOM: usize = 8;

pub struct Blocks<'a> {
    floats: &'a Floats,
    blocks: Vec<Block>,
}

struct Block {
    points: Range<usize>,
    mean: f64,
    /// The lengths of 1 and of x − `mean` on its rows. The second is 1 where it would be 0.
    lengths: [f64; 2],
    has_tilt: bool,
}

impl<'a> Blocks<'a> {
    /// The blocks between the kinks of some atoms, if there is one feature and they save work.
    pub fn between<'b>(floats: &'a Floats, atoms: impl Iterator<Item = &'b Atom>) -> Option<Self> {
        let [x] = floats.features() else { return None };
        let cut = |atom: &Atom| {
            let slope = atom.direction[floats.size() - 1];
            let at_zero = if floats.has_c { floats.columns[0][0] * atom.direction[0] } else { 0.0 };
            x.partition_point(|x| (slope * x + at_zero > 0.0) == (slope < 0.0))
        };
        let mut cuts: Vec<usize> = atoms.map(cut).chain([0, x.len()]).collect();
        if cuts.len() * POINTS_FOR_AN_ATOM > x.len() {
            return None;
        }
        cuts.sort_unstable();
        cuts.dedup();
        Some(Self { floats, blocks: cuts.windows(2).map(|ends| Block::new(floats, ends[0]..ends[1])).collect() })
    }

    pub fn space(&self) -> Space {
        let floats = self.floats;
        let column = |pair: &dyn Fn(&Block) -> [f64; 2]| self.blocks.iter().flat_map(pair).collect::<Vec<f64>>();
        let one = floats.has_c.then(|| floats.columns[0][0]);
        let x = column(&|block| [block.lengths[0] * block.mean, if block.has_tilt { block.lengths[1] } else { 0.0 }]);
        let columns = one.map(|one| column(&|block| [block.lengths[0] * one, 0.0])).into_iter().chain([x]);
        let gates = one.map(|one| column(&|_| [one; 2])).into_iter().chain([column(&|block| [block.mean; 2])]);
        Space::new(floats, columns.collect(), Some(gates.collect()), column(&|block| [block.lengths[0], 0.0]))
    }

    /// The coordinates of a vector's projection.
    pub fn reduced(&self, vector: &[f64]) -> Vec<f64> {
        let (x, roots) = (&self.floats.features()[0], &self.floats.roots);
        let pair = |block: &Block| {
            let (mut level, mut tilt) = (Sum::default(), Sum::default());
            for point in block.points.clone() {
                level.add(roots[point] * vector[point]);
                tilt.add(roots[point] * vector[point] * (x[point] - block.mean));
            }
            [level.value() / block.lengths[0], tilt.value() / block.lengths[1]]
        };
        self.blocks.iter().flat_map(pair).chain([vector[x.len()]]).collect()
    }

    /// Takes the vector with these coordinates from another.
    pub fn subtract(&self, coordinates: &[f64], vector: &mut [f64]) {
        let (x, roots) = (&self.floats.features()[0], &self.floats.roots);
        for (block, pair) in self.blocks.iter().zip(coordinates.chunks(2)) {
            let (level, tilt) = (pair[0] / block.lengths[0], pair[1] / block.lengths[1]);
            block
                .points
                .clone()
                .for_each(|point| vector[point] -= roots[point] * (level + tilt * (x[point] - block.mean)));
        }
        vector[x.len()] -= coordinates[coordinates.len() - 1];
    }
}

impl Block {
    fn new(floats: &Floats, points: Range<usize>) -> Self {
        let (x, roots) = (&floats.features()[0][points.clone()], &floats.roots[points.clone()]);
        let sum = |term: &dyn Fn(f64) -> f64| x.iter().zip(roots).map(|(&x, root)| root * root * term(x)).sum::<f64>();
        let count = sum(&|_| 1.0);
        let mean = x[0] + sum(&|own| own - x[0]) / count;
        let tilt = sum(&|x| (x - mean) * (x - mean)).sqrt();
        Self { points, mean, lengths: [count.sqrt(), if tilt > 0.0 { tilt } else { 1.0 }], has_tilt: tilt > 0.0 }
    }
}
