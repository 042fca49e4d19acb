//! The exact numbers of one support: integers, or polynomials in the unknowns of its [`Equations`].

use std::{
    cmp::Ordering,
    iter::Sum,
    ops::{Add, Deref, Mul, Neg, Sub},
    sync::Arc,
};

use algebra::{Ball, Poly, RealPoint, RealRoot, UniPoly};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use crate::{
    Error,
    proof::{Equations, ExactPoint, Optimum, Posed, SIGN_BITS},
};

/// Its value is known only to a [`Root`]. A polynomial has integer coefficients, and is not the zero polynomial.
#[derive(Clone)]
pub enum Number {
    Integer(BigInt),
    Polynomial(Poly),
}

impl Number {
    pub const ZERO: Self = Self::Integer(BigInt::ZERO);

    /// Whether it is zero at every root.
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Integer(integer) if integer.is_zero())
    }

    pub fn integer(&self) -> Option<&BigInt> {
        match self {
            Self::Integer(integer) => Some(integer),
            Self::Polynomial(_) => None,
        }
    }

    pub fn polynomial(&self) -> Poly {
        match self {
            Self::Integer(integer) => integer.clone().into(),
            Self::Polynomial(polynomial) => polynomial.clone(),
        }
    }

    /// The quotient by a number that divides it, as a polynomial with integer coefficients.
    pub fn over(self, divisor: &Self) -> Self {
        if let (Self::Integer(above), Self::Integer(below)) = (&self, divisor) {
            return Self::Integer(above / below);
        }
        let (mut rest, divisor, mut quotient) = (self.polynomial(), divisor.polynomial(), Vec::new());
        let (top, lead) = divisor.terms().next_back().expect("the divisor is not zero");
        let next_term = |rest: &Poly| {
            let (monomial, coefficient) = rest.terms().next_back()?;
            let shift = monomial.over(top).expect("the division is exact");
            Some((shift, BigRational::from(coefficient.numer() / lead.numer())))
        };
        while let Some(term) = next_term(&rest) {
            rest = rest - Poly::from_terms([term.clone()]) * &divisor;
            quotient.push(term);
        }
        Poly::from_terms(quotient).into()
    }

    /// Itself or its negative.
    pub fn signed(&self, sign: Ordering) -> Self {
        if sign.is_lt() { -self } else { self.clone() }
    }

    /// Σ number · factor.
    pub fn combine<'a>(numbers: &[Self], factors: impl IntoIterator<Item = &'a BigInt>) -> Self {
        numbers.iter().zip(factors).map(|(number, factor)| number * factor).sum()
    }
}

impl From<BigInt> for Number {
    fn from(integer: BigInt) -> Self {
        Self::Integer(integer)
    }
}

impl From<Poly> for Number {
    fn from(polynomial: Poly) -> Self {
        if polynomial.is_zero() { Self::ZERO } else { Self::Polynomial(polynomial) }
    }
}

macro_rules! operations {
    ($($name:ident $method:ident),*) => {$(
        impl $name<&Number> for Number {
            type Output = Number;

            fn $method(self, other: &Number) -> Number {
                match (self, other) {
                    (Number::Integer(a), Number::Integer(b)) => Number::Integer(a.$method(b)),
                    (Number::Polynomial(a), Number::Polynomial(b)) => a.$method(b).into(),
                    (Number::Polynomial(a), b) => a.$method(b.polynomial()).into(),
                    (a, Number::Polynomial(b)) => a.polynomial().$method(b).into(),
                }
            }
        }

        impl $name<&Number> for &Number {
            type Output = Number;

            fn $method(self, other: &Number) -> Number {
                self.clone().$method(other)
            }
        }
    )*};
}
operations!(Add add, Sub sub, Mul mul);

impl Mul<&BigInt> for &Number {
    type Output = Number;

    fn mul(self, factor: &BigInt) -> Number {
        match self {
            Number::Integer(integer) => Number::Integer(integer * factor),
            Number::Polynomial(polynomial) => (Poly::from(factor.clone()) * polynomial).into(),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        Number::ZERO - self
    }
}

impl Sum for Number {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.filter(|term| !term.is_zero()).reduce(|sum, term| sum + &term).unwrap_or(Self::ZERO)
    }
}

/// The group lasso that is left of a support once its unpenalised columns are projected out.
#[derive(Clone)]
pub struct Lasso {
    pub equations: Arc<Equations>,
    pub name: Arc<str>,
}

impl Deref for Lasso {
    type Target = Equations;

    fn deref(&self) -> &Equations {
        &self.equations
    }
}

impl Posed for Lasso {
    fn describe(&self) -> String {
        self.name.to_string()
    }

    fn check(&self, _: &ExactPoint) -> Result<RealPoint, Error> {
        Err(Error("an entry of a list by fit has no polynomial".to_owned()))
    }
}

/// The solution that gives each [`Number`] its value. A support that is solved in integers needs none.
#[derive(Clone, Default)]
pub struct Root(pub Option<Box<Optimum<Lasso>>>);

impl Root {
    fn optimum(&self) -> &Optimum<Lasso> {
        self.0.as_ref().expect("a polynomial comes with its root")
    }

    /// A ball around a number. Its radius shrinks like 2^−`bits`.
    pub fn enclose(&self, number: &Number, bits: u64) -> Ball {
        match number {
            Number::Integer(integer) => integer.clone().into(),
            Number::Polynomial(polynomial) => self.optimum().enclose(polynomial, bits),
        }
    }

    /// The sign of a number, unless it is a tie.
    pub fn sure_sign(&self, number: &Number) -> Option<Ordering> {
        match number {
            Number::Integer(integer) => Some(integer.cmp(&BigInt::ZERO)),
            Number::Polynomial(_) => Self::sure_sign_of(|bits| self.enclose(number, bits)),
        }
    }

    /// The same for a value that `enclose` gives to any precision.
    pub fn sure_sign_of(enclose: impl Fn(u64) -> Ball) -> Option<Ordering> {
        SIGN_BITS.into_iter().find_map(|bits| enclose(bits).sign())
    }

    /// The exact sign of a number.
    pub fn sign(&self, number: &Number) -> Result<Ordering, Error> {
        match self.sure_sign(number) {
            Some(sign) => Ok(sign),
            None => Ok(self.optimum().algebraic()?.sign_by(|bits| self.enclose(number, bits), || number.polynomial())),
        }
    }

    /// A quotient, as a number that compares exactly with those of other roots.
    pub fn value(&self, numerator: &Number, denominator: &BigInt) -> Result<RealRoot, Error> {
        match numerator {
            Number::Integer(integer) => Ok(RealRoot::all(&UniPoly::new(vec![-integer, denominator.clone()])).remove(0)),
            Number::Polynomial(polynomial) => {
                let quotient = polynomial * Poly::from(BigRational::new(1.into(), denominator.clone()));
                let undecided =
                    |cause| Error(format!("the loss on [{}] is undecided: {cause}", self.optimum().system.name));
                self.optimum().algebraic()?.value(&quotient).map_err(undecided)
            }
        }
    }
}
