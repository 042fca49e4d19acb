//! The stationary equations of one support.
//!
//! They are r = y − Σ t_l A_l q_l, λ G_l q_l = A_lᵀ r and q_lᵀ G_l q_l = 1.

use std::{ops::Range, sync::Arc};

use algebra::{Ball, Ideal, Monomial, Poly, Rur, Solver};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::data::{Data, Output};
use crate::{
    arrangement::{Arrangement, FaceId, Rows, linear::Vector},
    problem::Objective,
};

/// The number of complex solutions of a support's equations for data in general position: each unit multiplies it by
/// twice the size of its basis. Special data can have fewer.
pub fn generic_degree(basis_sizes: impl Iterator<Item = usize>) -> u64 {
    basis_sizes.map(|size| 2 * size as u64).fold(1, u64::saturating_mul)
}

/// The [`generic_degree`] of a support.
pub fn degree(arrangement: &Arrangement, support: &[FaceId]) -> u64 {
    generic_degree(support.iter().map(|&face| arrangement.geometry(face).basis.len()))
}

/// A support's units and the numbering of their unknowns: each unit's q in turn, then each t.
#[derive(Clone)]
pub struct System {
    pub data: Arc<Data>,
    /// Smallest basis first, so that supports of one kind give systems of one shape.
    pub faces: Vec<FaceId>,
    /// For each q: its unit, its column of A_l, and r̃ times that column.
    pub owners: Vec<usize>,
    columns: Vec<Output>,
    pub gradients: Vec<ResidualProduct>,
}

/// r̃ · o for some o, as a constant plus a multiple of each product t · q.
#[derive(Clone)]
pub struct ResidualProduct {
    pub constant: BigInt,
    pub slopes: Vector,
}

impl ResidualProduct {
    /// Its value, from those of the products.
    pub fn at(&self, products: &[Ball]) -> Ball {
        let terms = products.iter().zip(&self.slopes).map(|(product, slope)| product * slope);
        terms.chain([self.constant.clone().into()]).sum()
    }
}

impl System {
    pub fn new(data: &Arc<Data>, support: &[FaceId]) -> Self {
        let basis = |face: FaceId| &data.arrangement.geometry(face).basis;
        let mut faces = support.to_vec();
        faces.sort_unstable_by_key(|&face| (basis(face).len(), face));
        let (mut owners, mut columns) = (Vec::new(), Vec::new());
        for (unit, &face) in faces.iter().enumerate() {
            let moments = data.moments(data.arrangement.plus(face));
            owners.extend(basis(face).iter().map(|_| unit));
            columns.extend(basis(face).iter().map(|vector| data.output(&moments, vector)));
        }
        let mut system = Self { data: data.clone(), faces, owners, columns, gradients: Vec::new() };
        system.gradients = system.faces.iter().flat_map(|&face| system.face_forms(face)).collect();
        system
    }

    pub fn t(&self, unit: usize) -> usize {
        self.owners.len() + unit
    }

    pub fn q(&self, unit: usize) -> Range<usize> {
        self.owners.partition_point(|&owner| owner < unit)..self.owners.partition_point(|&owner| owner <= unit)
    }

    /// The two variables of each product t · q.
    pub fn products(&self) -> impl Iterator<Item = [usize; 2]> {
        self.owners.iter().enumerate().map(|(q, &unit)| [q, self.t(unit)])
    }

    /// The diagonal of each G_l in turn.
    pub fn norms(&self) -> impl Iterator<Item = &BigInt> {
        self.faces.iter().flat_map(|&face| &self.data.arrangement.geometry(face).norms)
    }

    /// r̃ times the output of each direction on `rows`.
    pub fn forms(&self, rows: &Rows, directions: &[Vector]) -> Vec<ResidualProduct> {
        let (data, moments) = (&self.data, self.data.moments(rows));
        let shared = |&face: &FaceId| data.moments(&rows.intersection(data.arrangement.plus(face)));
        let shared: Vec<_> = self.faces.iter().map(shared).collect();
        let form = |direction: &Vector| {
            let output = data.output(&moments, direction);
            let slope =
                |(column, &unit): (&Output, &usize)| -data.product(&shared[unit], column, &output) * &data.y_scale;
            ResidualProduct { slopes: self.columns.iter().zip(&self.owners).map(slope).collect(), constant: output.fit }
        };
        directions.iter().map(form).collect()
    }

    /// Aᵀr̃ for any face: minus half the gradient of the squared error in that face's basis.
    pub fn face_forms(&self, face: FaceId) -> Vec<ResidualProduct> {
        self.forms(self.data.arrangement.plus(face), &self.data.arrangement.geometry(face).basis)
    }

