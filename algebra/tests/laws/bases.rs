use groebner::{MonomialOrder, PolynomialRing, PrimeField, groebner_basis_f4};
use num_rational::BigRational;
use num_traits::One;
use relu_minima_algebra::{Error, Ideal, Monomial, Order, Poly};

use super::{early_primes, int, random_ideal, xyz};

const NAMES: [&str; 3] = ["x", "y", "z"];

fn text(poly: &Poly) -> String {
    let term = |(m, c): (&Monomial, &BigRational)| {
        let powers: String = NAMES.iter().enumerate().map(|(v, name)| format!("*{name}^{}", m.exponent(v))).collect();
        format!(" + {c}{powers}").replace("+ -", "- ")
    };
    format!("0{}", poly.terms().map(term).collect::<String>())
}

/// Asserts that the oracle's reduced basis of `$ideal` over `$field` is `$basis`.
macro_rules! assert_oracle {
    ($field:ty, $order:expr, $ideal:expr, $basis:expr) => {
        let ring = PolynomialRing::<$field>::new(NAMES, $order).unwrap();
        let parse = |polys: &[Poly]| polys.iter().map(|p| ring.parse(&text(p)).unwrap()).collect::<Vec<_>>();
        let (theirs, ours) = (groebner_basis_f4(parse($ideal.generators()), true).unwrap(), parse(&$basis));
        assert!(ours.len() == theirs.len() && ours.iter().all(|p| theirs.contains(p)), "{:?}", $ideal);
    };
}

#[test]
fn bases_agree_with_the_oracle() {
    for seed in 0..120 {
        let ideal = random_ideal(seed, 3, 2 + seed as usize % 2);
        for (ours, theirs) in [(Order::Grevlex, MonomialOrder::GRevLex), (Order::Lex, MonomialOrder::Lex)] {
            assert_oracle!(BigRational, theirs.clone(), ideal, ideal.basis(ours).unwrap());
            assert_oracle!(PrimeField<32003>, theirs.clone(), ideal, ideal.basis_modulo(32003, ours).unwrap());
            assert_oracle!(PrimeField<3>, theirs.clone(), ideal, ideal.basis_modulo(3, ours).unwrap());
        }
    }
}

#[test]
fn bases_are_reduced_and_meet_buchbergers_criterion() {
    for (seed, order) in (0..60).zip([Order::Grevlex, Order::Lex, Order::Block(2)].into_iter().cycle()) {
        let ideal = random_ideal(seed, 4, 3 + seed as usize % 2);
        let basis = ideal.basis(order).unwrap();
        let lead = |g: &Poly| Poly::from_terms([(g.leading_term(order).unwrap().0.clone(), BigRational::one())]);
        for (i, f) in basis.iter().enumerate() {
            assert!(f.leading_term(order).unwrap().1.is_one(), "seed {seed}");
            assert_eq!(&f.remainder(&[&basis[..i], &basis[i + 1..]].concat(), order), f, "seed {seed}");
            assert!(
                basis[..i].iter().all(|g| s_polynomial(f, g, &lead).remainder(&basis, order).is_zero()),
                "seed {seed}"
            );
        }
        assert_eq!(Ideal::new(4, basis).basis(Order::Grevlex), ideal.basis(Order::Grevlex), "seed {seed}");
    }
}

fn s_polynomial(f: &Poly, g: &Poly, lead: &dyn Fn(&Poly) -> Poly) -> Poly {
    let [a, b] = [f, g].map(|p| lead(p).terms().next().unwrap().0.clone());
    let lcm = Monomial::new((0..4).map(|v| a.exponent(v).max(b.exponent(v))).collect());
    let cofactor = |m| Poly::from_terms([(lcm.over(m).unwrap(), BigRational::one())]);
    cofactor(&a) * f - cofactor(&b) * g
}

#[test]
fn the_zero_and_unit_ideals() {
    let [x, y, _] = xyz();
    for order in [Order::Grevlex, Order::Lex, Order::Block(1)] {
        assert_eq!(Ideal::new(2, vec![]).basis(order), Ok(vec![]));
        assert_eq!(Ideal::new(2, vec![int(0)]).basis(order), Ok(vec![]));
        assert_eq!(Ideal::new(2, vec![&x * &y - int(1), x.clone()]).basis(order), Ok(vec![int(1)]));
        assert_eq!(Ideal::new(0, vec![int(5)]).basis(order), Ok(vec![int(1)]));
    }
    assert_eq!(Ideal::new(2, vec![]).dimension(), Ok(Some(2)));
    assert_eq!(Ideal::new(2, vec![int(3)]).dimension(), Ok(None));
}

#[test]
fn saturation_elimination_and_dimension() {
    let [x, y, z] = xyz();
    let plane_and_line = Ideal::new(3, vec![&x * &x * &y, &x * (&z - int(1))]);
    let line = plane_and_line.saturate(&x).unwrap();
    assert_eq!(line.generators(), [&z - int(1), y.clone()]);
    assert_eq!((plane_and_line.dimension(), line.dimension()), (Ok(Some(2)), Ok(Some(1))));
    assert_eq!(line.saturate(&y).unwrap().generators(), [int(1)]);
    let cusp = Ideal::new(3, vec![&y - &x * &x, &z - &x * &x * &x]).eliminate(1).unwrap();
    assert_eq!(cusp, Ideal::new(2, vec![&x * &x * &x - &y * &y]));
}

#[test]
fn primes_that_divide_a_coefficient_or_a_minor_are_passed_over() {
    let ([x, y, _], product) = (xyz(), early_primes(3));
    let inverse = Poly::from(BigRational::new(1.into(), product.clone()));
    let scaled = Ideal::new(2, vec![int(product.clone()) * &x - int(1), y.clone()]);
    assert_eq!(scaled.basis(Order::Lex), Ok(vec![y.clone(), &x - &inverse]));
    let nearly_parallel = Ideal::new(2, vec![&x + &y, &x + int(product + 1) * &y - int(1)]);
    assert_eq!(nearly_parallel.basis(Order::Lex), Ok(vec![&y - &inverse, &x + &inverse]));
}

#[test]
fn bad_moduli_and_huge_degrees_are_errors() {
    let ideal = Ideal::new(1, vec![Poly::var(0) - Poly::from(BigRational::new(1.into(), 7.into()))]);
    for modulus in [0, 1, 7, 15, 4_294_967_291] {
        assert_eq!(ideal.basis_modulo(modulus, Order::Lex), Err(Error::BadModulus));
    }
    let power = |a, b| Poly::from_terms([(Monomial::new(vec![a, b]), BigRational::one())]) - int(1);
    assert_eq!(
        Ideal::new(2, vec![power(30_000, 1), power(1, 30_000)]).basis(Order::Grevlex),
        Err(Error::DegreeOverflow)
    );
}
