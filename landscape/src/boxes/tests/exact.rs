//! The inequality again, in rationals, point by point, and in the coordinates of the data.
//!
//! A witness may be anything, so it is moved out of whitened coordinates with square roots of limited precision. From
//! there on nothing is rounded, except that a root is bounded from the side that makes the test harder.

use num_bigint::BigInt;
use num_rational::BigRational as Q;
use num_traits::{One, Signed, Zero};

use crate::{
    Problem,
    arrangement::{Cone, ConeBox},
    boxes::{Tables, inequality::Witness, lanes::Precision, pattern::Pattern, tester::Observer},
    real::{Pair, Wide},
};

/// Square roots and witnesses keep this many bits after the point.
const BITS: usize = 200;

fn truncated(value: Q) -> Q {
    Q::new((value.numer() << BITS) / value.denom(), BigInt::one() << BITS)
}

/// A lower and an upper bound on a square root.
fn root(square: &Q) -> [Q; 2] {
    let floor = ((square.numer() << (2 * BITS)) / square.denom()).sqrt();
    [0, 1].map(|step| Q::new(&floor + step, BigInt::one() << BITS))
}

fn dot(a: &[Q], b: &[Q]) -> Q {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn rationals(vector: &[BigInt]) -> Vec<Q> {
    vector.iter().cloned().map(Q::from_integer).collect()
}

fn float(value: f64) -> Q {
    Q::from_float(value).unwrap()
}

fn exact(value: Wide) -> Q {
    float(value.0) + float(value.1)
}

/// A pattern that was removed, with its witness in pairs of doubles, whichever precision found it.
pub struct Proof {
    pattern: Pattern,
    loose: Vec<usize>,
    fit: Vec<Wide>,
    theta: Vec<Wide>,
    leanings: Vec<Vec<bool>>,
    tangents: Vec<Wide>,
    directions: Vec<Wide>,
    pub is_wide: bool,
}

impl<R: Precision> Observer<R> for Vec<Proof> {
    fn proved(&mut self, pattern: &Pattern, witness: &Witness<R>, loose: &[usize]) {
        let wide = |value: R| Pair(value.rounded(), (value - R::of(value.rounded())).rounded());
        let leanings = |unit| (0..loose.len()).map(|place| witness.leanings.get(unit, place) > 0.0).collect();
        self.push(Proof {
            pattern: pattern.clone(),
            loose: loose.to_vec(),
            fit: witness.fit.iter().copied().map(wide).collect(),
            theta: (0..loose.len()).map(|place| wide(witness.theta.get(0, place))).collect(),
            leanings: (0..witness.leanings.columns()).map(leanings).collect(),
            tangents: witness.tangents.iter().map(|&entry| Pair(entry, 0.0)).collect(),
            directions: witness.directions.iter().copied().map(wide).collect(),
            is_wide: R::UNIT < f64::EPSILON,
        });
    }
}

/// Σ c_j v_j.
fn combined(coefficients: &[Wide], vectors: &[Vec<Q>]) -> Vec<Q> {
    let entry = |j: usize| vectors.iter().zip(coefficients).map(|(vector, &c)| &vector[j] * exact(c)).sum();
    (0..vectors[0].len()).map(entry).collect()
}

/// A distinct point: its first row, its number of rows, (x, 1), and the mean of its targets.
struct Point {
    row: usize,
    weight: Q,
    x: Vec<Q>,
    y: Q,
}

pub struct Data {
    points: Vec<Point>,
    lambda: Q,
    /// The bases that a witness's directions and its tangents are written in.
    whitened: Vec<Vec<Q>>,
    orthonormal: Vec<Vec<Q>>,
}

/// One unit of a box, with its part of the witness.
struct Unit<'a> {
    cone: &'a Cone,
    rays: Vec<Vec<Q>>,
    sign: Q,
    z: Vec<Q>,
    tangent: Vec<Q>,
    /// δ on each point.
    leanings: Vec<bool>,
}

impl Data {
    pub fn new(problem: &Problem, tables: &Tables) -> Self {
        let (points, targets) = (&tables.arrangement.points, problem.targets());
        let y_unit = Q::from_integer(2.into()).pow(tables.y_unit as i32);
        let point = |rows: &Vec<usize>| {
            let weight = Q::from_integer(rows.len().into());
            let y = rows.iter().map(|&row| &targets[row]).sum::<Q>() / &weight / &y_unit;
            Point { row: rows[0], weight, x: [&problem.x()[rows[0]][..], &[Q::one()]].concat(), y }
        };
        let over_root = |vector: Vec<Q>, square: Q| {
            let [length, _] = root(&square);
            vector.iter().map(|entry| truncated(entry / &length)).collect()
        };
        let whitened = tables.axes.vectors.iter();
        let whitened = whitened.map(|(axis, square)| (rationals(axis), Q::new(square.clone(), points.scale.pow(2))));
        let orthonormal = points.basis.iter().map(|axis| rationals(axis));
        Self {
            points: points.distinct.iter().map(point).collect(),
            lambda: problem.lambda() / &y_unit,
            whitened: whitened.map(|(axis, square)| over_root(axis, square)).collect(),
            orthonormal: orthonormal.map(|axis| over_root(axis.clone(), dot(&axis, &axis))).collect(),
        }
    }

