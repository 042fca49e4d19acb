//! The weights that keep some points at zero.

use std::sync::OnceLock;

use num_traits::Zero;

use super::{Span, edges::Edges};
use crate::{
    data::{Data, Floats},
    vector::{add, beside, combine, dot, norm, products, quotients, times, unit},
};

/// A point grazes a kernel if no more than this share of its row lies in it. Rounding a column, as in standardising it,
/// turns points that were exactly in line into such ones.
const GRAZING: f64 = 1e-6;

pub struct Kernel {
    /// The span of the rows of the `0` points, and those of the points that are its basis.
    pub span: Span,
    pub basis: Vec<usize>,
    /// The points that it was made from, and any others that are exactly in their span, in order.
    pub zero: Vec<usize>,
    /// Each grazing point with its row's projection, from which even a height of 10⁻¹⁶ comes with all its digits.
    grazing: Vec<(usize, Vec<f64>)>,
    /// An orthonormal basis.
    axes: Vec<Vec<f64>>,
    pub chart: Chart,
    edges: OnceLock<Edges>,
}

/// A basis of the directions in which a unit may move, which is orthonormal in white coordinates.
pub struct Chart {
    pub plain: Vec<Vec<f64>>,
    /// The same vectors in white coordinates, unless they are the axes of those.
    pub white: Option<Vec<Vec<f64>>>,
}

impl Kernel {
    pub fn new(data: &Data, points: impl IntoIterator<Item = usize>) -> Self {
        Self::extended(data, Span::default(), Vec::new(), Vec::new(), points)
    }

    /// The same with one more point at zero.
    pub fn with(&self, data: &Data, point: usize) -> Self {
        Self::extended(data, self.span.clone(), self.basis.clone(), self.zero.clone(), [point])
    }

    fn extended(
        data: &Data,
        mut span: Span,
        mut basis: Vec<usize>,
        mut zero: Vec<usize>,
        points: impl IntoIterator<Item = usize>,
    ) -> Self {
        for point in points {
            basis.extend(span.insert(&data.integers.rows[point]).then_some(point));
            zero.push(point);
        }
        zero.sort_unstable();
        let (axes, mut grazing, mut forced) = (orthonormal_complement(&span, data.size()), Vec::new(), Vec::new());
        for point in near_points(data, &axes).filter(|point| zero.binary_search(point).is_err()) {
            match span.beside(&data.integers.rows[point]) {
                rest if rest.iter().all(Zero::is_zero) => forced.push(point),
                rest => grazing.push((point, quotients(&rest, &(&span.volume * &data.integers.scale)))),
            }
        }
        zero.extend(forced);
        zero.sort_unstable();
        Self { chart: Chart::of(data, &axes), span, basis, zero, grazing, axes, edges: OnceLock::new() }
    }

    /// The nearest weights in it.
    pub fn project(&self, weights: &[f64]) -> Vec<f64> {
        combine(weights.len(), &products(&self.axes, weights), &self.axes)
    }

    /// X u for weights in it. Just its `0` points have the height zero.
    pub fn heights(&self, data: &Data, weights: &[f64]) -> Vec<f64> {
        let mut heights = data.floats.heights(weights);
        self.grazing.iter().for_each(|(point, row)| heights[*point] = dot(row, weights));
        heights.iter_mut().filter(|height| **height == 0.0).for_each(|height| *height = -f64::MIN_POSITIVE);
        self.zero.iter().for_each(|&point| heights[point] = 0.0);
        heights
    }

    pub fn grazes(&self, point: usize) -> bool {
        self.grazing.iter().any(|&(own, _)| own == point)
    }

    pub fn edges(&self, data: &Data) -> &Edges {
        self.edges.get_or_init(|| Edges::new(data, self))
    }
}

/// The projected axes, made orthonormal from the longest on. They come from exact ones, so they are accurate even if
/// the span's basis is nearly dependent.
fn orthonormal_complement(span: &Span, size: usize) -> Vec<Vec<f64>> {
    let mut rests: Vec<Vec<f64>> = span.complement(size).iter().map(|axis| quotients(axis, &span.volume)).collect();
    let mut axes = Vec::new();
    for _ in span.rank()..size {
        let longest = rests.iter().max_by(|a, b| norm(a).total_cmp(&norm(b))).expect("a unit has weights");
        let axis = unit(&beside(&axes, longest));
        for rest in &mut rests {
            let share = dot(&axis, rest);
            add(rest, -share, &axis);
        }
        axes.push(axis);
    }
    axes
}

/// The points that are zero on the kernel or graze it.
fn near_points(data: &Data, axes: &[Vec<f64>]) -> impl Iterator<Item = usize> {
    (0..data.points()).filter(move |&point| {
        let row = &data.floats.rows[point];
        let least = GRAZING * norm(row);
        axes.iter().all(|axis| dot(axis, row).abs() <= least)
    })
}

impl Chart {
    /// That of a unit with no point at zero.
    pub fn whole(floats: &Floats) -> Self {
        Self { plain: floats.whitening.axes.clone(), white: None }
    }

    fn of(data: &Data, axes: &[Vec<f64>]) -> Self {
        let (mut plain, mut white) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
        for axis in axes {
            let (mut own, mut image) = (axis.clone(), data.floats.whitening.coordinates(axis));
            for earlier in (0..white.len()).chain(0..white.len()) {
                let share = dot(&white[earlier], &image);
                add(&mut image, -share, &white[earlier]);
                add(&mut own, -share, &plain[earlier]);
            }
            plain.push(times(norm(&image).recip(), &own));
            white.push(unit(&image));
        }
        Self { plain, white: Some(white) }
    }

    pub fn dimension(&self) -> usize {
        self.plain.len()
    }

    /// Its part of a vector that is in white coordinates.
    pub fn of_white(&self, vector: &[f64]) -> Vec<f64> {
        self.white.as_ref().map_or_else(|| vector.to_vec(), |white| products(white, vector))
    }
}
