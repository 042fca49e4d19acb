//! An exact linear programme: a point that is strictly inside some half-spaces.
//!
//! It asks for A p + c ≥ ε with ε positive but smaller than any number, by the dual simplex method with Bland's rule.
//! The pivots are fraction-free, so it needs only products and signs.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::number::{Number, Root};
use crate::Error;

/// The point p = `numerators` / `denominator`, whose denominator is positive.
pub struct Interior {
    pub numerators: Vec<Number>,
    pub denominator: Number,
    /// The dimension of the set of such points.
    pub dimension: usize,
}

/// `slopes` · p + `constant`, which must be positive.
pub struct Inequality {
    pub slopes: Vec<Number>,
    pub constant: Number,
}

/// Each row gives `denominator` times its variable from those of the columns, then a constant and a multiple of ε.
struct Dictionary<'a> {
    root: &'a Root,
    /// The p, then the equations, then the slacks of the inequalities.
    rows: Vec<Vec<Number>>,
    /// The row whose variable each column has become. Such a row is then trivial.
    columns: Vec<Option<usize>>,
    first_slack: usize,
    denominator: Number,
}

/// A point of `size` coordinates that satisfies the inequalities and is orthogonal to each of `equations`.
pub fn interior(
    root: &Root,
    size: usize,
    equations: &[Vec<Number>],
    inequalities: &[Inequality],
) -> Result<Option<Interior>, Error> {
    let mut dictionary = Dictionary::new(root, size, equations, inequalities);
    let (first_slack, mut dimension) = (dictionary.first_slack, size);
    for row in size..dictionary.rows.len() {
        if dictionary.use_a_free_column(row)? && row < first_slack {
            dimension -= 1;
        }
        if row < first_slack {
            dictionary.rows[row].clear();
        }
    }
    while let Some(row) = dictionary.first_negative_slack()? {
        match dictionary.first_column_that_raises(row)? {
            Some(column) => dictionary.pivot(row, column, Ordering::Greater),
            None => return Ok(None),
        }
    }
    let [above, below] = dictionary.largest_margin(inequalities)?;
    let value = |row: &Vec<Number>| &row[size] * &below + &(&row[size + 1] * &above);
    let numerators = dictionary.rows[..size].iter().map(value).collect();
    Ok(Some(Interior { numerators, denominator: dictionary.denominator * &below, dimension }))
}

fn small(value: i8) -> Number {
    BigInt::from(value).into()
}

impl<'a> Dictionary<'a> {
    fn new(root: &'a Root, size: usize, equations: &[Vec<Number>], inequalities: &[Inequality]) -> Self {
        let coordinate = |i: usize| (0..size + 2).map(|j| small((i == j).into())).collect();
        let equation = |slopes: &Vec<Number>| [&slopes[..], &[Number::ZERO, Number::ZERO]].concat();
        let slack = |row: &Inequality| [&row.slopes[..], &[row.constant.clone(), small(-1)]].concat();
        let rows =
            (0..size).map(coordinate).chain(equations.iter().map(equation)).chain(inequalities.iter().map(slack));
        let first_slack = size + equations.len();
        Self { root, rows: rows.collect(), columns: vec![None; size], first_slack, denominator: small(1) }
    }

    /// Gives a row's variable the place of some p, which has no bounds, if it depends on one.
    fn use_a_free_column(&mut self, row: usize) -> Result<bool, Error> {
        for column in 0..self.columns.len() {
            if self.columns[column].is_none() {
                let sign = self.root.sign(&self.rows[row][column])?;
                if sign.is_ne() {
                    self.pivot(row, column, sign);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn first_negative_slack(&self) -> Result<Option<usize>, Error> {
        let size = self.columns.len();
        for (index, row) in self.rows.iter().enumerate().skip(self.first_slack) {
            let sign = match self.root.sign(&row[size])? {
                Ordering::Equal => self.root.sign(&row[size + 1])?,
                sign => sign,
            };
            if sign.is_lt() {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// If no slack raises a negative one, the row is a proof that there is no point.
    fn first_column_that_raises(&self, row: usize) -> Result<Option<usize>, Error> {
        let mut slacks: Vec<usize> =
            (0..self.columns.len()).filter(|&column| self.columns[column] >= Some(self.first_slack)).collect();
        slacks.sort_by_key(|&column| self.columns[column]);
        for column in slacks {
            if self.root.sign(&self.rows[row][column])?.is_gt() {
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    /// Puts a row's variable in the place of a column's. `sign` is that of their entry.
    fn pivot(&mut self, row: usize, column: usize, sign: Ordering) {
        let pivot_row: Vec<Number> = self.rows[row].iter().map(|entry| entry.signed(sign)).collect();
        let (pivot, old) = (&pivot_row[column], self.denominator.clone());
        // The variable of an equation stays at zero, so its column is cleared.
        let is_slack = row >= self.first_slack;
        for entries in self.rows.iter_mut().filter(|entries| !entries.is_empty()) {
            let factor = std::mem::replace(&mut entries[column], Number::ZERO);
            for (index, (entry, above)) in entries.iter_mut().zip(&pivot_row).enumerate() {
                // The quotient is a minor of the first dictionary, by Sylvester's identity.
                *entry = match index == column {
                    true if is_slack => factor.signed(sign),
                    true => Number::ZERO,
                    false => (pivot * &*entry - &(&factor * above)).over(&old),
                };
            }
        }
        self.denominator = pivot.clone();
        self.columns[column] = Some(row);
    }

    /// The greatest ε that leaves every slack at zero or more, as a fraction. That keeps the point well inside.
    fn largest_margin(&self, inequalities: &[Inequality]) -> Result<[Number; 2], Error> {
        let (size, mut least) = (self.columns.len(), None::<[Number; 2]>);
        for row in &self.rows[self.first_slack..] {
            if self.root.sign(&row[size + 1])?.is_lt() {
                let [above, below] = [row[size].clone(), -&row[size + 1]];
                let is_less = |[a, b]: &[Number; 2]| self.root.sign(&(&above * b - &(&below * a))).map(Ordering::is_lt);
                if least.as_ref().map_or(Ok(true), is_less)? {
                    least = Some([above, below]);
                }
            }
        }
        if let Some(least) = least {
            return Ok(least);
        }
        // Any ε would do, so it takes the size of a constant.
        for Inequality { constant, .. } in inequalities {
            let sign = self.root.sign(constant)?;
            if sign.is_ne() {
                return Ok([constant.signed(sign), small(1)]);
            }
        }
        Ok([small(1), small(1)])
    }
}
