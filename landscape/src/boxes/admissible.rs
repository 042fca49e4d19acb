//! Looks for θ: the projection of y on the admissible set. Nothing here needs to be right, since it only proposes.
//!
//! The dual problem fits y by non-negative multiples of the cones' rays. On an open point a unit's output may be
//! anything between δ x·m, where m is the sum of its rays, and the sum of the rays' own outputs. θ is what is left of
//! y. That is a least squares problem in a few unknowns, and Newton's method solves it on a working set of rays.

use super::{
    dense::{add_multiple, dot, normalise, solve_symmetric, zero},
    inequality::{Witness, ray_error},
    lanes::{Columns, Lanes, row_sum},
    pattern::{Atom, Pattern},
    view::View,
};
use crate::real::Checked;

/// Newton's method usually ends in two rounds, and is given up after this many.
const ROUNDS: usize = 16;

/// No weight moves by more than this times ‖y‖ and the weights so far.
const LONGEST_STEP: f64 = 50.0;

/// Each ray aims at this many times its rounding error below its cost.
const CLEARANCE: f64 = 4.0;

#[derive(Default)]
pub struct Admissible {
    /// The index of each unit's first ray among the rays of all.
    starts: Vec<usize>,
    /// For each ray v, x·v on the loose points.
    inputs: Columns,
    /// For each ray, λ w·v; and by how much s θᵀ relu(X v) is above where it aims.
    costs: Vec<f64>,
    excess: Vec<f64>,
    /// For one unit, the factors of x·v and of relu(x·v) in s θᵀ relu(X v), on the loose points.
    gains: Columns,
    /// Aᵀθ on the firm points.
    pull: Vec<f64>,
    /// Newton's system: each atom's output on the loose points, their Gram matrix, and its right side.
    outputs: Columns,
    gram: Vec<f64>,
    slopes: Vec<f64>,
    free: Vec<usize>,
    factors: Vec<f64>,
    step: Vec<f64>,
}

impl Admissible {
    /// Computes what all the patterns of a box share.
    pub fn prepare<const RANK: usize>(&mut self, view: View<RANK>) {
        self.starts.clear();
        self.starts.push(0);
        view.cones.iter().for_each(|cone| self.starts.push(self.starts[self.starts.len() - 1] + cone.rays()));
        let rays = self.starts[view.units()];
        self.inputs.reset(rays, view.loose_count());
        for (cone, start) in view.cones.iter().zip(&self.starts) {
            for ray in 0..cone.rays() {
                let (v, inputs) = (cone.whitened(ray, view.rank()), &mut self.inputs[start + ray]);
                inputs.iter_mut().enumerate().for_each(|(block, input)| *input = view.loose.data.times(v, block));
            }
        }
        zero(&mut self.costs, rays);
        zero(&mut self.excess, rays);
        self.gains.reset(2, view.loose_count());
    }

    /// Sets all of the witness but its directions. Returns whether θ seems admissible.
    pub fn find<const RANK: usize>(&mut self, view: View<RANK>, pattern: &mut Pattern, witness: &mut Witness) -> bool {
        zero(&mut witness.fit, view.bias() + 1);
        zero(&mut witness.tangents, view.bias());
        witness.theta.reset(1, view.loose_count());
        witness.leanings.reset(view.units(), view.loose_count());
        sum_atoms(view, pattern, witness);
        (0..view.units()).for_each(|unit| self.aim(view, pattern, witness, unit));
        for round in 0..ROUNDS {
            self.find_theta(view, pattern, witness);
            // The parent's weights may leave θ admissible, but seldom the best.
            let (reach, must_step) = (witness.reach(view).unchecked(), round == 0 && !pattern.atoms.is_empty());
            let mut is_admissible = self.bias_slope(view, witness).abs() <= view.tables.rounding * reach / 2.0;
            for unit in 0..view.units() {
                if let Some(ray) = self.worst_ray(view, pattern, witness, unit, reach) {
                    pattern.add(Atom { unit, ray, weight: 0.0 });
                    is_admissible = false;
                }
            }
            if is_admissible && !must_step {
                return true;
            }
            self.build_system(view, pattern, witness);
            self.descend(view, pattern, witness);
            sum_atoms(view, pattern, witness);
        }
        pattern.atoms.clear();
        false
    }

