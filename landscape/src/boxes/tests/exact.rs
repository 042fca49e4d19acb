//! The inequality again, in rationals, point by point, and in the coordinates of the data.
//!
//! A witness may be anything, so it is moved out of whitened coordinates with square roots of limited precision. From
//! there on nothing is rounded, except that a root is bounded from the side that makes the test harder.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::rationals::{
    Q, Span, combined, difference, dot, exact, float, power_of_two, rationals, root, significant, truncated,
};
use crate::{
    Problem,
    arrangement::{Cone, ConeBox},
    boxes::{Tables, cone::axis, lanes::Precision, pattern::Pattern, tester::Observer, witness::Witness},
    problem::Objective,
    real::{Pair, Wide},
};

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

/// A distinct point: its first row, and (x, 1).
struct Point {
    row: usize,
    x: Vec<Q>,
}

/// The problem for the activation relu(p) + κ p.
pub struct Data<'a> {
    tables: &'a Tables,
    points: Vec<Point>,
    unpenalised: Span,
    /// The targets and the columns E, as vectors like those of `unpenalised`.
    y: Vec<Q>,
    free: Vec<Vec<Q>>,
    lambda: Q,
    leak: Q,
    /// The bases that a witness's directions and its tangents are written in.
    whitened: Vec<Vec<Q>>,
    orthonormal: Vec<Vec<Q>>,
    penalised: Vec<Vec<Q>>,
}

/// One unit of a box, with its part of the witness.
struct Unit<'a> {
    cone: &'a Cone,
    rays: Vec<Vec<Q>>,
    sign: Q,
    fit: Vec<Q>,
    z: Vec<Q>,
    tangent: Vec<Q>,
    /// δ on each point.
    leanings: Vec<bool>,
}

impl<'a> Data<'a> {
    pub fn new(problem: &Problem, tables: &'a Tables) -> Self {
        let (points, objective) = (&tables.arrangement.points, Objective::of(problem));
        let (y_unit, bend) = (power_of_two(tables.y_unit), Q::one() - problem.leak());
        let unpenalised = Span::of_unpenalised(problem, points);
        let (count, weights) = (points.distinct.len(), &unpenalised.weights);
        let column = |index: usize, last: Q| {
            let entry = |point| truncated(exact(tables.point(point)[index]) / &root(&weights[point])[0]);
            (0..count).map(entry).chain([last]).collect::<Vec<Q>>()
        };
        let last_entry = |index: usize| match index + 1 == tables.free && weights[count].is_positive() {
            true => root(&(exact(tables.bias_rest) / &weights[count]))[0].clone(),
            false => Q::zero(),
        };
        let means = points.sums(&objective.y).into_iter().zip(weights).map(|(sum, weight)| sum / weight / &y_unit);
        let y: Vec<Q> = means.chain([Q::zero()]).collect();
        // Any vector of the unpenalised span may be taken from y.
        let y = difference(&y, &unpenalised.projection(&difference(&y, &column(tables.rank, Q::zero()))));

        let over_root = |vector: Vec<Q>, square: Q| {
            let [length, _] = root(&square);
            vector.iter().map(|entry| entry / &length).map(significant).collect()
        };
        let whitened = tables.axes.vectors.iter();
        let whitened = whitened.map(|(axis, square)| (rationals(axis), Q::new(square.clone(), points.scale.pow(2))));
        let penalised: Vec<Vec<Q>> = tables.axes.penalised.iter().map(|axis| rationals(axis)).collect();
        let one = Q::from_integer(u8::from(problem.has_hidden_bias()).into());
        let point = |row: usize| Point { row, x: problem.x()[row].iter().chain([&one]).cloned().collect() };
        Self {
            tables,
            points: points.representatives().map(point).collect(),
            free: (0..tables.free).map(|index| column(tables.rank + 1 + index, last_entry(index))).collect(),
            y,
            unpenalised,
            lambda: objective.lambda / &y_unit / &bend,
            leak: problem.leak() / bend,
            whitened: whitened.map(|(axis, square)| over_root(axis, square)).collect(),
            orthonormal: penalised.iter().map(|axis| over_root(axis.clone(), dot(axis, axis))).collect(),
            penalised,
        }
    }

