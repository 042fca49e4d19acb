//! A solution of a support's equations with every t positive. It minimises the convex function g on that support.

use std::{cell::RefCell, cmp::Ordering, sync::Arc};

use algebra::{Ball, Poly, RealPoint, Rur};
use num_bigint::BigInt;

use super::{System, system::Form};
use crate::{Landscape, faces::FaceId};

#[derive(Clone)]
pub struct Optimum {
    pub system: System,
    pub point: RealPoint,
    /// The products t · q, and the precision that they were asked for at.
    products: RefCell<(u64, Arc<[Ball]>)>,
}

/// Aᵀr̃ for some face: minus half the gradient of the squared error in that face's basis.
pub struct Gradient<'a> {
    optimum: &'a Optimum,
    pub forms: Vec<Form>,
    norms: &'a [BigInt],
}

impl Optimum {
    /// The optimum at this solution of the system, if every t is positive there.
    pub fn new(system: &System, point: RealPoint) -> Option<Self> {
        let positive = (0..system.faces.len()).all(|unit| point.sign(&Poly::var(system.t(unit))).is_gt());
        positive.then(|| Self { system: system.clone(), point, products: RefCell::default() })
    }

    /// The one optimum among the solutions, if it is there.
    pub fn among(system: &System, solutions: &Rur) -> Option<Self> {
        solutions.real_points().into_iter().rev().find_map(|point| Self::new(system, point))
    }

    /// The optimum of the empty support, where r = y.
    pub fn origin(landscape: &Landscape) -> Self {
        let system = System::new(landscape, &[]);
        let linear = algebra::UniPoly::new(vec![0.into(), 1.into()]);
        let solutions = Rur::verified(linear, 1.into(), Vec::new(), &system.ideal(landscape));
        solutions.and_then(|solutions| Self::among(&system, &solutions)).expect("no equations have one solution")
    }

    pub fn enclose(&self, form: &Form, bits: u64) -> Ball {
        let mut products = self.products.borrow_mut();
        if products.0 < bits {
            let values = self.point.coordinates(bits);
            *products = (bits, self.system.products().map(|[q, t]| &values[q] * &values[t]).collect());
        }
        products
            .1
            .iter()
            .zip(&form.slopes)
            .map(|(product, slope)| product * slope)
            .chain([form.constant.clone().into()])
            .sum()
    }

    pub fn sign(&self, form: &Form) -> Ordering {
        self.point.sign_by(|bits| self.enclose(form, bits), || self.system.polynomial(form))
    }

    pub fn gradient<'a>(&'a self, landscape: &'a Landscape, face: FaceId) -> Gradient<'a> {
        let forms = landscape.columns(face).map(|column| self.system.form(landscape, &column)).collect();
        Gradient { optimum: self, forms, norms: &landscape.arrangement.geometry(face).norms }
    }

    /// Whether a unit on `face` would not lower g. If so this is also the optimum of the support with that face.
    pub fn admits(&self, landscape: &Landscape, face: FaceId) -> bool {
        self.system.faces.contains(&face) || self.gradient(landscape, face).against_lambda(landscape).is_le()
    }
}

impl Gradient<'_> {
    /// det G times each entry of G⁻¹.
    pub fn cofactors(&self) -> Vec<BigInt> {
        let determinant: BigInt = self.norms.iter().product();
        self.norms.iter().map(|norm| &determinant / norm).collect()
    }

    /// How the gradient's length compares with λ.
    pub fn against_lambda(&self, landscape: &Landscape) -> Ordering {
        let (Self { optimum, forms, norms }, lambda) = (self, &landscape.data.lambda);
        let weights: Vec<BigInt> = self.cofactors().iter().map(|cofactor| cofactor * lambda.denom().pow(2)).collect();
        let bound = -norms.iter().product::<BigInt>() * lambda.numer().pow(2);
        let enclose = |bits| {
            let values = forms.iter().map(|form| optimum.enclose(form, bits));
            values.zip(&weights).map(|(value, weight)| &(&value * &value) * weight).chain([bound.clone().into()]).sum()
        };
        optimum.point.sign_by(enclose, || {
            let values = forms.iter().map(|form| optimum.system.polynomial(form));
            let squares = values.zip(&weights).map(|(value, weight)| &value * &value * Poly::from(weight.clone()));
            squares.chain([bound.clone().into()]).sum()
        })
    }

    /// A positive multiple of `weights` · G⁻¹Aᵀr̃.
    pub fn along(&self, weights: &[BigInt]) -> Form {
        let factors: Vec<BigInt> = self.cofactors().iter().zip(weights).map(|(cofactor, w)| cofactor * w).collect();
        let combine =
            |entry: &dyn Fn(&Form) -> &BigInt| self.forms.iter().zip(&factors).map(|(f, c)| entry(f) * c).sum();
        let slopes = (0..self.optimum.system.columns.len()).map(|i| combine(&|form| &form.slopes[i])).collect();
        Form { constant: combine(&|form| &form.constant), slopes }
    }
}
