//! Faugère's F4 modulo one prime. Every row operation goes through a [`Recorder`], so the run can be replayed.

mod fglm;
mod monomials;
mod pairs;
mod quotient;
mod symbolic;

pub use monomials::{Id, Table};
use pairs::Pairs;
use symbolic::Layout;

use crate::{
    Error, Monomial, Order,
    modular::Prime,
    trace::{Recorder, Slot},
};

/// A polynomial whose coefficients are in a slot. Unless it is an input, it is monic and its monomials decrease.
#[derive(Clone)]
pub struct Element {
    pub monomials: Vec<Id>,
    pub slot: Slot,
    sugar: u32,
}

impl Element {
    pub fn lead(&self) -> Id {
        self.monomials[0]
    }
}

/// A reduced Gröbner basis, and the record of how it was found.
pub struct Learner {
    pub table: Table,
    pub recorder: Recorder,
    /// In increasing order of leading monomial.
    pub basis: Vec<Element>,
    order: Order,
}

impl Learner {
    /// Finds the grevlex basis of polynomials given by their non-zero terms.
    pub fn new(variables: usize, prime: Prime, inputs: &[Vec<(&Monomial, u32)>]) -> Result<Self, Error> {
        let mut table = Table::new(variables);
        let (recorder, slots) = Recorder::new(prime, inputs.iter().map(|p| p.iter().map(|t| t.1).collect()).collect());
        let element = |(terms, slot): (&Vec<(&Monomial, u32)>, Slot)| Element {
            monomials: terms.iter().map(|term| table.intern(term.0)).collect(),
            slot,
            sugar: 0,
        };
        let basis = inputs.iter().zip(slots).map(element).collect();
        let mut learner = Self { table, recorder, basis, order: Order::Grevlex };
        learner.complete()?;
        Ok(learner)
    }

    /// Changes the order: by FGLM if the ideal is zero-dimensional, and else by F4 from the present basis.
    pub fn convert(&mut self, order: Order) -> Result<(), Error> {
        if order == self.order {
            return Ok(());
        }
        let converted = self.staircase().map(|staircase| self.fglm(&staircase, order));
        self.order = order;
        match converted {
            Some(basis) => self.basis = basis,
            None => self.complete()?,
        }
        Ok(())
    }

    /// Replaces any generators in `basis` by their reduced basis.
    fn complete(&mut self) -> Result<(), Error> {
        let mut inputs = std::mem::take(&mut self.basis);
        for input in &mut inputs {
            input.sugar = input.monomials.iter().map(|&m| self.table.degree(m)).max().unwrap_or(0);
        }
        let mut pairs = Pairs::default();
        while let Some(degree) = self.next_degree(&inputs, &pairs) {
            for element in self.round(degree, &mut inputs, &mut pairs) {
                self.basis.push(element);
                pairs.update(&mut self.table, &self.basis);
            }
            if self.table.overflowed() {
                return Err(Error::DegreeOverflow);
            }
        }
        self.basis = pairs.minimal.iter().map(|&i| self.basis[i].clone()).collect();
        let leads: Vec<Id> = self.basis.iter().map(Element::lead).collect();
        self.basis = self.rewriting_rules(&leads);
        if self.table.overflowed() { Err(Error::DegreeOverflow) } else { Ok(()) }
    }

    fn next_degree(&self, inputs: &[Element], pairs: &Pairs) -> Option<u32> {
        if self.basis.last().is_some_and(|element| element.lead() == Id::ONE) {
            return None;
        }
        let of_pairs = pairs.pending.iter().map(|pair| urgency(&self.table, self.order, pair));
        inputs.iter().map(|input| input.sugar).chain(of_pairs).min()
    }

    /// Reduces the inputs and pairs of one degree together. Returns the new elements, largest first.
    fn round(&mut self, degree: u32, inputs: &mut Vec<Element>, pairs: &mut Pairs) -> Vec<Element> {
        let chosen = pairs.pending.extract_if(.., |pair| urgency(&self.table, self.order, pair) == degree);
        let mut multiples: Vec<(Id, usize)> = chosen.flat_map(|pair| pair.members.map(|i| (pair.lcm, i))).collect();
        multiples.sort_unstable_by(|a, b| {
            let size = |i: usize| (self.basis[i].monomials.len(), i);
            self.table.compare(self.order, a.0, b.0).then(size(a.1).cmp(&size(b.1)))
        });
        multiples.dedup();
        let mut layout = Layout::new(&mut self.table);
        inputs.extract_if(.., |input| input.sugar == degree).for_each(|input| layout.add_input(&input));
        multiples.into_iter().for_each(|(lcm, i)| layout.add_multiple(&self.basis[i], lcm));
        let reducers = shortest_first(pairs.minimal.iter().map(|&i| &self.basis[i]));
        let (mut matrix, columns, loose) = layout.close(&reducers, self.order, &mut self.recorder, 0);
        let mut new = Vec::new();
        for row in loose {
            new.extend(matrix.reduce(row).inspect(|&reduced| matrix.set_pivot(reduced)));
        }
        new.sort_unstable_by_key(|&row| matrix.columns(row)[0]);
        new.iter_mut().rev().for_each(|row| *row = matrix.reduce_tail(*row));
        new.into_iter().map(|row| columns.element(&matrix, row, degree)).collect()
    }
}

/// Degree orders take pairs by the degree of their lcm. The others need sugar to keep degrees down.
fn urgency(table: &Table, order: Order, pair: &pairs::Pair) -> u32 {
    if order == Order::Grevlex { table.degree(pair.lcm) } else { pair.sugar }
}

fn shortest_first<'a>(elements: impl Iterator<Item = &'a Element>) -> Vec<&'a Element> {
    let mut sorted: Vec<_> = elements.collect();
    sorted.sort_by_key(|element| element.monomials.len());
    sorted
}
