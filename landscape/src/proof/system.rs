//! The stationary equations of one support, and the parts of its loss.

use std::{ops::Deref, sync::Arc};

use algebra::{Poly, RealPoint};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{
    Equations, ExactPoint, Posed, ResidualProduct, algebraic,
    data::{Data, Output},
};
use crate::{
    Error,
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

/// A support's units with their equations.
#[derive(Clone)]
pub struct System {
    pub data: Arc<Data>,
    /// Smallest basis first, so that supports of one kind give systems of one shape.
    pub faces: Vec<FaceId>,
    /// For each q, its column of A_l.
    columns: Vec<Output>,
    equations: Equations,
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
        let norms = faces.iter().flat_map(|&face| &data.arrangement.geometry(face).norms).cloned().collect();
        let (lambda, encloses) = (data.lambda.clone(), data.encloses);
        let equations = Equations { owners, norms, gradients: Vec::new(), lambda, encloses };
        let mut system = Self { data: data.clone(), faces, columns, equations };
        system.equations.gradients = system.faces.iter().flat_map(|&face| system.face_forms(face)).collect();
        system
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

impl Deref for System {
    type Target = Equations;

    fn deref(&self) -> &Equations {
        &self.equations
    }
}

impl Posed for System {
    fn describe(&self) -> String {
        self.name()
    }

    fn check(&self, exact: &ExactPoint) -> Result<RealPoint, Error> {
        algebraic::check(self, exact)
    }
}
