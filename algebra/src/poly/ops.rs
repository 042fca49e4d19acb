//! Ring operations on polynomials, by value and by reference.

use std::{
    iter::Sum,
    ops::{Add, Mul, Neg, Sub},
};

use num_rational::BigRational;

use super::Poly;

impl Add<&Poly> for Poly {
    type Output = Poly;

    fn add(mut self, other: &Poly) -> Poly {
        other.terms().for_each(|(m, c)| self.add_term(m.clone(), c.clone()));
        self
    }
}

impl Sub<&Poly> for Poly {
    type Output = Poly;

    fn sub(mut self, other: &Poly) -> Poly {
        other.terms().for_each(|(m, c)| self.add_term(m.clone(), -c));
        self
    }
}

impl Mul<&Poly> for Poly {
    type Output = Poly;

    fn mul(self, other: &Poly) -> Poly {
        Poly::from_terms(self.terms().flat_map(|(m, c)| other.terms().map(move |(n, d)| (m.times(n), product(c, d)))))
    }
}

/// `BigRational` takes three gcds even when both factors are integers.
fn product(a: &BigRational, b: &BigRational) -> BigRational {
    if a.is_integer() && b.is_integer() { (a.numer() * b.numer()).into() } else { a * b }
}

macro_rules! forward {
    ($($name:ident $method:ident),*) => {$(
        impl $name<Poly> for Poly {
            type Output = Poly;

            fn $method(self, other: Poly) -> Poly {
                self.$method(&other)
            }
        }

        impl $name<&Poly> for &Poly {
            type Output = Poly;

            fn $method(self, other: &Poly) -> Poly {
                self.clone().$method(other)
            }
        }

        impl $name<Poly> for &Poly {
            type Output = Poly;

            fn $method(self, other: Poly) -> Poly {
                self.clone().$method(&other)
            }
        }
    )*};
}

forward!(Add add, Sub sub, Mul mul);

impl Neg for Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        Poly::default() - self
    }
}

impl Sum for Poly {
    fn sum<I: Iterator<Item = Poly>>(terms: I) -> Poly {
        terms.fold(Poly::default(), Add::add)
    }
}
