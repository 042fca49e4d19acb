//! The data and the faces in floating point.
//!
//! The weights are whitened, so that the columns of X are orthonormal, and y and every direction's X e have length 1.
//! The change of basis is exact. So by Cauchy–Schwarz the terms of each moment add up to at most 1 in magnitude.

use std::sync::OnceLock;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::super::space::{Exit, Space};
use crate::{
    arrangement::{
        FaceId, Points, Rows,
        linear::{Vector, cleared, combination, dot},
        members,
    },
    real::{Checked, Real, Wide},
};

/// A face with a pull outside this range is left to the proofs.
const PULLS: std::ops::Range<f64> = 1e-60..1e60;

pub struct Tables {
    pub rank: usize,
    axes: Axes,
    pub leak: Wide,
    /// √μ, and √μ times the sum of y.
    pub root_mu: Wide,
    pub y_mean: Wide,
    /// The distinct points in increasing order.
    pub points: Vec<Point>,
    /// The moments of the first i points, for each i: Σ x xᵀ by rows, Σ y x and √μ Σ x.
    running: Vec<Wide>,
    /// The skip, as a unit with every row `+` and nothing to test.
    pub skip: UnitTable,
    faces: Vec<OnceLock<Option<Box<UnitTable>>>>,
}

pub struct Point {
    pub x: Vec<Wide>,
    pub repeats: f64,
    pub y_sum: Wide,
}

#[derive(Default)]
pub struct UnitTable {
    /// Its `+` points, a bit each, and their moments.
    pub plus: Vec<u64>,
    pub moments: Vec<Wide>,
    /// Its basis, with the `free` unpenalised directions first.
    pub basis: Vec<Vec<Wide>>,
    pub free: usize,
    /// For each of the others its **pull** κ. The unit's penalty is 2 ‖(κ_j ζ_j)‖ for its weights ζ.
    pub pulls: Vec<Wide>,
    /// Inward normals, of length at most 1 but for rounding.
    pub walls: Vec<Vec<Wide>>,
    pub edges: Vec<EdgeTable>,
}

pub struct EdgeTable {
    pub direction: Vec<Wide>,
    /// The points that it turns positive.
    pub points: Vec<usize>,
}

/// Directions a whose X a are orthogonal.
struct Axes {
    directions: Vec<Vector>,
    /// Xᵀ X a, and ‖X a‖².
    images: Vec<Vector>,
    squares: Vector,
}

impl Axes {
    fn new(points: &Points) -> Self {
        let mut axes = Self { directions: Vec::new(), images: Vec::new(), squares: Vec::new() };
        for vector in &points.basis {
            let direction = (0..axes.squares.len()).fold(vector.clone(), |rest, old| {
                combination(&axes.squares[old], &rest, &dot(&axes.images[old], &rest), &axes.directions[old])
            });
            let mut image = vec![BigInt::ZERO; vector.len()];
            for rows in &points.distinct {
                let (row, repeats) = (&points.rows[rows[0]], rows.len());
                let height = dot(row, &direction) * repeats;
                image.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry * &height);
            }
            axes.squares.push(dot(&image, &direction));
            axes.images.push(image);
            axes.directions.push(direction);
        }
        axes
    }

    /// A direction e in whitened coordinates and of length 1, with ‖X e‖².
    fn whiten(&self, direction: &[BigInt]) -> (Vec<Wide>, BigInt) {
        let products: Vector = self.images.iter().map(|image| dot(image, direction)).collect();
        let all: BigInt = self.squares.iter().product();
        let terms = || products.iter().zip(&self.squares);
        let square = terms().map(|(product, own)| product * product * (&all / own)).sum::<BigInt>() / &all;
        (terms().map(|(product, own)| Wide::over_root(product, &(own * &square))).collect(), square)
    }
}

impl Tables {
    /// Absent if there is nothing to fit.
    pub fn new(space: &Space) -> Option<Self> {
        let (data, objective, exact) = (space.data(), space.objective(), &space.arrangement().points);
        let (axes, y_square) = (Axes::new(exact), Some(&data.y_square).filter(|square| !square.is_zero())?);
        let both = &data.y_scale * &exact.scale;
        let point = |(rows, y_sum): (&Vec<usize>, BigRational)| {
            let entry = |(axis, square): (&Vector, _)| Wide::over_root(&dot(axis, &exact.rows[rows[0]]), square);
            Point {
                x: axes.directions.iter().zip(&axes.squares).map(entry).collect(),
                repeats: rows.len() as f64,
                y_sum: Wide::over_root(&cleared(&y_sum, &both), y_square),
            }
        };
        let points: Vec<Point> = exact.distinct.iter().zip(exact.sums(&objective.y)).map(point).collect();
        let root_mu = Wide::root_of_rational(&objective.mu);
        let mut tables = Self {
            rank: exact.rank(),
            leak: Wide::of_rational(&objective.leak),
            y_mean: root_mu * Wide::over_root(&data.y_sum, y_square),
            running: running_moments(&points, root_mu),
            skip: UnitTable::default(),
            faces: (0..space.arrangement().face_count()).map(|_| OnceLock::new()).collect(),
            axes,
            root_mu,
            points,
        };
        let basis: Vec<_> = space.skip.iter().map(|direction| tables.axes.whiten(direction).0).collect();
        let everywhere = tables.on_rows(exact, &Rows::new(exact.rows.len(), 0..exact.rows.len()));
        tables.skip = UnitTable { free: basis.len(), basis, ..everywhere };
        Some(tables)
    }

