//! The linear equations of a rational support, and one exact solution of them. It proves nothing.
//!
//! The unknowns are the unpenalised weights, and each s u in a basis of its kernel. Their columns J are often
//! dependent. The most independent ones are solved for, and the others are held at their settled values.

use landscape::{Meter, alone::dot};
use num_bigint::BigInt;
use num_traits::Zero;
use rayon::prelude::*;

use super::{Fractions, echelon::Echelon, lifting};
use crate::{
    data::{Data, Role},
    face::Face,
    proof::{Claim, Refusal},
    vector::{self, add, greatest, norm, quotients, shifted},
};

/// The entries of J, and the products that make up Jᵀ J, are at most so many.
const MOST_ENTRIES: usize = 1 << 24;
const MOST_PRODUCTS: usize = 1 << 31;
/// A held weight keeps so many bits below its unit's largest.
const HELD_BITS: i64 = 100;

/// One direction of one unit's kernel.
struct Unknown {
    unit: usize,
    direction: Vec<BigInt>,
    /// No other direction of the unit has an entry on this axis.
    axis: usize,
}

/// ν κ times the output is Σ z `columns`. The unpenalised columns come first.
pub struct System<'a> {
    data: &'a Data<'a>,
    unknowns: Vec<Unknown>,
    /// Each has one more entry after the points, which is 1 for a penalised output bias. Its weight is the decay.
    columns: Vec<Vec<BigInt>>,
}

/// An exact stationary point of the claims' faces, near their weights.
pub fn solve(data: &Data, claims: &[Claim], meter: &Meter) -> Result<Fractions, Refusal> {
    if claims.is_empty() {
        return Ok(Fractions::none());
    } else if !claims.iter().all(|claim| norm(&claim.weights).is_normal()) {
        return Err(Refusal::Diverges);
    }
    let system = System::new(data, &Vec::from_iter(claims.iter().map(|claim| &claim.face)))?;
    let solved = system.independent(system.best_first());
    let (mut values, places) = system.held(claims, &solved);
    let (matrix, right, right_scale) = system.equations(claims, &solved, &values, places)?;
    let (numerators, denominator) = lifting::solve(&matrix, right, meter).ok_or(Refusal::TooLarge)?;

    let denominator = denominator * right_scale;
    values.iter_mut().for_each(|value| *value *= &denominator);
    solved.into_iter().zip(numerators).for_each(|(column, numerator)| values[column] = numerator);
    let mut units: Vec<_> = claims.iter().map(|claim| (claim.face.sign, vec![BigInt::ZERO; data.size()])).collect();
    for (unknown, value) in system.unknowns.iter().zip(&values[system.first_unknown()..]) {
        let (sign, weights) = &mut units[unknown.unit];
        weights.iter_mut().zip(&unknown.direction).for_each(|(weight, entry)| *weight += value * entry * *sign);
    }
    Ok(Fractions { units, denominator: denominator << places })
}

impl<'a> System<'a> {
    pub fn new(data: &'a Data, faces: &[&Face]) -> Result<Self, Refusal> {
        let (integers, unpenalised) = (&data.integers, &data.unpenalised);
        let of_unit = |(unit, face): (usize, &&Face)| {
            let directions = face.kernel.span.null_space(data.size()).into_iter();
            directions.map(move |(axis, direction)| Unknown { unit, direction, axis })
        };
        let unknowns: Vec<Unknown> = faces.iter().enumerate().flat_map(of_unit).collect();
        if unknowns.len() * data.points() > MOST_ENTRIES {
            return Err(Refusal::TooLarge);
        }
        let is_decayed = |role: Role| role == Role::Bias && !data.objective.bias_decay.is_zero();
        let extended =
            |(column, &role): (&Vec<BigInt>, &Role)| [&column[..], &[u8::from(is_decayed(role)).into()]].concat();
        let mut columns: Vec<Vec<BigInt>> = unpenalised.columns.iter().zip(&unpenalised.roles).map(extended).collect();
        for Unknown { unit, direction, .. } in &unknowns {
            let output = |(row, &sign): (&Vec<BigInt>, &i8)| match integers.slope(sign) {
                slope if slope.is_zero() => BigInt::ZERO,
                slope => dot(row, direction) * slope,
            };
            columns.push(integers.rows.iter().zip(&faces[*unit].signs).map(output).chain([BigInt::ZERO]).collect());
        }
        Ok(Self { data, unknowns, columns })
    }

    fn first_unknown(&self) -> usize {
        self.data.unpenalised.columns.len()
    }

    /// The number of ways in which the units can move on their faces with no change to the fit.
    pub fn freedom(&self) -> usize {
        self.columns.len() - self.independent(0..self.columns.len()).len()
    }

    /// The columns that are independent of those before them.
    fn independent(&self, order: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut echelon = Echelon::default();
        order.into_iter().filter(|&column| echelon.insert(&self.columns[column])).collect()
    }

