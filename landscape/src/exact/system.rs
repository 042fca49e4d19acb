//! The stationary equations of one support.
//!
//! They are r = y − Σ t_l A_l q_l, λ G_l q_l = A_lᵀ r and q_lᵀ G_l q_l = 1.

use std::ops::Range;

use algebra::{Ideal, Monomial, Poly, Rur, Solver};
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::{
    Error, Landscape,
    faces::{
        FaceId, Rows,
        linear::{Vector, dot},
    },
};

/// A support's units and the numbering of their unknowns: each unit's q in turn, then each t.
#[derive(Clone)]
pub struct System {
    /// Smallest basis first, so that supports of one kind give systems of one shape.
    pub faces: Vec<FaceId>,
    /// The unit of each q.
    owners: Vec<usize>,
    /// The columns of the A_l, one for each q, on the scale of the integer rows.
    pub columns: Vec<Vector>,
}

/// r̃ · o for some o, as a constant plus a multiple of each product t · q.
pub struct Form {
    pub constant: BigInt,
    pub slopes: Vector,
}

impl System {
    pub fn new(landscape: &Landscape, support: &[FaceId]) -> Self {
        let size = |face: FaceId| landscape.arrangement.geometry(face).basis.len();
        let mut faces = support.to_vec();
        faces.sort_unstable_by_key(|&face| (size(face), face));
        let owners = faces.iter().enumerate().flat_map(|(unit, &face)| std::iter::repeat_n(unit, size(face))).collect();
        Self { columns: faces.iter().flat_map(|&face| landscape.columns(face)).collect(), faces, owners }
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

    pub fn form(&self, landscape: &Landscape, output: &[BigInt]) -> Form {
        let slopes = self.columns.iter().map(|column| -dot(column, output) * &landscape.data.y_scale).collect();
        Form { constant: dot(&landscape.data.y, output), slopes }
    }

    pub fn polynomial(&self, form: &Form) -> Poly {
        let terms = self.products().zip(&form.slopes).map(|(product, slope)| term(&product, slope.clone()));
        Poly::from_terms(terms.chain([term(&[], form.constant.clone())]))
    }

    pub fn ideal(&self, landscape: &Landscape) -> Ideal {
        let (lambda, mut equations) = (&landscape.data.lambda, Vec::new());
        for (unit, &face) in self.faces.iter().enumerate() {
            let norms = || self.q(unit).zip(&landscape.arrangement.geometry(face).norms);
            for (q, norm) in norms() {
                let gradient =
                    self.polynomial(&self.form(landscape, &self.columns[q])) * Poly::from(lambda.denom().clone());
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
    pub fn solve(&self, landscape: &Landscape, solver: &mut Solver) -> Result<Rur, algebra::Error> {
        let (ideal, size) = (self.ideal(landscape), self.owners.len());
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
            let norms = self.q(unit).zip(&landscape.arrangement.geometry(face).norms);
            coordinates.push(Poly::from_terms(norms.map(|(q, norm)| term(&[q, size + q], norm.clone()))));
        }
        // The last variable is the first choice of parameter, and a q gives shorter numbers than a u.
        let swap = |polys: Vec<Poly>| polys.iter().map(|p| p.rename(|v| (v + size) % (2 * size))).collect();
        solver.solve_through(&ideal, &Ideal::new(2 * size, swap(equations)), swap(coordinates))
    }

    /// The loss less ‖y‖² at a solution: there ‖r‖² = yᵀr − λ Σ t.
    pub fn reduced_loss(&self, landscape: &Landscape) -> Poly {
        let (data, kappa) = (&landscape.data, &landscape.arrangement.points.scale);
        let fit = Form { constant: BigInt::ZERO, ..self.form(landscape, &data.y) };
        let sizes: Poly = (0..self.faces.len()).map(|unit| Poly::var(self.t(unit))).sum();
        self.polynomial(&fit) * Poly::from(BigRational::new(1.into(), (kappa * &data.y_scale).pow(2)))
            + sizes * Poly::from(landscape.problem.lambda().clone())
    }
}

fn term(variables: &[usize], coefficient: BigInt) -> (Monomial, BigRational) {
    (Monomial::of(variables), coefficient.into())
}

impl Landscape {
    /// The stationary equations of the support with these faces, in the unknowns q and then t.
    #[doc(hidden)]
    pub fn stationary_ideal(&self, faces: &[&str]) -> Result<Ideal, Error> {
        let support: Vec<FaceId> = faces.iter().map(|name| self.face_named(name)).collect::<Result<_, _>>()?;
        Ok(System::new(self, &support).ideal(self))
    }

    /// The sign strings of the live faces.
    #[doc(hidden)]
    pub fn live_faces(&self) -> Vec<String> {
        (0..self.arrangement.face_count()).map(|face| self.arrangement.face_name(FaceId(face))).collect()
    }

    pub(crate) fn face_named(&self, name: &str) -> Result<FaceId, Error> {
        self.arrangement.find(name).ok_or_else(|| Error(format!("{name:?} is not a live face of the data")))
    }

    /// The integer rows times `direction` on `rows`, and zero elsewhere.
    pub(crate) fn output(&self, rows: &Rows, direction: &[BigInt]) -> Vector {
        let points = self.arrangement.points.rows.iter().enumerate();
        points.map(|(row, point)| if rows.contains(row) { dot(point, direction) } else { BigInt::ZERO }).collect()
    }

    /// The columns of a face's A.
    pub(crate) fn columns(&self, face: FaceId) -> impl Iterator<Item = Vector> {
        self.arrangement.geometry(face).basis.iter().map(move |vector| self.output(self.arrangement.plus(face), vector))
    }
}
