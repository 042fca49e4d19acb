//! The proof accepts just what the sweep lists, and its balls hold the truth.

use landscape::{Enumeration, Meter, Reason, Unit};

use super::*;
use crate::{
    entry::Entry,
    proof::{Refusal, hold_dependent_units, prove},
};

fn prepared(data: &Data, units: &[Unit]) -> Option<Vec<Claim>> {
    let mut claims = claims(data, units)?;
    hold_dependent_units(data, &mut claims);
    Some(claims)
}

#[test]
fn every_listed_minimum_passes_as_the_same_entry() {
    let (meter, mut by_the_gap, mut all) = (Meter::default(), 0, 0);
    for (seed, result) in SWEPT.iter() {
        let data = Data::new(&result.problem);
        for listed in &result.minima {
            let claims = prepared(&data, &listed.units).unwrap();
            let entry = Entry::prove(&data, &claims, &meter).unwrap_or_else(|why| panic!("seed {seed}: {why}"));
            assert_same(*seed, &entry.minimum, listed);
            by_the_gap += usize::from(prove(&data, &claims, &meter).is_ok());
            all += 1;
        }
    }
    assert!(all > 500 && by_the_gap * 10 > all * 9, "{by_the_gap} of {all}");
}

#[test]
fn every_point_that_the_sweep_rejects_for_an_edge_fails() {
    let (meter, mut by_an_edge) = (Meter::default(), 0);
    for (seed, result) in SWEPT.iter() {
        let data = Data::new(&result.problem);
        for point in result.rejected.iter().flatten().filter(|point| point.reason == Reason::Edge) {
            let claims = prepared(&data, &point.units).unwrap();
            assert!(Entry::prove(&data, &claims, &meter).is_err(), "seed {seed}: {point:?}");
            by_an_edge += usize::from(matches!(prove(&data, &claims, &meter), Err(Refusal::Edge)));
        }
    }
    assert!(by_an_edge > 500, "{by_an_edge}");
}

fn is_listed(result: &Enumeration, units: &[Unit]) -> bool {
    let mut faces: Vec<String> = units.iter().map(|unit| unit.face.clone()).collect();
    faces.sort();
    result.minima.iter().any(|minimum| minimum.faces() == faces)
}

#[test]
fn a_minimum_with_one_sign_changed_passes_only_if_that_is_listed_too() {
    let (meter, mut outside) = (Meter::default(), 0);
    for (seed, result) in SWEPT.iter().take(60) {
        let data = Data::new(&result.problem);
        for listed in result.minima.iter().filter(|minimum| !minimum.units.is_empty()).take(4) {
            for (point, sign) in (0..data.points()).flat_map(|point| [-1, 0, 1].map(|sign| (point, sign))) {
                let (mut units, mut signs) = (listed.units.clone(), data.signs(&listed.units[0].face).unwrap());
                signs[point] = sign;
                units[0].face = data.name(&signs);
                let Some(outcome) = claims(&data, &units).map(|claims| prove(&data, &claims, &meter)) else { continue };
                assert!(outcome.is_err() || is_listed(result, &units), "seed {seed}: {units:?}");
                outside += usize::from(matches!(outcome, Err(Refusal::Outside)));
            }
        }
    }
    assert!(outside > 500, "{outside}");
}

#[test]
fn a_unit_that_is_held_with_no_tie_is_refused() {
    let (meter, mut refused) = (Meter::default(), 0);
    for (seed, result) in SWEPT.iter().filter(|(seed, _)| seed % 2 == 0) {
        let data = Data::new(&result.problem);
        for listed in result.minima.iter().filter(|minimum| !minimum.flat) {
            for unit in 0..listed.units.len() {
                let mut claims = claims(&data, &listed.units).unwrap();
                claims[unit].held = Some(listed.units[unit].a.abs() * 1.001);
                assert!(prove(&data, &claims, &meter).is_err(), "seed {seed}: {listed:?}");
                refused += 1;
            }
        }
    }
    assert!(refused > 200, "{refused}");
}

