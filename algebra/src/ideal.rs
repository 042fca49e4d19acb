//! Ideals over Q: bases, elimination, saturation and dimension.

use num_bigint::BigInt;

use crate::{
    Error, Monomial, Order, Poly,
    f4::{Element, Learner},
    lift::{Lifted, fraction, images, lift},
    modular::Prime,
    system::{ATTEMPTS, System},
    trace::Workspace,
};

/// An ideal of the polynomial ring over Q in a fixed number of variables.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ideal {
    variables: usize,
    generators: Vec<Poly>,
}

impl Ideal {
    /// # Panics
    /// If a generator uses a variable that the ring lacks.
    pub fn new(variables: usize, generators: Vec<Poly>) -> Self {
        assert!(generators.iter().all(|g| g.variables() <= variables), "a generator has too many variables");
        Self { variables, generators }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn generators(&self) -> &[Poly] {
        &self.generators
    }

    pub(crate) fn system(&self) -> System {
        System::new(self.variables, &self.generators)
    }

    /// The reduced monic Gröbner basis, in increasing order of leading monomial.
    pub fn basis(&self, order: Order) -> Result<Vec<Poly>, Error> {
        self.lifted_basis(order, 0, &self.generators)
    }

    /// The same over the field of a prime below 2^31. Coefficients are the integers below the prime.
    pub fn basis_modulo(&self, prime: u32, order: Order) -> Result<Vec<Poly>, Error> {
        let prime = Prime::new(prime).ok_or(Error::BadModulus)?;
        if self.generators.iter().flat_map(Poly::terms).any(|(_, c)| prime.residue(c.denom()) == 0) {
            return Err(Error::BadModulus);
        }
        let mut learner = self.system().learn_modulo(prime)?;
        learner.convert(order)?;
        let poly = |element: &Element| {
            let values = learner.recorder.values(element.slot).iter().map(|&c| BigInt::from(c).into());
            Poly::from_terms(monomials(&learner, element).into_iter().zip(values))
        };
        Ok(learner.basis.iter().map(poly).collect())
    }

    /// The polynomials of the ideal that lack the first `count` variables, in the ring of the others.
    pub fn eliminate(&self, count: usize) -> Result<Self, Error> {
        let count = count.min(self.variables);
        let mut basis = self.basis(Order::Block(count))?;
        basis.retain(|g| g.terms().all(|(m, _)| lacks_first(m, count)));
        Ok(Self::new(self.variables - count, basis.iter().map(|g| g.rename(|v| v - count)).collect()))
    }

    /// I : h^∞, whose variety is the closure of the points where h is not zero.
    pub fn saturate(&self, h: &Poly) -> Result<Self, Error> {
        let larger = self.with_inverse(h);
        let basis = larger.lifted_basis(Order::Block(1), 1, &larger.generators[..self.generators.len()])?;
        Ok(Self::new(self.variables, basis.iter().map(|g| g.rename(|v| v - 1)).collect()))
    }

    /// The dimension of the variety, or `None` if it is empty.
    pub fn dimension(&self) -> Result<Option<usize>, Error> {
        let basis = self.basis(Order::Grevlex)?;
        let leads: Vec<&Monomial> = basis.iter().filter_map(|g| Some(g.leading_term(Order::Grevlex)?.0)).collect();
        Ok(fewest_hitting(&leads).map(|count| self.variables - count))
    }

    /// The ideal with a new variable 0 that is 1 / h. Its equation is the last generator.
    pub(crate) fn with_inverse(&self, h: &Poly) -> Self {
        let shifted = |g: &Poly| g.rename(|v| v + 1);
        let inverse = Poly::var(0) * shifted(h) - Poly::from(1);
        Self::new(self.variables + 1, self.generators.iter().map(shifted).chain([inverse]).collect())
    }

    /// The elements of the basis that lack the first `skip` variables. They must reduce `members` to zero.
    fn lifted_basis(&self, order: Order, skip: usize, members: &[Poly]) -> Result<Vec<Poly>, Error> {
        let (system, mut workspace) = (self.system(), Workspace::default());
        for attempt in 0..ATTEMPTS {
            let mut learner = system.learn(attempt)?;
            learner.convert(order)?;
            let mut shapes: Vec<_> = learner.basis.iter().map(|e| (monomials(&learner, e), e.slot)).collect();
            shapes.retain(|(monomials, _)| lacks_first(&monomials[0], skip));
            let trace = learner.recorder.finish(shapes.iter().map(|shape| shape.1));
            let source = images(attempt, |batch| {
                let valid = trace.replay(batch, &system.residues(batch), &mut workspace);
                (shapes.iter().flat_map(|shape| trace.values(shape.1, &workspace)).copied().collect(), valid)
            });
            let verified = lift(source, |Lifted { numerators, denominator }| {
                let mut values = numerators.iter().map(|n| fraction(n, &denominator));
                let basis: Vec<_> =
                    shapes.iter().map(|s| Poly::from_terms(s.0.iter().cloned().zip(&mut values))).collect();
                members.iter().all(|g| g.remainder(&basis, order).is_zero()).then_some(basis)
            });
            if let Some(basis) = verified {
                return Ok(basis);
            }
        }
        Err(Error::Unlucky)
    }
}

fn monomials(learner: &Learner, element: &Element) -> Vec<Monomial> {
    element.monomials.iter().map(|&id| learner.table.monomial(id)).collect()
}

fn lacks_first(monomial: &Monomial, count: usize) -> bool {
    monomial.exponents().iter().take(count).all(|&e| e == 0)
}

/// The fewest variables such that each monomial has one of them.
fn fewest_hitting(monomials: &[&Monomial]) -> Option<usize> {
    let used = |m: &Monomial| (0..m.exponents().len()).filter(|&v| m.exponent(v) > 0).collect::<Vec<_>>();
    let Some(choices) = monomials.iter().map(|m| used(m)).min_by_key(Vec::len) else { return Some(0) };
    let missed = |v| monomials.iter().copied().filter(|m| m.exponent(v) == 0).collect::<Vec<_>>();
    choices.into_iter().filter_map(|v| fewest_hitting(&missed(v))).min().map(|count| count + 1)
}
