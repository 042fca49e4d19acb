//! Equations with integer coefficients, ready for reduction modulo primes.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::{
    Error, Monomial, Poly,
    f4::Learner,
    modular::{Batch, Digits, Lanes, Prime},
    poly::IntegerTerms,
};

/// How many primes a trace is learned from before giving up.
pub const ATTEMPTS: usize = 8;

/// The number of variables and each equation's monomials. Systems of one shape can often share a trace.
pub type Shape = (usize, Vec<Vec<Monomial>>);

pub struct System {
    pub variables: usize,
    pub equations: Vec<IntegerTerms>,
    digits: Vec<Digits>,
}

impl System {
    pub fn new(variables: usize, generators: &[Poly]) -> Self {
        let equations: Vec<_> = generators.iter().filter(|g| !g.is_zero()).map(|g| g.cleared().0).collect();
        let digits = Digits::all(equations.iter().flatten().map(|term| &term.1));
        Self { variables, equations, digits }
    }

    pub fn shape(&self) -> Shape {
        (self.variables, self.equations.iter().map(|terms| terms.iter().map(|t| t.0.clone()).collect()).collect())
    }

    /// All the coefficients, end to end.
    pub fn residues(&self, batch: &Batch) -> Vec<Lanes> {
        batch.residues(&self.digits)
    }

    /// A hash of the system. The primes that decide its structure are drawn from this, so that an input cannot
    /// simply be built to make them unlucky.
    pub fn draw(&self, attempt: usize) -> u64 {
        let mut hasher = DefaultHasher::new();
        (&self.equations, attempt).hash(&mut hasher);
        hasher.finish()
    }

    /// Runs F4 modulo a prime that divides no coefficient.
    pub fn learn(&self, attempt: usize) -> Result<Learner, Error> {
        let bound = (1 << 30) + (self.draw(attempt) >> 34) as u32;
        let fits = |prime: &Prime| self.equations.iter().flatten().all(|term| prime.residue(&term.1) != 0);
        self.learn_modulo(Prime::below(bound).find(fits).ok_or(Error::Unlucky)?)
    }

    pub fn learn_modulo(&self, prime: Prime) -> Result<Learner, Error> {
        let reduced = self.equations.iter().map(|terms| {
            terms.iter().map(|(monomial, c)| (monomial, prime.residue(c))).filter(|term| term.1 != 0).collect()
        });
        Learner::new(self.variables, prime, &reduced.collect::<Vec<_>>())
    }
}
