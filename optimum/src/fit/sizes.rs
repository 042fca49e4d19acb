//! Minimises ‖y − A w‖² + 2λ Σ w over the sizes w ≥ 0 of some atoms, and over the linear part.
//!
//! An active-set method. The columns in use are independent, and between steps each atom's gain is exactly λ.

use std::sync::Arc;

use super::{Atom, space::Space};
use crate::{
    clock::Clock,
    linear::{Qr, Split, add, dot, magnitude},
};

/// Q holds no more floats than this, and the search then ends with what it has.
const MOST_ENTRIES: usize = 50_000_000;
/// An atom that is dropped or passed over may gain later, so the candidates are tried so many times.
const PASSES: usize = 3;

#[derive(Clone)]
enum Column {
    /// An index into the space's linear columns.
    Linear(usize),
    Atom(Atom),
}

#[derive(Clone)]
pub struct Sizes {
    pub space: Arc<Space>,
    pub residual: Vec<f64>,
    lambda: f64,
    columns: Vec<(Column, f64)>,
    qr: Qr,
}

impl Sizes {
    /// The least-squares fit of the linear part alone.
    pub fn linear(space: Arc<Space>, targets: Vec<f64>, lambda: f64, clock: &Clock) -> Self {
        let linear = vec![0.0; space.linear.len()];
        let mut sizes = Self::with_linear_part(space, targets, lambda, linear);
        sizes.settle(clock);
        sizes
    }

    fn with_linear_part(space: Arc<Space>, residual: Vec<f64>, lambda: f64, linear: Vec<f64>) -> Self {
        let mut sizes = Self { space, residual, lambda, columns: Vec::new(), qr: Qr::default() };
        sizes.qr.reset(sizes.residual.len());
        linear.into_iter().enumerate().for_each(|(index, size)| sizes.insert(Column::Linear(index), size));
        sizes
    }

    /// The solution in another space, from this linear part and some atoms, which together leave `residual`.
    /// `None` if the time runs out first.
    pub fn moved(&self, space: Arc<Space>, residual: Vec<f64>, atoms: Vec<(Atom, f64)>, clock: &Clock) -> Option<Self> {
        let mut sizes = Self::with_linear_part(space, residual, self.lambda, self.linear_part());
        for (atom, size) in atoms {
            clock.in_time()?;
            sizes.insert(Column::Atom(atom), size);
        }
        sizes.settle(clock);
        Some(sizes)
    }

    pub fn atoms(&self) -> impl Iterator<Item = (&Atom, f64)> {
        self.columns.iter().filter_map(|(column, size)| match column {
            Column::Atom(atom) => Some((atom, *size)),
            Column::Linear(_) => None,
        })
    }

    pub fn linear_part(&self) -> Vec<f64> {
        let mut linear = vec![0.0; self.space.linear.len()];
        for (column, size) in &self.columns {
            if let Column::Linear(index) = column {
                linear[*index] = *size;
            }
        }
        linear
    }

    pub fn penalty(&self) -> f64 {
        2.0 * self.lambda * self.atoms().map(|(_, size)| size).sum::<f64>()
    }

    fn loss(&self) -> f64 {
        dot(&self.residual, &self.residual) + self.penalty()
    }

    fn output(&self, column: &Column) -> Vec<f64> {
        match column {
            Column::Linear(index) => self.space.linear[*index].clone(),
            Column::Atom(atom) => self.space.output(atom),
        }
    }

    /// Appends a column whose output is already taken from the residual. A dependent one gives its output back.
    fn insert(&mut self, column: Column, size: f64) {
        let (output, mut split) = (self.output(&column), Split::default());
        self.qr.split(&output, &mut split);
        if split.is_dependent() {
            add(&mut self.residual, size, &output);
        } else {
            self.qr.push(&split);
            self.columns.push((column, size));
        }
    }

    /// The longest step up to `most` against some rates that leaves no atom negative, and the atom that ends it.
    fn longest_step(&self, rates: &[f64], most: f64) -> (f64, Option<usize>) {
        let mut longest = (most, None);
        for (index, ((column, size), &rate)) in self.columns.iter().zip(rates).enumerate() {
            if matches!(column, Column::Atom(_)) && rate > 0.0 && size.max(0.0) / rate < longest.0 {
                longest = (size.max(0.0) / rate, Some(index));
            }
        }
        longest
    }

