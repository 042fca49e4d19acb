//! The quotient ring of a Gröbner basis: its monomials and normal forms.

use std::collections::HashSet;

use super::{Element, Id, Layout, Learner, shortest_first, symbolic::Columns};
use crate::trace::{Matrix, RowId};

impl Learner {
    pub fn is_standard(&self, monomial: Id) -> bool {
        !self.basis.iter().any(|element| self.table.divides(element.lead(), monomial))
    }

    /// The standard monomials in increasing order, or `None` if there are infinitely many.
    pub fn staircase(&mut self) -> Option<Vec<Id>> {
        let table = &self.table;
        let bounded = |v| self.basis.iter().any(|e| u32::from(table.exponent(e.lead(), v)) == table.degree(e.lead()));
        if !(0..table.variables()).all(bounded) {
            return None;
        }
        let mut staircase = Vec::from_iter(self.is_standard(Id::ONE).then_some(Id::ONE));
        for v in 0..self.table.variables() {
            let (variable, mut next) = (self.table.variable(v), 0);
            while let Some(&monomial) = staircase.get(next) {
                let product = self.table.product(monomial, variable);
                staircase.extend(self.is_standard(product).then_some(product));
                next += 1;
            }
        }
        staircase.sort_unstable_by(|&a, &b| self.table.compare(self.order, a, b));
        Some(staircase)
    }

    /// m − NF(m) for each of `monomials` that is not standard, in increasing order and without repeats.
    pub fn rewriting_rules(&mut self, monomials: &[Id]) -> Vec<Element> {
        let (matrix, columns, rules) = self.reduced_matrix(monomials, 0);
        rules.into_iter().map(|row| columns.element(&matrix, row, 0)).collect()
    }

    /// A matrix with a column for each of `monomials`, and the reduced pivots of those that are not standard.
    pub(super) fn reduced_matrix(&mut self, monomials: &[Id], spare: usize) -> (Matrix<'_>, Columns, Vec<RowId>) {
        let mut layout = Layout::new(&mut self.table);
        for &monomial in monomials {
            layout.include(monomial);
        }
        let reducers = shortest_first(self.basis.iter());
        let (mut matrix, columns, _) = layout.close(&reducers, self.order, &mut self.recorder, spare);
        let wanted: HashSet<u32> = monomials.iter().map(|&monomial| columns.of(monomial)).collect();
        let rule = |column| matrix.pivot(column).map(|row| matrix.reduce_tail(row));
        let rules =
            (0..columns.pivots as u32).rev().filter(|column| wanted.contains(column)).filter_map(rule).collect();
        (matrix, columns, rules)
    }
}
