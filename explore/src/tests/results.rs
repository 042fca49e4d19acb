//! An exploration beside the full list, and beside `verify`.

use landscape::{Enumeration, Landscape, MaxDegree, Meter, Minimum, Options, Reached};

use super::{MODELS, explored, problem, rounds};
use crate::verify;

#[test]
fn every_entry_is_on_the_full_list_in_every_model() {
    let (mut entries, mut undecided) = (0, 0);
    for seed in 0..rounds() {
        let (features, width) = if seed / 10 % 2 == 0 { (1, 3) } else { (2, 2) };
        let problem = problem(seed, 7, features, width, MODELS[seed as usize % 10]);
        let landscape = Landscape::new(problem.clone(), Options::default()).unwrap();
        let list = landscape.solve_all_metered(MaxDegree::NONE, &Meter::default()).unwrap();
        let result = explored(&problem, 20, seed);
        verify(&result, &Meter::default()).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
        for found in &result.minima {
            let is_same = |listed: &&Minimum| match list.by_fit {
                true => (listed.loss, listed.parts.unwrap().penalty) == (found.loss, found.parts.unwrap().penalty),
                false => listed.faces() == found.faces() && (listed.flat || listed.units == found.units),
            };
            let listed = list.minima.iter().find(is_same).unwrap_or_else(|| panic!("seed {seed}: {found:?}"));
            assert!(listed.loss == found.loss && (listed.global || !found.global), "seed {seed}");
        }
        assert!(!result.complete);
        entries += result.minima.len() as u64;
        undecided += result.exploration.unwrap().undecided;
    }
    assert!(entries > 2 * rounds() && undecided <= rounds() / 2, "{entries} entries, {undecided} undecided");
}

fn reached(result: &mut Enumeration, is_saddle: bool) -> &mut Reached {
    let mut all = result.minima.iter_mut().filter_map(|minimum| minimum.reached.as_mut());
    all.find(|reached| (reached.saddles > 0) == is_saddle).unwrap()
}

#[test]
fn verify_refuses_each_change() {
    let result = explored(&problem(3, 12, 1, 3, MODELS[1]), 60, 0);
    verify(&result, &Meter::default()).unwrap();
    let changes: [fn(&mut Enumeration); 14] = [
        |result| result.complete = true,
        |result| result.exploration = None,
        |result| result.exploration.as_mut().unwrap().starts += 1,
        |result| result.exploration.as_mut().unwrap().saddles -= 1,
        |result| result.exploration.as_mut().unwrap().good_turing += 0.01,
        |result| result.minima[0].loss = result.minima[0].loss.next_down(),
        |result| result.minima[1].units[0].c += 1e-9,
        |result| result.minima.iter_mut().for_each(|own| (own.global, own.unimprovable) = (true, true)),
        |result| result.minima[0].reached = None,
        |result| result.minima.swap(0, 1),
        |result| _ = result.minima.pop(),
        |result| reached(result, false).first_start = 61,
        |result| reached(result, true).descent = None,
        |result| reached(result, true).descent.as_mut().unwrap().a *= -1.0,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut changed = result.clone();
        change(&mut changed);
        assert!(verify(&changed, &Meter::default()).is_err(), "change {index}");
    }
}

#[test]
fn the_estimate_foretells_how_often_fresh_starts_are_new() {
    let problem = problem(5, 20, 1, 4, MODELS[1]);
    let (first, fresh) = (explored(&problem, 100, 1), explored(&problem, 200, 2));
    let is_new = |found: &&Minimum| first.minima.iter().all(|known| known.faces() != found.faces());
    let new: u64 = fresh.minima.iter().filter(is_new).map(|found| found.reached.as_ref().unwrap().starts).sum();
    let estimate = first.exploration.unwrap().good_turing;
    assert!(estimate > 0.02 && (estimate - new as f64 / 200.0).abs() < 0.1, "{estimate} against {new} of 200");
}

#[test]
fn starts_that_overflow_are_counted_as_undecided() {
    let (x, y) = (vec![vec![super::fraction(i64::MAX, 1).pow(3)]; 2], vec![super::fraction(1, 1); 2]);
    let result = explored(&landscape::Problem::new(x, y, 8, super::fraction(1, 10)).unwrap(), 3, 0);
    verify(&result, &Meter::default()).unwrap();
    let exploration = result.exploration.unwrap();
    assert!(result.minima.is_empty() && exploration.undecided == 3 && exploration.reasons[0].0.contains("overflowed"));
}

#[test]
fn the_ceiling_from_starts_is_never_below_the_cut() {
    let mut found = 0;
    for (seed, model) in (0..).zip(MODELS) {
        let problem = problem(seed, 7, 1, 2, model).with_best(2).unwrap();
        let Some(ceiling) = crate::ceiling::ceiling(&problem, 0.1) else { continue };
        let list = Landscape::new(problem, Options::default()).unwrap().solve_all(MaxDegree::NONE).unwrap();
        assert!(list.minima[1].loss <= ceiling, "seed {seed}");
        found += 1;
    }
    assert!(found >= 5, "{found}");
}
