//! The faces of one feature, in the order in which a unit meets them as it turns.
//!
//! With m points, ray i < m is relu(x − x_j) for j = m − 1 − i, and ray i + m is its mirror. Cell i lies between the rays
//! i and i + 1. The first ray and the last have no output, and the cell m − 1 has every row `+`.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::bounded::Bounded;
use crate::{
    arrangement::Points,
    problem::Objective,
    real::{Checked, Real, Wide, exponent},
};

/// Beyond these, products of the numbers could come near the ends of the range of doubles.
const LARGEST_X: f64 = 1e20;
const LAMBDAS: RangeInclusive<f64> = 1e-40..=1e40;

/// A face with the sign of a unit on it. Ray i is the face 2i, and cell i the face 2i + 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub is_negative: bool,
    pub face: usize,
}

impl Place {
    pub fn is_cell(self) -> bool {
        self.face % 2 == 1
    }

    /// The rays that span it.
    pub fn rays(self) -> RangeInclusive<usize> {
        self.face / 2..=self.face.div_ceil(2)
    }

    /// The same sign on a ray.
    pub fn on_ray(self, ray: usize) -> Self {
        Self { face: 2 * ray, ..self }
    }

    /// The faces that share a closed cell with it, itself included. The last may be past the end.
    pub fn neighbours(self) -> RangeInclusive<usize> {
        let reach = if self.is_cell() { 1 } else { 2 };
        self.face.saturating_sub(reach)..=self.face + reach
    }

    pub fn is_next_to(self, other: Self) -> bool {
        self.is_negative == other.is_negative && self.neighbours().contains(&other.face)
    }
}

/// A distinct point, with the mean of its responses.
pub struct Point {
    pub x: Wide,
    pub y: Wide,
    pub repeats: f64,
}

/// The weights ±(1, −x_j) of a unit with its kink on the point j.
pub struct Ray {
    pub point: usize,
    pub faces_left: bool,
    /// 1 + x_j², and its root.
    pub square: Wide,
    pub length: Wide,
    /// The sum of its output over the rows, and of the output's square.
    pub sum: Wide,
    pub energy: Wide,
    /// A bound on the length of its output.
    pub reach: Checked,
}

pub struct Cell {
    /// The distance between its rays' kinks, and the product of those rays.
    pub width: Wide,
    pub overlap: Wide,
    /// Bounds on ‖D X‖, and on ‖D X (x_j, 1)‖ for the kink of each ray.
    pub reach: Checked,
    pub turning_reach: [Checked; 2],
}

/// The responses and λ are in units of a power of two, in which the largest response is about 1.
pub struct Line {
    pub points: Vec<Point>,
    pub rays: Vec<Ray>,
    pub cells: Vec<Cell>,
    pub lambda: Wide,
    /// As in the [`Objective`].
    pub mu: Wide,
    pub bias_decay: Wide,
    /// So many units on a face and on its mirror, in pairs of one sign, make Xᵀr = 0. More have dependent outputs.
    pub most_pairs: usize,
    /// The problem's loss is `weight` times the sum of `scatter` and 4^`y_unit` times the loss on these points.
    weight: BigRational,
    scatter: BigRational,
    y_unit: i64,
}

impl Line {
    /// There is none unless the units are ReLUs of one feature with a penalised bias, there is no skip, and the numbers
    /// suit doubles.
    pub fn of(points: &Points, objective: &Objective) -> Option<Self> {
        let is_line = points.has_ones && points.rows[0].len() == 2 && points.rank() == 2;
        if !is_line || points.is_leaky || objective.has_skip || objective.has_free_c {
            return None;
        }
        let feature = |row: usize| BigRational::new(points.rows[row][0].clone(), points.scale.clone());
        let (x, rows) = (Vec::from_iter(points.representatives().map(feature)), &points.distinct);
        let mean = |rows: &Vec<usize>| rows.iter().map(|&row| &objective.y[row]).sum::<BigRational>() / count(rows);
        let means: Vec<BigRational> = rows.iter().map(mean).collect();
        let y_unit = means.iter().filter_map(exponent).max()?;
        let point = |((x, y), rows): ((_, _), &Vec<usize>)| Point {
            x: Wide::of_rational(x),
            y: Wide::in_units(y, y_unit),
            repeats: rows.len() as f64,
        };
        let points: Vec<Point> = x.iter().zip(&means).zip(rows).map(point).collect();
        let lambda = Wide::in_units(&objective.lambda, y_unit);
        if !LAMBDAS.contains(&lambda.0) || !points.iter().all(|point| point.x.0.abs() <= LARGEST_X) {
            return None;
        }
        let of_means: BigRational = means.iter().zip(rows).map(|(mean, rows)| mean * mean * count(rows)).sum();
        let mut line = Self {
            points,
            rays: Vec::new(),
            cells: Vec::new(),
            lambda,
            mu: Wide::of_rational(&objective.mu),
            bias_decay: Wide::of_rational(&objective.bias_decay),
            most_pairs: if objective.has_free_bias() { 1 } else { 2 },
            weight: objective.weight.clone(),
            scatter: objective.y.iter().map(|y| y * y).sum::<BigRational>() - of_means,
            y_unit,
        };
        line.add_faces(&x);
        Some(line)
    }

