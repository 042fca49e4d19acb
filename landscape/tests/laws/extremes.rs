//! Problems at the edges of what numbers can hold.

use num_rational::BigRational;
use relu_minima_landscape::{MaxDegree, Problem};

use super::{landscape, verify, whole};

fn integer(value: i64) -> BigRational {
    BigRational::from_integer(value.into())
}

/// The squares of this problem's weights underflow.
#[test]
fn a_huge_feature_loses_no_minimum() {
    for exponent in [100, 161] {
        let number = |text: &str| match text.strip_suffix("e161") {
            Some(digits) => integer(digits.parse().unwrap()) * integer(10).pow(exponent),
            None => text.parse().unwrap(),
        };
        let lines = include_str!("data/huge-feature.csv").lines().skip(1);
        let mut x: Vec<Vec<BigRational>> = lines.map(|line| line.split(',').map(number).collect()).collect();
        let y = x.iter_mut().filter_map(Vec::pop).collect();
        let problem = Problem::new(x, y, 1, integer(10_000)).unwrap().uncentered();
        let result = landscape(&problem, true, false).solve_all(MaxDegree::NONE).unwrap();
        let lowest = &result.minima[0];
        assert_eq!((result.minima.len(), lowest.faces()), (3, vec!["00+-+---++-+---++--".to_owned()]));
        assert!((lowest.loss - 28750.0786).abs() < 1e-4, "{}", lowest.loss);
        assert_eq!(verify(&result), Ok(()));
    }
}

/// One feature with no hidden bias has two faces, so the counts allow any width.
#[test]
fn more_units_than_a_word_has_bits_give_the_minima_of_two() {
    let faces = |width| {
        let (x, y) = (-65..=65).map(|x: i64| (vec![integer(x)], integer(x.abs() + x % 3))).unzip();
        let problem = Problem::new(x, y, width, integer(1)).unwrap().uncentered().without_hidden_bias().unwrap();
        let candidates = whole(&landscape(&problem, true, false)).candidates;
        Vec::from_iter(candidates.iter().map(|candidate| candidate.faces()))
    };
    assert_eq!(faces(2).len(), 3);
    [63, 64, 65, 130].into_iter().for_each(|width| assert_eq!(faces(width), faces(2), "{width}"));
}
