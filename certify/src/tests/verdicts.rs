//! Whole runs: from random weights to verdicts, and `verify` on those.

use landscape::{Cancel, Certificate, Meter, Standing, network::Scorer, numbers::float};

use super::*;
use crate::{Error, certify, verify};

fn certified(problem: &Problem, count: usize) -> Enumeration {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let networks: Vec<Weights> = (0..count).map(|_| random_network(problem, &mut rng)).collect();
    let result = certify(problem.clone(), &networks, &Meter::default()).unwrap();
    verify(&result, &Meter::default()).unwrap();
    assert!(result.networks.iter().all(|network| network.verdict != Standing::Undecided), "{:?}", result.networks);
    result
}

#[test]
fn random_networks_settle_on_listed_minima() {
    for (seed, whole) in SWEPT.iter() {
        let result = certified(&whole.problem, 4);
        for found in &result.minima {
            let listed = whole.minima.iter().find(|listed| listed.faces() == found.faces()).expect("it is listed");
            assert_same(*seed, found, listed);
            assert_eq!((found.unimprovable, found.global), (listed.unimprovable, listed.unimprovable), "seed {seed}");
        }
        for Certificate { verdict, minimum, zero_units, .. } in &result.networks {
            let can_gain = *zero_units > 0 && minimum.is_none_or(|number| !result.minima[number - 1].unimprovable);
            assert_eq!(*verdict == Standing::Saddle, can_gain, "seed {seed}");
        }
    }
}

fn network_of(problem: &Problem, minimum: &Minimum) -> Weights {
    let slot = |slot: usize| {
        minimum.units.get(slot).cloned().unwrap_or(Unit::new(String::new(), 0.0, vec![0.0; problem.features()], 0.0))
    };
    let units: Vec<Unit> = (0..problem.width()).map(slot).collect();
    let (a, c) = units.iter().map(|unit| (unit.a, unit.c)).unzip();
    Weights {
        a,
        b: units.into_iter().map(|unit| unit.b).collect(),
        c,
        bias: minimum.parts.unwrap().bias,
        skip: Vec::new(),
    }
}

/// Smoothing as coarse as a trained network needs would carry some of these away.
#[test]
fn a_network_beside_a_shallow_minimum_settles_on_that_one() {
    let (problem, mut rng) = (wave(60, 1, 1000, 3, fraction(1, 10)), ChaCha8Rng::seed_from_u64(2));
    let whole = Landscape::new(problem.clone(), Options::default()).unwrap().solve_all(MaxDegree::NONE).unwrap();
    let mut shaken = |minimum: &Minimum| {
        let mut network = network_of(&problem, minimum);
        network.c.iter_mut().chain(&mut network.a).for_each(|weight| *weight *= 1.0 + rng.random_range(-1e-5..1e-5));
        network
    };
    let result =
        certify(problem.clone(), &Vec::from_iter(whole.minima.iter().map(&mut shaken)), &Meter::default()).unwrap();
    assert!(whole.minima.len() > 30);
    assert!(result.minima.iter().map(Minimum::faces).eq(whole.minima.iter().map(Minimum::faces)));
}

#[test]
fn a_wide_network_on_one_feature_ends_on_a_flat_minimum() {
    let problem = wave(80, 1, 1000, 100, fraction(1, 10));
    let result = certified(&problem, 6);
    assert!(result.minima.iter().any(|minimum| minimum.flat && minimum.units.len() > 8));
    for minimum in &result.minima {
        let free = if let Exact::Free { free_units } = &minimum.exact { free_units.len() } else { 0 };
        assert_eq!(minimum.dimension, 100 - minimum.units.len() + free);
        assert!((Scorer::new(&problem).loss(&network_of(&problem, minimum)) / minimum.loss - 1.0).abs() < 1e-13);
    }
}

#[test]
fn with_nothing_to_fit_every_unit_vanishes() {
    let plain = wave(4, 1, 3, 4, fraction(1, 10));
    let level =
        problem(plain.x().to_vec(), vec![fraction(2, 1); 4], 4, fraction(1, 10), plain.model().clone()).unwrap();
    for network in certified(&level, 20).networks {
        assert_eq!((network.verdict, network.zero_units), (Standing::Minimum, 4));
    }
}

#[test]
fn many_features_get_verdicts_even_on_a_grid_with_repeats() {
    for (features, steps) in [(8, 1000), (3, 1), (5, 1)] {
        let result = certified(&wave(120, features, steps, 8, fraction(1, 2)), 3);
        assert!(result.minima.iter().all(|minimum| minimum.units.iter().any(|unit| unit.face.contains('0'))));
    }
}

/// Standardising in doubles moves points that were in line by 10^−16, and the true minimum depends on which way.
#[test]
fn points_that_are_in_line_but_for_rounding_get_verdicts() {
    let grid = wave(60, 2, 2, 6, fraction(1, 5));
    let rounded = |x: &BigRational| BigRational::from_float((float(x) - 0.37) / 1.13).unwrap();
    let x = grid.x().iter().map(|row| row.iter().map(rounded).collect()).collect();
    certified(&problem(x, grid.y().to_vec(), 6, fraction(1, 5), grid.model().clone()).unwrap(), 12);
}

