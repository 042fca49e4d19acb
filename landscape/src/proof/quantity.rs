//! The numbers whose signs decide what an optimum is.

use algebra::{Ball, Poly};
use num_bigint::BigInt;

use super::{Equations, Optimum, Posed, ResidualProduct, System};
use crate::arrangement::{
    FaceId,
    linear::{Vector, cofactors},
};

/// A polynomial in a system's unknowns, kept in a form that is quick to enclose.
pub enum Quantity {
    /// A unit's t.
    Size(usize),
    /// A unit's q times a vector.
    Along(usize, Vector),
    /// The residual times some output.
    Product(ResidualProduct),
    /// Σ weight · form² less a bound.
    Excess { forms: Vec<ResidualProduct>, weights: Vector, bound: BigInt },
}

impl Quantity {
    pub fn enclose(&self, optimum: &Optimum<impl Posed>, bits: u64) -> Ball {
        match self {
            Self::Size(unit) => optimum.coordinates(bits)[optimum.system.t(*unit)].clone(),
            Self::Along(unit, vector) => {
                optimum.coordinates(bits)[optimum.system.q(*unit)].iter().zip(vector).map(|(q, entry)| q * entry).sum()
            }
            Self::Product(form) => form.at(&optimum.products(bits)),
            Self::Excess { forms, weights, bound } => {
                let products = optimum.products(bits);
                let values = forms.iter().map(|form| form.at(&products));
                values.zip(weights).map(|(value, weight)| &(&value * &value) * weight).chain([(-bound).into()]).sum()
            }
        }
    }

    pub fn polynomial(&self, system: &Equations) -> Poly {
        let times = |poly: Poly, factor: &BigInt| poly * Poly::from(factor.clone());
        match self {
            Self::Size(unit) => Poly::var(system.t(*unit)),
            Self::Along(unit, vector) => system.q(*unit).zip(vector).map(|(q, entry)| times(Poly::var(q), entry)).sum(),
            Self::Product(form) => system.polynomial(form),
            Self::Excess { forms, weights, bound } => {
                let values = forms.iter().map(|form| system.polynomial(form));
                values.zip(weights).map(|(value, weight)| times(&value * &value, weight)).chain([(-bound).into()]).sum()
            }
        }
    }
}

/// Aᵀr̃ for some face, in that face's basis.
pub struct Gradient<'a> {
    system: &'a System,
    pub forms: Vec<ResidualProduct>,
    norms: &'a [BigInt],
}

impl<'a> Gradient<'a> {
    pub fn new(system: &'a System, face: FaceId) -> Self {
        Self { system, forms: system.face_forms(face), norms: &system.data.arrangement.geometry(face).norms }
    }

    /// det G times each entry of G⁻¹.
    pub fn cofactors(&self) -> Vector {
        cofactors(self.norms)
    }

    /// A positive multiple of ‖Bᵀr‖² − λ².
    pub fn excess(&self) -> Quantity {
        let lambda = &self.system.data.lambda;
        Quantity::Excess {
            forms: self.forms.clone(),
            weights: self.cofactors().iter().map(|cofactor| cofactor * lambda.denom().pow(2)).collect(),
            bound: self.norms.iter().product::<BigInt>() * lambda.numer().pow(2),
        }
    }

    /// A positive multiple of `weights` · G⁻¹Aᵀr̃.
    pub fn along(&self, weights: &[BigInt]) -> Quantity {
        let factors: Vector =
            self.cofactors().iter().zip(weights).map(|(cofactor, weight)| cofactor * weight).collect();
        let combine = |entry: &dyn Fn(&ResidualProduct) -> &BigInt| {
            self.forms.iter().zip(&factors).map(|(f, c)| entry(f) * c).sum()
        };
        let slopes = (0..self.system.owners.len()).map(|i| combine(&|form| &form.slopes[i])).collect();
        Quantity::Product(ResidualProduct { constant: combine(&|form| &form.constant), slopes })
    }
}
