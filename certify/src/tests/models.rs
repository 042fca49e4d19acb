//! The models that are listed by fit, against their true loss.

use std::sync::LazyLock;

use landscape::{
    Enumeration, Exact, HiddenBias, Landscape, Loss, MaxDegree, Meter, Minimum, Model, Options, OutputBias, Problem,
    Standing,
    network::{Scorer, Weights},
};
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::{fraction, problem, random_network, rounds, wave};
use crate::{certify, verify};

/// Random networks of every such model on small data, each batch with its seed.
pub static CERTIFIED: LazyLock<Vec<(u64, Enumeration)>> = LazyLock::new(|| {
    (0..3 * rounds()).filter_map(|seed| Some((seed, certified(small_problem(seed)?, seed, 4)))).collect()
});

pub fn certified(problem: Problem, seed: u64, starts: usize) -> Enumeration {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let networks: Vec<Weights> = (0..starts).map(|_| random_network(&problem, &mut rng)).collect();
    certify(problem, &networks, &Meter::default()).unwrap()
}

/// Every third seed has features of a few small integers, where repeats, dependent `0` rows and ties are the rule.
fn small_problem(seed: u64) -> Option<Problem> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let &(features, rows, width) =
        [(1, 5, 3), (1, 8, 2), (1, 20, 8), (2, 6, 2), (2, 16, 4), (4, 20, 3)].choose(&mut rng)?;
    let steps = if seed.is_multiple_of(3) { 1 } else { 97 };
    let mut value = |reach: i64| fraction(rng.random_range(-reach * steps..=reach * steps), steps);
    let x = (0..rows).map(|_| (0..features).map(|_| value(if features == 1 { 3 } else { 1 })).collect()).collect();
    let y = (0..rows).map(|_| value(3)).collect();
    let lambda = [fraction(0, 1), fraction(1, 2), fraction(1, 50)].choose(&mut rng)?.clone();
    let hidden_bias =
        *[HiddenBias::Penalized, HiddenBias::Free, HiddenBias::Free, HiddenBias::None].choose(&mut rng)?;
    let any_bias = *[OutputBias::Mean, OutputBias::None, OutputBias::Free, OutputBias::Penalized].choose(&mut rng)?;
    let model = Model {
        output_bias: if hidden_bias == HiddenBias::Free { OutputBias::Free } else { any_bias },
        hidden_bias,
        loss: if rng.random_bool(0.2) { Loss::Mean } else { Loss::Sum },
        skip: rng.random_bool(0.35),
        leak: fraction(*[0, 0, 0, 1, 5].choose(&mut rng)?, 10),
    };
    problem(x, y, width, lambda, model).filter(Problem::is_listed_by_fit)
}

fn weights(minimum: &Minimum) -> Weights {
    let units = || minimum.units.iter();
    Weights {
        a: units().map(|unit| unit.a).collect(),
        b: units().map(|unit| unit.b.clone()).collect(),
        c: units().map(|unit| unit.c).collect(),
        bias: minimum.parts.unwrap().bias,
        skip: minimum.skip.clone(),
    }
}

fn with_unit(mut network: Weights, a: f64, b: Vec<f64>, c: f64) -> Weights {
    network.a.push(a);
    network.b.push(b);
    network.c.push(c);
    network
}

/// Moves some of the weights that the model has, each by up to `reach`.
fn shaken(problem: &Problem, network: &Weights, reach: f64, rng: &mut impl Rng) -> Weights {
    let (mut network, share) = (network.clone(), *[0.15, 0.5, 1.0].choose(rng).unwrap());
    let Weights { a, b, c, bias, skip } = &mut network;
    let c = c.iter_mut().filter(|_| problem.has_hidden_bias());
    let bias = problem.output_bias().is_trained().then_some(bias);
    for weight in a.iter_mut().chain(b.iter_mut().flatten()).chain(c).chain(skip).chain(bias) {
        *weight += if rng.random_bool(share) { reach * rng.random_range(-1.0..1.0) } else { 0.0 };
    }
    network
}

#[track_caller]
fn assert_no_step_goes_down(seed: u64, problem: &Problem, network: &Weights, reach: f64) {
    let (scorer, mut rng) = (Scorer::new(problem), ChaCha8Rng::seed_from_u64(seed));
    let loss = scorer.loss(network);
    for _ in 0..200 {
        let change = scorer.loss(&shaken(problem, network, reach, &mut rng)) - loss;
        assert!(change > -1e-12 * (1.0 + loss), "seed {seed}: {change}");
    }
}

