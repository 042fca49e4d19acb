//! Looks for θ: the projection of y on the admissible set. Nothing here needs to be right, since it only proposes.
//!
//! The dual problem fits y by non-negative multiples of the cones' rays. On an open point a unit's output may be
//! anything between δ x·m, where m is the sum of its rays, and the sum of the rays' own outputs. θ is what is left of
//! y. That is a least squares problem in a few unknowns, and Newton's method solves it on a working set of rays.

use super::{
    columns::{Columns, row_sum},
    copies::{Build, apart},
    dense::{add_multiple, combine_rows, normalise, reshape, rounded_inner, zero},
    inequality::{least_cost, ray_rounding},
    lanes::{Four, Lanes, Precision},
    pattern::{Atom, Pattern},
    step::Step,
    view::View,
    witness::Witness,
};
use crate::real::inner;

/// Newton's method usually ends in two rounds, and is given up after this many.
const ROUNDS: usize = 16;

/// Each ray aims at this many times its rounding error below its cost.
const CLEARANCE: f64 = 4.0;

#[derive(Default)]
pub struct Admissible<R: Precision> {
    /// The index of each unit's first ray among the rays of all.
    starts: Vec<usize>,
    /// For each ray v, x·v on the loose points.
    inputs: Columns<R::Lanes>,
    /// For each ray, λ w·v; the rounding of s θᵀ φ(X v) over θ's reach; and by how much that is above where it aims.
    costs: Vec<f64>,
    roundings: Vec<f64>,
    excess: Vec<R>,
    /// The working set.
    atoms: Vec<Atom<R>>,
    /// Aᵀθ on the firm points, and the same for one atom's output without its sign.
    pub pull: Vec<R>,
    atom_pull: Vec<R>,
    /// Each ray's signed output on the loose points that feel it.
    outputs: Columns<R::Lanes>,
    /// For one unit, the factor that takes an input to that output, and what is added to it if the input is positive.
    always: Columns<Four>,
    if_positive: Columns<Four>,
    step: Step<R>,
}

impl<R: Precision> Admissible<R> {
    /// Computes what all the patterns of a box share.
    #[inline(always)]
    pub fn prepare<B: Build>(&mut self, view: View<R, B>) {
        self.starts.clear();
        self.starts.push(0);
        view.cones.iter().for_each(|cone| self.starts.push(self.starts[self.starts.len() - 1] + cone.rays()));
        let rays = self.starts[view.units()];
        self.inputs.reshape(rays, view.loose_count());
        reshape(&mut self.roundings, rays);
        for unit in 0..view.units() {
            for ray in 0..view.cones[unit].rays() {
                self.roundings[self.starts[unit] + ray] = ray_rounding(view, unit, ray);
                for (block, input) in self.inputs[self.starts[unit] + ray].iter_mut().enumerate() {
                    *input = view.loose.data.times(view.ray(unit, ray), block);
                }
            }
        }
        self.outputs.reshape(rays, view.loose_count());
        self.always.reshape(1, view.loose_count());
        self.if_positive.reshape(1, view.loose_count());
        reshape(&mut self.costs, rays);
        reshape(&mut self.excess, rays);
        reshape(&mut self.atom_pull, view.stride());
    }

    /// Sets all of the witness but its directions. Returns whether θ seems admissible, and if so leaves its atoms in
    /// the pattern.
    #[inline(always)]
    pub fn find<B: Build>(&mut self, view: View<R, B>, pattern: &mut Pattern, witness: &mut Witness<R>) -> bool {
        zero(&mut witness.fit, view.unknowns());
        reshape(&mut witness.tangents, view.first_free());
        witness.theta.reshape(1, view.loose_count());
        witness.leanings.reshape(view.units(), view.loose_count());
        self.atoms.clear();
        self.atoms.extend(pattern.atoms.iter().map(|atom| atom.with_weight(R::of(atom.weight))));
        self.sum_atoms(view, pattern, witness);
        for unit in 0..view.units() {
            apart!(view.build, self.aim(view, pattern, witness, unit));
        }
        for round in 0..ROUNDS {
            apart!(view.build, self.find_theta(view, pattern, witness));
            // The parent's weights may leave θ admissible, but seldom the best.
            let (reach, must_step) = (witness.reach(view).unchecked(), round == 0 && !self.atoms.is_empty());
            let mut is_admissible = true;
            for column in 0..view.tables.free {
                let along = witness.along_free(view, &self.pull, column);
                is_admissible &= along.rounded().abs() <= view.rounding() * reach / 2.0;
            }
            for unit in 0..view.units() {
                let Some(ray) = self.worst_ray(view, pattern, witness, unit, reach) else { continue };
                if !self.atoms.iter().any(|atom| (atom.unit, atom.ray) == (unit, ray)) {
                    self.atoms.push(Atom { unit, ray, weight: R::default() });
                }
                is_admissible = false;
            }
            if is_admissible && !must_step {
                pattern.atoms.clear();
                pattern.atoms.extend(self.atoms.iter().map(|atom| atom.with_weight(atom.weight.rounded())));
                return true;
            }
            apart!(view.build, self.build_system(view, pattern, witness));
            let (unpenalised, y_norm) = (&mut witness.fit[view.first_free()..], view.tables.y_norm);
            apart!(view.build, self.step.take(&mut self.atoms, unpenalised, y_norm));
            self.sum_atoms(view, pattern, witness);
        }
        pattern.atoms.clear();
        false
    }

