//! Lists by entry from boxes of sets, against those from the partitions.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use relu_minima_landscape::{Landscape, MaxDegree, Meter, Options, Order, OutputBias, Problem, Scratch};

use super::{landscape, problem, rounds, shard, sharded, verify};

fn six_points(seed: u64, width: usize) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    // Every third has repeated points and ties.
    let (range, below) = if seed % 3 == 2 { (2, 1) } else { (150, 100) };
    let mut column =
        || Vec::from_iter((0..6).map(|_| format!("{}/{below}", rng.random_range(-range..=range)))).join(" ");
    let bias = [OutputBias::Mean, OutputBias::Free, OutputBias::Penalized, OutputBias::None][seed as usize % 4];
    let problem = problem(&column(), &column(), width, "1/10").with_output_bias(bias);
    if seed % 5 == 4 { problem.without_hidden_bias().unwrap() } else { problem }
}

#[test]
fn sets_give_the_same_result_as_partitions_with_its_coverage() {
    for seed in 0..rounds(6) {
        let problem = six_points(seed, 6 + seed as usize % 2);
        let sets = landscape(&problem, true, false);
        let boxes = Landscape::in_order(problem, Options::default(), Order::Boxes, &Meter::default()).unwrap();
        assert_eq!((sets.order(), boxes.order()), (Order::Sets, Order::Boxes));
        let result = sharded(&sets, 5);
        assert_eq!(result, sharded(&boxes, 1), "seed {seed}");
        assert_eq!((verify(&result), sets.plan().supports), (Ok(()), boxes.plan().supports));
    }
}

#[test]
fn a_rank_that_is_given_up_leaves_a_shard_that_ends_before_it() {
    let sets = landscape(&six_points(0, 6), true, false);
    let (all, mut scratch) = (0..sets.partitions(), Scratch::default());
    scratch.give_up.cancel();
    let first = sets.solve(all.clone(), MaxDegree::NONE, &mut scratch, &mut |_| true).unwrap();
    assert!(first.end < all.end);
    let candidates = [first.candidates, shard(&sets, first.end..all.end).candidates].concat();
    assert_eq!(sets.finish(candidates, MaxDegree::NONE).unwrap(), sharded(&sets, 1));
}

#[test]
fn partitions_too_many_to_count_leave_out_the_coverage() {
    let x = Vec::from_iter((0..40).map(|x| x.to_string())).join(" ");
    let result = sharded(&landscape(&problem(&x, &x, 100, "2000"), true, false), 2);
    assert!(result.complete && result.minima[0].unimprovable, "{:?}", result.minima);
    assert_eq!((result.format, result.coverage.solved, verify(&result)), (3, 0, Ok(())));
}

#[test]
fn estimates_stay_finite_with_more_supports_than_a_double_holds() {
    let x = Vec::from_iter((0..400).map(|x| x.to_string())).join(" ");
    let wide = problem(&x, &x, 400, "1");
    let seconds = |problem: &Problem| landscape(problem, true, false).usual_polynomial_seconds(MaxDegree::ALL);
    assert!(seconds(&wide).is_normal() && seconds(&wide.by_fit()) == 0.0);
}
