//! A learned computation of the rational univariate representation whose parameter is the last variable.
//!
//! The trace gives multiplication by that variable u in the quotient ring. For a generic linear form L, the
//! sequence L(u^i) has u's minimal polynomial f. If f is as long as the ring, a multiple of L is the trace form,
//! and the numerators of Σ Tr(x · u^i) / T^(i+1) are the coordinates times f′.

use std::collections::HashMap;

use crate::{
    Error,
    f4::{Id, Learner},
    modular::{
        Batch, Lanes, Mask,
        series::{Recurrence, derivative, numerator, product_mod},
    },
    system::System,
    trace::{Slot, Trace, Workspace},
};

/// A monomial in the quotient ring.
#[derive(Clone, Copy)]
enum ReducedMonomial {
    /// A standard monomial, by its place in the staircase.
    Standard(usize),
    /// Minus the tail of one of the program's rules.
    Rewritten(usize),
}

pub struct Program {
    trace: Trace,
    /// Each rule's slot, and the place in the staircase of each monomial of its tail.
    rules: Vec<(Slot, Vec<u32>)>,
    /// u times each standard monomial.
    shifted: Vec<ReducedMonomial>,
    /// The monomials of the coordinates, end to end.
    coordinates: Vec<ReducedMonomial>,
}

/// What a program computes modulo a batch.
pub struct Outcome {
    /// The minimal polynomial of u, then, if its degree is the program's, the numerator of each coordinate.
    pub values: Vec<Lanes>,
    pub degree: usize,
    pub valid: Mask,
}

impl Program {
    /// The program for some polynomials' values at the points of a zero-dimensional ideal.
    pub fn new(mut learner: Learner, coordinates: &System) -> Result<Self, Error> {
        let staircase = learner.staircase().ok_or(Error::PositiveDimension)?;
        let places: HashMap<Id, usize> = staircase.iter().copied().zip(0..).collect();
        let parameter = learner.table.variable(learner.table.variables() - 1);
        let mut needed: Vec<Id> = staircase.iter().map(|&m| learner.table.product(m, parameter)).collect();
        needed.extend(coordinates.equations.iter().flatten().map(|term| learner.table.intern(&term.0)));
        let rules = learner.rewriting_rules(&needed);
        let numbers: HashMap<Id, usize> = rules.iter().map(|rule| rule.lead()).zip(0..).collect();
        let form = |m: &Id| {
            places
                .get(m)
                .map_or_else(|| ReducedMonomial::Rewritten(numbers[m]), |&place| ReducedMonomial::Standard(place))
        };
        let mut shifted: Vec<ReducedMonomial> = needed.iter().map(form).collect();
        let coordinates = shifted.split_off(staircase.len());
        // Replaying the whole basis shows that the ring is no larger than the staircase for any system.
        let trace = learner.recorder.finish(learner.basis.iter().chain(&rules).map(|element| element.slot));
        let rules = rules.iter().map(|r| (r.slot, r.monomials[1..].iter().map(|m| places[m] as u32).collect()));
        Ok(Self { trace, rules: rules.collect(), shifted, coordinates })
    }

    /// The size of the staircase.
    pub fn degree(&self) -> usize {
        self.shifted.len()
    }

    pub fn bytes(&self) -> usize {
        self.trace.bytes() + self.rules.iter().map(|rule| 4 * rule.1.len()).sum::<usize>()
    }

    pub fn run(&self, [system, coordinates]: [&System; 2], batch: &Batch, workspace: &mut Workspace) -> Outcome {
        let valid = self.trace.replay(batch, &system.residues(batch), workspace);
        if valid == 0 || self.degree() == 0 {
            return Outcome { values: vec![batch.one], degree: 0, valid };
        }
        let (powers, monomials) = self.sequences(batch, workspace);
        let Recurrence { polynomial, inverse, valid: generic } = Recurrence::find(batch, &powers);
        let (degree, mut values) = (polynomial.len() - 1, polynomial.clone());
        if degree == self.degree() {
            let to_trace = product_mod(batch, &inverse, &derivative(batch, &polynomial), &polynomial);
            let mut terms = monomials.iter().zip(coordinates.residues(batch));
            for coordinate in &coordinates.equations {
                let mut sequence = vec![Lanes::ZERO; 2 * degree];
                terms.by_ref().take(coordinate.len()).for_each(|(m, c)| batch.add_multiple(&mut sequence, &c, m));
                let traces: Vec<Lanes> = (0..degree).map(|i| batch.dot(&to_trace, &sequence[i..])).collect();
                values.extend(numerator(batch, &polynomial, &traces));
            }
        }
        Outcome { values, degree, valid: valid & generic }
    }

    /// L(u^i), and L(x · u^i) for each monomial x of the coordinates, for i below twice the degree.
    fn sequences(&self, batch: &Batch, workspace: &Workspace) -> (Vec<Lanes>, Vec<Vec<Lanes>>) {
        let rows: Vec<Vec<Lanes>> = self.rules.iter().map(|rule| self.dense_row(batch, rule, workspace)).collect();
        let (mut functional, mut next) = (batch.generic(self.degree()), Vec::new());
        let (mut powers, mut coordinates) = (Vec::new(), vec![Vec::new(); self.coordinates.len()]);
        for _ in 0..2 * self.degree() {
            let apply = |form: &ReducedMonomial| match *form {
                ReducedMonomial::Standard(place) => functional[place],
                ReducedMonomial::Rewritten(rule) => batch.dot(&rows[rule], &functional),
            };
            powers.push(functional[0]);
            coordinates.iter_mut().zip(&self.coordinates).for_each(|(sequence, form)| sequence.push(apply(form)));
            next.clear();
            next.extend(self.shifted.iter().map(apply));
            std::mem::swap(&mut functional, &mut next);
        }
        (powers, coordinates)
    }

    fn dense_row(&self, batch: &Batch, (slot, places): &(Slot, Vec<u32>), workspace: &Workspace) -> Vec<Lanes> {
        let mut row = vec![Lanes::ZERO; places.first().map_or(0, |&largest| largest as usize + 1)];
        let tail = &self.trace.values(*slot, workspace)[1..];
        places.iter().zip(tail).for_each(|(&place, value)| row[place as usize] = batch.neg(value));
        row
    }
}
