//! Seeded property tests of the box search. `FUZZ_ROUNDS` lengthens them.

mod descent;
mod exact;
mod models;
mod outliers;
mod rationals;
mod samples;
mod scales;

use std::sync::Arc;

use rayon::prelude::*;

use super::{Finding, Tables, Tester, Walk, node::Node};
use crate::{
    Landscape, MaxDegree, Meter, Options, Order, OutputBias, Problem, Scratch, Shard,
    arrangement::{Arrangement, CellId, Points, Ranks},
    problem::Objective,
};

fn seeds(default: u64) -> impl ParallelIterator<Item = u64> {
    (0..std::env::var("FUZZ_ROUNDS").map_or(default, |count| count.parse().unwrap())).into_par_iter()
}

fn search(problem: &Problem, options: Options, order: Order) -> Shard {
    let landscape = Landscape::in_order(problem.clone(), options, order, &Meter::default()).unwrap();
    let shard = landscape.solve(0..landscape.partitions(), MaxDegree::NONE, &mut Scratch::default(), &mut |_| true);
    let shard = shard.unwrap();
    assert_eq!(shard.tally.total(), landscape.plan().supports);
    assert_eq!(shard.stages.total(), landscape.partitions());
    shard
}

fn supports(shard: &Shard) -> Vec<Vec<String>> {
    let mut supports: Vec<_> = shard.candidates.iter().map(|candidate| candidate.faces()).collect();
    supports.sort();
    supports
}

/// Asserts that boxes find what the sweep finds. Returns the partitions that they discarded, and the candidates.
fn compare_orders(seed: u64, problem: &Problem) -> (u64, usize) {
    let [boxes, sweep] = [Order::Boxes, Order::Sweep].map(|order| search(problem, Options::default(), order));
    assert_eq!(supports(&boxes), supports(&sweep), "seed {seed}");
    (boxes.stages.by_boxes, boxes.candidates.len())
}

fn sum(a: (u64, usize), b: (u64, usize)) -> (u64, usize) {
    (a.0 + b.0, a.1 + b.1)
}

#[test]
fn boxes_keep_every_candidate_of_the_sweep() {
    let compare = |seed| compare_orders(seed, &samples::problem(seed));
    let (discarded, kept) = seeds(2000).map(compare).reduce(|| (0, 0), sum);
    assert!(discarded > 100_000 && kept > 5000, "{discarded} {kept}");
}

#[test]
fn so_they_do_in_every_model() {
    let compare = |seed: u64| {
        let biases = [OutputBias::Free, OutputBias::Penalized, OutputBias::None];
        let mut problem = samples::problem(seed).with_output_bias(biases[seed as usize % 3]);
        if seed % 3 == 2 || seed.is_multiple_of(2) {
            problem = problem.clone().without_hidden_bias().unwrap_or(problem);
        }
        if problem.rows() * problem.features() * problem.width() <= 9 {
            let [exact, screened] = [false, true].map(|screen| Options { screen, stationary: false });
            let [exact, screened] = [exact, screened].map(|options| search(&problem, options, options.order(&problem)));
            assert_eq!(supports(&exact), supports(&screened), "seed {seed}");
        }
        compare_orders(seed, &problem)
    };
    let (discarded, kept) = seeds(600).map(compare).reduce(|| (0, 0), sum);
    assert!(discarded > 10_000 && kept > 500, "{discarded} {kept}");
}

/// The box search of one problem, on its own.
struct Search {
    problem: Problem,
    ranks: Ranks,
    tables: Tables,
}

impl Search {
    fn new(problem: Problem) -> Self {
        let arrangement = Arc::new(Arrangement::new(Points::new(&problem), &Meter::default()));
        let ranks = Ranks::new(arrangement.clone(), problem.width(), Order::Boxes);
        let tables = Tables::new(&arrangement, &Objective::of(&problem), ranks.most_units(), None);
        Self { problem, ranks, tables }
    }

    fn broken(mut self, damage: fn(&mut Tables)) -> Self {
        damage(&mut self.tables);
        self
    }

    /// Checks about `count` of its discards in rationals. Returns how many it checked, and how many were unproved.
    fn recheck(&self, count: usize) -> (u64, usize) {
        self.recheck_some(count, |_| true)
    }