    /// Whether θ is admissible, and ¼ max ‖y + θ − f‖² + λ Σ σ(z) < y·θ.
    pub fn proves(&self, cones: &ConeBox, witness: &Proof) -> bool {
        let unit = |(index, cone)| self.unit(index, cone, witness);
        let units: Vec<Unit> = cones.0.iter().copied().enumerate().map(unit).collect();
        let (theta, mut square) = (self.theta(&units, witness), Q::zero());
        // f's multiple of the unpenalised columns, which may take back what the tables leave out of the leak.
        let mut free = self.free_part(&witness.directions);
        for (free, point) in free.iter_mut().zip(&self.points).filter(|_| self.tables.has_mirrors) {
            *free -= units.iter().map(|unit| &self.leak * &unit.sign * dot(&point.x, &unit.z)).sum::<Q>();
        }
        for (index, free) in self.unpenalised.projection(&free).into_iter().enumerate() {
            let rest = &self.y[index] + &theta[index] - free;
            let farthest = |sign_of_r: Q| {
                let least = |unit: &Unit| Some(unit.least_output(self.points.get(index)?, &self.leak, &sign_of_r));
                &sign_of_r * &rest - units.iter().filter_map(least).sum::<Q>()
            };
            square += &self.unpenalised.weights[index] * farthest(Q::one()).max(farthest(-Q::one())).pow(2);
        }
        let margin = self.unpenalised.product(&self.y, &theta) - square / BigInt::from(4);
        if self.lambda.is_zero() {
            return self.slack_penalty(&units, &theta) < margin;
        }
        let penalty: Q = units.iter().map(|unit| self.support(unit)).sum();
        &self.lambda * penalty < margin && units.iter().all(|unit| self.is_admissible(unit, &theta))
    }

