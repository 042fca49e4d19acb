//! The gradient of the squared error, on several points at once.
//!
//! With e the derivative by each point's output and D a unit's slopes, all of it follows from G = Xᵀ D e: the unit's
//! hidden weights w have a G, and its a has w·G.

use landscape::{Loss, Problem, network::Scorer};

use super::{
    Layout,
    tile::{POINTS, Tile},
    vector::{Lanes, Vector},
};

/// The data in tiles, of which the last is filled up with points of no weight.
pub struct Points {
    /// Each tile's columns of X.
    columns: Vec<Tile>,
    /// A fixed output bias less y, and the factor of each point's error in e.
    targets: Vec<[Tile; 2]>,
    leak: f32,
}

/// Room for one gradient.
pub struct Sums {
    /// Each unit's slopes on the current tile.
    slopes: Vec<Tile>,
    /// Each unit's G, then Xᵀe for the skip, and 1ᵀe.
    pulls: Vec<Lanes>,
}

impl Sums {
    pub fn new(Layout { width, size, skips, .. }: &Layout) -> Self {
        Self { slopes: vec![Tile::default(); *width], pulls: vec![Lanes::default(); width * size + skips + 1] }
    }
}

impl Points {
    pub fn new(problem: &Problem) -> Self {
        let (Scorer { x, y, leak, fixed_bias, .. }, size) = (Scorer::new(problem), Layout::of(problem).size);
        let factor = if problem.loss() == Loss::Mean { 2.0 / y.len() as f64 } else { 2.0 };
        let (mut columns, mut targets) = (Vec::new(), Vec::new());
        for (rows, y) in x.chunks(POINTS).zip(y.chunks(POINTS)) {
            columns.extend((0..size).map(|axis| Tile::of(rows.iter().map(|row| *row.get(axis).unwrap_or(&1.0)))));
            targets
                .push([Tile::of(y.iter().map(|y| fixed_bias.unwrap_or(0.0) - y)), Tile::of(y.iter().map(|_| factor))]);
        }
        Self { columns, targets, leak: leak as f32 }
    }

    #[inline(always)]
    pub fn gradient<V: Vector>(&self, layout: &Layout, weights: &[f32], sums: &mut Sums, gradient: &mut [f32]) {
        // With one feature the loops over a unit's weights are too short to be left as loops.
        match layout.size {
            2 => self.sum_tiles::<V>(2, layout, weights, sums),
            size => self.sum_tiles::<V>(size, layout, weights, sums),
        }
        let ((hidden, a, ..), size) = (layout.parts(weights), layout.size);
        let (of_hidden, rest) = gradient.split_at_mut(hidden.len());
        let (of_a, of_linear) = rest.split_at_mut(a.len());
        for (slope, pull) in of_hidden.iter_mut().chain(&mut *of_linear).zip(&sums.pulls) {
            *slope = pull.total();
        }
        for ((pulls, unit), (of_a, a)) in
            of_hidden.chunks_mut(size).zip(hidden.chunks(size)).zip(of_a.iter_mut().zip(a))
        {
            *of_a = pulls.iter().zip(unit).map(|(pull, weight)| pull * weight).sum();
            pulls.iter_mut().for_each(|pull| *pull *= a);
        }
        if !layout.trains_bias {
            of_linear[layout.skips] = 0.0;
        }
    }

    #[inline(always)]
    fn sum_tiles<V: Vector>(&self, size: usize, layout: &Layout, weights: &[f32], Sums { slopes, pulls }: &mut Sums) {
        let (hidden, a, skip, bias) = layout.parts(weights);
        pulls.fill(Lanes::default());
        let (of_units, of_linear) = pulls.split_at_mut(hidden.len());
        let (of_skip, of_bias) = of_linear.split_at_mut(skip.len());
        for (columns, [minus_y, factors]) in self.columns.chunks_exact(size).zip(&self.targets) {
            let mut output = Tile::<V>::all(bias).plus_combination(skip, columns);
            for ((unit, &a), kept) in hidden.chunks_exact(size).zip(a).zip(slopes.iter_mut()) {
                let heights = (columns[0].load::<V>() * Tile::all(unit[0])).plus_combination(&unit[1..], &columns[1..]);
                let slopes = heights.slopes(self.leak);
                output = output + heights * slopes * Tile::all(a);
                *kept = slopes.store();
            }
            let errors = (output + minus_y.load()) * factors.load();
            for (pulls, slopes) in of_units.chunks_exact_mut(size).zip(slopes.iter()) {
                (errors * slopes.load()).add_products(columns, pulls);
            }
            errors.add_products(columns, of_skip);
            errors.add_to(&mut of_bias[0]);
        }
    }
}
