//! One step of Newton's method on the atoms' weights, which must not turn negative. It only proposes.

use super::{
    dense::{reshape, zero},
    lanes::WIDTH,
    pattern::Atom,
    system::{solve_symmetric, stride_of},
};
use crate::real::Real;

/// No weight moves by more than this times ‖y‖ and the weights so far.
const LONGEST_STEP: f64 = 50.0;

/// Newton's system. It has a row for each atom, and then one for each unpenalised column.
#[derive(Default)]
pub struct Step<R> {
    /// The lower triangle of the outputs' Gram matrix, in rows that are padded to whole lanes, and the right side.
    pub gram: Vec<R>,
    pub slopes: Vec<R>,
    /// The atoms that the step began with, each with the change of its weight.
    pub changes: Vec<Atom<R>>,
    free: Vec<usize>,
    factors: Vec<R>,
    moves: Vec<R>,
}

impl<R: Real> Step<R> {
    /// Takes the step. An atom whose weight would pass zero is dropped there, and the rest go on. `unpenalised` is
    /// set to the changes of those columns' weights.
    #[inline(always)]
    pub fn take(&mut self, atoms: &mut Vec<Atom<R>>, unpenalised: &mut [R], y_norm: f64) {
        let room = LONGEST_STEP * (y_norm + atoms.iter().map(|atom| atom.weight.rounded()).sum::<f64>());
        let mut left = R::of(1.0);
        self.changes.clear();
        self.changes.extend(atoms.iter().map(|atom| atom.with_weight(R::default())));
        unpenalised.fill(R::default());
        self.free.clear();
        self.free.extend(0..self.slopes.len());
        loop {
            self.solve(left);
            // Along dependent outputs the system sees no bound, though loose points may soon bring one.
            let longest = self.moves.iter().fold(0.0, |longest: f64, step| longest.max(step.rounded().abs()));
            let (mut share, mut blocked) = (R::of(if longest > room { room / longest } else { 1.0 }), None);
            for (place, (&row, &step)) in self.free.iter().zip(&self.moves).enumerate() {
                if let Some(atom) = atoms.get(row)
                    && (atom.weight + share * step).rounded() < 0.0
                {
                    (share, blocked) = (R::default() - atom.weight / step, Some(place));
                }
            }
            for (&row, &step) in self.free.iter().zip(&self.moves) {
                let step = share * step;
                if let Some(column) = row.checked_sub(atoms.len()) {
                    unpenalised[column] = unpenalised[column] + step;
                } else {
                    atoms[row].weight = atoms[row].weight + step;
                    self.changes[row].weight = self.changes[row].weight + step;
                }
            }
            let Some(place) = blocked else { break };
            atoms[self.free.remove(place)].weight = R::default();
            left = left * (R::of(1.0) - share);
        }
        atoms.retain(|atom| atom.weight.rounded() > 0.0);
    }

    /// Solves on the free rows, for the share of the right side that is `left`.
    #[inline(always)]
    fn solve(&mut self, left: R) {
        let (padded, count) = (self.slopes.len().next_multiple_of(WIDTH), self.free.len());
        let stride = stride_of(count);
        zero(&mut self.factors, count * stride);
        for (i, &row) in self.free.iter().enumerate() {
            let entries = &mut self.factors[i * stride..][..stride];
            for (entry, &column) in entries[i..].iter_mut().zip(&self.free[i..]) {
                *entry = self.gram[column * padded + row];
            }
            entries[count] = left * self.slopes[row];
        }
        reshape(&mut self.moves, count);
        solve_symmetric(&mut self.factors, &mut self.moves);
    }
}
