//! Monomials as callers see them, and the orders on them.

use std::cmp::Ordering;

/// A power product of the variables 0, 1, 2, ...
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Monomial(Vec<u16>);

impl Monomial {
    /// The monomial with these exponents.
    pub fn new(mut exponents: Vec<u16>) -> Self {
        while exponents.last() == Some(&0) {
            exponents.pop();
        }
        Self(exponents)
    }

    /// The product of the listed variables, which may repeat.
    pub fn of(variables: &[usize]) -> Self {
        let mut exponents = vec![0; variables.iter().max().map_or(0, |last| last + 1)];
        variables.iter().for_each(|&v| exponents[v] += 1);
        Self(exponents)
    }

    /// The exponents up to the last that is not zero.
    pub fn exponents(&self) -> &[u16] {
        &self.0
    }

    pub fn exponent(&self, variable: usize) -> u16 {
        self.0.get(variable).copied().unwrap_or(0)
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(|&e| usize::from(e)).sum()
    }

    /// Each variable as often as it occurs, in increasing order.
    pub(crate) fn factors(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(v, &e)| std::iter::repeat_n(v, e.into()))
    }

    pub fn times(&self, other: &Self) -> Self {
        let sum = |v| self.exponent(v).checked_add(other.exponent(v)).expect("exponents stay below 2^16");
        Self((0..self.0.len().max(other.0.len())).map(sum).collect())
    }

    /// The quotient, if `divisor` divides this.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let difference = |v| self.exponent(v).checked_sub(divisor.exponent(v));
        (0..self.0.len().max(divisor.0.len())).map(difference).collect::<Option<_>>().map(Self::new)
    }
}

/// A monomial order. Variable 0 is the largest in each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    Grevlex,
    Lex,
    /// Grevlex on this many leading variables, then grevlex on the rest. It eliminates the former.
    Block(usize),
}

impl Order {
    pub fn compare(self, a: &Monomial, b: &Monomial) -> Ordering {
        self.compare_by(a.0.len().max(b.0.len()), |v| a.exponent(v), |v| b.exponent(v))
    }

    /// Compares two monomials given by their exponents.
    pub(crate) fn compare_by(self, variables: usize, a: impl Fn(usize) -> u16, b: impl Fn(usize) -> u16) -> Ordering {
        let difference = |v| i32::from(a(v)) - i32::from(b(v));
        let grevlex = |block: std::ops::Range<usize>| {
            let by_last = || 0.cmp(&block.clone().map(difference).rfind(|&d| d != 0).unwrap_or(0));
            block.clone().map(difference).sum::<i32>().cmp(&0).then_with(by_last)
        };
        match self {
            Self::Grevlex => grevlex(0..variables),
            Self::Lex => (0..variables).map(difference).find(|&d| d != 0).unwrap_or(0).cmp(&0),
            Self::Block(size) => grevlex(0..size.min(variables)).then_with(|| grevlex(size..variables)),
        }
    }
}
