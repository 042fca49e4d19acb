//! Cut lists from a climb, against the whole list from the boxes of sets.

use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use relu_minima_landscape::{Candidate, Landscape, MaxDegree, OutputBias, Problem, Scratch};

use super::{landscape, problem, rounds, sharded};

fn fraction(above: i64, below: i64) -> BigRational {
    BigRational::new(above.into(), below.into())
}

/// By turns: noise, a noisy parabola, repeated points and ties, an outlier, and an offset. Some have y and λ in far units.
fn sample(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draw = |reach: i64| fraction(rng.random_range(-reach..=reach), reach);
    let unit = fraction(10, 1).pow([0, 0, 0, 0, 0, -100, 100][seed as usize % 7]);
    let row = |index: i64| {
        let (x, y) = match seed % 5 {
            1 => (fraction(index - 3, 3), fraction((index - 3).pow(2), 9) + draw(99) / fraction(9, 1)),
            2 => (draw(4), draw(1)),
            3 => (draw(99) + fraction(i64::from(index == 0) * 1000, 1), draw(99)),
            4 => (draw(99) + fraction(5, 1), draw(99)),
            _ => (draw(99), draw(99)),
        };
        (vec![x], y * &unit)
    };
    let (x, y) = (0..7).map(row).unzip();
    let lambda = fraction(1, [20, 100, 300][seed as usize % 3]) * &unit;
    let bias = [OutputBias::Mean, OutputBias::Free, OutputBias::Penalized, OutputBias::None][seed as usize % 4];
    let problem = Problem::new(x, y, 7, lambda).unwrap().with_output_bias(bias);
    // A list by entry judges the ties of mirrors by algebra, which is quick only with few units and short numbers.
    if seed.is_multiple_of(3) && seed % 7 < 5 { problem } else { problem.by_fit() }
}

/// A landscape whose climb has finished.
fn climbed(problem: &Problem) -> Landscape {
    let landscape = landscape(problem, true, false);
    assert!(landscape.climb(), "{problem:?}");
    landscape
}

#[test]
fn a_climb_gives_the_start_of_the_whole_list() {
    for seed in 0..rounds(12) {
        let problem = sample(seed);
        let whole = sharded(&landscape(&problem, true, false), 1).minima;
        let up_to = |most: f64| &whole[..whole.partition_point(|minimum| minimum.loss <= most)];
        for count in [1, 2 + seed as usize % 5, 1000] {
            let best = sharded(&climbed(&problem.clone().with_best(count).unwrap()), 3);
            assert_eq!(best.minima, up_to(whole[count.min(whole.len()) - 1].loss), "seed {seed}, best {count}");
        }
        let middle = whole[whole.len() / 2].loss;
        for most in [middle, middle.next_down()] {
            let below = problem.clone().with_max_loss(BigRational::from_float(most).unwrap()).unwrap();
            assert_eq!(sharded(&climbed(&below), 2).minima, up_to(most), "seed {seed}");
        }
    }
}

/// So one run can have shards from both.
#[test]
fn a_climb_gives_each_minimum_the_rank_that_the_boxes_do() {
    let mut checked = 0;
    for seed in 0..4 {
        let (climb, boxes) = (climbed(&sample(seed).with_best(6).unwrap()), landscape(&sample(seed), true, false));
        let found = |landscape: &Landscape, ranks| {
            let shard = landscape.solve(ranks, MaxDegree::NONE, &mut Scratch::default(), &mut |_| true).unwrap();
            Vec::from_iter(shard.candidates.iter().map(Candidate::faces))
        };
        let mut pending = vec![(0, climb.partitions())];
        while let Some((start, end)) = pending.pop() {
            let lows = found(&climb, start..end);
            if end - start == 1 {
                let all = found(&boxes, start..end);
                assert!(lows.iter().all(|faces| all.contains(faces)), "seed {seed}, rank {start}");
                checked += lows.len();
            } else if !lows.is_empty() {
                pending.extend([(start, start.midpoint(end)), (start.midpoint(end), end)]);
            }
        }
    }
    assert!(checked > 12, "{checked}");
}

#[test]
fn other_models_and_narrow_networks_are_left_to_the_boxes() {
    let zigzag = problem("0 1 2 3 4 5 6 7 8 9", "1 -1 2 -2 1 -3 2 -1 3 -2", 6, "1/100");
    for problem in [zigzag, sample(0).without_hidden_bias().unwrap()] {
        assert!(!landscape(&problem.with_best(1).unwrap(), true, false).climb());
    }
}