#[test]
fn entries_have_their_loss_and_no_small_step_goes_down() {
    for (seed, result) in CERTIFIED.iter() {
        let scorer = Scorer::new(&result.problem);
        for minimum in &result.minima {
            let (network, parts) = (weights(minimum), minimum.parts.unwrap());
            assert!((scorer.loss(&network) - minimum.loss).abs() < 1e-10 * (1.0 + minimum.loss), "seed {seed}");
            assert!((parts.squared_error + parts.penalty - minimum.loss).abs() < 1e-12, "seed {seed}");
            assert!(!minimum.global || minimum.loss <= result.minima[0].loss, "seed {seed}");
            assert_no_step_goes_down(*seed, &result.problem, &network, 1e-7);
        }
    }
}

#[test]
fn a_saddle_goes_down_along_its_descent_and_a_parked_unit_does_not() {
    let mut counts = [0; 2];
    for (seed, result) in CERTIFIED.iter() {
        let (problem, scorer) = (&result.problem, Scorer::new(&result.problem));
        for certificate in result.networks.iter().filter(|certificate| certificate.zero_units > 0) {
            let Some(minimum) = certificate.minimum.map(|number| &result.minima[number - 1]) else { continue };
            if let Some(way) = &certificate.descent {
                let grown =
                    with_unit(weights(minimum), 1e-4 * way.a, way.b.iter().map(|b| 1e-4 * b).collect(), 1e-4 * way.c);
                assert!(scorer.loss(&grown) < scorer.loss(&weights(minimum)), "seed {seed}");
                counts[0] += 1;
            } else if certificate.verdict == Standing::Minimum && (minimum.unimprovable || problem.has_hidden_bias()) {
                let c = if minimum.unimprovable { 0.0 } else { -1.0 };
                let padded = with_unit(weights(minimum), 0.0, vec![0.0; problem.features()], c);
                // Growth is of the second order, so only the spare unit is moved, and far.
                let mut rng = ChaCha8Rng::seed_from_u64(*seed);
                for _ in 0..100 {
                    let Weights { mut a, mut b, mut c, .. } = shaken(problem, &padded, 1e-3, &mut rng);
                    let mut grown = with_unit(weights(minimum), a.pop().unwrap(), b.pop().unwrap(), c.pop().unwrap());
                    grown.bias = scorer.best_bias(&grown);
                    assert!(scorer.loss(&grown) > minimum.loss - 1e-10 * (1.0 + minimum.loss), "seed {seed}");
                }
                counts[1] += 1;
            }
        }
    }
    assert!(counts[0] > 20 && counts[1] > 100, "{counts:?}");
}

#[test]
fn every_entry_is_a_fit_that_the_search_lists() {
    let mut counts = [0; 2];
    // The search is slow with two features, and on ties among irrational fits.
    let is_quick = |(seed, result): &&(u64, Enumeration)| {
        let is_easy = result.problem.features() == 1 && crate::data::Data::new(&result.problem).is_rational();
        result.problem.rows() <= 8 && (is_easy || !seed.is_multiple_of(3) && *seed < rounds() / 2)
    };
    for (seed, result) in CERTIFIED.iter().filter(is_quick) {
        let listed =
            Landscape::new(result.problem.clone(), Options::default()).unwrap().solve_all(MaxDegree::NONE).unwrap();
        for found in &result.minima {
            let has_its_loss = |own: &&Minimum| (own.loss, own.reduced_loss) == (found.loss, found.reduced_loss);
            let mut alike = listed.minima.iter().filter(has_its_loss);
            assert!(alike.clone().any(|own| own.units.len() <= found.units.len()), "seed {seed}");
            assert!(alike.clone().all(|own| own.unimprovable || !found.unimprovable), "seed {seed}");
            if let Some(same) = alike.find(|own| own.faces() == found.faces()) {
                assert_eq!((found.dimension, found.flat), (same.dimension, same.flat), "seed {seed}");
                assert!(found.flat || (&found.units, found.parts) == (&same.units, same.parts), "seed {seed}");
                counts[1] += 1;
            }
            counts[0] += 1;
        }
    }
    assert!(counts[0] > 100 && counts[1] > 40, "{counts:?}");
}

#[test]
fn a_network_with_more_weights_than_points_fits_them_all_or_nearly() {
    let with = |lambda| wave(40, 5, 1000, 16, lambda).with_hidden_bias(HiddenBias::Free).unwrap();
    let exact = certified(with(fraction(0, 1)), 0, 3);
    assert!(matches!(&exact.minima[..], [only] if only.loss == 0.0 && only.global && only.flat));
    for result in [exact, certified(with(fraction(1, 10_000)), 0, 3)] {
        assert!(result.networks.iter().all(|certificate| certificate.verdict == Standing::Minimum));
        assert!(result.minima.iter().all(|minimum| minimum.parts.unwrap().squared_error < 1e-4));
        assert_eq!(verify(&result, &Meter::default()), Ok(()));
    }
}

