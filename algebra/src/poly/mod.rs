//! Multivariate polynomials over Q. They are the interface; the engine has its own packed forms.

mod determinant;
mod monomial;
mod ops;

use std::collections::BTreeMap;

pub use monomial::{Monomial, Order};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

/// A polynomial over Q in the variables 0, 1, 2, ...
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Poly(BTreeMap<Monomial, BigRational>);

/// The terms of a polynomial with integer coefficients, in increasing lex order.
pub(crate) type IntegerTerms = Vec<(Monomial, BigInt)>;

impl Poly {
    pub fn var(variable: usize) -> Self {
        Self::from_terms([(Monomial::of(&[variable]), BigRational::one())])
    }

    /// The sum of these terms.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, BigRational)>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(monomial, coefficient)| sum.add_term(monomial, coefficient));
        sum
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: BigRational) {
        let sum = match self.0.remove(&monomial) {
            Some(old) if old.is_integer() && coefficient.is_integer() => (old.numer() + coefficient.numer()).into(),
            Some(old) => old + coefficient,
            None => coefficient,
        };
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    /// The terms in increasing lex order.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &BigRational)> + ExactSizeIterator {
        self.0.iter()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The total degree; 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.keys().map(Monomial::degree).max().unwrap_or(0)
    }

    /// One more than the last variable that occurs.
    pub fn variables(&self) -> usize {
        self.0.keys().map(|m| m.exponents().len()).max().unwrap_or(0)
    }

    pub fn leading_term(&self, order: Order) -> Option<(&Monomial, &BigRational)> {
        self.terms().max_by(|a, b| order.compare(a.0, b.0))
    }

    pub fn derivative(&self, variable: usize) -> Self {
        let x = Monomial::of(&[variable]);
        Self::from_terms(self.terms().filter_map(|(m, c)| Some((m.over(&x)?, c * BigInt::from(m.exponent(variable))))))
    }

    /// The polynomial with each variable `v` replaced by the variable `to(v)`.
    pub fn rename(&self, to: impl Fn(usize) -> usize) -> Self {
        Self::from_terms(
            self.terms().map(|(m, c)| (Monomial::of(&m.factors().map(&to).collect::<Vec<_>>()), c.clone())),
        )
    }

    /// The remainder on division by `divisors`. It is the normal form if they are a Gröbner basis for `order`.
    pub fn remainder(&self, divisors: &[Poly], order: Order) -> Self {
        let leads: Vec<_> = divisors.iter().filter_map(|d| Some((d.leading_term(order)?.0, d))).collect();
        let divisors: Vec<_> = leads.into_iter().map(|(lead, d)| (lead, BTreeMap::from_iter(d.cleared().0))).collect();
        // Fraction-free: the running polynomial is (rest + kept) / denominator.
        let (rest, mut denominator) = self.cleared();
        let (mut rest, mut kept) = (BTreeMap::from_iter(rest), IntegerTerms::new());
        while let Some(lead) = rest.keys().max_by(|a, b| order.compare(a, b)).cloned() {
            let found = divisors.iter().find_map(|(top, d)| Some((lead.over(top)?, &d[*top], d)));
            let Some((shift, top, divisor)) = found else {
                kept.extend(rest.remove_entry(&lead));
                continue;
            };
            let common = crate::lift::gcd(top, &rest[&lead]);
            let (scale, factor) = (top / &common, &rest[&lead] / common);
            if !scale.is_one() {
                let coefficients = rest.values_mut().chain(kept.iter_mut().map(|term| &mut term.1));
                coefficients.chain([&mut denominator]).for_each(|c| *c *= &scale);
            }
            divisor.iter().for_each(|(m, c)| *rest.entry(m.times(&shift)).or_default() -= c * &factor);
            rest.retain(|_, c| !c.is_zero());
        }
        Self::from_terms(kept.into_iter().map(|(m, c)| (m, crate::lift::fraction(&c, &denominator))))
    }

    /// The terms times their least common denominator, and that denominator.
    pub(crate) fn cleared(&self) -> (IntegerTerms, BigInt) {
        let include = |lcm: BigInt, c: &BigRational| match c.is_integer() || lcm.is_multiple_of(c.denom()) {
            true => lcm,
            false => c.denom() / crate::lift::gcd(&lcm, c.denom()) * lcm,
        };
        let denominator = self.0.values().fold(BigInt::one(), include);
        let scaled = |c: &BigRational| match c.denom() == &denominator {
            true => c.numer().clone(),
            false => &denominator / c.denom() * c.numer(),
        };
        (self.terms().map(|(m, c)| (m.clone(), scaled(c))).collect(), denominator)
    }
}

impl From<BigRational> for Poly {
    fn from(constant: BigRational) -> Self {
        Self::from_terms([(Monomial::default(), constant)])
    }
}

impl From<BigInt> for Poly {
    fn from(constant: BigInt) -> Self {
        BigRational::from_integer(constant).into()
    }
}

impl From<i64> for Poly {
    fn from(constant: i64) -> Self {
        BigInt::from(constant).into()
    }
}
