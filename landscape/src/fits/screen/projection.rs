//! Projects out a support's unpenalised columns in floating point, to propose a trial point.
//!
//! Only its choice of columns has to be right, and that rests on exact proofs.

use super::{
    Context,
    dependence::{BasisVector, Dependences},
    normal::Normal,
};
use crate::{real::Real, screen::Gram};

#[derive(Default)]
pub struct Projection<R> {
    /// The `free` unpenalised columns that are kept, and then the penalised ones. The others depend on the former.
    pub kept: Vec<usize>,
    pub free: usize,
    /// For each slot, whether its weights can change with no change to the output.
    pub is_loose: Vec<bool>,
    /// For each penalised column, its unit and its pull.
    owners: Vec<usize>,
    pub pulls: Vec<R>,
    /// With L D Lᵀ the matrix of the free columns: a row L⁻¹ g for each kept column and then for b, and D⁻¹.
    reduced: Vec<R>,
    stride: usize,
    inverses: Vec<R>,
    solution: Vec<R>,
    suspects: Vec<BasisVector>,
    suspect_slots: Vec<usize>,
}

impl<R: Real> Projection<R> {
    pub fn set(&mut self, context: Context, normal: &Normal<R>, dependences: &mut Dependences) {
        self.stride = normal.size();
        self.reduced.resize((self.stride + 1) * self.stride, R::default());
        self.kept.clear();
        self.inverses.clear();
        self.is_loose.clear();
        self.is_loose.resize(context.units.len(), false);
        // Rounding leaves a dependent column a pivot that is far above the unit roundoff.
        let suspicious = if R::UNIT > 1e-20 { 1e-10 } else { 1e-20 };
        for (slot, unit) in context.units.iter().enumerate() {
            for column in normal.columns(slot).take(unit.free) {
                let place = self.kept.len();
                self.reduce(place, normal.row(column));
                let pivot = normal.row(column)[column] - self.overlap(place, place);
                if slot == 0 || pivot.rounded() > suspicious || !self.is_dependent(context, normal, dependences, column)
                {
                    self.kept.push(column);
                    self.inverses.push(R::of(1.0) / pivot);
                }
            }
        }
        self.free = self.kept.len();
        self.owners.clear();
        self.pulls.clear();
        for (slot, unit) in context.units.iter().enumerate() {
            for (column, &pull) in normal.columns(slot).skip(unit.free).zip(&unit.pulls) {
                self.reduce(self.kept.len(), normal.row(column));
                self.kept.push(column);
                self.owners.push(slot - 1);
                self.pulls.push(R::from_wide(pull));
            }
        }
        self.reduce(self.kept.len(), &normal.fit);
    }

    #[inline(always)]
    fn row(&self, place: usize) -> &[R] {
        &self.reduced[place * self.stride..][..self.inverses.len()]
    }

    /// Forward substitution, for a vector's products with the free columns so far.
    #[inline]
    fn reduce(&mut self, place: usize, products: &[R]) {
        for k in 0..self.inverses.len() {
            let terms = self.row(place)[..k].iter().zip(self.row(k)).zip(&self.inverses);
            let rest = terms.fold(products[self.kept[k]], |rest, ((&a, &b), &inverse)| rest - a * b * inverse);
            self.reduced[place * self.stride + k] = rest;
        }
    }

    /// The part of two vectors' product that lies in the span of the free columns.
    #[inline]
    fn overlap(&self, a: usize, b: usize) -> R {
        let terms = self.row(a).iter().zip(self.row(b)).zip(&self.inverses);
        terms.fold(R::default(), |sum, ((&a, &b), &inverse)| sum + a * b * inverse)
    }

    /// Back substitution in `solution`, which starts as a row.
    #[inline]
    fn substitute(&mut self) {
        for k in (0..self.solution.len()).rev() {
            let later = (k + 1..self.solution.len()).map(|i| self.reduced[i * self.stride + k] * self.solution[i]);
            self.solution[k] = later.fold(self.solution[k], |rest, term| rest - term) * self.inverses[k];
        }
    }

    fn start_from(&mut self, place: usize) {
        self.solution.clear();
        self.solution.extend(&self.reduced[place * self.stride..][..self.inverses.len()]);
    }

    /// Asks for a proof that a column depends on those that seem to make it up, and notes the slots that take part.
    #[cold]
    fn is_dependent(
        &mut self,
        context: Context,
        normal: &Normal<R>,
        dependences: &mut Dependences,
        column: usize,
    ) -> bool {
        self.start_from(self.kept.len());
        self.substitute();
        let matters = |(_, share): &(&usize, &R)| share.rounded().abs() > 64.0 * R::UNIT.sqrt();
        let columns = self.kept.iter().zip(&self.solution).filter(matters).map(|(&column, _)| column).chain([column]);
        self.suspects.clear();
        self.suspect_slots.clear();
        for column in columns {
            if let Some(slot) = (1..context.units.len()).find(|&slot| normal.columns(slot).contains(&column)) {
                self.suspects.push((context.support[slot - 1], column - normal.columns(slot).start));
                self.suspect_slots.push(slot);
            }
        }
        let Some(parts) = dependences.of(context.space, &self.suspects) else { return false };
        self.suspect_slots.iter().zip(parts).for_each(|(&slot, &takes_part)| self.is_loose[slot] |= takes_part);
        true
    }

    /// The group lasso that is left, in the unknowns κ ζ / λ, with the first pull for its λ.
    pub fn lasso(&self, normal: &Normal<R>) -> Gram<R> {
        let (places, last) = (self.free..self.kept.len(), self.kept.len());
        let scales: Vec<R> = self.pulls.iter().map(|&pull| self.pulls[0] / pull).collect();
        let mut matrix = Vec::with_capacity(scales.len() * scales.len());
        for (a, &scale) in places.clone().zip(&scales) {
            let entry = |b: usize| normal.row(self.kept[a])[self.kept[b]] - self.overlap(a, b);
            matrix.extend(places.clone().zip(&scales).map(|(b, &other)| entry(b) * scale * other));
        }
        let fit = places.zip(&scales).map(|(a, &scale)| (normal.fit[self.kept[a]] - self.overlap(a, last)) * scale);
        Gram::of(self.owners.clone(), matrix, fit.collect())
    }

    /// Sets `weights` from a point t q of that lasso, with the best unpenalised weights.
    pub fn weights(&mut self, t: &[R], q: &[R], weights: &mut Vec<R>) {
        weights.clear();
        weights.resize(self.stride, R::default());
        self.start_from(self.kept.len());
        for (index, place) in (self.free..self.kept.len()).enumerate() {
            let weight = t[self.owners[index]] * q[index] * self.pulls[0] / self.pulls[index];
            weights[self.kept[place]] = weight;
            for (rest, &entry) in self.solution.iter_mut().zip(&self.reduced[place * self.stride..]) {
                *rest = *rest - entry * weight;
            }
        }
        self.substitute();
        self.kept.iter().zip(&self.solution).for_each(|(&column, &weight)| weights[column] = weight);
    }
}
