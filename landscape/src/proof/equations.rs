//! The optimality conditions of a group lasso with every t positive, in integers.
//!
//! They are r = y − Σ t_l A_l q_l, λ G_l q_l = A_lᵀ r and q_lᵀ G_l q_l = 1, where each G_l is diagonal.

use std::ops::Range;

use algebra::{Ball, Ideal, Monomial, Poly, Rur, Solver};
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::arrangement::linear::Vector;

/// The unknowns are each unit's q in turn, and then each t.
#[derive(Clone)]
pub struct Equations {
    /// For each q: its unit, its entry of G_l, and r̃ times its column of A_l.
    pub owners: Vec<usize>,
    pub norms: Vector,
    pub gradients: Vec<ResidualProduct>,
    /// On the scale of the gradients.
    pub lambda: BigRational,
    /// Whether solutions are enclosed where they can be. If not, each comes from the Gröbner pipeline.
    pub encloses: bool,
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

impl Equations {
    pub fn units(&self) -> usize {
        self.owners.last().map_or(0, |last| last + 1)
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

    pub fn polynomial(&self, form: &ResidualProduct) -> Poly {
        let terms = self.products().zip(&form.slopes).map(|(product, slope)| term(&product, slope.clone()));
        Poly::from_terms(terms.chain([term(&[], form.constant.clone())]))
    }

    pub fn ideal(&self) -> Ideal {
        let (lambda, mut equations) = (&self.lambda, Vec::new());
        for unit in 0..self.units() {
            let norms = || self.q(unit).zip(&self.norms[self.q(unit)]);
            for (q, norm) in norms() {
                let gradient = self.polynomial(&self.gradients[q]) * Poly::from(lambda.denom().clone());
                equations.push(gradient - Poly::from_terms([term(&[q], norm * lambda.numer())]));
            }
            let squares = norms().map(|(q, norm)| term(&[q, q], norm.clone()));
            equations.push(Poly::from_terms(squares.chain([term(&[], (-1).into())])));
        }
        Ideal::new(self.t(self.units()), equations)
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
        for unit in 0..self.units() {
            for (a, b) in self.q(unit).flat_map(|b| (self.q(unit).start..b).map(move |a| (a, b))) {
                equations.push(Poly::from_terms([term(&[a, size + b], 1.into()), term(&[b, size + a], (-1).into())]));
            }
            let norms = self.q(unit).zip(&self.norms[self.q(unit)]);
            coordinates.push(Poly::from_terms(norms.map(|(q, norm)| term(&[q, size + q], norm.clone()))));
        }
        // The last variable is the first choice of parameter, and a q gives shorter numbers than a u.
        let swap = |polys: Vec<Poly>| polys.iter().map(|p| p.rename(|v| (v + size) % (2 * size))).collect();
        solver.solve_through(&ideal, &Ideal::new(2 * size, swap(equations)), swap(coordinates))
    }
}

fn term(variables: &[usize], coefficient: BigInt) -> (Monomial, BigRational) {
    (Monomial::of(variables), coefficient.into())
}