    fn unit<'b>(&self, index: usize, cone: &'b Cone, witness: &Proof) -> Unit<'b> {
        let (part, sign) =
            (index * self.whitened.len()..(index + 1) * self.whitened.len(), float(witness.pattern.sign(index)));
        let leans = |point| witness.loose.binary_search(&point).is_ok_and(|place| witness.leanings[index][place]);
        Unit {
            cone,
            rays: cone.outline.rays.iter().map(|ray| rationals(&ray.direction)).collect(),
            fit: combined(&witness.fit[part.clone()], &self.whitened),
            tangent: self.tangent(&witness.tangents[part.clone()]),
            z: combined(&witness.directions[part], &self.whitened).iter().map(|entry| entry * &sign).collect(),
            leanings: (0..self.points.len()).map(leans).collect(),
            sign,
        }
    }

    /// A vector of length at most 1.
    fn tangent(&self, coordinates: &[Wide]) -> Vec<Q> {
        let tangent = combined(coordinates, &self.orthonormal);
        let [_, length] = root(&dot(&tangent, &tangent).max(Q::one()));
        tangent.iter().map(|entry| significant(entry / &length)).collect()
    }

    fn penalised_part(&self, vector: &[Q]) -> Vec<Q> {
        if self.penalised.len() == self.tables.rank {
            return vector.to_vec();
        }
        Span { weights: vec![Q::one(); vector.len()], basis: self.penalised.clone() }.projection(vector)
    }

    /// Bounds on ‖v‖.
    fn length(&self, vector: &[Q]) -> [Q; 2] {
        let part = self.penalised_part(vector);
        root(&dot(&part, &part))
    }

    /// About E times the last of these coefficients.
    fn free_part(&self, coefficients: &[Wide]) -> Vec<Q> {
        match self.free.len() {
            0 => vec![Q::zero(); self.y.len()],
            count => combined(&coefficients[coefficients.len() - count..], &self.free),
        }
    }

    /// It is exactly orthogonal to the unpenalised columns.
    fn theta(&self, units: &[Unit], witness: &Proof) -> Vec<Q> {
        let mut theta = difference(&self.y, &self.free_part(&witness.fit));
        let leak = self.tables.leak.map_or(Q::zero(), exact);
        for (index, point) in self.points.iter().enumerate() {
            let slope = |unit: &Unit| &leak + BigInt::from(u8::from(unit.cone.plus.contains(point.row)));
            theta[index] = truncated(match witness.loose.binary_search(&index) {
                Ok(place) => exact(witness.theta[place]) / &root(&self.unpenalised.weights[index])[0],
                Err(_) => &theta[index] - units.iter().map(|unit| slope(unit) * dot(&point.x, &unit.fit)).sum::<Q>(),
            });
        }
        difference(&theta, &self.unpenalised.projection(&theta))
    }

    /// s θᵀ φ(X v), with δ p for relu(p) on the open points that have s θ ≤ 0.
    fn gain(&self, unit: &Unit, theta: &[Q], ray: &[Q]) -> Q {
        let term = |(index, point): (usize, &Point)| {
            let (gain, input) = (&unit.sign * &theta[index] * &self.unpenalised.weights[index], dot(&point.x, ray));
            let is_bent = unit.cone.open.contains(point.row) && !gain.is_positive();
            let is_active = if is_bent { unit.leanings[index] } else { input.is_positive() };
            gain * input * (&self.leak + BigInt::from(u8::from(is_active)))
        };
        self.points.iter().enumerate().map(term).sum()
    }

    /// Whether the gain is at most λ w·v on the rays; or else on those of each wall, with no gain along the axis of c.
    fn is_admissible(&self, unit: &Unit, theta: &[Q]) -> bool {
        let holds = |tangent: &[Q], ray: &Vec<Q>| {
            self.gain(unit, theta, ray) <= &self.lambda * dot(tangent, &self.penalised_part(ray))
        };
        let table = self.tables.cone(unit.cone);
        let Some(around) = &table.around_c else { return unit.rays.iter().all(|ray| holds(&unit.tangent, ray)) };
        let holds_on_wall = |wall: Vec<usize>| {
            let units: Vec<Vec<f64>> = wall.iter().map(|&ray| table.unit(ray, self.tables.rank).to_vec()).collect();
            let tangent = self.tangent(&axis(&units).into_iter().map(|entry| Pair(entry, 0.0)).collect::<Vec<_>>());
            wall.iter().all(|&ray| holds(&tangent, &unit.rays[ray]))
        };
        let mut along_c = vec![Q::zero(); unit.z.len() - 1];
        along_c.push(float(2.0 * around.leaning - 1.0));
        self.gain(unit, theta, &along_c).is_zero() && unit.cone.outline.walls().all(holds_on_wall)
    }

    /// At λ = 0: the greatest gain for |b| = 1, times the bound on the slopes.
    fn slack_penalty(&self, units: &[Unit], theta: &[Q]) -> Q {
        let slack = |unit: &Unit, ray: &Vec<Q>| self.gain(unit, theta, ray) / &self.length(ray)[0];
        let slacks = units.iter().flat_map(|unit| unit.rays.iter().map(move |ray| slack(unit, ray)));
        let weight_unit = power_of_two(self.tables.axes.weight_unit);
        slacks.fold(Q::zero(), Q::max) * float(self.tables.total_slope.unwrap().unchecked()) * weight_unit
    }

    /// An upper bound on σ(z).
    fn support(&self, unit: &Unit) -> Q {
        let z = self.penalised_part(&unit.z);
        let along: Vec<Q> = unit.rays.iter().map(|ray| dot(&z, ray)).collect();
        if !along.iter().any(Signed::is_positive) {
            return unit.rays.iter().zip(&along).map(|(ray, along)| along / &self.length(ray)[1]).max().unwrap();
        }
        let [_, length] = self.length(&z);
        let over_tangent = |(ray, along): (&Vec<Q>, &Q)| match dot(&unit.tangent, &self.penalised_part(ray)) {
            tangent if tangent.is_positive() => along / tangent,
            _ => length.clone(),
        };
        unit.rays.iter().zip(&along).map(over_tangent).max().unwrap().min(length)
    }
}

impl Unit<'_> {
    /// The least s D x·z on a point, times the sign of r there.
    fn least_output(&self, point: &Point, leak: &Q, sign_of_r: &Q) -> Q {
        let output = sign_of_r * &self.sign * dot(&point.x, &self.z);
        let may_be_zero = self.rays.iter().any(|ray| !dot(&point.x, ray).is_negative());
        let is_free = self.cone.open.contains(point.row) || may_be_zero && (sign_of_r * &self.sign).is_negative();
        let is_active = self.cone.plus.contains(point.row) || is_free && output.is_negative();
        output * (leak + BigInt::from(u8::from(is_active)))
    }
}