    fn recheck_some(&self, count: usize, is_wanted: fn(&exact::Proof) -> bool) -> (u64, usize) {
        let (mut tester, mut discards) = (Tester::default(), Vec::new());
        let whole = |units| Node::whole(&self.tables, &self.ranks, units);
        let mut pending: Vec<Node> = (1..=self.ranks.most_units()).map(whole).collect();
        while let Some(mut node) = pending.pop() {
            let mut proofs = Vec::new();
            if node.is_testable(&self.tables) {
                tester.test(&self.tables, &mut node, &mut proofs);
            }
            discards.extend(proofs.into_iter().filter(is_wanted).map(|proof| (node.cones.clone(), proof)));
            if !node.patterns.is_empty() {
                pending.extend(node.parts(&self.tables));
            }
        }
        let (data, mut checked, mut unproved) = (exact::Data::new(&self.problem, &self.tables), 0, 0);
        for (cones, proof) in discards.iter().step_by(discards.len() / count + 1) {
            checked += 1;
            unproved += usize::from(!data.proves(cones, proof));
        }
        (checked, unproved)
    }

    /// The cells of the partitions that it leaves.
    fn left(&self) -> Vec<Vec<CellId>> {
        self.left_by(Tester::default())
    }

    fn left_by(&self, mut tester: Tester) -> Vec<Vec<CellId>> {
        let mut left = Vec::new();
        for units in 1..=self.ranks.most_units() {
            for finding in Walk::new(&self.tables, &mut tester, &self.ranks, units, self.ranks.block(units)) {
                if let Finding::Left(cells) = finding {
                    left.push(cells);
                }
            }
        }
        left
    }

    /// Whether it discards a partition in which the sweep finds a candidate.
    fn loses_a_candidate(&self) -> bool {
        let (left, sweep) = (self.left(), search(&self.problem, Options::default(), Order::Sweep));
        supports(&sweep).iter().any(|names| {
            let faces: Vec<_> = names.iter().map(|name| self.tables.arrangement.face_named(name).unwrap()).collect();
            !left.contains(&self.ranks.cells(self.ranks.of_support(&faces)))
        })
    }
}

#[test]
fn discards_hold_in_exact_rationals() {
    let recheck = |seed| {
        let (checked, unproved) = Search::new(samples::problem(seed)).recheck(4);
        assert_eq!(unproved, 0, "seed {seed}");
        checked
    };
    assert!(seeds(1000).map(recheck).sum::<u64>() > 2000);
}

#[test]
fn so_do_those_in_pairs_of_doubles() {
    let recheck = |seed| {
        let (checked, unproved) = Search::new(samples::ill_conditioned(seed)).recheck_some(4, |proof| proof.is_wide);
        assert_eq!(unproved, 0, "seed {seed}");
        checked
    };
    assert!(seeds(150).map(recheck).sum::<u64>() > 200);
}

/// The sweep shares the screen, so the smallest are also settled by algebra alone.
#[test]
fn ill_conditioned_data_loses_no_candidate() {
    let compare = |seed: u64| {
        let biases = [OutputBias::None, OutputBias::Free, OutputBias::Penalized];
        let problem = samples::ill_conditioned(seed).with_output_bias(biases[seed as usize % 3]);
        if problem.rows() * problem.features() * problem.width() <= 10 {
            let exact = search(&problem, Options { screen: false, stationary: false }, Order::Sweep);
            assert_eq!(supports(&exact), supports(&search(&problem, Options::default(), Order::Sweep)), "seed {seed}");
        }
        compare_orders(seed, &problem)
    };
    let (discarded, kept) = seeds(72).map(compare).reduce(|| (0, 0), sum);
    assert!(discarded > 1500 && kept > 150, "{discarded} {kept}");
}

#[test]
fn both_checks_notice_a_broken_bound() {
    let broken = |seed, damage| Search::new(samples::problem(seed)).broken(damage);
    assert!((0..100).any(|seed| broken(seed, |tables| tables.rounding = 0.0).recheck(20).1 > 0));
    assert!((0..100).any(|seed| broken(seed, |tables| tables.lambda *= 1.0 + 1e-9).recheck(20).1 > 0));
    assert!((0..100).any(|seed| broken(seed, |tables| tables.lambda *= 1.5).loses_a_candidate()));
    assert!(!(0..100).any(|seed| Search::new(samples::problem(seed)).loses_a_candidate()));
}

#[test]
fn a_processor_with_no_vector_instructions_leaves_the_same_partitions() {
    for problem in (0..24).flat_map(|seed| [samples::problem(seed), samples::ill_conditioned(seed)]) {
        let search = Search::new(problem);
        assert_eq!(search.left_by(Tester::with(None)), search.left());
    }
}

#[test]
fn a_nan_proves_nothing() {
    let poisons: [fn(&mut Tables); 4] = [
        |tables| tables.rounding = f64::NAN,
        |tables| tables.lambda = f64::NAN,
        |tables| tables.y_norm = f64::NAN,
        |tables| tables.unwhitening.fill(f64::NAN),
    ];
    for (seed, poison) in (0..10).flat_map(|seed| poisons.map(|poison| (seed, poison))) {
        assert_eq!(Search::new(samples::problem(seed)).broken(poison).recheck(1), (0, 0), "seed {seed}");
    }
}
