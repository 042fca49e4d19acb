//! The best sizes for the directions that have been found, and the network that they make.
//!
//! An **atom** is a sign and a direction of length 1. Atoms of one sign in one cell add up to a single unit, with the
//! same output and no more penalty, so a unit that must turn inside its cell is closed in on by atoms on either side.

mod blocks;
mod fewest;
mod sizes;
mod space;

use std::sync::Arc;

use blocks::Blocks;
pub use fewest::with_fewest_units;
use landscape::network::Weights;
use sizes::Sizes;
use space::Space;

use crate::{
    clock::Clock,
    data::Floats,
    linear::{add, dot, times},
};

#[derive(Clone, PartialEq)]
pub struct Atom {
    pub sign: f64,
    pub direction: Vec<f64>,
}

impl Atom {
    /// The atom along a vector, unless that has no finite, positive length.
    pub fn along(floats: &Floats, sign: f64, vector: &[f64]) -> Option<Self> {
        let mut direction = times(floats.length(vector).recip(), vector);
        floats.rein_in(&mut direction);
        let is_sound = direction.iter().all(|entry| entry.is_finite()) && floats.length(&direction) > 0.5;
        is_sound.then_some(Self { sign, direction })
    }

    /// The atom with the same kink that is on where this one is off.
    pub fn mirrored(&self) -> Self {
        Self { sign: self.sign, direction: times(-1.0, &self.direction) }
    }
}

pub struct Fit<'a> {
    floats: &'a Floats,
    whole: Arc<Space>,
    sizes: Sizes,
    /// In the coordinates of `whole`. It is updated and never recomputed, so it stays accurate when it is far below y.
    residual: Vec<f64>,
}

impl<'a> Fit<'a> {
    /// The best fit with no atom.
    pub fn new(floats: &'a Floats, clock: &Clock) -> Self {
        let whole = Arc::new(Space::whole(floats));
        let sizes = Sizes::linear(whole.clone(), [floats.targets.as_slice(), &[0.0]].concat(), floats.lambda, clock);
        Self { floats, whole, residual: sizes.residual.clone(), sizes }
    }

    /// The best fit with some other atoms, from these sizes, unless the time runs out.
    fn restarted(&self, atoms: Vec<(Atom, f64)>, clock: &Clock) -> Option<Self> {
        clock.in_time()?;
        let mut fit = Self::new(self.floats, clock);
        for (atom, size) in &atoms {
            clock.in_time()?;
            add(&mut fit.residual, -size, &self.whole.output(atom));
        }
        fit.solve(Some(atoms), Vec::new(), 0.0, clock)?;
        Some(fit)
    }

    /// Solves again with the candidates that gain more than (1 + `excess`) λ. Returns whether there was one.
    pub fn extend(&mut self, candidates: Vec<Atom>, excess: f64, clock: &Clock) -> bool {
        self.solve(None, candidates, excess, clock).unwrap_or(false)
    }

    /// `None`, with nothing changed, if the time runs out before the atoms are factored.
    fn solve(
        &mut self,
        start: Option<Vec<(Atom, f64)>>,
        candidates: Vec<Atom>,
        excess: f64,
        clock: &Clock,
    ) -> Option<bool> {
        let is_factored = start.is_none() && Arc::ptr_eq(&self.sizes.space, &self.whole);
        let atoms = start.unwrap_or_else(|| self.atoms());
        let Some(blocks) = Blocks::between(self.floats, atoms.iter().map(|(atom, _)| atom).chain(&candidates)) else {
            if !is_factored {
                self.sizes = self.sizes.moved(self.whole.clone(), self.residual.clone(), atoms, clock)?;
            }
            let has_grown = self.sizes.take(candidates, excess, clock);
            self.residual.clone_from(&self.sizes.residual);
            return Some(has_grown);
        };
        let mut before = blocks.reduced(&self.residual);
        self.sizes = self.sizes.moved(Arc::new(blocks.space()), before.clone(), atoms, clock)?;
        let has_grown = self.sizes.take(candidates, excess, clock);
        add(&mut before, -1.0, &self.sizes.residual);
        blocks.subtract(&before, &mut self.residual);
        Some(has_grown)
    }

    /// Each atom with its size.
    pub fn atoms(&self) -> Vec<(Atom, f64)> {
        self.sizes.atoms().map(|(atom, size)| (atom.clone(), size)).collect()
    }

    /// The sum of the residuals on each point's rows.
    pub fn pulls(&self) -> Vec<f64> {
        self.floats.weighted(&self.residual)
    }

    pub fn penalty(&self) -> f64 {
        self.sizes.penalty()
    }

    pub fn loss(&self) -> f64 {
        self.floats.spread + dot(&self.residual, &self.residual) + self.penalty()
    }

    /// The network with one unit for each atom, in the order of their kinks if there is one feature.
    pub fn weights(&self) -> Weights {
        let linear = self.sizes.linear_part();
        let (bias, skip) = linear.split_at(usize::from(self.floats.bias_root.is_some()));
        let mut network = self.floats.linear_network(bias.first().copied().unwrap_or(0.0), skip);
        let mut atoms = self.atoms();
        let place = |atom: &Atom| -atom.direction[0] / atom.direction[atom.direction.len() - 1];
        match self.floats.features().len() {
            1 => atoms.sort_by(|(a, _), (b, _)| place(a).total_cmp(&place(b))),
            _ => atoms.sort_by(|(_, a), (_, b)| b.total_cmp(a)),
        }
        atoms.iter().for_each(|(atom, size)| self.floats.add_unit(&mut network, atom.sign * size, &atom.direction));
        network
    }
}