    /// Chooses δ and w so that relu(p) ≥ δ p and ‖v‖ ≥ w·v are equalities where the unit now points.
    fn aim<const RANK: usize>(&mut self, view: View<RANK>, pattern: &Pattern, witness: &mut Witness, unit: usize) {
        let (cone, rank, tangent) = (view.cones[unit], view.rank(), view.part_mut(&mut witness.tangents, unit));
        let (mut direction, mut sign) = (view.part(&witness.fit, unit), pattern.sign(unit));
        if direction.iter().all(|&entry| entry == 0.0) {
            (direction, sign) = (&cone.middle[..rank], 1.0);
            tangent.copy_from_slice(&cone.axis);
        } else {
            let rows = view.tables.unwhitening.chunks_exact(rank);
            tangent.iter_mut().zip(rows).for_each(|(entry, row)| *entry = sign * dot(row, direction));
            normalise(tangent);
        }
        for (block, leaning) in witness.leanings[unit].iter_mut().enumerate() {
            *leaning = view.loose.data.times(direction, block) * sign;
        }
        // In a wide cone w is turned towards the axis until no ray has a negative cost.
        let needed_turn = |ray: usize| match dot(tangent, cone.unit(ray, rank)) {
            along if along < 0.0 => along / (along - dot(&cone.axis, cone.unit(ray, rank))),
            _ => 0.0,
        };
        let turn = (1.01 * (0..cone.rays()).map(needed_turn).fold(0.0, f64::max)).min(1.0);
        if turn > 0.0 {
            tangent.iter_mut().zip(&cone.axis).for_each(|(entry, axis)| *entry += turn * (axis - *entry));
            normalise(tangent);
        }
        for (ray, cost) in self.costs[self.starts[unit]..self.starts[unit + 1]].iter_mut().enumerate() {
            *cost = view.tables.lambda * cone.lengths[ray] * dot(tangent, cone.unit(ray, rank));
        }
    }

    /// θ is y less the nearest output that the atoms allow.
    fn find_theta<const RANK: usize>(&mut self, view: View<RANK>, pattern: &Pattern, witness: &mut Witness) {
        let (loose, rank) = (view.loose, view.rank());
        for block in view.blocks() {
            let rest = loose.data[(rank + 1, block)] - loose.data[(rank, block)] * witness.fit[view.bias()];
            let (mut above, mut below) = (rest, rest);
            for atom in &pattern.atoms {
                let input = self.inputs[(self.starts[atom.unit] + atom.ray, block)] * atom.weight;
                let (plus, open) = (loose.plus[(atom.unit, block)], loose.open[(atom.unit, block)]);
                let least = (plus + open * witness.leanings[(atom.unit, block)].step()) * input;
                let most = plus * input + open * input.relu();
                (above, below) = if pattern.sign(atom.unit) > 0.0 {
                    (above - most, below - least)
                } else {
                    (above + least, below + most)
                };
            }
            witness.theta[(0, block)] = above.relu() + (below - below.relu());
        }
        view.firm_pull(&witness.fit, &mut self.pull);
    }

    /// e·θ, which the best output bias makes zero.
    #[inline(always)]
    fn bias_slope<const RANK: usize>(&self, view: View<RANK>, witness: &Witness) -> f64 {
        if view.tables.has_bias {
            self.pull[view.bias()] + row_sum(&view.loose.data[view.rank()], &witness.theta[0])
        } else {
            0.0
        }
    }

    /// Sets the excess of a unit's rays, and returns the one that θ is least admissible on, if there is one.
    fn worst_ray<const RANK: usize>(
        &mut self,
        view: View<RANK>,
        pattern: &Pattern,
        witness: &Witness,
        unit: usize,
        reach: f64,
    ) -> Option<usize> {
        let (cone, loose, sign) = (view.cones[unit], view.loose, pattern.sign(unit));
        for block in view.blocks() {
            let (gain, open) = (witness.theta[(0, block)] * sign, loose.open[(unit, block)]);
            let leaning = open * witness.leanings[(unit, block)].step() * (gain - gain.relu());
            self.gains[(0, block)] = loose.plus[(unit, block)] * gain + leaning;
            self.gains[(1, block)] = open * gain.relu();
        }
        let (mut worst, mut largest) = (None, 0.0);
        for ray in 0..cone.rays() {
            let index = self.starts[unit] + ray;
            let terms = self.inputs[index].iter().zip(&self.gains[0]).zip(&self.gains[1]);
            let on_loose =
                terms.fold(Lanes::ZERO, |sum, ((&input, &linear), &bent)| sum + linear * input + bent * input.relu());
            let value = sign * dot(view.part(&self.pull, unit), cone.whitened(ray, view.rank())) + on_loose.sum();
            let clearance = CLEARANCE * ray_error(view, unit, ray, Checked::of(reach)).unchecked();
            let excess = value - self.costs[index] + clearance;
            self.excess[index] = excess;
            if excess > largest && excess > clearance / 4.0 {
                (worst, largest) = (Some(ray), excess);
            }
        }
        worst
    }

