//! The rational univariate representation of finitely many points.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::Substitution;
use crate::{
    Ideal, RealPoint, RealRoot, UniPoly,
    lift::{Lifted, content},
};

/// One point for each root θ of a primitive squarefree f, with the coordinates g(θ) / (scale · f′(θ)).
///
/// A value of this type has been checked exactly against its equations. Clones share their data.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rur(Arc<Parts>);

#[derive(Debug, PartialEq, Eq)]
struct Parts {
    polynomial: UniPoly,
    scale: BigInt,
    numerators: Vec<UniPoly>,
    denominator: UniPoly,
}

impl Rur {
    /// The representation with these parts, if they are in lowest terms and every point solves `ideal`.
    /// No Gröbner basis is computed.
    pub fn verified(polynomial: UniPoly, scale: BigInt, numerators: Vec<UniPoly>, ideal: &Ideal) -> Option<Self> {
        let length = polynomial.coefficients().len();
        let well_formed = polynomial.coefficients().last()?.is_positive()
            && scale.is_positive()
            && numerators.len() == ideal.variables()
            && numerators.iter().all(|g| g.coefficients().len() < length)
            && content(polynomial.coefficients()).is_one()
            && content([&scale].into_iter().chain(numerators.iter().flat_map(UniPoly::coefficients))).is_one();
        Some(Self::new(polynomial, scale, numerators)).filter(|rur| well_formed && Substitution::new(ideal).holds(rur))
    }

    pub(super) fn new(polynomial: UniPoly, scale: BigInt, numerators: Vec<UniPoly>) -> Self {
        let denominator = polynomial.derivative().times(&scale);
        Self(Arc::new(Parts { polynomial, scale, numerators, denominator }))
    }

    /// From a monic polynomial of this degree followed by `count` numerators.
    pub(super) fn from_lifted(lifted: Lifted, degree: usize, count: usize) -> Self {
        let mut values = lifted.numerators.into_iter();
        let multiple: Vec<BigInt> = values.by_ref().take(degree + 1).collect();
        let scale = content(multiple.iter().rev());
        let numerators = (0..count).map(|_| UniPoly::new(values.by_ref().take(degree).collect())).collect();
        Self::new(UniPoly::new(multiple.iter().map(|c| c / &scale).collect()), scale, numerators)
    }

    /// The number of complex points.
    pub fn degree(&self) -> usize {
        self.polynomial().degree()
    }

    pub fn polynomial(&self) -> &UniPoly {
        &self.0.polynomial
    }

    pub fn scale(&self) -> &BigInt {
        &self.0.scale
    }

    pub fn numerators(&self) -> &[UniPoly] {
        &self.0.numerators
    }

    /// scale · f′.
    pub(crate) fn denominator(&self) -> &UniPoly {
        &self.0.denominator
    }

    /// The real points, in increasing order of θ.
    pub fn real_points(&self) -> Vec<RealPoint> {
        RealRoot::all(self.polynomial()).into_iter().map(|root| RealPoint::new(self.clone(), root)).collect()
    }

    /// The point whose [`RealPoint::interval`] this is.
    pub fn point_in(&self, interval: &[BigRational; 2]) -> Option<RealPoint> {
        Some(RealPoint::new(self.clone(), RealRoot::from_interval(self.polynomial(), interval)?))
    }
}