#[test]
fn extreme_scales_end_with_a_sound_verdict_or_none() {
    for (seed, result) in CERTIFIED.iter().take(40) {
        let old = &result.problem;
        let factor = |place: u64| fraction(10, 1).pow([-140, -20, 0, 20, 70][(seed / place % 5) as usize]);
        let x = old.x().iter().map(|row| row.iter().map(|x| x * factor(1)).collect()).collect();
        let y = old.y().iter().map(|y| y * factor(5)).collect();
        let Some(scaled) = problem(x, y, old.width(), old.lambda() * factor(2), old.model().clone()) else { continue };
        assert_eq!(verify(&certified(scaled, *seed, 1), &Meter::default()), Ok(()), "seed {seed}");
    }
}

#[test]
fn nearly_every_network_is_decided() {
    let all = || CERTIFIED.iter().flat_map(|(seed, result)| result.networks.iter().map(move |own| (seed, result, own)));
    let undecided = all().filter_map(|(seed, result, certificate)| {
        let (problem, reason) = (&result.problem, certificate.reason.as_ref()?);
        Some(format!(
            "seed {seed}, d = {}, λ = {} {}: {reason}",
            problem.features(),
            problem.lambda(),
            problem.model().flags()
        ))
    });
    let undecided: Vec<String> = undecided.collect();
    assert!(
        undecided.len() * 100 < all().count(),
        "{} of {}\n{}",
        undecided.len(),
        all().count(),
        undecided.join("\n")
    );
}

#[test]
fn results_are_proved_again_from_their_files_and_entries_certify_as_themselves() {
    for (seed, result) in CERTIFIED.iter() {
        let read: Enumeration = serde_json::from_str(&serde_json::to_string(result).unwrap()).unwrap();
        assert!(read.by_fit);
        assert_eq!(verify(&read, &Meter::default()), Ok(()), "seed {seed}");
        for minimum in result.minima.iter().filter(|minimum| !minimum.units.is_empty()).take(1) {
            let again = certify(result.problem.clone(), &[weights(minimum)], &Meter::default()).unwrap();
            assert_eq!(again.minima.first().map(|own| own.loss), Some(minimum.loss), "seed {seed}");
        }
    }
}

#[test]
fn verify_refuses_a_changed_result() {
    type Change = fn(&mut Enumeration) -> Option<()>;
    fn rational(result: &mut Enumeration) -> Option<&mut landscape::RationalPoint> {
        let Exact::Rational { rational } = &mut result.minima.first_mut()?.exact else { return None };
        Some(rational)
    }
    let changes: [Change; 14] = [
        |result| result.minima.first_mut().map(|minimum| minimum.loss = minimum.loss.next_down()),
        |result| result.minima.first_mut().map(|minimum| minimum.dimension += 1),
        |result| result.minima.first_mut()?.skip.first_mut().map(|weight| *weight = weight.next_up()),
        |result| result.minima.first_mut()?.units.first_mut().map(|unit| unit.a = unit.a.next_up()),
        |result| result.minima.first_mut()?.units.pop().map(drop),
        |result| {
            let best = result.minima.first()?.loss;
            let last = result.minima.last_mut().filter(|minimum| minimum.loss > best)?;
            (last.global, last.unimprovable) = (true, true);
            Some(())
        },
        |result| result.minima.first_mut().map(|minimum| minimum.exact = Exact::Enclosed { degree: 1 }),
        |result| rational(result).map(|point| point.loss += fraction(1, i64::MAX)),
        |result| rational(result).map(|point| point.bias += fraction(1, i64::MAX)),
        |result| rational(result)?.units.first_mut().map(|unit| unit.b[0] += fraction(1, 1000)),
        |result| rational(result)?.units.first_mut().map(|unit| unit.sign = -unit.sign),
        |result| rational(result)?.units.first_mut().map(|unit| unit.b.clear()),
        |result| result.minima.last().cloned().map(|minimum| result.minima.push(minimum)),
        |result| {
            let saddle = result.networks.iter_mut().find(|certificate| certificate.descent.is_some())?;
            (saddle.verdict, saddle.descent) = (Standing::Minimum, None);
            Some(())
        },
    ];
    for (index, change) in changes.iter().enumerate() {
        let changed = CERTIFIED.iter().filter_map(|(seed, result)| {
            let mut result = result.clone();
            change(&mut result).map(|()| (seed, result))
        });
        let refused = changed.take(25).inspect(|(seed, result)| {
            assert!(verify(result, &Meter::default()).is_err(), "change {index}, seed {seed}");
        });
        assert!(refused.count() > 10, "change {index}");
    }
}
