//! Whole results: that the gap closes, and that `verify` takes no other numbers.

use std::time::Duration;

use landscape::{Cancel, Enumeration, HiddenBias, Meter, OutputBias, Problem, ProblemError, numbers::float};
use num_rational::BigRational;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{assert_closed, every_model, fraction, gap, points, power_of_ten, verified};
use crate::{Error, bound::Bound, clock::Clock, data::Data, fit::with_fewest_units, optimum, search, spectral, verify};

fn problem(seed: u64, rows: usize, features: usize, steps: i64) -> Problem {
    let (x, y) = points(&mut ChaCha8Rng::seed_from_u64(seed), rows, features, steps);
    Problem::new(x, y, 1, fraction(1, 10)).unwrap()
}

/// The same problem with each number changed, given its row and its column. The last column is y.
fn changed(problem: &Problem, change: impl Fn(usize, usize, BigRational) -> BigRational) -> Problem {
    let row =
        |(row, x): (usize, &Vec<BigRational>)| x.iter().enumerate().map(|(j, x)| change(row, j, x.clone())).collect();
    let y = problem.y().iter().enumerate().map(|(row, y)| change(row, problem.features(), y.clone())).collect();
    Problem::new(problem.x().iter().enumerate().map(row).collect(), y, 1, problem.lambda().clone()).unwrap()
}

#[test]
fn the_gap_closes_for_every_model() {
    for (seed, (rows, features, steps)) in
        (0..).zip([(1, 1, 5), (12, 1, 2), (400, 1, 900), (1, 2, 5), (14, 2, 1), (5, 6, 9)])
    {
        every_model(&problem(seed, rows, features, steps)).iter().for_each(|problem| drop(assert_closed(problem)));
    }
}

#[test]
fn the_gap_closes_on_awkward_data() {
    for features in [1, 2] {
        let plain = problem(7, 20, features, 50);
        let first = |row: usize| plain.x()[row][0].clone();
        let awkward = [
            changed(
                &plain,
                |row, j, own| if (row, j) == (0, 0) || (row, j) == (1, features) { own * power_of_ten(3) } else { own },
            ),
            changed(&plain, |row, j, own| if j == features { own } else { first(row) * fraction(j as i64 + 1, 1) }),
            changed(&plain, |row, j, own| if j == features { first(row).max(fraction(0, 1)) } else { own }),
            changed(&plain, |_, j, own| if j == features { fraction(3, 1) } else { own }),
            changed(&plain, |_, j, own| if j == features { own } else { fraction(1, 3) }),
            changed(&plain, |_, j, own| own * power_of_ten(if j == features { 5 } else { -4 })),
            Problem::new(plain.x().to_vec(), plain.y().to_vec(), 1, power_of_ten(-12)).unwrap(),
            Problem::new(plain.x().to_vec(), plain.y().to_vec(), 1, power_of_ten(12)).unwrap(),
        ];
        for problem in awkward {
            assert_closed(&problem.clone().with_output_bias(OutputBias::Free));
            assert_closed(&problem.with_hidden_bias(HiddenBias::Free).unwrap());
        }
    }
}

#[test]
fn the_gap_closes_on_large_x_with_several_features() {
    let shifted = |features: usize, shift: i32, columns: usize| {
        changed(&problem(9, 14, features, 50), |_, j, own| if j < columns { own + power_of_ten(shift) } else { own })
    };
    let ties = changed(&problem(10, 20, 2, 2), |_, j, own| if j < 2 { own.floor() * power_of_ten(6) } else { own });
    for problem in [shifted(2, 3, 1), shifted(2, 6, 2), shifted(3, 5, 3), ties] {
        assert_closed(&problem.with_output_bias(OutputBias::Free));
    }
    // Such as seconds since 1970.
    assert_closed(&shifted(2, 9, 1));
    assert!(gap(&verified(&shifted(3, 9, 1).with_output_bias(OutputBias::Free), 600.0)) < 1e-6);
}

#[test]
fn with_many_features_the_relaxed_problem_proves_more_than_the_residual() {
    let meter = Meter::default();
    let clock = Clock::new(Duration::MAX, &meter);
    for problem in every_model(&problem(11, 40, 6, 50)).iter().step_by(7) {
        let data = Data::new(problem).unwrap();
        let bound = |pulls: Vec<f64>| float(&Bound::direct(&data, pulls, &clock).loss);
        let relaxed = bound(spectral::best_pulls(&data.floats, &clock));
        assert!(relaxed > 1.5 * bound(data.floats.targets.clone()), "{problem:?}");
        assert!(relaxed <= verified(problem, 0.1).network.unwrap().loss, "{problem:?}");
    }
}

