//! The distinct points, in integers.

use std::collections::BTreeMap;

use landscape::{OutputBias, Problem, alone::common_denominator};
use num_bigint::BigInt;
use num_rational::BigRational;

pub struct Points {
    /// The distinct x in ascending order, times `x_unit`.
    pub x: Vec<Vec<BigInt>>,
    pub x_unit: BigInt,
    /// How many rows each point has.
    pub counts: Vec<u64>,
    /// What is taken from y: the fixed output bias, or the mean of y if the bias is free.
    pub offset: BigRational,
    /// The sum of y − `offset` over each point's rows, times `y_unit`.
    pub sums: Vec<BigInt>,
    pub y_unit: BigInt,
    /// The squared error of the rows about their points' means, which no network can lower.
    pub spread: BigRational,
    /// Σ (y − `offset`)² over the rows.
    pub squares: BigRational,
}

impl Points {
    pub fn new(problem: &Problem) -> Self {
        let x_unit = denominator(problem.x().iter().flatten());
        let offset = if problem.output_bias() == OutputBias::Free { mean(problem.y()) } else { problem.mean().clone() };
        let y_unit = denominator(problem.y().iter().chain([&offset]));
        let shift = times(&offset, &y_unit);
        let whole = |(x, y): (&Vec<BigRational>, _)| {
            (x.iter().map(|x| times(x, &x_unit)).collect(), times(y, &y_unit) - &shift)
        };
        let mut rows: Vec<(Vec<BigInt>, BigInt)> = problem.x().iter().zip(problem.y()).map(whole).collect();
        rows.sort_unstable_by(|a, b| a.0.cmp(&b.0));

        let (mut x, mut counts, mut sums, mut squares) = (Vec::new(), Vec::new(), Vec::new(), BigInt::ZERO);
        for (row, y) in rows {
            if x.last() != Some(&row) {
                x.push(row);
                counts.push(0);
                sums.push(BigInt::ZERO);
            }
            squares += &y * &y;
            counts[x.len() - 1] += 1;
            sums[x.len() - 1] += y;
        }
        let squares = BigRational::new(squares, &y_unit * &y_unit);
        let spread = &squares - product(&sums, &sums, &counts) / (&y_unit * &y_unit);
        Self { x, x_unit, counts, offset, sums, y_unit, spread, squares }
    }

    pub fn features(&self) -> usize {
        self.x[0].len()
    }

    /// The inner product of the vectors on the rows that share each point's value equally among its rows.
    pub fn product(&self, u: &[BigInt], v: &[BigInt]) -> BigRational {
        product(u, v, &self.counts)
    }
}

/// Σ u v / count, with one fraction for each distinct count.
fn product(u: &[BigInt], v: &[BigInt], counts: &[u64]) -> BigRational {
    let mut by_count = BTreeMap::<u64, BigInt>::new();
    for ((u, v), &count) in u.iter().zip(v).zip(counts) {
        *by_count.entry(count).or_default() += u * v;
    }
    by_count.into_iter().map(|(count, sum)| BigRational::new(sum, count.into())).sum()
}

fn denominator<'a>(values: impl IntoIterator<Item = &'a BigRational>) -> BigInt {
    common_denominator(values, u64::MAX).expect("there is no limit on its bits")
}

/// The product with a multiple of its denominator.
fn times(value: &BigRational, unit: &BigInt) -> BigInt {
    value.numer() * (unit / value.denom())
}

fn mean(values: &[BigRational]) -> BigRational {
    let unit = denominator(values);
    BigRational::new(values.iter().map(|value| times(value, &unit)).sum(), unit * values.len())
}