    /// A bound on the error of a moment. It adds up at most N running sums, each of at most N terms.
    pub fn moment_error(&self) -> f64 {
        (self.points.len() as f64 + 16.0).powi(2) * Wide::UNIT
    }

    /// The first few moments of the points whose bits are set. It costs a difference for each run of neighbours.
    #[inline]
    pub fn moments(&self, bits: impl Iterator<Item = u64>, sums: &mut [Wide]) {
        let (length, mut carry) = (self.rank * (self.rank + 2), 0);
        let changes = bits.chain([0]).map(|word| word ^ (word << 1 | std::mem::replace(&mut carry, word >> 63)));
        sums.fill(Wide::default());
        for (count, point) in members(changes).enumerate() {
            for (sum, &before) in sums.iter_mut().zip(&self.running[point * length..]) {
                *sum = if count % 2 == 0 { *sum - before } else { *sum + before };
            }
        }
    }

    #[inline]
    pub fn face(&self, space: &Space, face: FaceId) -> Option<&UnitTable> {
        self.faces[face.0].get_or_init(|| self.make_face(space, face).map(Box::new)).as_deref()
    }

    fn on_rows(&self, exact: &Points, rows: &Rows) -> UnitTable {
        let plus = Rows::new(self.points.len(), points_in(exact, rows)).words().to_vec();
        let mut moments = vec![Wide::default(); self.rank * (self.rank + 2)];
        self.moments(plus.iter().copied(), &mut moments);
        UnitTable { plus, moments, ..UnitTable::default() }
    }

    fn make_face(&self, space: &Space, face: FaceId) -> Option<UnitTable> {
        let (shape, data, exact) = (space.shape(face), space.data(), &space.arrangement().points);
        let (basis, squares): (Vec<_>, Vector) = shape.basis.iter().map(|vector| self.axes.whiten(vector)).unzip();
        // κ = λ ‖e‖ / (‖y‖ ‖X e‖), where ‖e‖ is the direction's penalised length.
        let common = (data.lambda.denom() * data.objective.mu.denom()).pow(2) * &data.y_square;
        let pull = |(norm, square): (&BigInt, &BigInt)| {
            let pull = Wide::over_root(&(data.lambda.numer() * norm), &(&common * square * norm));
            PULLS.contains(&pull.rounded()).then_some(pull)
        };
        let wall = |heights: &Vector| {
            let normal: Vec<Wide> =
                heights.iter().zip(&squares).map(|(h, square)| Wide::over_root(h, square)).collect();
            let length = Checked::length_of(normal.iter().map(|entry| entry.rounded())).above();
            normal.into_iter().map(|entry| entry * Wide::of(length.unchecked().recip())).collect()
        };
        let edge = |Exit { direction, plus }: &Exit| EdgeTable {
            direction: self.axes.whiten(direction).0,
            points: points_in(exact, plus).collect(),
        };
        Some(UnitTable {
            pulls: shape.norms.iter().zip(&squares[shape.free..]).map(pull).collect::<Option<_>>()?,
            walls: shape.walls.iter().map(wall).collect(),
            edges: shape.edges.iter().map(edge).collect(),
            free: shape.free,
            basis,
            ..self.on_rows(exact, space.arrangement().plus(face))
        })
    }
}

fn points_in(exact: &Points, rows: &Rows) -> impl Iterator<Item = usize> {
    exact.representatives().enumerate().filter(|&(_, row)| rows.contains(row)).map(|(point, _)| point)
}

fn running_moments(points: &[Point], root_mu: Wide) -> Vec<Wide> {
    let rank = points[0].x.len();
    let mut running = vec![Wide::default(); rank * (rank + 2)];
    for Point { x, repeats, y_sum } in points {
        let factors = x.iter().map(|&entry| entry * Wide::of(*repeats)).chain([*y_sum, root_mu * Wide::of(*repeats)]);
        for term in factors.flat_map(|factor| x.iter().map(move |&entry| entry * factor)) {
            running.push(running[running.len() - rank * (rank + 2)] + term);
        }
    }
    running
}
