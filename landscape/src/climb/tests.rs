//! The line and the residual, against the arrangement and exact rationals.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{
    bounded::Bounded,
    line::{Line, Place},
    residual::{Residual, Unit},
};
use crate::{
    Meter, OutputBias, Problem,
    arrangement::{Arrangement, FaceId, Points},
    problem::Objective,
    real::{Checked, Real, Wide},
};

/// Points with repeats, at some scale and offset. The responses' mean is zero, and the largest mean of a point's is 1,
/// so the line has the problem's own units.
fn sample(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let ten = BigRational::from_integer(10.into());
    let (scale, offset) = (ten.pow(rng.random_range(-9..=9)), ten.pow(rng.random_range(-1..=9)));
    let x = |step: i64| vec![&offset + &scale * BigRational::new(step.into(), 3.into())];
    let steps = [-5, 5].into_iter().chain((0..6).map(|_| rng.random_range(-4..=4)));
    let x = steps.map(x).collect();
    let halves = [7, rng.random_range(-6..=6), rng.random_range(-6..=6), rng.random_range(-6..=6)];
    let y = halves.into_iter().flat_map(|y| [y, -y]).map(|y| BigRational::new(y.into(), 7.into())).collect();
    let bias = [OutputBias::None, OutputBias::Free, OutputBias::Penalized][seed as usize % 3];
    Problem::new(x, y, 6, BigRational::new(1.into(), 30.into())).unwrap().with_output_bias(bias)
}

fn line_of(problem: &Problem) -> Line {
    Line::of(&Points::new(problem), &Objective::of(problem)).unwrap()
}

fn exact(value: Wide) -> BigRational {
    BigRational::from_float(value.0).unwrap() + BigRational::from_float(value.1).unwrap()
}

/// The weights (b, c) of a ray.
fn ray_weights(problem: &Problem, line: &Line, ray: usize) -> [BigRational; 2] {
    let x = &problem.x()[Points::new(problem).distinct[line.rays[ray].point][0]][0];
    let b = BigRational::from_integer(if line.rays[ray].faces_left { -1 } else { 1 }.into());
    [b.clone(), -b * x]
}

fn heights(problem: &Problem, [b, c]: &[BigRational; 2]) -> Vec<BigRational> {
    problem.x().iter().map(|x| b * &x[0] + c).collect()
}

fn output(problem: &Problem, line: &Line, ray: usize) -> Vec<BigRational> {
    let heights = heights(problem, &ray_weights(problem, line, ray));
    heights.into_iter().map(|height| height.max(BigRational::zero())).collect()
}

fn product(problem: &Problem, a: &[BigRational], b: &[BigRational]) -> BigRational {
    let sum = |vector: &[BigRational]| vector.iter().sum::<BigRational>();
    a.iter().zip(b).map(|(a, b)| a * b).sum::<BigRational>() - Objective::of(problem).mu * sum(a) * sum(b)
}

#[test]
fn the_line_has_each_live_face_once_with_its_mirror() {
    for seed in 0..10 {
        let problem = sample(seed);
        let (line, arrangement) = (line_of(&problem), Arrangement::new(Points::new(&problem), &Meter::default()));
        let name = |face| line.face_name(face, &arrangement.points);
        let mut faces = Vec::from_iter((1..line.faces() - 1).map(|face| arrangement.face_named(&name(face)).unwrap()));
        faces.sort_unstable();
        assert_eq!(faces, Vec::from_iter((0..arrangement.face_count()).map(FaceId)));
        for face in 0..line.faces() {
            let flipped = name(face).replace('+', "p").replace('-', "+").replace('p', "-");
            let mirror = line.mirror(Place { is_negative: false, face });
            assert_eq!(mirror.map_or("-".repeat(problem.rows()), |mirror| name(mirror.face)), flipped);
        }
    }
}

#[test]
fn the_gram_matrix_is_that_of_the_outputs() {
    for seed in 0..6 {
        let (problem, line) = (sample(seed), line_of(&sample(seed)));
        let outputs = Vec::from_iter((0..line.rays.len()).map(|ray| output(&problem, &line, ray)));
        let scale = line.rays.iter().map(|ray| ray.energy.0).fold(0.0, f64::max);
        for (a, b) in (0..outputs.len()).flat_map(|a| (0..outputs.len()).map(move |b| (a, b))) {
            let wanted = Wide::of_rational(&product(&problem, &outputs[a], &outputs[b])).0;
            assert!((line.gram::<f64>(a, b) - wanted).abs() < 1e-9 * scale, "seed {seed}: {a} {b}");
        }
    }
}

