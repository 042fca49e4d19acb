//! The models with a free hidden bias, a skip, a leak or no weight decay.

use std::collections::BTreeSet;

use num_traits::{One, Signed, Zero};
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::{
    Search,
    descent::Descent,
    rationals::{Q, Span, difference, float, power_of_two},
    samples, scales, search, seeds, sum,
};
use crate::{Landscape, MaxDegree, Meter, Options, Order, OutputBias, Problem, arrangement::CellId, boxes::Tables};

#[test]
fn discards_hold_in_exact_rationals_in_every_model() {
    let recheck = |seed: u64| {
        let problem = if seed.is_multiple_of(5) { samples::ill_conditioned(seed / 5) } else { samples::problem(seed) };
        let (checked, unproved) = Search::new(samples::by_fit(&problem, seed)).recheck(3);
        assert_eq!(unproved, 0, "seed {seed}");
        checked
    };
    assert!(seeds(400).map(recheck).sum::<u64>() > 600);
}

#[test]
fn so_they_do_at_any_scale() {
    let recheck = |seed: u64| {
        let problem = scales::scaled(seed, &[(1, 3, 2), (1, 5, 1), (2, 4, 1)]);
        let (checked, unproved) = Search::new(samples::by_fit(&problem, seed)).recheck(1);
        assert_eq!(unproved, 0, "seed {seed}");
        checked
    };
    assert!(seeds(60).map(recheck).sum::<u64>() > 20);
}

/// Asserts that boxes give the list that the sweep gives. Returns the partitions that they discarded, and the fits.
fn compare_lists(seed: u64, problem: &Problem) -> (u64, usize) {
    let [(boxes, discarded), (sweep, _)] = [Order::Boxes, Order::Sweep].map(|order| {
        let shard = search(problem, Options::default(), order);
        let landscape = Landscape::in_order(problem.clone(), Options::default(), order, &Meter::default()).unwrap();
        (landscape.finish(shard.candidates, MaxDegree::NONE).unwrap(), shard.stages.by_boxes)
    });
    assert_eq!(boxes, sweep, "seed {seed}");
    (discarded, boxes.minima.len())
}

#[test]
fn boxes_keep_every_fit_of_the_sweep() {
    let compare = |seed| compare_lists(seed, &samples::by_fit(&samples::problem(seed), seed));
    let (discarded, kept) = seeds(100).map(compare).reduce(|| (0, 0), sum);
    assert!(discarded > 3000 && kept > 200, "{discarded} {kept}");
}

#[test]
fn they_keep_them_at_any_scale() {
    let problem = |seed| samples::by_fit(&scales::scaled(seed, &[(1, 3, 2), (1, 6, 1), (2, 4, 1)]), seed);
    let admitted = seeds(60)
        .map(|seed| (seed, problem(seed)))
        .filter(|case| Landscape::upper_counts(&case.1, Default::default()).is_ok());
    let (discarded, kept) = admitted.map(|(seed, problem)| compare_lists(seed, &problem)).reduce(|| (0, 0), sum);
    assert!(discarded > 50 && kept > 40, "{discarded} {kept}");
}

/// Descends from some random starts. Returns how many minima it found, and how many of those the boxes discard.
fn descend(seed: u64, damage: fn(&mut Tables)) -> (u64, usize) {
    let search = Search::new(samples::by_fit(&samples::moderate(seed), seed)).broken(damage);
    let (left, arrangement, mut rng) = (search.left(), &search.tables.arrangement, ChaCha8Rng::seed_from_u64(seed));
    let is_left = |faces: &[(String, bool)], mirrored: usize| {
        let image = |(unit, (face, is_positive)): (usize, &(String, bool))| {
            let flipped = face.replace('+', "p").replace('-', "+").replace('p', "-");
            let name = if mirrored >> unit & 1 == 1 { &flipped } else { face };
            Some((arrangement.face_named(name).ok()?, *is_positive && search.problem.lambda().is_zero()))
        };
        // Units on one face are a split, unless λ = 0 and their signs differ. A dead mirror image needs no cell.
        let units: BTreeSet<_> = faces.iter().enumerate().filter_map(image).collect();
        let mut cells: Vec<CellId> = units.iter().map(|unit| arrangement.face(unit.0).cell).collect();
        cells.sort_unstable();
        // More units than distinct points are not searched.
        cells.is_empty() || cells.len() > search.ranks.most_units() || left.contains(&cells)
    };
    let (mut found, mut lost) = (0, 0);
    for faces in (0..8).filter_map(|_| Descent::new(&search.problem, &mut rng).live_faces()) {
        let images = if search.tables.has_mirrors { 1 << faces.len() } else { 1 };
        found += u64::from(!faces.is_empty());
        lost += usize::from(!(0..images).any(|mirrored| is_left(&faces, mirrored)));
    }
    (found, lost)
}