    /// Turns a unit from the first ray to the last, and keeps the moments of its `+` rows.
    fn add_faces(&mut self, x: &[BigRational]) {
        let (last, mut moments) = (x.len() - 1, Moments::default());
        for ray in 0..2 * x.len() {
            let (point, faces_left) = (last - ray % x.len(), ray > last);
            let repeats = BigRational::from_integer((self.points[point].repeats as u64).into());
            if faces_left {
                moments.add(&x[point], &-&repeats);
            }
            let square = &x[point] * &x[point] + BigRational::one();
            let energy = moments.of_square(&BigRational::one(), &-&x[point]);
            self.rays.push(Ray {
                point,
                faces_left,
                length: Wide::root_of_rational(&square),
                square: Wide::of_rational(&square),
                sum: Wide::of_rational(&(&moments.0[1] - &moments.0[0] * &x[point]).abs()),
                energy: Wide::of_rational(&energy),
                reach: root_above(&energy),
            });
            if !faces_left {
                moments.add(&x[point], &repeats);
            }
            if ray + 1 < 2 * x.len() {
                let kinks = [&x[point], &x[last - (ray + 1) % x.len()]];
                let overlap = kinks[0] * kinks[1] + BigRational::one();
                self.cells.push(Cell {
                    width: Wide::of_rational(&(kinks[0] - kinks[1]).abs()),
                    overlap: Wide::of_rational(&if ray == last { -overlap } else { overlap }),
                    reach: root_above(&(&moments.0[0] + &moments.0[2])),
                    turning_reach: kinks.map(|kink| root_above(&moments.of_square(kink, &BigRational::one()))),
                });
            }
        }
    }

    /// The number of faces, with the two rays that have no output.
    pub fn faces(&self) -> usize {
        self.rays.len() + self.cells.len()
    }

    /// The sign string of a face.
    pub fn face_name(&self, face: usize, points: &Points) -> String {
        // No row has opposite signs on the rays of one face.
        let sign = |ray: &Ray, point: usize| if ray.faces_left { ray.point.cmp(&point) } else { point.cmp(&ray.point) };
        let mut name = vec!['0'; points.rows.len()];
        for (point, rows) in points.distinct.iter().enumerate() {
            let total: i8 = self.rays[face / 2..=face.div_ceil(2)].iter().map(|ray| sign(ray, point) as i8).sum();
            rows.iter().for_each(|&row| name[row] = ['-', '0', '+'][(total.signum() + 1) as usize]);
        }
        name.into_iter().collect()
    }

    /// The place of the same sign whose units point the other way. The cell with every row `+` has none.
    pub fn mirror(&self, place: Place) -> Option<Place> {
        let face = (place.face + self.rays.len()) % (2 * self.rays.len());
        (face < self.faces()).then_some(Place { face, ..place })
    }

    /// Whether the kink of a cell's first ray is on one of its `+` rows, and the same for its second.
    pub fn has_kinks_inside(&self, cell: usize) -> [bool; 2] {
        [cell < self.points.len(), cell + 1 >= self.points.len()]
    }

    /// The product of two rays' outputs, in the model's inner product. It only guides Newton's method.
    #[inline(always)]
    pub fn gram<R: Real>(&self, first: usize, second: usize) -> R {
        let (count, of) = (self.points.len(), R::from_wide);
        // On each side, an output is the shorter the nearer its ray is to an end.
        let is_first_shorter = first.min(2 * count - 1 - first) < second.min(2 * count - 1 - second);
        let [short, long] = if is_first_shorter { [first, second] } else { [second, first] };
        let (mirror, short, long) = (&self.rays[(long + count) % (2 * count)], &self.rays[short], &self.rays[long]);
        // The height of the longer one at the shorter one's kink.
        let [low, high] = if long.faces_left { [short.point, long.point] } else { [long.point, short.point] };
        let rise = of(self.points[high].x - self.points[low].x);
        let plain = if short.faces_left == long.faces_left {
            of(short.energy) + rise * of(short.sum)
        } else if high <= low {
            R::default()
        } else {
            // relu(p) = p + relu(−p), and the mirror of the longer one faces the way of the shorter.
            rise * (of(short.sum) + of(mirror.sum)) + of(mirror.energy - short.energy)
        };
        plain - of(self.mu) * of(short.sum) * of(long.sum)
    }

    /// A loss on these points that is not below any whose value in the problem rounds to at most `loss`.
    pub fn level_of(&self, loss: f64) -> f64 {
        let Some(above) = BigRational::from_float(loss.next_up()) else { return f64::INFINITY };
        let level = Wide::in_units(&(above / &self.weight - &self.scatter), 2 * self.y_unit);
        let bound = Bounded::<Wide>::stored(level).upper();
        if bound.is_lost() { f64::INFINITY } else { bound.unchecked() }
    }
}

fn count(rows: &[usize]) -> BigInt {
    rows.len().into()
}

fn root_above(square: &BigRational) -> Checked {
    Bounded::<f64>::stored(Wide::root_of_rational(square)).upper()
}

/// The sums of 1, x and x² over some rows.
#[derive(Default)]
struct Moments([BigRational; 3]);

impl Moments {
    fn add(&mut self, x: &BigRational, repeats: &BigRational) {
        for (power, sum) in (0..).zip(&mut self.0) {
            *sum += x.pow(power) * repeats;
        }
    }

    /// The sum of (b x + c)².
    fn of_square(&self, b: &BigRational, c: &BigRational) -> BigRational {
        b * b * &self.0[2] + b * c * &self.0[1] * BigInt::from(2) + c * c * &self.0[0]
    }
}
