//! `certify`'s proof beside the sweep on the small reference cases, through the library alone.

use std::{fs, path::Path};

use landscape::{Landscape, MaxDegree, Options};
use relu_minima::{
    Certificate, Enumeration, Exact, Minimum, Parts, Problem, Reason, Standing, Unit, Weights, certify, verify,
};
use serde_json::Value;

/// The sweep of larger cases would take minutes.
const MOST_ROWS: usize = 6;

/// Every stationary point of each small case.
fn swept_cases() -> Vec<(String, Enumeration)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut options = Options::default();
    options.stationary = true;
    let swept = |name: String| {
        let case: Value = serde_json::from_slice(&fs::read(folder.join(&name)).unwrap()).unwrap();
        let (data, width) = (case["data"].as_str().unwrap(), case["width"].as_u64().unwrap() as usize);
        let points = input::read(data, &fs::read(folder.join(data)).unwrap(), &Default::default()).unwrap();
        let problem = Problem::new(points.x, points.y, width, case["lambda"].as_str().unwrap().parse().unwrap());
        let problem = problem.ok().filter(|problem| problem.rows() <= MOST_ROWS)?;
        Some((name, Landscape::new(problem, options).unwrap().solve_all(MaxDegree::NONE).unwrap()))
    };
    let names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".json")).filter_map(swept).collect()
}

/// The units, with the spare slots zero.
fn padded(problem: &Problem, units: &[Unit]) -> Weights {
    let zero = Unit::new(String::new(), 0.0, vec![0.0; problem.features()], 0.0);
    let slots = || units.iter().chain(std::iter::repeat(&zero)).take(problem.width());
    let (a, c) = slots().map(|unit| (unit.a, unit.c)).unzip();
    Weights { a, b: slots().map(|unit| unit.b.clone()).collect(), c, bias: 0.0, skip: Vec::new() }
}

#[test]
fn every_listed_minimum_is_certified_as_its_own_entry_and_no_rejected_point_is() {
    let (cases, mut counts) = (swept_cases(), [0; 3]);
    assert!(cases.len() >= 20);
    for (name, whole) in cases {
        let networks: Vec<Weights> =
            whole.minima.iter().map(|minimum| padded(&whole.problem, &minimum.units)).collect();
        let result = certify(whole.problem.clone(), &networks).unwrap();
        verify(&result).unwrap_or_else(|fault| panic!("{name}: {fault}"));
        assert_eq!(result.minima.len(), whole.minima.len(), "{name}");
        for (listed, network) in whole.minima.iter().zip(&result.networks) {
            assert_same(&name, &result.minima[network.minimum.unwrap() - 1], listed);
            let has_room = listed.units.len() < whole.problem.width() && !listed.unimprovable;
            assert_eq!(network.verdict, if has_room { Standing::Saddle } else { Standing::Minimum }, "{name}");
            counts[usize::from(listed.flat)] += 1;
        }
        for point in whole.rejected.iter().flatten().filter(|point| point.reason == Reason::Edge).step_by(5) {
            assert_goes_on_down(&name, &whole, &point.units, point.loss);
            counts[2] += 1;
        }
    }
    assert!(counts[0] > 200 && counts[1] > 0 && counts[2] > 100, "{counts:?}");
}

fn assert_same(name: &str, found: &Minimum, listed: &Minimum) {
    let facts =
        |minimum: &Minimum| (minimum.faces(), minimum.loss, minimum.dimension, minimum.flat, minimum.unimprovable);
    assert_eq!(facts(found), facts(listed), "{name}");
    assert_eq!(found.global, listed.unimprovable, "{name}");
    if listed.flat {
        assert!(found.units.iter().zip(&listed.units).all(|(a, b)| (a.a - b.a).abs() < 1e-9), "{name}");
    } else {
        assert_eq!((&found.units, found.parts, &found.exact), (&listed.units, listed.parts, &listed.exact), "{name}");
    }
}

/// A point that fails an edge test is refused as an entry, and settles on a lower minimum.
fn assert_goes_on_down(name: &str, whole: &Enumeration, units: &[Unit], loss: f64) {
    let claim =
        Minimum::local([loss, 0.0], Parts::new(0.0, 0.0, 0.0), 0, units.to_vec(), Exact::Enclosed { degree: 1 });
    let mut certificate = Certificate::new(Standing::Minimum, loss, 0.0, 0);
    certificate.minimum = Some(1);
    let fault = verify(&Enumeration::certified(whole.problem.clone(), vec![claim], vec![certificate])).unwrap_err();
    assert!(!fault.to_string().contains("is stated as"), "{name}: {fault}");

    let result = certify(whole.problem.clone(), &[padded(&whole.problem, units)]).unwrap();
    let found = &result.minima[0];
    assert!(found.loss < loss && whole.minima.iter().any(|listed| listed.faces() == found.faces()), "{name}");
}
