//! Looks for θ: the projection of y on the admissible set. Nothing here needs to be right, since it only proposes.
//!
//! The dual problem fits y by non-negative multiples of the cones' rays. On an open point a unit's output may be
//! anything between δ x·m, where m is the sum of its rays, and the sum of the rays' own outputs. θ is what is left of
//! y. That is a least squares problem in a few unknowns, and Newton's method solves it on a working set of rays.

use super::{
    columns::{Columns, row_sum, row_sums},
    copies::{Build, apart},
    dense::{add_multiple, combine_rows, normalise, reshape, rounded_inner, zero},
    inequality::{least_cost, ray_rounding},
    lanes::{Four, Lanes, Precision, WIDTH},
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
    /// What g has last moved by.
    change: Vec<R>,
    /// On the loose points, y less the greatest output that the atoms allow, and y less the least.
    bounds: Vec<[R::Lanes; 2]>,
    /// For each ray, what a weight of 1 takes from those two.
    effects: Columns<[R::Lanes; 2]>,
    /// 1 where θ is the first of them, and 1 where it is the second. Elsewhere it is zero, and feels no small step.
    sides: Vec<[Four; 2]>,
    /// Aᵀθ on the firm points, and the same for one atom's output without its sign.
    pub pull: Vec<R>,
    atom_pull: Vec<R>,
    /// Each ray's signed output on the loose points that feel it, and then the same for each column of E.
    outputs: Columns<R::Lanes>,
    /// Those that are in Newton's system, in fours.
    working: Columns<[R::Lanes; WIDTH]>,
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
        self.outputs.reshape(rays + view.tables.free, view.loose_count());
        self.effects.reshape(rays, view.loose_count());
        reshape(&mut self.sides, view.blocks().len());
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
        self.step.changes.clone_from(&self.atoms);
        zero(&mut self.change, view.unknowns());
        self.bounds.clear();
        self.bounds.extend(view.targets().iter().map(|&y| [y; 2]));
        self.move_fit(view, pattern, witness);
        for unit in 0..view.units() {
            apart!(view.build, {
                self.aim(view, pattern, witness, unit);
                self.find_effects(view, pattern, witness, unit);
            });
        }
        for round in 0..ROUNDS {
            apart!(view.build, self.move_theta(view, witness));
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
            let (unpenalised, y_norm) = (&mut self.change[view.first_free()..], view.tables.y_norm);
            apart!(view.build, self.step.take(&mut self.atoms, unpenalised, y_norm));
            self.move_fit(view, pattern, witness);
        }
        pattern.atoms.clear();
        false
    }

    /// Each unit's part of g is the signed sum of its atoms. This adds their changes.
    #[inline(always)]
    fn move_fit<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &mut Witness<R>) {
        self.change[..view.first_free()].fill(R::default());
        for &Atom { unit, ray, weight } in &self.step.changes {
            add_multiple(view.part_mut(&mut self.change, unit), weight.signed(pattern.sign(unit)), view.ray(unit, ray));
        }
        witness.fit.iter_mut().zip(&self.change).for_each(|(entry, &change)| *entry = *entry + change);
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

    /// Sets the effects of a unit's rays.
    #[inline(always)]
    fn find_effects<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &Witness<R>, unit: usize) {
        let flags = view.loose.plus[unit].iter().zip(&view.loose.open[unit]).zip(&witness.leanings[unit]);
        let (is_positive, leak) = (pattern.sign(unit) > 0.0, view.leak());
        for index in self.starts[unit]..self.starts[unit + 1] {
            let rows = self.effects[index].iter_mut().zip(&self.inputs[index]).zip(flags.clone());
            for ((effect, &input), ((&plus, &open), &leaning)) in rows {
                let mut least = input.masked(plus + open * leaning);
                let mut most = input.masked(plus + open * input.step());
                if let Some(leak) = leak {
                    (least, most) = (least + input.times(leak), most + input.times(leak));
                }
                *effect = if is_positive { [most, least] } else { [least.signed(-1.0), most.signed(-1.0)] };
            }
        }
    }

    /// θ is y less the nearest output that the atoms allow. It follows their changes, since on an outlier it needs more
    /// digits than their weights have.
    #[inline(always)]
    fn move_theta<B: Build>(&mut self, view: View<R, B>, witness: &mut Witness<R>) {
        let (bounds, theta) = (&mut self.bounds[..], &mut witness.theta[0]);
        for &Atom { unit, ray, weight } in &self.step.changes {
            for ([above, below], effect) in bounds.iter_mut().zip(&self.effects[self.starts[unit] + ray]) {
                (*above, *below) = (*above - effect[0].times(weight), *below - effect[1].times(weight));
            }
        }
        for (column, &change) in self.change[view.first_free()..].iter().enumerate() {
            for ([above, below], entry) in bounds.iter_mut().zip(view.free_column(column)) {
                (*above, *below) = (*above - entry.times(change), *below - entry.times(change));
            }
        }
        for ((theta, sides), &[above, below]) in theta.iter_mut().zip(&mut self.sides).zip(&*bounds) {
            let is_above = above.step();
            *sides = [is_above, (below.rounded() * (is_above - 1.0)).step()];
            *theta = R::Lanes::either([above, below], *sides);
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
        for (ray, index) in (self.starts[unit]..self.starts[unit + 1]).enumerate() {
            let outputs = &mut self.outputs[index];
            for ((output, &effect), &sides) in outputs.iter_mut().zip(&self.effects[index]).zip(&self.sides) {
                *output = R::Lanes::either(effect, sides);
            }
            let on_loose = row_sum(outputs, &witness.theta[0]);
            let value = inner(view.part(&self.pull, unit), view.ray(unit, ray)).signed(sign) + on_loose;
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
        let (atoms, first_free) = (self.atoms.len(), view.first_free());
        let padded = (atoms + view.tables.free).next_multiple_of(WIDTH);
        reshape(&mut self.step.gram, padded * padded);
        self.working.reshape(padded / WIDTH, view.loose_count());
        self.step.slopes.clear();
        for row in 0..atoms + view.tables.free {
            // The row's output, its sign, and its products with the columns of A on the firm points.
            let (index, sign, on_firm) = if let Some(&Atom { unit, ray, .. }) = self.atoms.get(row) {
                self.step.slopes.push(self.excess[self.starts[unit] + ray]);
                combine_rows(view.moments_from(unit * view.rank()), view.ray(unit, ray), &mut self.atom_pull);
                (self.starts[unit] + ray, pattern.sign(unit), &self.atom_pull[..])
            } else {
                let (column, index) = (row - atoms, self.starts[view.units()] + row - atoms);
                self.step.slopes.push(witness.along_free(view, &self.pull, column));
                for ((output, entry), sides) in
                    self.outputs[index].iter_mut().zip(view.free_column(column)).zip(&self.sides)
                {
                    *output = entry.masked(sides[0] + sides[1]);
                }
                (index, 1.0, view.moments(first_free + column))
            };
            let (output, entries) = (&self.outputs[index], &mut self.step.gram[row * padded..][..padded]);
            self.working[row / WIDTH].iter_mut().zip(output).for_each(|(four, &own)| four[row % WIDTH] = own);
            for (group, four) in entries.as_chunks_mut::<WIDTH>().0[..row / WIDTH + 1].iter_mut().enumerate() {
                *four = row_sums(output, &self.working[group]).numbers();
            }
            let (of_atoms, of_free) = entries[..row + 1].split_at_mut(atoms.min(row + 1));
            for (entry, other) in of_atoms.iter_mut().zip(&self.atoms) {
                let product = inner(view.part(on_firm, other.unit), view.ray(other.unit, other.ray));
                *entry = *entry + product.signed(sign * pattern.sign(other.unit));
            }
            of_free.iter_mut().zip(&on_firm[first_free..]).for_each(|(entry, &product)| *entry = *entry + product);
        }
    }
}