    fn step_against(&mut self, rates: &[f64], step: f64) {
        self.columns.iter_mut().zip(rates).for_each(|((_, size), rate)| *size -= step * rate);
    }

    /// Newton steps on the columns in use, which drop the atoms that reach zero. They also undo any drift.
    ///
    /// Each step lowers the loss and leaves no atom negative, so the time may run out after any.
    fn settle(&mut self, clock: &Clock) {
        loop {
            let slope = |(column, _): &(Column, f64)| {
                let cost = if matches!(column, Column::Atom(_)) { self.lambda } else { 0.0 };
                cost - dot(&self.output(column), &self.residual)
            };
            let mut along: Vec<f64> = self.columns.iter().map(slope).collect();
            self.qr.solve_transposed(&mut along);
            let mut rates = along.clone();
            self.qr.solve(&mut rates);
            if !rates.iter().all(|rate| rate.is_finite()) {
                return;
            }
            let (step, blocked) = self.longest_step(&rates, 1.0);
            self.step_against(&rates, step);
            for (index, along) in along.iter().enumerate() {
                add(&mut self.residual, step * along, self.qr.column_of_q(index));
            }
            let Some(index) = blocked else { return };
            self.columns.remove(index);
            self.qr.remove(index, None);
            if clock.is_over() {
                return;
            }
        }
    }

    /// Takes in the candidates that gain more than (1 + `excess`) λ. Returns whether there was one.
    pub fn take(&mut self, mut candidates: Vec<Atom>, excess: f64, clock: &Clock) -> bool {
        let mut has_grown = false;
        for _ in 0..PASSES {
            let (mut left, mut has_taken) = (Vec::new(), false);
            for atom in candidates.into_iter().take_while(|_| !clock.is_over()) {
                let output = self.space.output(&atom);
                let surplus = dot(&output, &self.residual) - self.lambda;
                let gains =
                    surplus > excess * self.lambda && surplus > f64::EPSILON * magnitude(&output, &self.residual);
                if gains && self.columns.len() * output.len() < MOST_ENTRIES {
                    has_taken |= self.grow(atom, &output, surplus, &mut left);
                } else {
                    left.push(atom);
                }
            }
            if !has_taken {
                break;
            }
            (candidates, has_grown) = (left, true);
        }
        self.settle(clock);
        has_grown
    }

    /// Grows a new atom, with the others' gains held at λ, until its own is λ too. Returns whether it could.
    fn grow(&mut self, atom: Atom, output: &[f64], mut surplus: f64, dropped: &mut Vec<Atom>) -> bool {
        let (mut split, mut size) = (Split::default(), 0.0);
        self.qr.split(output, &mut split);
        loop {
            let mut rates = split.along.clone();
            self.qr.solve(&mut rates);
            let bend = if split.is_dependent() { 0.0 } else { dot(&split.rest, &split.rest) };
            let (step, blocked) = self.longest_step(&rates, surplus.max(0.0) / bend);
            if !step.is_finite() {
                add(&mut self.residual, size, output);
                return false;
            }
            self.step_against(&rates, step);
            add(&mut self.residual, -step, &split.rest);
            (size, surplus) = (size + step, surplus - step * bend);
            let Some(index) = blocked else {
                self.qr.push(&split);
                self.columns.push((Column::Atom(atom), size));
                return true;
            };
            if let (Column::Atom(atom), _) = self.columns.remove(index) {
                dropped.push(atom);
            }
            self.qr.remove(index, Some(&mut split));
        }
    }

    /// Drops the atoms that the others can stand in for, while the loss rises by no more than `budget` in all.
    pub fn prune(&mut self, budget: f64, clock: &Clock) {
        let (ceiling, mut index) = (self.loss() + budget, self.columns.len());
        while index > 0 && !clock.is_over() {
            index = index.min(self.columns.len()) - 1;
            let (column @ Column::Atom(_), size) = &self.columns[index] else { return };
            // If the others could take any sign, the loss would rise by w² / (AᵀA)⁻¹ of this column.
            let mut row = vec![0.0; self.columns.len()];
            row[index] = 1.0;
            self.qr.solve_transposed(&mut row);
            if size * size <= budget * dot(&row, &row) {
                let mut trial = self.clone();
                add(&mut trial.residual, *size, &self.output(column));
                trial.columns.remove(index);
                trial.qr.remove(index, None);
                trial.settle(clock);
                if trial.loss() <= ceiling {
                    *self = trial;
                }
            }
            index = index.min(self.columns.len());
        }
    }
}
