//! Lists by fit, against the true loss, against each other's searches, and against the data's symmetries.

mod descent;
mod wide;

use descent::Landscape as TrueLoss;
use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use relu_minima_landscape::{
    Enumeration, Exact, HiddenBias, Landscape, Loss, MaxDegree, Meter, Model, Options, Order, OutputBias, Problem,
    ProblemBuilder, ProblemError, numbers::float,
};

use super::{landscape, numbers, problem, rounds, shard, verify};

fn fraction(above: i64, below: i64) -> BigRational {
    BigRational::new(above.into(), below.into())
}

/// Any model that is listed by fit, on a few points. Half of the data sets are small integers, and so full of ties.
pub fn sample(seed: u64) -> ProblemBuilder {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (features, rows, width) =
        *[(1, 4, 3), (1, 6, 2), (1, 7, 1), (1, 5, 2), (2, 4, 2), (2, 5, 1)].choose(&mut rng).unwrap();
    let (range, below) = if rng.random() { (2, 1) } else { (150, 100) };
    let mut column =
        |length: usize| Vec::from_iter((0..length).map(|_| fraction(rng.random_range(-range..=range), below)));
    let (x, y) = ((0..rows).map(|_| column(features)).collect(), column(rows));
    let mut builder = ProblemBuilder {
        x,
        y,
        names: None,
        width,
        lambda: fraction(0, 1),
        model: Model::default(),
        standardize: false,
    };
    loop {
        builder.lambda = [fraction(0, 1), fraction(1, 100), fraction(1, 4)].choose(&mut rng).unwrap().clone();
        let biases = [OutputBias::Free, OutputBias::Free, OutputBias::Mean, OutputBias::None, OutputBias::Penalized];
        builder.model = Model {
            output_bias: *biases.choose(&mut rng).unwrap(),
            hidden_bias: *[HiddenBias::Free, HiddenBias::Free, HiddenBias::Penalized, HiddenBias::None]
                .choose(&mut rng)
                .unwrap(),
            loss: if rng.random_bool(0.2) { Loss::Mean } else { Loss::Sum },
            skip: rng.random_bool(0.3),
            leak: if rng.random_bool(0.3) { fraction(1, 5) } else { fraction(0, 1) },
        };
        match builder.clone().build() {
            Ok(problem) if problem.is_listed_by_fit() => return builder,
            _ => {}
        }
    }
}

fn in_order(problem: &Problem, order: Order) -> Enumeration {
    let landscape = Landscape::in_order(problem.clone(), Options::default(), order, &Meter::default()).unwrap();
    landscape.finish(super::whole(&landscape).candidates, MaxDegree::ALL).unwrap()
}

fn summary(result: &Enumeration) -> Vec<(f64, usize)> {
    result.minima.iter().map(|minimum| (minimum.loss, minimum.units.len())).collect()
}

#[test]
fn every_entry_is_a_minimum_of_the_true_loss_and_every_descent_ends_on_one() {
    for seed in 0..rounds(80) {
        let problem = sample(seed).build().unwrap();
        let (result, true_loss) = (in_order(&problem, Order::Boxes), TrueLoss::new(&problem));
        let (mut rng, case) = (ChaCha8Rng::seed_from_u64(seed), format!("seed {seed}: {:?}", problem.model()));
        assert_eq!(verify(&result), Ok(()), "{case}");
        for minimum in &result.minima {
            let Some(point) = true_loss.point_of(minimum) else { continue };
            let loss = true_loss.at(&point);
            assert!((loss - minimum.loss).abs() < 1e-9 * (1.0 + loss), "{case}: {loss} at {minimum:?}");
            assert!(
                true_loss.lowest_nearby(&point, &mut rng) > loss - 1e-11,
                "{case}: a step goes down from {minimum:?}"
            );
        }
        for _ in 0..8 {
            let Some(end) = true_loss.descend(&mut rng) else { continue };
            let is_listed = result.minima.iter().any(|minimum| (minimum.loss - end).abs() < 1e-6 * (1.0 + end));
            assert!(is_listed, "{case}: a descent ends at {end}, which is not in {:?}", summary(&result));
        }
    }
}

#[test]
fn the_screen_and_the_boxes_change_nothing() {
    for seed in 100..100 + rounds(30) {
        let problem = sample(seed).build().unwrap();
        let by_algebra = landscape(&problem, false, false).solve_all(MaxDegree::ALL).unwrap();
        assert_eq!(in_order(&problem, Order::Sweep), by_algebra, "seed {seed}");
        assert_eq!(in_order(&problem, Order::Boxes), by_algebra, "seed {seed}");
    }
}