#[test]
fn networks_on_one_minimum_share_its_entry_and_say_how_far_they_moved() {
    let problem = wave(30, 3, 1000, 4, fraction(1, 2));
    let minimum = certified(&problem, 4).minima.into_iter().find(|minimum| minimum.units.len() == 4).unwrap();
    let (exact, mut unbalanced, mut nudged) =
        (network_of(&problem, &minimum), network_of(&problem, &minimum), network_of(&problem, &minimum));
    (unbalanced.a[0], unbalanced.b[0], unbalanced.c[0]) = (exact.a[0] / 2.0, times(2.0, &exact.b[0]), 2.0 * exact.c[0]);
    nudged.bias += 0.25;
    let result = certify(problem, &[exact, unbalanced, nudged], &Meter::default()).unwrap();
    assert_eq!(result.minima, std::slice::from_ref(&minimum));
    for (network, (distance, has_more_loss)) in result.networks.iter().zip([(0.0, false), (0.0, true), (0.25, true)]) {
        assert_eq!((network.verdict, network.minimum, network.zero_units), (Standing::Minimum, Some(1), 0));
        assert!((network.distance - distance).abs() < 1e-9 && (network.loss > minimum.loss + 1e-9) == has_more_loss);
    }
}

#[test]
fn verify_refuses_every_altered_claim() {
    let result = certified(&wave(40, 3, 1000, 12, fraction(1, 1)), 8);
    let saddle = result.networks.iter().position(|network| network.verdict == Standing::Saddle).unwrap();
    let improvable = result.networks[saddle].minimum.unwrap() - 1;
    let alterations: [&dyn Fn(&mut Enumeration); 15] = [
        &|r| r.minima[0].loss = r.minima[0].loss.next_down(),
        &|r| r.minima[0].units[0].c = r.minima[0].units[0].c.next_up(),
        &|r| r.minima[0].units[0].a *= -1.0,
        &|r| r.minima[0].units[0].face = r.minima[0].units[0].face.replacen('0', "-", 1),
        &|r| drop(r.minima[0].units.pop()),
        &|r| r.minima[0].dimension += 1,
        &|r| r.minima[0].exact = Exact::Free { free_units: vec![0] },
        &|r| r.minima[improvable].global = true,
        &|r| (r.minima[improvable].global, r.minima[improvable].unimprovable) = (true, true),
        &|r| r.minima.insert(0, r.minima[0].clone()),
        &|r| r.complete = true,
        &|r| (r.networks[saddle].verdict, r.networks[saddle].descent) = (Standing::Minimum, None),
        &|r| r.networks[saddle].zero_units = 0,
        &|r| r.networks[saddle].descent.as_mut().unwrap().a *= -1.0,
        &|r| r.networks[saddle].minimum = Some(99),
    ];
    for (index, alter) in alterations.iter().enumerate() {
        let mut altered = result.clone();
        alter(&mut altered);
        assert!(matches!(verify(&altered, &Meter::default()), Err(Error::Unproved(_))), "alteration {index}");
    }
}

#[test]
fn extreme_scales_end_with_a_sound_verdict_or_none() {
    let (plain, mut rng, mut decided) = (wave(12, 2, 1000, 3, fraction(1, 10)), ChaCha8Rng::seed_from_u64(3), 0);
    for reach in [3, 10, 40, 140].repeat(8) {
        let [of_x, of_y, of_lambda] = [(); 3].map(|()| fraction(10, 1).pow(rng.random_range(-reach..=reach)));
        let x = plain.x().iter().map(|row| vec![&row[0] * &of_x, row[1].clone()]).collect();
        let scaled = problem(
            x,
            plain.y().iter().map(|y| y * &of_y).collect(),
            3,
            of_lambda / fraction(10, 1),
            plain.model().clone(),
        )
        .unwrap();
        let result = certify(scaled.clone(), &[random_network(&scaled, &mut rng)], &Meter::default()).unwrap();
        let text = serde_json::to_string(&result).unwrap();
        verify(&serde_json::from_str(&text).unwrap(), &Meter::default()).unwrap();
        decided += usize::from(result.networks[0].verdict != Standing::Undecided);
    }
    assert!(decided >= 12, "{decided}");
}

#[test]
fn unfit_networks_and_large_problems_are_refused_and_a_cancelled_run_gives_nothing() {
    let problem = wave(10, 2, 10, 3, fraction(1, 10));
    let network = random_network(&problem, &mut ChaCha8Rng::seed_from_u64(0));
    let refusal = |problem: &Problem, alter: fn(&mut Weights), meter: &Meter| {
        let mut network = network.clone();
        alter(&mut network);
        certify(problem.clone(), &[network], meter).unwrap_err().to_string()
    };
    let (meter, cancel) = (Meter::default(), Cancel::new());
    assert!(refusal(&problem, |network| network.c[1] = f64::NAN, &meter).contains("NaN"));
    assert!(refusal(&problem, |network| network.b[2].clear(), &meter).contains("the data has 2"));
    assert!(refusal(&problem, |network| network.a.push(1.0), &meter).contains("but 3 rows of B"));
    assert!(refusal(&problem, |network| network.a[0] = 1e300, &meter).contains("beyond the range"));
    assert!(refusal(&problem, |network| network.a.resize(2000, 0.0), &meter).contains("too large"));
    cancel.cancel();
    assert_eq!(refusal(&problem, |_| (), &Meter::cancelled_by(&cancel)), "it was cancelled");
}
