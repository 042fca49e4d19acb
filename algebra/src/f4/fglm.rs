//! The FGLM change of order, as row operations that a trace can replay.
//!
//! Each monomial m of the new order becomes the row (NF(m) | tag of m). Once the normal forms cancel, the tags that
//! are left spell a polynomial of the ideal. Tags are handed out from the last column down, so the newest leads.

use std::collections::HashMap;

use super::{Element, Id, Learner, Table};
use crate::{Order, trace::Recorder};

impl Learner {
    /// The reduced basis for `order` of a zero-dimensional ideal.
    pub(super) fn fglm(&mut self, staircase: &[Id], order: Order) -> Vec<Element> {
        if staircase.is_empty() {
            return self.basis.clone();
        }
        let count = self.table.variables();
        let variables: Vec<Id> = (0..count).map(|v| self.table.variable(v)).collect();
        let mut products = |m: Id| variables.iter().map(|&v| self.table.product(m, v)).collect::<Vec<_>>();
        let multiples: HashMap<Id, Vec<Id>> = staircase.iter().map(|&m| (m, products(m))).collect();
        let needed: Vec<Id> = staircase.iter().flat_map(|m| &multiples[m]).chain(staircase).copied().collect();
        // The matrix borrows the learner, so the new order's monomials live in a table of their own.
        let mut walk = Walk::new(count, order);
        let (mut matrix, columns, _) = self.reduced_matrix(&needed, needed.len());
        let last = (columns.monomials.len() + needed.len() - 1) as u32;
        let (mut tagged, mut forms, mut found) = (Vec::new(), Vec::new(), Vec::new());
        while let Some((monomial, origin)) = walk.next() {
            let tag = last - tagged.len() as u32;
            tagged.push(monomial);
            let (slot, mut row) = origin.map_or((Recorder::ONES, vec![columns.of(Id::ONE)]), |(parent, v)| {
                let (_, form) = matrix.columns(forms[parent]).split_last().expect("a row ends in its tag");
                let shifted = form.iter().map(|&c| columns.of(multiples[&columns.monomials[c as usize]][v]));
                (matrix.slot(forms[parent]), shifted.collect())
            });
            row.push(tag);
            let row = matrix.add_row(slot, row);
            let form = matrix.reduce_before(row, columns.pivots).expect("the tag has no pivot");
            let reduced = matrix.reduce(form).expect("the tag has no pivot");
            if matrix.columns(reduced)[0] == tag {
                let terms = matrix.columns(reduced).iter().map(|&c| walk.table.monomial(tagged[(last - c) as usize]));
                found.push((terms.collect::<Vec<_>>(), matrix.slot(reduced)));
                walk.leads.push(monomial);
            } else {
                matrix.set_pivot(reduced);
                walk.extend(monomial, forms.len());
                forms.push(form);
            }
        }
        drop(matrix);
        let mut intern = |terms: Vec<_>| terms.iter().map(|m| self.table.intern(m)).collect();
        found.into_iter().map(|(terms, slot)| Element { monomials: intern(terms), slot, sugar: 0 }).collect()
    }
}

/// The number of a standard monomial of the new order, and a variable to multiply it by.
type Origin = Option<(usize, usize)>;

/// Visits, in increasing order, the monomials next to the standard ones that no leading monomial divides.
struct Walk {
    table: Table,
    order: Order,
    leads: Vec<Id>,
    /// In decreasing order.
    queue: Vec<(Id, Origin)>,
}

impl Walk {
    fn new(variables: usize, order: Order) -> Self {
        Self { table: Table::new(variables), order, leads: Vec::new(), queue: vec![(Id::ONE, None)] }
    }

    fn next(&mut self) -> Option<(Id, Origin)> {
        std::iter::from_fn(|| self.queue.pop()).find(|next| !self.leads.iter().any(|&l| self.table.divides(l, next.0)))
    }

    fn extend(&mut self, standard: Id, number: usize) {
        for v in 0..self.table.variables() {
            let variable = self.table.variable(v);
            let product = self.table.product(standard, variable);
            if let Err(place) = self.queue.binary_search_by(|entry| self.table.compare(self.order, product, entry.0)) {
                self.queue.insert(place, (product, Some((number, v))));
            }
        }
    }
}