    /// The Gram matrix of the atoms' outputs, and then of e, with each loose point at the bound where it now is.
    fn build_system<const RANK: usize>(&mut self, view: View<RANK>, pattern: &Pattern, witness: &Witness) {
        let (loose, rank, atoms) = (view.loose, view.rank(), &pattern.atoms);
        let size = atoms.len() + usize::from(view.tables.has_bias);
        self.outputs.reset(size, view.loose_count());
        zero(&mut self.gram, size * size);
        self.slopes.clear();
        for (row, atom) in atoms.iter().enumerate() {
            let (unit, sign, index) = (atom.unit, pattern.sign(atom.unit), self.starts[atom.unit] + atom.ray);
            for block in view.blocks() {
                let (input, gain) = (self.inputs[(index, block)], witness.theta[(0, block)] * sign);
                let (up, down) = (gain.step(), (gain * -1.0).step());
                let on_open = up * input.relu() + down * witness.leanings[(unit, block)].step() * input;
                let output = loose.plus[(unit, block)] * (up + down) * input + loose.open[(unit, block)] * on_open;
                self.outputs[(row, block)] = output * sign;
            }
            self.slopes.push(self.excess[index]);
            // Aᵀ times the atom's output, on the firm points.
            zero(&mut self.step, view.bias() + 1);
            for (column, entry) in view.cones[unit].whitened(atom.ray, rank).iter().enumerate() {
                add_multiple(&mut self.step, sign * entry, view.moments(unit * rank + column));
            }
            for (column, other) in atoms[..=row].iter().enumerate() {
                let on_firm = dot(view.part(&self.step, other.unit), view.cones[other.unit].whitened(other.ray, rank));
                self.gram[row * size + column] = pattern.sign(other.unit) * on_firm;
            }
            if view.tables.has_bias {
                self.gram[atoms.len() * size + row] = self.step[view.bias()];
            }
        }
        if view.tables.has_bias {
            for block in view.blocks() {
                self.outputs[(atoms.len(), block)] = loose.data[(rank, block)] * witness.theta[(0, block)].abs().step();
            }
            self.gram[size * size - 1] = view.moments(view.bias())[view.bias()];
            self.slopes.push(self.bias_slope(view, witness));
        }
        for row in 0..size {
            (0..=row).for_each(|column| {
                self.gram[row * size + column] += row_sum(&self.outputs[row], &self.outputs[column])
            });
        }
    }

    /// Takes Newton's step. An atom whose weight would pass zero is dropped there, and the rest go on.
    fn descend<const RANK: usize>(&mut self, view: View<RANK>, pattern: &mut Pattern, witness: &mut Witness) {
        let (size, mut left) = (self.slopes.len(), 1.0);
        let room = LONGEST_STEP * (view.tables.y_norm + pattern.atoms.iter().map(|atom| atom.weight).sum::<f64>());
        self.free.clear();
        self.free.extend(0..size);
        loop {
            let count = self.free.len();
            zero(&mut self.factors, count * count);
            for (i, &row) in self.free.iter().enumerate() {
                let entries = self.factors[i * count..].iter_mut().zip(&self.free[..=i]);
                entries.for_each(|(entry, &column)| *entry = self.gram[row * size + column]);
            }
            self.step.clear();
            self.step.extend(self.free.iter().map(|&row| left * self.slopes[row]));
            solve_symmetric(&mut self.factors, &mut self.step);

            // Along dependent outputs the system sees no bound, though loose points may soon bring one.
            let longest = self.step.iter().fold(0.0, |longest: f64, step| longest.max(step.abs()));
            let (mut share, mut blocked) = (if longest > room { room / longest } else { 1.0 }, None);
            for (place, (&row, &step)) in self.free.iter().zip(&self.step).enumerate() {
                if let Some(atom) = pattern.atoms.get(row).filter(|atom| atom.weight + share * step < 0.0) {
                    (share, blocked) = (atom.weight / -step, Some(place));
                }
            }
            for (&row, &step) in self.free.iter().zip(&self.step) {
                match pattern.atoms.get_mut(row) {
                    Some(atom) => atom.weight = (atom.weight + share * step).max(0.0),
                    None => witness.fit[view.bias()] += share * step,
                }
            }
            let Some(place) = blocked else { break };
            pattern.atoms[self.free.remove(place)].weight = 0.0;
            left *= 1.0 - share;
        }
        pattern.atoms.retain(|atom| atom.weight > 0.0);
    }
}

/// Sets each unit's part of g to the signed sum of its atoms.
#[inline(always)]
fn sum_atoms<const RANK: usize>(view: View<RANK>, pattern: &Pattern, witness: &mut Witness) {
    witness.fit[..view.bias()].fill(0.0);
    for Atom { unit, ray, weight } in pattern.atoms.iter().copied() {
        let v = view.cones[unit].whitened(ray, view.rank());
        add_multiple(view.part_mut(&mut witness.fit, unit), pattern.sign(unit) * weight, v);
    }
}