    /// The unpenalised columns, and then always the one that is furthest from the span of the earlier ones. Rounding
    /// in the held weights then moves the others least.
    fn best_first(&self) -> Vec<usize> {
        let in_floats = |column: &Vec<BigInt>| {
            let floats = quotients(column, &(BigInt::from(1) << column.iter().map(BigInt::bits).max().unwrap_or(0)));
            vector::times(norm(&floats).max(f64::MIN_POSITIVE).recip(), &floats)
        };
        let mut rests: Vec<(usize, Vec<f64>)> = self.columns.iter().map(in_floats).enumerate().collect();
        let mut order = Vec::new();
        while !rests.is_empty() && order.len() <= self.data.points() {
            let lengths: Vec<f64> = rests.iter().map(|(_, rest)| norm(rest)).collect();
            let longest = (0..rests.len()).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
            let place = longest.filter(|_| order.len() >= self.first_unknown()).unwrap_or(0);
            let (column, chosen) = rests.remove(place);
            order.push(column);
            let axis = vector::times(lengths[place].max(f64::MIN_POSITIVE).recip(), &chosen);
            for (_, rest) in &mut rests {
                let share = vector::dot(&axis, rest);
                add(rest, -share, &axis);
            }
        }
        order.extend(rests.into_iter().map(|(column, _)| column));
        order
    }

    /// 2^places times the z of each column that is not solved for, with 0 for the others; and the places.
    fn held(&self, claims: &[Claim], solved: &[usize]) -> (Vec<BigInt>, u64) {
        let held = || (self.first_unknown()..).zip(&self.unknowns).filter(|(column, _)| !solved.contains(column));
        let needed = |(_, unknown): (usize, &Unknown)| {
            let largest = greatest(claims[unknown.unit].weights.iter().map(|weight| weight.abs()));
            unknown.direction[unknown.axis].bits() as i64 + HELD_BITS - libm::log2(largest) as i64
        };
        let places = held().map(needed).fold(0, i64::max);
        let mut values = vec![BigInt::ZERO; self.columns.len()];
        for (column, Unknown { unit, direction, axis }) in held() {
            values[column] =
                shifted(claims[*unit].weights[*axis], places) * claims[*unit].face.sign / &direction[*axis];
        }
        (values, places as u64)
    }

    /// The columns and the right side of the equations for the solved z, times 2^`places` and the last of the three.
    ///
    /// They are Jᵀ (y − J z) = the gradient of λ Σ ‖u‖, which is constant on the faces.
    fn equations(
        &self,
        claims: &[Claim],
        solved: &[usize],
        held: &[BigInt],
        places: u64,
    ) -> Result<Equations, Refusal> {
        let (integers, objective, points) = (&self.data.integers, &self.data.objective, self.data.points());
        let error = |point: usize| {
            let output: BigInt = self.columns.iter().zip(held).map(|(column, value)| &column[point] * value).sum();
            ((&integers.y_sums[point] * integers.pull_scale()) << places)
                - output * integers.counts[point] * &integers.y_scale
        };
        let errors: Vec<BigInt> = (0..points).map(error).collect();
        if !self.data.has_decay() && solved.len() == points {
            // Every point is fitted, and J z = y has entries of half the length.
            let matrix = solved.iter().map(|&column| integers.counted(&self.columns[column])).collect();
            return Ok((matrix, errors, integers.y_scale.clone()));
        } else if solved.len().pow(2) * points / 2 > MOST_PRODUCTS {
            return Err(Refusal::TooLarge);
        }
        let (lambda, decay) = (&objective.lambda, &objective.bias_decay);
        let cost = (lambda.numer() * integers.pull_scale().pow(2) * &integers.y_scale) << places;
        let right = |&column: &usize| {
            let unknown = column.checked_sub(self.first_unknown()).map(|index| &self.unknowns[index]);
            let growth = unknown.map_or(BigInt::ZERO, |Unknown { unit, direction, .. }| {
                &direction[0] * (claims[*unit].weights[0].signum() as i8 * claims[*unit].face.sign)
            });
            (dot(&self.columns[column], &errors) * lambda.denom() - growth * &cost) * decay.denom()
        };
        Ok((self.gram(solved), solved.iter().map(right).collect(), &integers.y_scale * lambda.denom()))
    }

    /// Jᵀ J on some columns, times the denominator of the output bias's decay.
    fn gram(&self, solved: &[usize]) -> Vec<Vec<BigInt>> {
        let (integers, decay) = (&self.data.integers, &self.data.objective.bias_decay);
        let line = |index: usize| {
            let own = &self.columns[solved[index]];
            let on_points = integers.counted(own).into_iter().map(|entry| entry * decay.denom());
            let weighted: Vec<BigInt> = on_points.chain([&own[self.data.points()] * decay.numer()]).collect();
            solved[..=index].iter().map(|&other| dot(&weighted, &self.columns[other])).collect()
        };
        let lower: Vec<Vec<BigInt>> = (0..solved.len()).into_par_iter().map(line).collect();
        (0..solved.len()).map(|i| (0..solved.len()).map(|j| lower[i.max(j)][i.min(j)].clone()).collect()).collect()
    }
}

type Equations = (Vec<Vec<BigInt>>, Vec<BigInt>, BigInt);