/// A slope that is exactly zero passes. Moving y by far less than any ball can see must not let a negative one pass.
#[test]
fn a_tie_that_is_broken_by_a_hair_is_never_passed_wrongly() {
    let (meter, mut broken) = (Meter::default(), 0);
    let is_tie = |data: &Data, minimum: &Minimum| {
        let outcome = prove(data, &claims(data, &minimum.units).unwrap(), &meter);
        matches!(outcome, Err(Refusal::Tie("the slope along an edge")))
    };
    for (seed, result) in SWEPT.iter() {
        let (old, data) = (&result.problem, Data::new(&result.problem));
        let Some(tied) = result.minima.iter().find(|minimum| minimum.units.len() == 1 && is_tie(&data, minimum)) else {
            continue;
        };
        for hair in [1, -1].map(|sign| fraction(sign, 1) / fraction(10, 1).pow(140)) {
            let y = old.y().iter().zip(1..).map(|(y, row)| y + &hair * fraction(row * row, 1)).collect();
            let moved = problem(old.x().to_vec(), y, 1, old.lambda().clone(), old.model().clone()).unwrap();
            let (data, is_minimum) = (Data::new(&moved), is_listed(&swept(moved.clone()), &tied.units));
            let claims = claims(&data, &tied.units).unwrap();
            assert_eq!(Entry::prove(&data, &claims, &meter).is_ok(), is_minimum, "seed {seed}");
            broken += usize::from(!is_minimum);
        }
    }
    assert!(broken > 0);
}

#[test]
fn a_residual_is_called_orthogonal_to_x_only_if_it_is() {
    let mut counts = [0; 2];
    for (seed, result) in SWEPT.iter() {
        let data = Data::new(&result.problem);
        for claims in result.minima.iter().filter_map(|listed| prepared(&data, &listed.units)) {
            let Ok(proof) = prove(&data, &claims, &Meter::default()) else { continue };
            let heights: Vec<Vec<f64>> = claims.iter().map(|claim| data.floats.heights(&claim.weights)).collect();
            let units = claims.iter().zip(&heights).map(|(claim, heights)| (claim.face.sign.into(), &heights[..]));
            let pull = data.floats.pull(&data.floats.residual(&data.floats.output(units)).values);
            assert!(!proof.is_even || pull.iter().all(|entry| entry.abs() < 1e-9), "seed {seed}");
            counts[usize::from(proof.is_even)] += 1;
        }
    }
    assert!(counts[0] > 0 && counts[1] > 0, "{counts:?}");
}

/// One feature is 0 on most rows, so a kink that separates those lies on too many dependent points to list their edges.
#[test]
fn multipliers_stand_in_for_edges_that_are_too_many() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let mut x: Vec<Vec<i64>> = (0..40).map(|_| (0..3).map(|_| rng.random_range(-9..=9)).chain([0]).collect()).collect();
    // The points with the feature at 1 balance, so that the unit has no reason to tilt.
    let mirrored: Vec<Vec<i64>> = x.iter().map(|row| row.iter().map(|x| -x).collect()).collect();
    x.extend(mirrored.into_iter().chain([vec![0, 0, 0, 9]]));
    let exact = |row: &Vec<i64>| row.iter().map(|&x| fraction(x, 9)).collect();
    let outcome = |outlier: i64| {
        let y = (0..x.len())
            .map(|row| {
                fraction(
                    if row == 80 {
                        5
                    } else if row == 50 {
                        outlier
                    } else {
                        -1
                    },
                    1,
                )
            })
            .collect();
        let model = Model { output_bias: OutputBias::None, ..Model::default() };
        let problem = problem(x.iter().map(exact).collect(), y, 1, fraction(1, 1), model).unwrap();
        let data = Data::new(&problem);
        let claims = claims(&data, &[Unit::new("0".repeat(80) + "+", 2.0, vec![0.0, 0.0, 0.0, 2.0], 0.0)]).unwrap();
        assert!(!claims[0].face.kernel.edges(&data).are_all);
        prove(&data, &claims, &Meter::default()).map(|proof| proof.minimum.units[0].b.clone())
    };
    assert_eq!(outcome(-2), Ok(vec![0.0, 0.0, 0.0, 2.0]));
    // A point that pulls the other way has no multiplier.
    assert_eq!(outcome(1), Err(Refusal::TooManyEdges));
}