    /// Sets each unit's part of g to the signed sum of its atoms.
    #[inline(always)]
    fn sum_atoms<B: Build>(&self, view: View<R, B>, pattern: &Pattern, witness: &mut Witness<R>) {
        witness.fit[..view.first_free()].fill(R::default());
        for &Atom { unit, ray, weight } in &self.atoms {
            add_multiple(view.part_mut(&mut witness.fit, unit), weight.signed(pattern.sign(unit)), view.ray(unit, ray));
        }
    }

    /// Chooses δ and w so that relu(p) ≥ δ p and ‖v‖ ≥ w·v are equalities where the unit now points.
    #[inline(always)]
    fn aim<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &mut Witness<R>, unit: usize) {
        let (cone, rank, tangent) = (view.cones[unit], view.rank(), view.part_mut(&mut witness.tangents, unit));
        let (direction, sign) = (view.part(&witness.fit, unit), pattern.sign(unit));
        let is_zero = direction.iter().all(|entry| entry.rounded() == 0.0);
        if is_zero {
            tangent.copy_from_slice(&cone.axis);
        } else {
            let rows = view.tables.unwhitening.chunks_exact(rank);
            tangent.iter_mut().zip(rows).for_each(|(entry, row)| *entry = sign * rounded_inner(row, direction));
            normalise(tangent);
        }
        for (block, leaning) in witness.leanings[unit].iter_mut().enumerate() {
            let mut input = Four::default();
            for (column, (entry, middle)) in direction.iter().zip(&cone.middle).enumerate() {
                let entry = if is_zero { *middle } else { sign * entry.rounded() };
                input = input + view.loose.data[(column, block)].rounded() * entry;
            }
            *leaning = cone.around_c.as_ref().map_or(input.step(), |around| Four::splat(around.leaning));
        }
        // In a wide cone w is turned towards the axis until no ray has a negative cost.
        let needed_turn = |ray: usize| match inner(tangent, cone.unit(ray, rank)) {
            along if along < 0.0 => along / (along - inner(&cone.axis, cone.unit(ray, rank))),
            _ => 0.0,
        };
        let turn = (1.01 * (0..cone.rays()).map(needed_turn).fold(0.0, f64::max)).min(1.0);
        if turn > 0.0 {
            tangent.iter_mut().zip(&cone.axis).for_each(|(entry, axis)| *entry += turn * (axis - *entry));
            normalise(tangent);
        }
        for (ray, cost) in self.costs[self.starts[unit]..self.starts[unit + 1]].iter_mut().enumerate() {
            *cost = least_cost(view, tangent, unit, ray);
        }
    }

    /// θ is y less the nearest output that the atoms allow.
    #[inline(always)]
    fn find_theta<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &mut Witness<R>) {
        let loose = view.loose;
        witness.theta[0].copy_from_slice(view.targets());
        view.subtract_linear_part(&witness.fit, &mut witness.theta[0]);
        for block in view.blocks() {
            let rest = witness.theta[(0, block)];
            let (mut above, mut below) = (rest, rest);
            for atom in &self.atoms {
                let input = self.inputs[(self.starts[atom.unit] + atom.ray, block)].times(atom.weight);
                let (plus, open) = (loose.plus[(atom.unit, block)], loose.open[(atom.unit, block)]);
                let least = input.masked(plus + open * witness.leanings[(atom.unit, block)]);
                let most = input.masked(plus + open * input.step());
                (above, below) = if pattern.sign(atom.unit) > 0.0 {
                    (above - most, below - least)
                } else {
                    (above + least, below + most)
                };
            }
            witness.theta[(0, block)] = above.relu() - below.signed(-1.0).relu();
        }
        view.firm_pull(&witness.fit, &mut self.pull);
    }

    /// Sets the excess of a unit's rays, and returns the one that θ is least admissible on, if there is one.
    #[inline(always)]
    fn worst_ray<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &Witness<R>,
        unit: usize,
        reach: f64,
    ) -> Option<usize> {
        let (sign, mut worst, mut largest) = (pattern.sign(unit), None, 0.0);
        for block in view.blocks() {
            // A point on which θ is zero lies between its bounds, and does not feel a small step.
            let feels = witness.theta[(0, block)].rounded().abs().step() * sign;
            let [always, if_positive] = witness.slopes(view, unit, sign, block);
            (self.always[(0, block)], self.if_positive[(0, block)]) = (always * feels, if_positive * feels);
        }
        for ray in 0..view.cones[unit].rays() {
            let (index, mut on_loose) = (self.starts[unit] + ray, R::Lanes::default());
            let factors = self.always[0].iter().zip(&self.if_positive[0]).zip(&witness.theta[0]);
            for ((&input, output), ((&always, &if_positive), &theta)) in
                self.inputs[index].iter().zip(&mut self.outputs[index]).zip(factors)
            {
                *output = input.masked(always + if_positive * input.step());
                if let Some(leak) = view.leak() {
                    *output = *output + input.times(leak).masked(theta.rounded().abs().step() * sign);
                }
                on_loose = on_loose + *output * theta;
            }
            let value = inner(view.part(&self.pull, unit), view.ray(unit, ray)).signed(sign) + on_loose.sum();
            // The proof rounds the value to a double before it compares.
            let clearance = CLEARANCE * (reach * self.roundings[index] + f64::EPSILON * self.costs[index].abs());
            // At λ = 0 the admissible set may have no inside, so θ aims at its boundary.
            let depth = if view.tables.total_slope.is_some() { 0.0 } else { clearance };
            self.excess[index] = value - R::of(self.costs[index]) + R::of(depth);
            let excess = self.excess[index].rounded();
            if excess > largest && excess > clearance / 4.0 {
                (worst, largest) = (Some(ray), excess);
            }
        }
        worst
    }

    /// The Gram matrix of the atoms' outputs, and then of E, with each loose point at the bound where it now is.
    #[inline(always)]
    fn build_system<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &Witness<R>) {
        let (Step { gram, slopes, .. }, atoms) = (&mut self.step, &self.atoms);
        let (rank, size) = (view.rank(), atoms.len() + view.tables.free);
        reshape(gram, size * size);
        slopes.clear();
        for (row, atom) in atoms.iter().enumerate() {
            let (unit, sign, index) = (atom.unit, pattern.sign(atom.unit), self.starts[atom.unit] + atom.ray);
            slopes.push(self.excess[index]);
            combine_rows(view.moments_from(unit * rank), view.ray(unit, atom.ray), &mut self.atom_pull);
            for (column, other) in atoms[..=row].iter().enumerate() {
                let on_firm = inner(view.part(&self.atom_pull, other.unit), view.ray(other.unit, other.ray));
                let on_loose = row_sum(&self.outputs[index], &self.outputs[self.starts[other.unit] + other.ray]);
                gram[row * size + column] = on_firm.signed(sign * pattern.sign(other.unit)) + on_loose;
            }
            for column in 0..view.tables.free {
                let on_loose = row_sum(&self.outputs[index], view.free_column(column));
                gram[(atoms.len() + column) * size + row] =
                    self.atom_pull[view.first_free() + column].signed(sign) + on_loose;
            }
        }
        for column in 0..view.tables.free {
            let on_firm = &view.moments(view.first_free() + column)[view.first_free()..];
            for other in 0..column + 1 {
                let (a, b, mut on_loose) = (view.free_column(column), view.free_column(other), R::Lanes::default());
                for ((&a, &b), theta) in a.iter().zip(b).zip(&witness.theta[0]) {
                    on_loose = on_loose + (a * b).masked(theta.rounded().abs().step());
                }
                gram[(atoms.len() + column) * size + atoms.len() + other] = on_firm[other] + on_loose.sum();
            }
            slopes.push(witness.along_free(view, &self.pull, column));
        }
    }
}