/// With a free c, scaling x by s and y by t keeps every face if λ is scaled by s t.
#[test]
fn scales_and_offsets_keep_the_faces() {
    let faces = |result: &Enumeration| {
        let mut faces = Vec::from_iter(result.minima.iter().map(|minimum| minimum.faces()));
        faces.sort();
        faces
    };
    for seed in 200..200 + rounds(12) {
        let (mut builder, mut rng) = (sample(seed), ChaCha8Rng::seed_from_u64(seed));
        builder.model = Model { hidden_bias: HiddenBias::Free, output_bias: OutputBias::Free, ..builder.model };
        // Exact ties in the plane take seconds on numbers of a thousand bits.
        if builder.x[0].len() > 1 {
            builder.lambda = fraction(0, 1);
        }
        let plain = in_order(&builder.clone().build().unwrap(), Order::Sweep);
        let mut power = |range: std::ops::Range<i32>| fraction(10, 1).pow(rng.random_range(range));
        let (of_y, offset) = (power(-100..100), power(0..16));
        let of_x = power(-140..300) / &of_y;
        builder.x.iter_mut().flatten().for_each(|x| *x = (&*x + &offset) * &of_x);
        builder.y.iter_mut().for_each(|y| *y *= &of_y);
        builder.lambda *= &of_x * &of_y;
        let moved = builder.build().unwrap();
        for order in [Order::Sweep, Order::Boxes] {
            assert_eq!(faces(&in_order(&moved, order)), faces(&plain), "seed {seed}");
        }
    }
}

#[test]
fn a_list_is_the_same_however_it_is_sharded_and_accounts_for_every_matrix() {
    for seed in 300..300 + rounds(20) {
        let landscape = landscape(&sample(seed).build().unwrap(), true, false);
        let ends = Vec::from_iter((0..=5).map(|fifth| landscape.partitions() * fifth / 5));
        let candidates = ends.windows(2).rev().flat_map(|ends| shard(&landscape, ends[0]..ends[1]).candidates);
        let result = landscape.finish(candidates.collect(), MaxDegree::ALL).unwrap();
        assert_eq!(result, landscape.solve_all(MaxDegree::NONE).unwrap(), "seed {seed}");
        let read: Enumeration = serde_json::from_str(&serde_json::to_string(&result).unwrap()).unwrap();
        assert_eq!((&read, read.format, read.by_fit), (&result, 3, true));
        let counts = result.coverage;
        assert_eq!(counts.no_interior + counts.by_symmetry + counts.solved, counts.indicator_matrices, "seed {seed}");
    }
}

/// Four units are searched by the usual boxes, and every width by sets.
#[test]
fn every_width_has_the_fits_of_each_width_and_is_the_same_however_it_is_sharded() {
    let samples = (400..).map(sample).filter(|builder| builder.x.len() == 6 && float(&builder.lambda) > 0.0);
    for (mut builder, index) in samples.take(rounds(6) as usize).zip(0..) {
        if index % 2 == 0 {
            builder.model = Model::default();
        }
        let of_width = ProblemBuilder { width: 4, ..builder }.build().unwrap().by_fit();
        let sets = landscape(&of_width.clone().at_every_width(), true, false);
        let result = super::sharded(&sets, 7);
        assert_eq!((sets.order(), &result), (Order::Sets, &sets.solve_all(MaxDegree::NONE).unwrap()));
        assert!(verify(&result).is_ok() && result.minima[0].unimprovable, "sample {index}");
        let narrow = Vec::from_iter(summary(&result).into_iter().filter(|&(_, units)| units <= 4));
        assert_eq!(narrow, summary(&in_order(&of_width, Order::Boxes)), "sample {index}");
    }
}

#[test]
fn three_segments_are_found_exactly() {
    let problem = problem("0 1 2 3 4 5 6 7 8 9", "0 1 2 2 0 -2 -4 -3 -2 -1", 2, "0").with_skip();
    let result = in_order(&problem, Order::Sweep);
    let Exact::Rational { rational } = &result.minima[0].exact else { panic!("no decay is rational") };
    let mut kinks = Vec::from_iter(rational.units.iter().map(|unit| -&unit.c / &unit.b[0]));
    kinks.sort();
    assert_eq!((kinks, float(&rational.loss)), (numbers("8/3 6"), 0.0));
    assert!(result.minima[0].global && result.minima[0].unimprovable && !result.minima[1].global);
}

#[test]
fn two_units_on_one_cell_make_a_step() {
    let problem = problem("0 1 2 3 4 5", "0 0 0 1 1 1", 2, "0").with_output_bias(OutputBias::Free);
    let best = in_order(&problem, Order::Sweep).minima.remove(0);
    assert_eq!((best.loss, best.faces(), best.flat), (0.0, vec!["+++---".to_owned(); 2], true));
    assert!(best.units[0].a > 0.0 && best.units[1].a < 0.0);
}

#[test]
fn verify_refuses_a_changed_list() {
    let result = in_order(&super::paper_five(2).with_hidden_bias(HiddenBias::Free).unwrap(), Order::Boxes);
    let changes: [fn(&mut Enumeration); 6] = [
        |result| result.minima[1].loss *= 1.0 + 1e-15,
        |result| result.minima[1].global = true,
        |result| result.minima[0].units[0].face = "+++++".to_owned(),
        |result| result.minima[0].exact = result.minima[1].exact.clone(),
        |result| result.minima.insert(1, result.minima[1].clone()),
        |result| result.by_fit = false,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut changed = result.clone();
        change(&mut changed);
        assert!(verify(&changed).is_err(), "change {index}");
    }
}

#[test]
fn a_model_with_no_minimum_is_refused() {
    let free = super::paper_five(2).with_hidden_bias(HiddenBias::Free).unwrap();
    let refusal = Landscape::new(free.clone().with_output_bias(OutputBias::Penalized), Options::default()).err();
    assert_eq!(refusal, Some(ProblemError::NoMinimum));
    assert!(matches!(free.with_leak(fraction(1, 1)), Err(ProblemError::Leak(_))));
}
