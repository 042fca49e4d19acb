//! The optimum beside the full list, and beside the lowest fits of an independent convex solver.

use std::{fs, path::Path, time::Duration};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use relu_minima::{
    BigRational, Control, Enumeration, HiddenBias, Loss, OutputBias, Problem, optimum, solve_up_to_degree, verify,
    with_optimum,
};

fn read(file: &str, lambda: &str) -> Problem {
    let bytes = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap();
    let points = input::read(file, &bytes, &Default::default()).unwrap();
    Problem::new(points.x, points.y, 1, lambda.parse().unwrap()).unwrap()
}

/// The bound, the loss and the number of units of a verified optimum.
fn outline(result: &Enumeration) -> (f64, f64, usize) {
    verify(result).unwrap();
    let network = result.network.as_ref().unwrap();
    (result.lower_bound.unwrap(), network.loss, network.units.len())
}

#[test]
fn it_has_the_loss_and_the_fewest_units_of_the_lowest_reference_fit() {
    let free = |file, lambda| read(file, lambda).with_output_bias(OutputBias::Free);
    for (problem, expected, fewest) in [
        (read("examples/flat.csv", "1/10"), 5.216594202, 5),
        (free("examples/paper-five.csv", "1/100"), 0.2495271386, 3),
        (read("examples/wave-10.csv", "1/10"), 1.887829313, 4),
        (read("examples/wave-20.csv", "1/10"), 3.457582261, 4),
        (read("tests/cases/wide-ten.csv", "1/2000").uncentered().with_loss(Loss::Mean), 0.02081193228, 5),
        (read("examples/xor.csv", "1/10"), 0.5456854249, 4),
        (free("examples/wave-100.csv", "1/10"), 10.1899485538, 8),
    ] {
        let result = optimum(problem).unwrap();
        let (bound, loss, units) = outline(&result);
        assert!((loss - expected).abs() < 1e-9 * expected && loss - bound <= 1e-9 * loss, "{expected}: {bound} {loss}");
        assert!(units == fewest && result.minima[0].global, "{expected}: {units} units");
    }
}

#[test]
fn it_brackets_the_unimprovable_entry_of_the_list() {
    let (mut random, mut unimprovable) = (ChaCha8Rng::seed_from_u64(1), 0);
    for case in 0..48 {
        let mut number = || BigRational::new(random.random_range(-20..=20).into(), 10.into());
        let (rows, features, width) = if case % 5 == 4 { (3, 2, 2) } else { (4, 1, 3) };
        let x = (0..rows).map(|_| (0..features).map(|_| number()).collect()).collect();
        let problem = Problem::new(x, (0..rows).map(|_| number()).collect(), width, "1/5".parse().unwrap()).unwrap();
        let problem = match case % 8 {
            0 => problem,
            1 => problem.uncentered().with_loss(Loss::Mean),
            2 => problem.with_output_bias(OutputBias::Free),
            3 => problem.with_output_bias(OutputBias::Penalized),
            4 => problem.with_hidden_bias(HiddenBias::None).unwrap(),
            5 => problem.with_hidden_bias(HiddenBias::Free).unwrap(),
            6 => problem.with_skip(),
            _ => problem.with_leak("1/10".parse().unwrap()).unwrap(),
        };
        let list = solve_up_to_degree(problem, 0).unwrap();
        let (bound, loss, units) = outline(&with_optimum(list.clone(), Duration::MAX, &Control::new()).unwrap());
        assert!(bound <= list.minima[0].loss, "case {case}");
        if let Some(fewest) = list.minima.iter().filter(|entry| entry.unimprovable).map(|entry| entry.units.len()).min()
        {
            assert!(list.minima[0].loss <= loss && loss - bound <= 1e-9 * loss + 1e-24, "case {case}");
            assert_eq!(units, fewest, "case {case}");
            unimprovable += 1;
        }
    }
    assert!(unimprovable >= 24, "{unimprovable}");
}
