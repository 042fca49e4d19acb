//! The ideals I and K of one region, and the basis of I : K^∞.

use algebra::{Ideal, Order, Poly};
use landscape::Problem;

use crate::{
    Boundary, Partition, RegionError,
    surrogate::{Surrogate, variables, xi},
};

/// The equations and inequations of the stationary points in a partition's interior or on one boundary component.
///
/// The variables are β, on a boundary only, then the rows of B, then c.
pub struct System {
    pub(crate) problem: Problem,
    pub(crate) partition: Partition,
    pub(crate) boundary: Option<Boundary>,
    pub(crate) surrogate: Surrogate,
    /// The generators of I.
    pub(crate) equations: Vec<Poly>,
    /// The distinct factors of the generator of K.
    pub(crate) nonzero: Vec<Poly>,
}

/// The ideal of a system's solutions, in the rows of B and then c.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The reduced monic lex basis, from the largest leading monomial down.
    pub basis: Vec<Poly>,
    /// The dimension of the complex variety, or `None` if it is empty.
    pub dimension: Option<usize>,
}

impl System {
    /// The system of the partition's interior, or of one of its boundary components.
    pub fn new(problem: Problem, partition: Partition, boundary: Option<Boundary>) -> Result<Self, RegionError> {
        partition.check(&problem, boundary)?;
        let surrogate = Surrogate::new(&problem, &partition);
        let (equations, nonzero) = match boundary {
            None => interior(&problem, &surrogate),
            Some(Boundary { row, unit }) => lagrange(&problem, &surrogate, &xi(&problem, row, unit)),
        };
        Ok(Self { problem, partition, boundary, surrogate, equations, nonzero })
    }

    /// Saturates, eliminates β and changes to the lex order. It can take very long, and cannot be interrupted.
    pub fn solve(&self) -> Result<Solution, algebra::Error> {
        let mut ideal = Ideal::new(self.multipliers() + variables(&self.problem), self.equations.clone());
        // I : (gh)^∞ is (I : g^∞) : h^∞, and small factors are far cheaper than their product.
        for factor in &self.nonzero {
            ideal = ideal.saturate(factor)?;
        }
        if self.boundary.is_some() {
            ideal = ideal.eliminate(1)?;
        }
        let mut basis = ideal.basis(Order::Lex)?;
        basis.reverse();
        Ok(Solution { basis, dimension: ideal.dimension()? })
    }

    /// The number of Lagrange multipliers: 0 or 1.
    pub(crate) fn multipliers(&self) -> usize {
        self.boundary.iter().len()
    }
}

/// The gradient's numerators vanish; its denominators and all ξ_iℓ do not.
fn interior(problem: &Problem, surrogate: &Surrogate) -> (Vec<Poly>, Vec<Poly>) {
    let numerators = (0..variables(problem)).map(|variable| surrogate.derivative(variable).numerator);
    let mut nonzero: Vec<Poly> = surrogate.terms.iter().map(|term| term.denominator.clone()).collect();
    for wall in (0..problem.width()).flat_map(|unit| (0..problem.rows()).map(move |row| xi(problem, row, unit))) {
        if !nonzero.contains(&wall) {
            nonzero.push(wall);
        }
    }
    (numerators.collect(), nonzero)
}

/// The numerators of the gradient of surrogate + β·`wall` vanish, and so does the wall; the denominators do not.
fn lagrange(problem: &Problem, surrogate: &Surrogate, wall: &Poly) -> (Vec<Poly>, Vec<Poly>) {
    let after_beta = |poly: &Poly| poly.rename(|variable| variable + 1);
    let numerator = |variable| {
        let derivative = surrogate.derivative(variable);
        let push = wall.derivative(variable) * surrogate.denominator(&derivative);
        after_beta(&derivative.numerator) + Poly::var(0) * after_beta(&push)
    };
    let equations = (0..variables(problem)).map(numerator).chain([after_beta(wall)]).collect();
    (equations, surrogate.terms.iter().map(|term| after_beta(&term.denominator)).collect())
}
