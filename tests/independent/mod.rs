//! The enumeration against checks that share nothing with it, on small random data that is rich in ties.
//!
//! `FUZZ_ROUNDS` sets the number of seeds. A failure prints its case.

mod case;
mod loss;
mod models;
mod probe;

use std::{collections::BTreeMap, sync::LazyLock};

use case::Case;
use landscape::{Enumeration, Unit};
use loss::{Slot, exact_loss};
use rand::{Rng, seq::SliceRandom};

/// Each case with its minima and its other stationary points.
static SOLVED: LazyLock<Vec<(Case, Enumeration)>> =
    LazyLock::new(|| (0..rounds(100)).map(Case::random).map(|case| (case.clone(), case.solve(true))).collect());

fn rounds(default: u64) -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(default, |text| text.parse().unwrap())
}

fn slot(a: f64, b: &[f64], c: f64) -> Slot {
    [&[a], b, &[c]].concat()
}

/// The units as slots, followed by zero ones up to the width.
fn padded(case: &Case, units: &[Unit]) -> Vec<Slot> {
    let mut slots: Vec<Slot> = units.iter().map(|unit| slot(unit.a, &unit.b, unit.c)).collect();
    assert!(slots.len() <= case.width, "{case:?}");
    slots.resize(case.width, vec![0.0; case.slot_length()]);
    slots
}

#[test]
fn the_loss_falls_along_every_reported_descent() {
    let mut descents = 0;
    for (case, result) in SOLVED.iter() {
        for point in result.rejected.as_ref().unwrap() {
            let (start, descent) = (padded(case, &point.units), &point.descent);
            let here = exact_loss(case, &start);
            assert!((here.float() - point.loss).abs() < 1e-12 * (1.0 + point.loss), "{case:?}: {point:?}");
            let direction = slot(descent.a, &descent.b, descent.c);
            let length = direction.iter().fold(0.0, |length: f64, &entry| length.hypot(entry));
            for step in [1e-7, 1e-9] {
                let mut moved = start.clone();
                moved[descent.unit]
                    .iter_mut()
                    .zip(&direction)
                    .for_each(|(weight, slope)| *weight += step * slope / length);
                assert!(exact_loss(case, &moved).minus(&here) < 0.0, "{case:?}: step {step} from {point:?}");
            }
            descents += 1;
        }
    }
    assert!(descents > SOLVED.len());
}

#[test]
fn the_loss_falls_in_no_probed_direction_at_a_minimum() {
    for (case, result) in SOLVED.iter() {
        let mut rng = case.rng();
        // Two networks for each minimum, so that continua are tried at several points.
        for network in report::sample(result, 2 * result.minima.len(), case.seed) {
            let weights = &network.weights;
            let slots: Vec<Slot> = (0..case.width).map(|l| slot(weights.a[l], &weights.b[l], weights.c[l])).collect();
            let loss = exact_loss(case, &slots).float();
            assert!((loss - network.loss).abs() < 1e-12 * (1.0 + loss), "{case:?}: loss {loss} at {network:?}");
            assert_eq!(probe::way_down(case, &slots, &mut rng), None, "{case:?}: {network:?}");
        }
    }
}

/// Without this, probes too blunt to find anything would pass the test above.
#[test]
fn the_same_probes_expose_the_rejected_points() {
    let (mut exposed, mut total) = (0, 0);
    for (case, result) in SOLVED.iter() {
        for point in result.rejected.iter().flatten().take(10) {
            exposed += usize::from(probe::way_down(case, &padded(case, &point.units), &mut case.rng()).is_some());
            total += 1;
        }
    }
    assert!(100 * exposed >= 97 * total, "only {exposed} of {total}");
}

#[test]
fn descents_from_random_starts_end_on_listed_minima() {
    for (case, result) in SOLVED.iter() {
        let (training, mut rng) = (case.training(), case.rng());
        for _ in 0..4 {
            let mut end = training.descend(training.random_start(case.width, 1.5, &mut rng), 300, &mut rng);
            // The way off a saddle can be narrow.
            if !is_listed(&case.slots(&end.0), end.1, result) {
                end = training.descend(end.0, 200_000, &mut rng);
            }
            assert!(is_listed(&case.slots(&end.0), end.1, result), "{case:?}: a descent ends at {end:?}");
        }
    }
}

/// Whether some minimum has this loss, and each slot that is not tiny is a copy of one of its units.
fn is_listed(slots: &[Slot], loss: f64, result: &Enumeration) -> bool {
    result.minima.iter().any(|minimum| {
        let is_copy = |slot: &Slot| slot[0].abs() < 0.02 || minimum.units.iter().any(|unit| is_parallel(slot, unit));
        (minimum.loss - loss).abs() < 1e-6 && slots.iter().all(is_copy)
    })
}

fn is_parallel(own: &Slot, unit: &Unit) -> bool {
    let other = slot(unit.a, &unit.b, unit.c);
    own.iter().zip(other).all(|(own_weight, weight)| (own_weight / own[0].abs() - weight / unit.a.abs()).abs() < 0.02)
}

/// For each minimum, by its faces: its other fields and its weights. Floats are exact values rounded, so they compare
/// exactly.
type List = BTreeMap<Vec<String>, ((f64, usize, [bool; 3]), Vec<Slot>)>;

fn list(result: &Enumeration, map: impl Fn(&Unit) -> (String, Slot)) -> List {
    let entries = result.minima.iter().map(|m| {
        let (faces, slots) = m.units.iter().map(&map).collect::<BTreeMap<_, _>>().into_iter().unzip();
        (faces, ((m.loss, m.dimension, [m.global, m.unimprovable, m.flat]), slots))
    });
    let list: List = entries.collect();
    assert_eq!(list.len(), result.minima.len(), "a support is listed twice");
    list
}

fn as_given(unit: &Unit) -> (String, Slot) {
    (unit.face.clone(), slot(unit.a, &unit.b, unit.c))
}

#[test]
fn permuting_the_rows_permutes_the_faces() {
    for (case, result) in SOLVED.iter() {
        let mut order: Vec<usize> = (0..case.y.len()).collect();
        order.shuffle(&mut case.rng());
        let (x, y) = order.iter().map(|&row| (case.x[row].clone(), case.y[row])).unzip();
        let permuted = |unit: &Unit| (order.iter().map(|&row| &unit.face[row..=row]).collect(), as_given(unit).1);
        assert_eq!(list(&Case { x, y, ..case.clone() }.solve(false), as_given), list(result, permuted), "{case:?}");
    }
}

/// The map that negates one weight of each slot.
fn negating(index: usize) -> impl Fn(&Unit) -> (String, Slot) {
    move |unit| {
        let (face, mut slot) = as_given(unit);
        slot[index] = -slot[index];
        (face, slot)
    }
}

#[test]
fn negating_a_feature_negates_its_b() {
    for (case, result) in SOLVED.iter() {
        let (mut negated, feature) = (case.clone(), case.rng().random_range(0..case.x[0].len()));
        negated.x.iter_mut().for_each(|row| row[feature] = -row[feature]);
        assert_eq!(list(&negated.solve(false), as_given), list(result, negating(1 + feature)), "{case:?}");
    }
}

#[test]
fn negating_y_negates_a() {
    for (case, result) in SOLVED.iter() {
        let negated = Case { y: case.y.iter().map(|y| -y).collect(), ..case.clone() };
        assert_eq!(list(&negated.solve(false), as_given), list(result, negating(0)), "{case:?}");
    }
}
