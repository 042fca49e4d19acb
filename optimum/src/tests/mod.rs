mod bounds;
mod results;

use std::time::Duration;

use landscape::{Enumeration, HiddenBias, Loss, Meter, OutputBias, Problem, network::Scorer};
use num_rational::BigRational;
use rand::Rng;

fn fraction(above: i64, below: i64) -> BigRational {
    BigRational::new(above.into(), below.into())
}

fn power_of_ten(exponent: i32) -> BigRational {
    fraction(10, 1).pow(exponent)
}

/// Points on a grid with so many steps to a side. A coarse one has repeated and collinear points.
fn points(
    random: &mut impl Rng,
    rows: usize,
    features: usize,
    steps: i64,
) -> (Vec<Vec<BigRational>>, Vec<BigRational>) {
    let mut number = || fraction(2 * random.random_range(-steps..=steps) + 1, steps);
    ((0..rows).map(|_| (0..features).map(|_| number()).collect()).collect(), (0..rows).map(|_| number()).collect())
}

/// The problem under each of the 36 choices of biases, skip and leak that have minima. Every third has the mean loss.
fn every_model(problem: &Problem) -> Vec<Problem> {
    let mut problems = Vec::new();
    for hidden in [HiddenBias::Penalized, HiddenBias::Free, HiddenBias::None] {
        for output in [OutputBias::Mean, OutputBias::None, OutputBias::Free, OutputBias::Penalized] {
            for (has_skip, leak) in [(false, 0), (false, 1), (true, 0), (true, 3)] {
                let own = problem.clone().with_hidden_bias(hidden).unwrap().with_leak(fraction(leak, 10)).unwrap();
                let own = if has_skip { own.with_skip() } else { own }.with_output_bias(output);
                let own = own.with_loss(if problems.len() % 3 == 0 { Loss::Mean } else { Loss::Sum });
                problems.extend(own.check_model().is_ok().then_some(own));
            }
        }
    }
    problems
}

/// The optimum, once it is verified from its JSON and its loss is checked in floats.
fn verified(problem: &Problem, seconds: f64) -> Enumeration {
    let result = crate::optimum(problem.clone(), Duration::from_secs_f64(seconds), &Meter::default()).unwrap();
    let read: Enumeration = serde_json::from_str(&serde_json::to_string(&result).unwrap()).unwrap();
    assert_eq!(crate::verify(&read, &Meter::default()), Ok(()), "{problem:?}");
    assert!(gap(&result) >= 0.0, "{problem:?}");
    result
}

fn gap(result: &Enumeration) -> f64 {
    let loss = result.network.as_ref().unwrap().loss;
    (loss - result.lower_bound.unwrap()) / loss.max(f64::MIN_POSITIVE)
}

fn assert_closed(problem: &Problem) -> Enumeration {
    let result = verified(problem, 600.0);
    let network = result.network.as_ref().unwrap();
    let in_floats = Scorer::new(problem).loss(&network.weights());
    // A skip can fit a few points exactly, and its weights are then rounded.
    assert!(gap(&result) <= 1e-9 || network.loss < 1e-24, "{} for {problem:?}", gap(&result));
    assert!((in_floats - network.loss).abs() <= 1e-9 * network.loss + 1e-24, "{problem:?}");
    result
}
