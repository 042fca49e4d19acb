//! The algebraic surrogate λ‖ψ‖² − ỹᵀΩ (ΩᵀΩ + λI)⁻¹ Ωᵀỹ of one partition, and its gradient.
//!
//! The variables ψ are the rows of B and then c. Units that share no active row do not meet in ΩᵀΩ, so the
//! surrogate is λ‖ψ‖² − Σ P_k / D_k over groups of units. Keeping the groups apart keeps common factors out of the
//! fractions.

use algebra::Poly;
use landscape::Problem;

use crate::Partition;

pub struct Surrogate {
    /// λ‖ψ‖².
    pub ridge: Poly,
    /// The terms that are not zero.
    pub terms: Vec<Term>,
}

/// One P / D.
pub struct Term {
    pub numerator: Poly,
    /// The group's det(ΩᵀΩ + λI), which is positive at every real point.
    pub denominator: Poly,
}

/// One partial derivative.
pub struct Derivative {
    pub numerator: Poly,
    /// The term whose D² is the denominator, unless that is 1.
    pub term: Option<usize>,
}

/// The number of variables in ψ.
pub fn variables(problem: &Problem) -> usize {
    problem.width() * (problem.features() + 1)
}

/// ξ_iℓ = ⟨b_ℓ, x_i⟩ + c_ℓ.
pub fn xi(problem: &Problem, row: usize, unit: usize) -> Poly {
    let features = problem.features();
    let products =
        problem.x()[row].iter().enumerate().map(|(j, x)| Poly::from(x.clone()) * Poly::var(unit * features + j));
    products.sum::<Poly>() + Poly::var(problem.width() * features + unit)
}

impl Surrogate {
    pub fn new(problem: &Problem, partition: &Partition) -> Self {
        let squares: Poly = (0..variables(problem)).map(|v| Poly::var(v) * Poly::var(v)).sum();
        let terms = groups(partition).into_iter().map(|group| Term::new(problem, partition, &group));
        Self {
            ridge: Poly::from(problem.lambda().clone()) * squares,
            terms: terms.filter(|term| !term.numerator.is_zero()).collect(),
        }
    }

    pub fn derivative(&self, variable: usize) -> Derivative {
        let ridge = self.ridge.derivative(variable);
        for (index, Term { numerator: p, denominator: d }) in self.terms.iter().enumerate() {
            let quotient_rule = p.derivative(variable) * d - d.derivative(variable) * p;
            if !quotient_rule.is_zero() {
                return Derivative { numerator: ridge * d * d - quotient_rule, term: Some(index) };
            }
        }
        Derivative { numerator: ridge, term: None }
    }

    pub fn denominator(&self, derivative: &Derivative) -> Poly {
        derivative.term.map(|term| &self.terms[term].denominator).map_or_else(|| Poly::from(1), |d| d * d)
    }
}

impl Term {
    fn new(problem: &Problem, partition: &Partition, group: &[usize]) -> Self {
        let targets = problem.targets();
        let gram = |k: usize, l: usize| {
            let products: Poly = partition.shared_rows(k, l).map(|row| xi(problem, row, k) * xi(problem, row, l)).sum();
            if k == l { products + Poly::from(problem.lambda().clone()) } else { products }
        };
        let moment = |&l: &usize| {
            partition.active_rows(l).map(|row| Poly::from(targets[row].clone()) * xi(problem, row, l)).sum()
        };
        let mut matrix: Vec<Vec<Poly>> = group.iter().map(|&k| group.iter().map(|&l| gram(k, l)).collect()).collect();
        let denominator = Poly::determinant(&matrix);
        // Bordering M by u and a zero gives the determinant −uᵀ adj(M) u.
        let moments: Vec<Poly> = group.iter().map(moment).collect();
        matrix.iter_mut().zip(&moments).for_each(|(row, moment)| row.push(moment.clone()));
        matrix.push(moments.into_iter().chain([Poly::default()]).collect());
        Self { numerator: -Poly::determinant(&matrix), denominator }
    }
}

/// The classes of units that are linked by shared active rows.
fn groups(partition: &Partition) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for unit in 0..partition.width() {
        let meets =
            |group: &mut Vec<usize>| group.iter().any(|&other| partition.shared_rows(unit, other).next().is_some());
        let joined = groups.extract_if(.., meets).flatten().chain([unit]).collect();
        groups.push(joined);
    }
    groups
}
