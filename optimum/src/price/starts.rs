//! Local search with several features: where the climbs start, and which peaks are remembered.

use std::collections::HashSet;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::{
    Peak,
    climb::{climb, pattern, value},
};
use crate::{
    clock::Clock,
    cones::Axes,
    data::Floats,
    fit::Atom,
    linear::{Bounded, add, norm},
};

/// A peak is climbed again in the next round if it gains this share of λ.
const REMEMBERED: f64 = 0.9;
/// The fewest heights that are worth a task on another thread.
const HEIGHTS_OF_A_TASK: usize = 20_000;
/// The shares of the time left by which the starts are chosen and climbed. The rest is for taking in the peaks.
const STARTING_SHARE: f64 = 0.2;
const CLIMBING_SHARE: f64 = 0.7;

pub struct Climbers<'a> {
    floats: &'a Floats,
    axes: Axes,
    random: ChaCha8Rng,
    remembered: Vec<Atom>,
}

impl<'a> Climbers<'a> {
    pub fn new(floats: &'a Floats) -> Self {
        let axes = Axes::new(floats, &vec![1.0; floats.points()], 0.0);
        Self { floats, axes, random: ChaCha8Rng::seed_from_u64(0), remembered: Vec::new() }
    }

    /// The next round also starts from these.
    pub fn remember(&mut self, peaks: Vec<Peak>) {
        self.remembered.extend(peaks.into_iter().map(|peak| peak.atom));
    }

    /// The peaks above the atoms in use, the remembered peaks and so many random starts, highest first.
    pub fn peaks(&mut self, pulls: &[f64], atoms: &[Atom], random_starts: usize, clock: &Clock) -> Vec<Peak> {
        let floats = self.floats;
        let mut starts = [atoms.to_vec(), std::mem::take(&mut self.remembered)].concat();
        let (mut seen, starting, climbing) = (HashSet::new(), clock.share(STARTING_SHARE), clock.share(CLIMBING_SHARE));
        starts.retain(|start| {
            !starting.is_over() && seen.insert(pattern(pulls, start.sign, &floats.heights(&start.direction)))
        });
        starts.extend(
            (0..random_starts).filter_map(|_| if starting.is_over() { None } else { self.random_start(pulls, atoms) }),
        );

        let climb = |solver: &mut Bounded, start| {
            if climbing.is_over() { None } else { climb(floats, pulls, start, solver, &climbing) }
        };
        let starts = starts.par_iter().with_min_len(HEIGHTS_OF_A_TASK.div_ceil(floats.points()));
        let mut climbed: Vec<(Peak, u64)> = starts.map_init(Bounded::default, climb).flatten_iter().collect();
        climbed.sort_by(|(a, _), (b, _)| b.gain.total_cmp(&a.gain));
        seen.clear();
        let peaks: Vec<Peak> = climbed.into_iter().filter_map(|(peak, own)| seen.insert(own).then_some(peak)).collect();
        let high = peaks.iter().take_while(|peak| peak.gain > REMEMBERED * floats.lambda);
        self.remembered = high.take(2 * atoms.len() + 16).map(|peak| peak.atom.clone()).collect();
        peaks
    }

    /// An atom in use that is mirrored or shaken, or any kink through a point. Its sign is the one that gains.
    fn random_start(&mut self, pulls: &[f64], atoms: &[Atom]) -> Option<Atom> {
        let (floats, random) = (self.floats, &mut self.random);
        let noise: Vec<f64> = (0..floats.size()).map(|_| random.random::<f64>() - random.random::<f64>()).collect();
        let mut direction = self.axes.direction(&noise);
        if !atoms.is_empty() && random.random_bool(0.7) {
            let near = &atoms[random.random_range(0..atoms.len())].direction;
            let shake = 0.7 * random.random::<f64>().powi(3) * norm(&self.axes.coordinates(near)) / norm(&noise);
            direction.iter_mut().for_each(|entry| *entry *= shake);
            add(&mut direction, if random.random_bool(0.7) { 1.0 } else { -1.0 }, near);
        } else if floats.has_c && random.random_bool(0.8) {
            direction[0] -= floats.height(random.random_range(0..floats.points()), &direction) / floats.columns[0][0];
        }
        Atom::along(floats, value(floats, pulls, &floats.heights(&direction)).signum(), &direction)
    }
}
