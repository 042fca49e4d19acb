use num_bigint::BigInt;
use num_rational::BigRational;
use rand::Rng;
use relu_minima_algebra::{Ball, RealRoot, UniPoly};

use super::rng;

fn poly(coefficients: &[i64]) -> UniPoly {
    UniPoly::new(coefficients.iter().map(|&c| c.into()).collect())
}

fn with_roots(roots: &[BigRational]) -> UniPoly {
    roots.iter().fold(poly(&[1]), |f, root| f.product(&UniPoly::new(vec![-root.numer(), root.denom().clone()])))
}

fn assert_isolates(f: &UniPoly, expected: &[BigRational]) {
    let found = RealRoot::all(f);
    assert_eq!(found.len(), expected.len(), "{expected:?}");
    for (root, value) in found.iter().zip(expected) {
        let [low, high] = root.interval();
        assert_eq!(expected.iter().filter(|v| (&low..=&high).contains(v)).collect::<Vec<_>>(), [value]);
        assert!((&root.enclosure(300) - &Ball::around(value, 400)).sign().is_none_or(|sign| sign.is_eq()));
        assert!(root.enclosure(300).accuracy() > 290);
        assert_eq!(root, &RealRoot::all(&with_roots(std::slice::from_ref(value)))[0]);
    }
}

#[test]
fn rational_roots_are_isolated_among_complex_ones() {
    for seed in 0..150 {
        let mut rng = rng(seed);
        let scale = BigRational::from_integer(10.into()).pow(rng.random_range(-2..=2) * 9);
        let mut root = |i| {
            let value = BigRational::new(rng.random_range(-20..=20).into(), rng.random_range(1..=8).into());
            if i % 3 == 0 { value * &scale } else { value }
        };
        let mut roots: Vec<BigRational> = (0..seed % 13).map(&mut root).collect();
        roots.sort();
        roots.dedup();
        assert_isolates(&with_roots(&roots).product(&poly(&[1_000_001, -2_000_000, 1_000_000])), &roots);
    }
}

#[test]
fn roots_two_to_the_minus_200_apart() {
    let gap = BigRational::new(1.into(), BigInt::from(1) << 200);
    for centre in [BigRational::new(1.into(), 3.into()), BigRational::from_integer((-2).into())] {
        let roots = [&centre - &gap, centre.clone(), centre + &gap];
        assert_isolates(&with_roots(&roots), &roots);
    }
}

#[test]
fn irrational_roots_compare_exactly() {
    let root_of_two = RealRoot::all(&poly(&[-2, 0, 1])).remove(1);
    let again = RealRoot::all(&poly(&[-2, 0, 1]).product(&poly(&[-3, 0, 0, 1])));
    assert!(again[0] < root_of_two && again[1] == root_of_two && again[2] > root_of_two);
    let large = BigInt::from(1) << 400_u32;
    let just_above = RealRoot::all(&UniPoly::new(vec![-2 * &large - 1, 0.into(), large]));
    assert!(just_above[1] > root_of_two);
    assert_eq!(root_of_two.enclosure(80).rounded_ends(), [std::f64::consts::SQRT_2; 2]);
}

#[test]
fn balls_hold_the_exact_result() {
    let mut rng = rng(0);
    let holds = |ball: Ball, value: BigRational| (&ball - &Ball::around(&value, 2000)).sign().is_none_or(|s| s.is_eq());
    for _ in 0..2000 {
        let mut number = || {
            let value = BigRational::new(rng.random_range(-99..=99).into(), rng.random_range(1..=9).into());
            let value = value * BigRational::from_integer(3.into()).pow(rng.random_range(-1..=1) * 70);
            (Ball::around(&value, rng.random_range(1..100)), value)
        };
        let ((a, p), (b, q)) = (number(), number());
        assert!(holds(&a + &b, &p + &q) && holds(&a - &b, &p - &q) && holds(&a * &b, &p * &q));
        assert!(a.over(&b, 50).is_none_or(|quotient| holds(quotient, &p / &q)));
        assert!(holds((&a * &a).sqrt(40), num_traits::Signed::abs(&p)) && holds(&a * q.numer(), &p * q.numer()));
    }
}
