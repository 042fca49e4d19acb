//! The gradient of the squared error, on several points at once.
//!
//! With e the derivative by each point's output and D a unit's slopes, all of it follows from G = Xᵀ D e: the unit's
//! hidden weights w have a G, and its a has w·G.

use std::array::from_fn;

use landscape::{Loss, Problem, network::Scorer};

use super::Layout;

/// Each lane sums its own points. The number is fixed, since the order of a sum must not depend on the processor.
const LANES: usize = 8;
/// So many vectors are worked on together, which hides the latency of each.
const VECTORS: usize = 4;
const POINTS: usize = LANES * VECTORS;

type Vector = [f32; LANES];

/// One number for each point of a tile.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Tile([Vector; VECTORS]);

/// The data in tiles, of which the last is filled up with points of no weight.
pub struct Points {
    /// Each tile's columns of X.
    columns: Vec<Tile>,
    /// y less a fixed output bias, and the factor of each point's error in e.
    targets: Vec<[Tile; 2]>,
    leak: f32,
}

/// Room for one gradient.
pub struct Sums {
    /// Each unit's slopes on the current tile.
    slopes: Vec<Tile>,
    /// Each unit's G, then Xᵀe for the skip, and 1ᵀe.
    pulls: Vec<Vector>,
}

impl Sums {
    pub fn new(Layout { width, size, skips, .. }: &Layout) -> Self {
        Self { slopes: vec![Tile::all(0.0); *width], pulls: vec![[0.0; LANES]; width * size + skips + 1] }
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
                .push([Tile::of(y.iter().map(|y| y - fixed_bias.unwrap_or(0.0))), Tile::of(y.iter().map(|_| factor))]);
        }
        Self { columns, targets, leak: leak as f32 }
    }

    #[inline(always)]
    pub fn gradient(&self, layout: &Layout, weights: &[f32], sums: &mut Sums, gradient: &mut [f32]) {
        // With one feature the loops over a unit's weights are too short to be left as loops.
        match layout.size {
            2 => self.sum_tiles(2, layout, weights, sums),
            size => self.sum_tiles(size, layout, weights, sums),
        }
        let ((hidden, a, ..), size) = (layout.parts(weights), layout.size);
        let (of_hidden, rest) = gradient.split_at_mut(hidden.len());
        let (of_a, of_linear) = rest.split_at_mut(a.len());
        for (slope, pull) in of_hidden.iter_mut().chain(&mut *of_linear).zip(&sums.pulls) {
            *slope = total(pull);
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
    fn sum_tiles(&self, size: usize, layout: &Layout, weights: &[f32], Sums { slopes, pulls }: &mut Sums) {
        let (hidden, a, skip, bias) = layout.parts(weights);
        pulls.fill([0.0; LANES]);
        let (of_units, of_linear) = pulls.split_at_mut(hidden.len());
        let (of_skip, of_bias) = of_linear.split_at_mut(skip.len());
        for (columns, [y, factors]) in self.columns.chunks_exact(size).zip(&self.targets) {
            let mut output = Tile::all(bias).plus_combination(skip, columns);
            for ((unit, &a), slopes) in hidden.chunks_exact(size).zip(a).zip(slopes.iter_mut()) {
                let heights = columns[0].map(|x| unit[0] * x).plus_combination(&unit[1..], &columns[1..]);
                *slopes = heights.map(|height| if height > 0.0 { 1.0 } else { self.leak });
                output = output.zip(heights.zip(*slopes, |height, slope| height * slope), |sum, value| sum + a * value);
            }
            let errors = output.zip(*y, |output, y| output - y).zip(*factors, |error, factor| error * factor);
            for (pulls, slopes) in of_units.chunks_exact_mut(size).zip(slopes.iter()) {
                errors.zip(*slopes, |error, slope| error * slope).add_products(columns, pulls);
            }
            errors.add_products(columns, of_skip);
            errors.add_to(&mut of_bias[0]);
        }
    }
}

impl Tile {
    #[inline(always)]
    fn all(value: f32) -> Self {
        Self([[value; LANES]; VECTORS])
    }

    fn of(mut values: impl Iterator<Item = f64>) -> Self {
        Self(from_fn(|_| from_fn(|_| values.next().unwrap_or(0.0) as f32)))
    }

    #[inline(always)]
    fn map(self, operation: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |own, _| operation(own))
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        for (own, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *own = operation(*own, *other);
        }
        self
    }

    /// Itself plus Σ `factors` · `columns`.
    #[inline(always)]
    fn plus_combination(mut self, factors: &[f32], columns: &[Self]) -> Self {
        for (&factor, &column) in factors.iter().zip(columns) {
            self = self.zip(column, |sum, x| sum + factor * x);
        }
        self
    }

    /// Adds its inner product with each column to that column's sum.
    #[inline(always)]
    fn add_products(self, columns: &[Self], sums: &mut [Vector]) {
        for (&column, sum) in columns.iter().zip(sums) {
            self.zip(column, |own, x| own * x).add_to(sum);
        }
    }

    #[inline(always)]
    fn add_to(self, sum: &mut Vector) {
        let ([a, b, c, d], mut next) = (self.0, *sum);
        for lane in 0..LANES {
            next[lane] += (a[lane] + b[lane]) + (c[lane] + d[lane]);
        }
        *sum = next;
    }
}

#[inline(always)]
fn total(&[a, b, c, d, e, f, g, h]: &Vector) -> f32 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
