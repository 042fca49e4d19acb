use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use relu_minima_landscape::{Landscape, MaxDegree, Meter, Options, Order, Problem, Scratch, Shard};

use super::{landscape, numbers, paper_five, problem, rounds, whole};

/// Random, tied, nearly tied or badly scaled data, by turns.
fn random(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (features, rows, width) =
        *[(1, 2, 3), (1, 3, 3), (1, 4, 2), (1, 5, 2), (2, 3, 2), (2, 4, 1), (3, 3, 1)].choose(&mut rng).unwrap();
    let (reach, scales, lambdas) = match seed % 4 {
        0 => (99, "1/50 0 0 1/50 0", "1/10 1/100 2"),
        1 => (1, "1 0 0 1 0", "1/10 1/2 1 2"),
        2 => (1, "1 0 1/1000000000000000 1 0", "1/10 1/2 1"),
        _ => (40, "1/10 65 0 1 140", "1/2 1/1000000 1/1000000000000"),
    };
    let scales = numbers(scales);
    let mut draw = |scale: &BigRational, offset: &BigRational| {
        let [value, noise] =
            [reach, 1].map(|reach: i32| BigRational::from_integer(rng.random_range(-reach..=reach).into()));
        value * scale + offset + noise * &scales[2]
    };
    let x = (0..rows).map(|_| (0..features).map(|_| draw(&scales[0], &scales[1])).collect()).collect();
    let y = (0..rows).map(|_| draw(&scales[3], &scales[4])).collect();
    let problem = Problem::new(x, y, width, numbers(lambdas).choose(&mut rng).unwrap().clone()).unwrap();
    if seed.is_multiple_of(3) { problem.uncentered() } else { problem }
}

/// Every support, with no boxes before the screen.
fn sweep(problem: &Problem, screen: bool, stationary: bool) -> Shard {
    let mut options = Options::default();
    (options.screen, options.stationary) = (screen, stationary);
    whole(&Landscape::in_order(problem.clone(), options, Order::Sweep, &Meter::default()).unwrap())
}

#[test]
fn the_screen_never_discards_what_exact_algebra_keeps() {
    let (mut narrow, mut wide, mut kept) = (0, 0, 0);
    for seed in 0..rounds(120) {
        let (problem, stationary) = (random(seed), seed / 4 % 2 == 0);
        let [screened, exact] = [true, false].map(|screen| sweep(&problem, screen, stationary));
        assert!(screened.candidates == exact.candidates, "seed {seed}");
        (narrow, wide, kept) =
            (narrow + screened.tally.by_screen, wide + screened.tally.by_wide_screen, kept + exact.candidates.len());
    }
    assert!(narrow > 5000 && wide > 200 && kept > 500, "{narrow} {wide} {kept}");
}

#[test]
fn the_screen_stays_sharp_on_unscaled_data_and_a_tiny_lambda() {
    let heights = "689/10 693/10 652/10 627/10 617/10 651/10 619/10 607/10 656/10 654/10";
    for (y, lambda) in [("166 143 139 128 131 145 122 127 150 133", "1/2"), ("1 3 -2 0 5 1 -1 2 2 -4", "1/1000000")] {
        let shard = sweep(&problem(heights, y, 2, lambda), true, false);
        assert!(shard.tally.by_algebra <= shard.candidates.len() as u64 + 3, "{:?}", shard.tally);
    }
}

#[test]
fn data_outside_the_screens_range_goes_to_the_proofs() {
    let huge = format!("1{}", "0".repeat(140));
    let shard = sweep(&problem("-1 1", &format!("{huge} -{huge}"), 1, "1"), true, false);
    assert_eq!((shard.tally.by_algebra, shard.candidates.len()), (5, 2));
}

/// Without the screen, xor has supports whose ideals need the Jacobian, and the other has dependent outputs.
#[test]
fn degenerate_systems_give_the_same_result_without_the_screen() {
    let corners = ["-1 -1", "-1 1", "1 -1", "1 1"].map(numbers).into();
    let xor = Problem::new(corners, numbers("-1 1 1 -1"), 2, "1/10".parse().unwrap()).unwrap();
    for problem in [xor, problem("-1 0 1", "1 -2 1", 4, "1/10")] {
        let exact = landscape(&problem, false, true);
        assert_eq!(exact.solve_all(MaxDegree::ALL).unwrap(), super::solve(&problem, true));
    }
}

/// One of its supports has dependent outputs, on which Newton's method gets stuck near the optimum. Left to the proof,
/// that is a tie.
#[test]
fn five_points_at_six_units_need_no_algebra() {
    let landscape = landscape(&paper_five(6), true, false);
    let (ranks, degree) = (0..landscape.partitions(), MaxDegree::NONE);
    let shard = landscape.solve(ranks, degree, &mut Scratch::default(), &mut |_| true).unwrap();
    assert_eq!((shard.candidates.len(), shard.stages.by_algebra), (20, 0));
}