#[test]
fn no_minimum_of_the_true_loss_is_discarded() {
    let check = |seed| {
        let (found, lost) = descend(seed, |_| {});
        assert_eq!(lost, 0, "seed {seed}");
        found
    };
    let found = seeds(400).map(check).sum::<u64>();
    assert!(found > 1500, "{found}");
}

#[test]
fn both_checks_notice_the_wrong_model() {
    let damages: [fn(&mut Tables); 2] = [|tables| tables.leak = None, |tables| tables.lambda *= 1.5];
    for damage in damages {
        assert!((0..400).any(|seed| descend(seed, damage).1 > 0));
        let broken = |seed| Search::new(samples::by_fit(&samples::moderate(seed), seed)).broken(damage);
        assert!((0..400).any(|seed| broken(seed).recheck(3).1 > 0));
    }
}

#[test]
fn each_model_leaves_few_partitions() {
    let count = |seed: u64| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let x = (0..30).map(|row| vec![Q::new((row * 10 + rng.random_range(-150..-141)).into(), 100.into())]).collect();
        let y = (0..30).map(|row| float((f64::from(row) / 4.0).sin() + rng.random_range(-0.1..0.1))).collect();
        let search = Search::new(samples::by_fit(&Problem::new(x, y, 2, samples::power_of_ten(-1)).unwrap(), seed));
        let (left, all) = (search.left().len() as u64, search.ranks.count());
        let is_large = search.tables.is_testing && search.problem.has_hidden_bias();
        assert!(!is_large || left * 4 < all, "seed {seed}: {left} of {all}");
        (left, usize::from(is_large))
    };
    assert!(seeds(60).map(count).reduce(|| (0, 0), sum).1 > 35);
}

/// For independent outputs O of rays with |b| = 1, the greatest Σ |μ| with ‖O μ‖ = 1 is the greatest √(σᵀ (OᵀO)⁻¹ σ) over
/// the vectors σ of signs.
#[test]
fn independent_rays_of_a_line_keep_to_the_bound_on_the_slopes() {
    let check = |seed: u64| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut draw =
            || Q::new(rng.random_range(-9..=9).into(), 1.into()) * samples::power_of_ten(rng.random_range(-3..=3));
        let problem = Problem::new((0..5).map(|_| vec![draw()]).collect(), vec![Q::one(); 5], 2, Q::zero()).unwrap();
        let leak = [0, 0, 1, 500, 999].map(|leak| Q::new(leak.into(), 1000.into())).choose(&mut rng).unwrap().clone();
        let problem = problem.with_leak(leak.clone()).unwrap();
        let problem = [problem.clone().with_output_bias(OutputBias::Free), problem.clone().with_skip(), problem];
        let Search { problem, tables, .. } = Search::new(problem.choose(&mut rng).unwrap().clone());
        let Some(total) = tables.total_slope else { return 0 };
        let bound = float(total.unchecked() / tables.y_norm) * power_of_two(tables.axes.weight_unit);

        let points = &tables.arrangement.points;
        let places: Vec<&Q> = points.representatives().map(|row| &problem.x()[row][0]).collect();
        let mut span = Span::of_unpenalised(&problem, points);
        let (free, mut outputs) = (span.basis.len(), Vec::new());
        for _ in 0..4 {
            let (knot, side) = (*places.choose(&mut rng).unwrap(), float(if rng.random() { 1.0 } else { -1.0 }));
            let activation = |p: Q| if p.is_positive() { p } else { p * &leak } / (Q::one() - &leak);
            let output = places.iter().map(|&x| activation((x - knot) * &side)).chain([Q::zero()]).collect::<Vec<_>>();
            outputs.extend(span.extend(&output).then_some(output));
        }
        for signs in 0..1 << outputs.len() {
            // The shortest vector whose product with each output is its sign, and that is orthogonal to the free columns.
            let mut dual = vec![Q::zero(); places.len() + 1];
            for (index, (output, axis)) in outputs.iter().zip(&span.basis[free..]).enumerate() {
                let excess = span.product(&dual, output) - float(if signs >> index & 1 == 1 { 1.0 } else { -1.0 });
                let share = excess / span.product(axis, output);
                dual = difference(&dual, &axis.iter().map(|entry| entry * &share).collect::<Vec<_>>());
            }
            assert!(span.product(&dual, &dual) <= &bound * &bound, "seed {seed}");
        }
        outputs.len()
    };
    assert!(seeds(200).map(check).sum::<usize>() > 400);
}
