//! Symbolic preprocessing: finds the reducers that some rows need, and lays them all out as a matrix.

use super::{Element, Id, Table};
use crate::{
    Order,
    trace::{Matrix, Recorder, RowId, Slot},
};

const UNSEEN: u32 = u32::MAX;

/// The rows and monomials of a matrix under construction.
pub struct Layout<'a> {
    table: &'a mut Table,
    /// The monomials met, in that order, and for each the row that will be its pivot.
    seen: Vec<(Id, Option<usize>)>,
    /// The place in `seen` of each monomial of the table.
    places: Vec<u32>,
    rows: Vec<(Slot, Vec<u32>)>,
    /// The rows that are not pivots.
    loose: Vec<usize>,
}

/// The monomials of a matrix's columns: first those with a pivot, then the others, each in decreasing order.
pub struct Columns {
    pub monomials: Vec<Id>,
    pub pivots: usize,
    places: Vec<u32>,
}

impl Columns {
    pub fn of(&self, monomial: Id) -> u32 {
        self.places[monomial.index()]
    }

    /// A row whose tail is reduced, as a polynomial.
    pub fn element(&self, matrix: &Matrix, row: RowId, sugar: u32) -> Element {
        let monomials = matrix.columns(row).iter().map(|&column| self.monomials[column as usize]).collect();
        Element { monomials, slot: matrix.slot(row), sugar }
    }
}

impl<'a> Layout<'a> {
    pub fn new(table: &'a mut Table) -> Self {
        Self { table, seen: Vec::new(), places: Vec::new(), rows: Vec::new(), loose: Vec::new() }
    }

    /// Gives a monomial a column, and returns its place in `seen`.
    pub fn include(&mut self, monomial: Id) -> u32 {
        if monomial.index() >= self.places.len() {
            self.places.resize(2 * self.table.len(), UNSEEN);
        }
        if self.places[monomial.index()] == UNSEEN {
            self.places[monomial.index()] = self.seen.len() as u32;
            self.seen.push((monomial, None));
        }
        self.places[monomial.index()]
    }

    /// Adds a polynomial to be reduced. It need be neither monic nor sorted.
    pub fn add_input(&mut self, input: &Element) {
        let row = self.add_row(input, Id::ONE);
        self.loose.push(row);
    }

    /// Adds the multiple of `element` that leads with `lead`. The first such row is that monomial's pivot.
    pub fn add_multiple(&mut self, element: &Element, lead: Id) {
        let factor = self.table.quotient(lead, element.lead());
        let (row, place) = (self.add_row(element, factor), self.include(lead));
        match &mut self.seen[place as usize].1 {
            Some(_) => self.loose.push(row),
            pivot => *pivot = Some(row),
        }
    }

    fn add_row(&mut self, element: &Element, factor: Id) -> usize {
        let place = |&monomial| {
            let product = self.table.product(monomial, factor);
            self.include(product)
        };
        let places = element.monomials.iter().map(place).collect();
        self.rows.push((element.slot, places));
        self.rows.len() - 1
    }

    /// Adds a pivot for each monomial that one of `reducers` divides, the first that does. Returns the matrix, with
    /// `spare` more columns at its end, and its rows that are not pivots.
    pub fn close<'r>(
        mut self,
        reducers: &[&Element],
        order: Order,
        recorder: &'r mut Recorder,
        spare: usize,
    ) -> (Matrix<'r>, Columns, Vec<RowId>) {
        let leads: Vec<Id> = reducers.iter().map(|reducer| reducer.lead()).collect();
        let mut next = 0;
        while let Some(&(monomial, pivot)) = self.seen.get(next).filter(|_| !self.table.overflowed()) {
            if pivot.is_none()
                && let Some(i) = leads.iter().position(|&lead| self.table.divides(lead, monomial))
            {
                self.add_multiple(reducers[i], monomial);
            }
            next += 1;
        }
        self.into_matrix(order, recorder, spare)
    }

    fn into_matrix(self, order: Order, recorder: &mut Recorder, spare: usize) -> (Matrix<'_>, Columns, Vec<RowId>) {
        let Self { table, seen, mut places, rows, loose } = self;
        let mut sorted = seen.clone();
        sorted.sort_unstable_by(|a, b| b.1.is_some().cmp(&a.1.is_some()).then_with(|| table.compare(order, b.0, a.0)));
        sorted.iter().zip(0..).for_each(|((monomial, _), column)| places[monomial.index()] = column);
        let moved: Vec<u32> = seen.iter().map(|(monomial, _)| places[monomial.index()]).collect();
        let mut matrix = recorder.matrix(seen.len() + spare);
        let add =
            |(slot, row): (Slot, Vec<u32>)| matrix.add_row(slot, row.into_iter().map(|p| moved[p as usize]).collect());
        let ids: Vec<RowId> = rows.into_iter().map(add).collect();
        let pivots = sorted.iter().map_while(|entry| entry.1).map(|row| matrix.set_pivot(ids[row])).count();
        let columns = Columns { monomials: sorted.into_iter().map(|entry| entry.0).collect(), pivots, places };
        (matrix, columns, loose.into_iter().map(|row| ids[row]).collect())
    }
}
