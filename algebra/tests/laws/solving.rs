use num_bigint::BigInt;
use num_rational::BigRational;
use relu_minima_algebra::{Error, Ideal, Order, Poly, Rur, Solver, UniPoly};

use super::{early_primes, int, random_ideal, xyz};

/// The number of standard monomials of a zero-dimensional ideal in three variables.
fn multiplicity(ideal: &Ideal) -> usize {
    let basis = ideal.basis(Order::Grevlex).unwrap();
    let monomials = (0..729).map(|i| relu_minima_algebra::Monomial::new(vec![i % 9, i / 9 % 9, i / 81]));
    monomials.filter(|m| basis.iter().all(|g| m.over(g.leading_term(Order::Grevlex).unwrap().0).is_none())).count()
}

#[test]
fn solutions_are_complete_and_do_not_depend_on_earlier_systems() {
    let (mut shared, mut solved) = (Solver::default(), 0);
    for seed in 0..400 {
        // Dense shapes with coefficients that are often special make borrowed traces fail in every way.
        let mut rng = super::rng(seed);
        let mut vary = |g: &Poly| {
            let coefficient = |_| BigRational::from_integer([-1, 1, 2][rand::Rng::random_range(&mut rng, 0..3)].into());
            Poly::from_terms(g.terms().map(|term| term.0.clone()).zip((0..).map(coefficient)))
        };
        let ideal = Ideal::new(3, random_ideal(seed % 20, 3, 3).generators().iter().map(&mut vary).collect());
        let outcome = shared.solve(&ideal);
        assert_eq!(outcome, Solver::default().solve(&ideal), "seed {seed}");
        assert_eq!(outcome == Err(Error::PositiveDimension), ideal.dimension().unwrap() > Some(0), "seed {seed}");
        if let Ok(rur) = outcome {
            assert_eq!(rur.degree(), multiplicity(&ideal), "seed {seed}");
            assert!(rur.real_points().iter().all(|p| ideal.generators().iter().all(|g| p.sign(g).is_eq())));
            solved += 1;
        }
    }
    assert!(solved > 200, "{solved}");
}

#[test]
fn the_regular_part_drops_curves_and_multiple_points() {
    let ([x, y, _], mut solver) = (xyz(), Solver::default());
    let line_and_point = Ideal::new(2, vec![&x * (&x - int(2)), &x * (&y - int(3))]);
    let double_and_simple = Ideal::new(2, vec![&x * &x * (&x - int(2)), &y - int(3)]);
    let fat_and_simple = Ideal::new(2, vec![&x * &x * (&x - int(2)), &y * &y * (&y - int(3))]);
    let errors = [Error::PositiveDimension, Error::NotRadical, Error::NotRadical];
    for (ideal, error) in [line_and_point, double_and_simple, fat_and_simple].iter().zip(errors) {
        assert_eq!(solver.solve(ideal), Err(error));
        let rur = solver.solve_regular(ideal).unwrap();
        let point = &rur.real_points()[0];
        assert!(rur.degree() == 1 && point.sign(&(&x - int(2))).is_eq() && point.sign(&(&y - int(3))).is_eq());
    }
    assert_eq!(solver.solve(&Ideal::new(1, vec![x.clone(), &x - int(1)])).unwrap().real_points().len(), 0);
}

#[test]
fn unlucky_primes_do_not_change_the_solutions() {
    let ([x, y, _], product) = (xyz(), early_primes(3));
    // The two solutions coincide modulo every early prime.
    let ideal = Ideal::new(2, vec![&x - int(product.clone()) * &y, (&y - int(1)) * (&y - int(product.clone() + 1))]);
    let points = Solver::default().solve(&ideal).unwrap().real_points();
    assert!(points.len() == 2 && points[0].sign(&(&x - int(product))).is_eq());
}

#[test]
fn the_exact_check_refuses_any_change() {
    let [x, y, _] = xyz();
    let ideal = Ideal::new(2, vec![&x * &x + int(3) * &y * &y - int(7), &x * &y * &y - &x + &y - int(1)]);
    let rur = Solver::default().solve(&ideal).unwrap();
    let check =
        |f: &UniPoly, scale: &BigInt, g: &[UniPoly]| Rur::verified(f.clone(), scale.clone(), g.to_vec(), &ideal);
    assert_eq!(check(rur.polynomial(), rur.scale(), rur.numerators()).as_ref(), Some(&rur));
    for change in [BigInt::from(1), early_primes(4)] {
        let changed =
            |poly: &UniPoly| UniPoly::new([&[&poly.coefficients()[0] + &change], &poly.coefficients()[1..]].concat());
        assert_eq!(check(&changed(rur.polynomial()), rur.scale(), rur.numerators()), None);
        assert_eq!(check(rur.polynomial(), &(rur.scale() + &change), rur.numerators()), None);
        assert_eq!(
            check(rur.polynomial(), rur.scale(), &[changed(&rur.numerators()[0]), rur.numerators()[1].clone()]),
            None
        );
    }
    for point in rur.real_points() {
        let [low, high] = point.interval();
        assert!(rur.point_in(&[low.clone(), high.clone()]).is_some());
        let width = (&high - &low).max(BigRational::new(1.into(), 1024.into()));
        assert!(
            rur.point_in(&[low.clone(), high.clone() + &width]).is_none()
                && rur.point_in(&[low - width, high]).is_none()
        );
    }
}

#[test]
fn values_at_points_of_different_fields_compare_exactly() {
    let ([x, y, _], mut solver) = (xyz(), Solver::default());
    let mut last = |generators| solver.solve(&Ideal::new(2, generators)).unwrap().real_points().pop().unwrap();
    // (√2 + √3)² = 5 + √24.
    let first = last(vec![&x * &x - int(2), &y * &y - int(3)]);
    let second = last(vec![&x - int(5), &y * &y - int(24)]);
    let (square, tiny) = ((&x + &y) * (&x + &y), Poly::from(BigRational::new(1.into(), BigInt::from(1) << 700)));
    assert_eq!(first.value(&square), second.value(&(&x + &y)));
    assert!(first.value(&square).unwrap() < second.value(&(&x + &y + &tiny)).unwrap());
    assert!(first.sign(&(&x * &x - int(2) - tiny)).is_lt());
    assert_eq!(first.value(&int(0)), second.value(&(&x - int(5))));
}

#[test]
fn determinants_alternate_and_expand() {
    let [x, y, z] = xyz();
    let row = |v: &Poly| vec![int(1), v.clone(), v * v];
    let vandermonde = (&y - &x) * (&z - &x) * (&z - &y);
    assert_eq!(Poly::determinant(&[row(&x), row(&y), row(&z)]), vandermonde);
    assert_eq!(Poly::determinant(&[row(&x), row(&int(0)), row(&z)]), -(&x * (&z - &x) * &z));
}