#[test]
fn the_long_steps_stop_once_the_clock_is_over() {
    let meter = Meter::default();
    let (running, over) = (Clock::new(Duration::MAX, &meter), Clock::new(Duration::ZERO, &meter));
    let line = Data::new(&problem(12, 400, 1, 900)).unwrap();
    let (mut fit, _) = search::run(&line, &running);
    let (loss, atoms) = (fit.loss(), fit.atoms());
    assert!(!fit.extend(vec![atoms[0].0.mirrored()], -1.0, &over));
    let fit = with_fewest_units(fit, &over);
    assert!(fit.loss() == loss && fit.atoms() == atoms);

    // A bound that there is no time for is that of θ = 0, which `verify` can repeat.
    for problem in [problem(13, 8, 5, 9).with_skip(), problem(13, 20, 5, 9)] {
        let data = Data::new(&problem).unwrap();
        let cut = Bound::direct(&data, data.floats.targets.clone(), &over);
        let again = Bound::direct(&data, cut.dual.residuals.clone(), &running);
        assert!(cut.dual.residuals.iter().all(|&residual| residual == 0.0));
        assert_eq!((cut.loss, cut.dual), (again.loss, again.dual));
    }
}

#[test]
fn numbers_beyond_floats_still_give_a_true_result() {
    for (features, of_x, of_y) in [(1, 400, 0), (1, -400, 140), (2, 200, 140), (2, -400, 0), (2, 0, -400), (1, 0, -170)]
    {
        let scaled = changed(&problem(3, 5, features, 9), |_, j, own| {
            own * power_of_ten(if j == features { of_y } else { of_x })
        });
        every_model(&scaled).iter().step_by(7).for_each(|problem| drop(verified(problem, 0.1)));
    }
}

#[test]
fn a_search_that_is_cut_short_brackets_the_optimum() {
    let problem = problem(4, 25, 3, 50);
    let closed = assert_closed(&problem);
    for seconds in [0.0, 0.003, 0.02] {
        let short = verified(&problem, seconds);
        assert!(short.lower_bound <= closed.network.as_ref().map(|network| network.loss));
        assert!(closed.lower_bound <= short.network.as_ref().map(|network| network.loss));
        assert!(seconds > 0.0 || gap(&short) > 0.1 && short.minima.is_empty());
    }
}

#[test]
fn the_shortest_limit_still_gives_a_bound_with_many_features() {
    assert!(verified(&problem(14, 20, 5, 9).with_skip(), 0.0).lower_bound > Some(0.0));
}

#[test]
fn the_threads_change_nothing() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| assert_closed(&problem(5, 150, 2, 50)))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn no_weight_decay_is_refused_and_a_cancelled_search_has_no_result() {
    let plain = problem(6, 5, 2, 9);
    let free = Problem::new(plain.x().to_vec(), plain.y().to_vec(), 1, fraction(0, 1)).unwrap();
    assert!(matches!(
        optimum(free, Duration::MAX, &Meter::default()),
        Err(Error::Problem(ProblemError::NotForModel(_)))
    ));
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(optimum(plain, Duration::MAX, &Meter::cancelled_by(&cancel)), Err(Error::Cancelled));
}

#[test]
fn verify_refuses_each_changed_field() {
    for features in [1, 2] {
        let result = assert_closed(&problem(8, 7, features, 50));
        assert_eq!(result.minima.len(), 1);
        let file = serde_json::to_value(&result).unwrap();
        let number = |place: &str| file.pointer(place).and_then(Value::as_f64).unwrap();
        let floats = ["/lower_bound", "/network/loss", "/network/bias", "/minima/0/loss", "/network/units/0/a"];
        let mut changes = floats.map(|place| (place, json!(number(place).next_up()))).to_vec();
        changes.extend([
            ("/lower_bound", Value::Null),
            ("/dual", Value::Null),
            ("/dual/residuals/0", json!(number("/dual/residuals/0") + 1e-3)),
            ("/dual/residuals", json!([])),
            ("/dual/level", json!(0.5)),
            ("/dual/cones", json!(result.dual.as_ref().unwrap().cones + 1)),
            ("/dual/cones", json!(1)),
            ("/network/units/0/b", json!([])),
            ("/problem/lambda", json!("1/11")),
            ("/problem/x/0/0", json!("1/7")),
            ("/problem/width", json!(99)),
            ("/complete", json!(true)),
            ("/kind", json!("certified")),
        ]);
        for (place, value) in changes {
            let mut changed = file.clone();
            *changed.pointer_mut(place).unwrap() = value;
            let changed: Enumeration = serde_json::from_value(changed).unwrap();
            assert!(matches!(verify(&changed, &Meter::default()), Err(Error::Unproved(_))), "{place}");
        }
    }
}