    pub fn polynomial(&self, form: &ResidualProduct) -> Poly {
        let terms = self.products().zip(&form.slopes).map(|(product, slope)| term(&product, slope.clone()));
        Poly::from_terms(terms.chain([term(&[], form.constant.clone())]))
    }

    pub fn ideal(&self) -> Ideal {
        let (lambda, mut equations) = (&self.data.lambda, Vec::new());
        for (unit, &face) in self.faces.iter().enumerate() {
            let norms = || self.q(unit).zip(&self.data.arrangement.geometry(face).norms);
            for (q, norm) in norms() {
                let gradient = self.polynomial(&self.gradients[q]) * Poly::from(lambda.denom().clone());
                equations.push(gradient - Poly::from_terms([term(&[q], norm * lambda.numer())]));
            }
            let squares = norms().map(|(q, norm)| term(&[q, q], norm.clone()));
            equations.push(Poly::from_terms(squares.chain([term(&[], (-1).into())])));
        }
        Ideal::new(self.t(self.faces.len()), equations)
    }

    /// All solutions, if they are finitely many and simple.
    ///
    /// They are found in the unknowns q and u = t q. There the gradient equations are linear, so half of the
    /// unknowns go at once, and what is left is that each u is parallel to its unit vector q. Then t = qᵀ G u.
    pub fn solve(&self, solver: &mut Solver) -> Result<Rur, algebra::Error> {
        let (ideal, size) = (self.ideal(), self.owners.len());
        let in_u = |monomial: &Monomial| match self.products().find(|product| *monomial == Monomial::of(product)) {
            Some([q, _]) => Monomial::of(&[size + q]),
            None => monomial.clone(),
        };
        let linearised = |equation: &Poly| Poly::from_terms(equation.terms().map(|(m, c)| (in_u(m), c.clone())));
        let mut equations: Vec<Poly> = ideal.generators().iter().map(linearised).collect();
        let mut coordinates: Vec<Poly> = (0..size).map(Poly::var).collect();
        for (unit, &face) in self.faces.iter().enumerate() {
            for (a, b) in self.q(unit).flat_map(|b| (self.q(unit).start..b).map(move |a| (a, b))) {
                equations.push(Poly::from_terms([term(&[a, size + b], 1.into()), term(&[b, size + a], (-1).into())]));
            }
            let norms = self.q(unit).zip(&self.data.arrangement.geometry(face).norms);
            coordinates.push(Poly::from_terms(norms.map(|(q, norm)| term(&[q, size + q], norm.clone()))));
        }
        // The last variable is the first choice of parameter, and a q gives shorter numbers than a u.
        let swap = |polys: Vec<Poly>| polys.iter().map(|p| p.rename(|v| (v + size) % (2 * size))).collect();
        solver.solve_through(&ideal, &Ideal::new(2 * size, swap(equations)), swap(coordinates))
    }

    /// The loss less that of the origin, at a solution: there ‖r‖² = yᵀr − λ Σ t.
    pub fn reduced_loss(&self) -> Poly {
        let data = &self.data;
        let slopes = self.columns.iter().map(|column| -&column.fit * &data.y_scale).collect();
        let fit = self.polynomial(&ResidualProduct { constant: BigInt::ZERO, slopes });
        let sum = fit * Poly::from(BigRational::new(1.into(), data.loss_scale()))
            + self.total_size() * Poly::from(data.objective.lambda.clone());
        sum * Poly::from(data.objective.weight.clone())
    }

    /// Σ t.
    fn total_size(&self) -> Poly {
        (0..self.faces.len()).map(|unit| Poly::var(self.t(unit))).sum()
    }

    /// The output bias: its offset, plus μ 1ᵀ(y − f).
    pub fn bias(&self) -> Poly {
        let (data, slopes) = (&self.data, self.columns.iter().map(|column| -&column.sum * &self.data.y_scale));
        let residuals = self.polynomial(&ResidualProduct { constant: data.y_sum.clone(), slopes: slopes.collect() });
        let share = &data.objective.mu / (&data.y_scale * &data.arrangement.points.scale);
        residuals * Poly::from(share) + Poly::from(data.objective.offset.clone())
    }

    /// The part of the loss that is not squared error.
    pub fn penalty(&self) -> Poly {
        let (Objective { lambda, bias_decay, weight, .. }, bias) = (&self.data.objective, self.bias());
        self.total_size() * Poly::from(lambda * weight * BigInt::from(2))
            + Poly::from(bias_decay * weight) * &bias * &bias
    }

    /// The sign strings of its faces, joined by commas.
    pub fn name(&self) -> String {
        self.data.arrangement.support_name(&self.faces)
    }
}

fn term(variables: &[usize], coefficient: BigInt) -> (Monomial, BigRational) {
    (Monomial::of(variables), coefficient.into())
}