fn check_residual<R: Real>(seed: u64, as_wide: fn(R) -> Wide) {
    let (problem, mut rng) = (sample(seed), ChaCha8Rng::seed_from_u64(seed));
    let (line, mut units, mut r) = (line_of(&problem), Vec::new(), problem.y().to_vec());
    for _ in 0..4 {
        let place = Place { is_negative: rng.random(), face: rng.random_range(1..line.faces() - 1) };
        let weights = [true, place.is_cell()].map(|is_used| Wide::of(if is_used { rng.random() } else { 0.0 }));
        units.push(Unit { place, weights });
        for (ray, weight) in place.rays().zip(weights) {
            let weight = if place.is_negative { -exact(weight) } else { exact(weight) };
            r.iter_mut().zip(output(&problem, &line, ray)).for_each(|(r, output)| *r -= output * &weight);
        }
    }
    let residual = Residual::<R>::of(&line, &units);
    let holds = |found: Bounded<R>, wanted: &BigRational| {
        let is_within = (exact(as_wide(found.middle)) - wanted).abs() <= exact(Wide::of(found.error));
        is_within && *wanted <= exact(Wide::of(found.upper().unchecked()))
    };
    let is_covered = |reach: Checked, output: &[BigRational]| {
        output.iter().map(|entry| entry * entry).sum::<BigRational>() <= exact(Wide::of(reach.unchecked())).pow(2)
    };
    for cell in 0..line.cells.len() {
        let (place, name) =
            (Place { is_negative: false, face: 2 * cell + 1 }, line.face_name(2 * cell + 1, &Points::new(&problem)));
        let on_plus_rows = |weights: &[BigRational; 2]| {
            let kept = |(height, sign)| if sign == '+' { height } else { BigRational::zero() };
            Vec::from_iter(heights(&problem, weights).into_iter().zip(name.chars()).map(kept))
        };
        let own = output(&problem, &line, cell);
        assert!(holds(residual.gain(place, cell), &product(&problem, &r, &own)), "seed {seed}");
        assert!(is_covered(line.rays[cell].reach, &own), "seed {seed}");

        let axes =
            [[1, 0], [0, 1]].map(|axis| on_plus_rows(&axis.map(|entry| BigRational::from_integer(entry.into()))));
        let square: BigRational = axes.iter().map(|axis| product(&problem, &r, axis).pow(2)).sum();
        assert!(holds(residual.cell_excess(place), &(square - problem.lambda().pow(2))), "seed {seed}");
        assert!(is_covered(line.cells[cell].reach, &axes.concat()), "seed {seed}");

        for end in 0..2 {
            let ([b, c], [other_b, other_c]) =
                (ray_weights(&problem, &line, cell + end), ray_weights(&problem, &line, cell + 1 - end));
            let towards_other = (other_c * &b - other_b * &c).signum();
            let turning = on_plus_rows(&[-c * &towards_other, b * &towards_other]);
            assert!(holds(residual.inward_slope(place, end), &product(&problem, &r, &turning)), "seed {seed}");
            assert!(is_covered(line.cells[cell].turning_reach[end], &turning), "seed {seed}");
        }
    }
}

#[test]
fn every_bound_holds_its_exact_value_in_both_precisions() {
    for seed in 0..24 {
        check_residual::<f64>(seed, Wide::of);
        check_residual::<Wide>(seed, |value| value);
    }
}

#[test]
fn an_overflow_or_a_nan_loses_every_bound_after_it() {
    let [huge, zero] = [1e200, 0.0].map(Bounded::<f64>::exactly);
    for lost in [huge * huge, Bounded::exactly(f64::NAN), (zero - huge).root(), zero.root()] {
        assert!(
            [lost, -lost, lost * zero, zero * lost, lost - lost, zero + lost].iter().all(|own| own.upper().is_lost())
        );
    }
    let tiny = Bounded::<f64>::exactly(1e-200);
    assert!((tiny * tiny).upper().is_positive());
}