    /// Whether θ is admissible, and ¼ max ‖y + θ − f‖² + λ Σ σ(z) < y·θ.
    pub fn proves(&self, cones: &ConeBox, witness: &Proof) -> bool {
        let unit = |(index, cone)| self.unit(index, cone, witness);
        let units: Vec<Unit> = cones.0.iter().copied().enumerate().map(unit).collect();
        let theta = self.theta(&units, witness);
        let (mut square, mut goal) = (Q::zero(), Q::zero());
        for (point, theta) in self.points.iter().zip(&theta) {
            let ranges: Vec<[Q; 2]> = units.iter().map(|unit| unit.output_range(point)).collect();
            let end = |side: usize| (&point.y + theta - ranges.iter().map(|range| &range[side]).sum::<Q>()).abs();
            square += &point.weight * end(0).max(end(1)).pow(2);
            goal += &point.weight * &point.y * theta;
        }
        let penalty: Q = units.iter().map(Unit::support).sum();
        square / BigInt::from(4) + &self.lambda * penalty < goal
            && units.iter().all(|unit| self.is_admissible(unit, &theta))
    }

    fn unit<'a>(&self, index: usize, cone: &'a Cone, witness: &Proof) -> Unit<'a> {
        let (part, sign) =
            (index * self.whitened.len()..(index + 1) * self.whitened.len(), float(witness.pattern.sign(index)));
        let tangent = combined(&witness.tangents[part.clone()], &self.orthonormal);
        let [_, length] = root(&dot(&tangent, &tangent).max(Q::one()));
        let leans = |point| witness.loose.binary_search(&point).is_ok_and(|place| witness.leanings[index][place]);
        Unit {
            cone,
            rays: cone.outline.rays.iter().map(|ray| rationals(&ray.direction)).collect(),
            z: combined(&witness.directions[part], &self.whitened).iter().map(|entry| entry * &sign).collect(),
            tangent: tangent.iter().map(|entry| truncated(entry / &length)).collect(),
            leanings: (0..self.points.len()).map(leans).collect(),
            sign,
        }
    }

    fn theta(&self, units: &[Unit], witness: &Proof) -> Vec<Q> {
        let fits = witness.fit.chunks_exact(self.whitened.len()).map(|fit| combined(fit, &self.whitened));
        let fits: Vec<Vec<Q>> = fits.collect();
        let entry = |(index, point): (usize, &Point)| match witness.loose.binary_search(&index) {
            Ok(place) => truncated(exact(witness.theta[place]) / &root(&point.weight)[0]),
            Err(_) => {
                let active = units.iter().zip(&fits).filter(|(unit, _)| unit.cone.plus.contains(point.row));
                &point.y - active.map(|(_, fit)| dot(&point.x, fit)).sum::<Q>()
            }
        };
        self.points.iter().enumerate().map(entry).collect()
    }

    /// Whether s θᵀ relu(X v) ≤ λ w·v on the rays, with δ p for relu(p) on the open points that have s θ ≤ 0.
    fn is_admissible(&self, unit: &Unit, theta: &[Q]) -> bool {
        unit.rays.iter().all(|ray| {
            let term = |((point, theta), &leans): ((&Point, &Q), &bool)| {
                let (gain, input) = (&unit.sign * theta * &point.weight, dot(&point.x, ray));
                let is_bent = unit.cone.open.contains(point.row) && !gain.is_positive();
                let is_active = if is_bent { leans } else { input.is_positive() };
                if is_active { gain * input } else { Q::zero() }
            };
            self.points.iter().zip(theta).zip(&unit.leanings).map(term).sum::<Q>()
                <= &self.lambda * dot(&unit.tangent, ray)
        })
    }
}

impl Unit<'_> {
    /// The least and the greatest s D x·z on a point.
    fn output_range(&self, point: &Point) -> [Q; 2] {
        let output = &self.sign * dot(&point.x, &self.z);
        if self.cone.plus.contains(point.row) {
            [output.clone(), output]
        } else if self.rays.iter().all(|ray| dot(&point.x, ray).is_negative()) {
            [Q::zero(), Q::zero()]
        } else {
            [output.clone().min(Q::zero()), output.max(Q::zero())]
        }
    }

    /// An upper bound on σ(z).
    fn support(&self) -> Q {
        let along: Vec<Q> = self.rays.iter().map(|ray| dot(&self.z, ray)).collect();
        if !along.iter().any(Signed::is_positive) {
            return self.rays.iter().zip(&along).map(|(ray, along)| along / &root(&dot(ray, ray))[1]).max().unwrap();
        }
        let [_, length] = root(&dot(&self.z, &self.z));
        let over_tangent = |(ray, along): (&Vec<Q>, &Q)| match dot(&self.tangent, ray) {
            tangent if tangent.is_positive() => along / tangent,
            _ => length.clone(),
        };
        self.rays.iter().zip(&along).map(over_tangent).max().unwrap().min(length)
    }
}
