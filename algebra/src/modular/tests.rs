use num_bigint::BigInt;

use super::{series::*, *};

fn batches() -> impl Iterator<Item = Batch> {
    Isa::available().into_iter().flat_map(|isa| [0, 7, 131_071].map(|index| Batch::new(index, isa)))
}

/// The laws of a field, on every triple of `elements`.
fn field_laws<T: Copy + PartialEq + std::fmt::Debug>(
    elements: &[T],
    [zero, one]: [T; 2],
    sub: impl Fn(T, T) -> T,
    mul: impl Fn(T, T) -> T,
    inverse: impl Fn(T) -> T,
) {
    let add = |a, b| sub(a, sub(zero, b));
    for &a in elements {
        assert_eq!((mul(a, one), add(a, zero), sub(a, a)), (a, a, zero));
        assert!(a == zero || mul(a, inverse(a)) == one, "{a:?}");
        for (&b, &c) in elements.iter().flat_map(|b| elements.iter().map(move |c| (b, c))) {
            assert_eq!((mul(a, b), add(a, b)), (mul(b, a), add(b, a)));
            assert_eq!((mul(mul(a, b), c), add(add(a, b), c)), (mul(a, mul(b, c)), add(a, add(b, c))));
            assert_eq!(mul(a, add(b, c)), add(mul(a, b), mul(a, c)));
        }
    }
}

#[test]
fn prime_fields_obey_the_laws() {
    for p in [2, 3, 32_003, (1 << 31) - 1].map(|p| Prime::new(p).unwrap()) {
        let elements: Vec<u32> = (0..8).map(|i| p.reduce(scramble(i))).chain([0, 1, p.get() - 1]).collect();
        field_laws(&elements, [0, 1], |a, b| p.sub(a, b), |a, b| p.mul(a, b), |a| p.inverse(a));
    }
}

#[test]
fn lanes_obey_the_laws() {
    for b in batches() {
        let elements = [b.generic(5), vec![Lanes::ZERO, b.one, b.neg(&b.one)]].concat();
        field_laws(&elements, [Lanes::ZERO, b.one], |x, y| b.sub(&x, &y), |x, y| b.mul(&x, &y), |x| b.inverse(&x));
    }
}

#[test]
fn primality_agrees_with_trial_division() {
    let strong_pseudoprimes = [2047, 1_373_653, 25_326_001];
    for n in (0..5000).chain((1 << 28) - 300..1 << 28).chain(strong_pseudoprimes) {
        assert_eq!(Prime::new(n).is_some(), n > 1 && (2..=n.isqrt()).all(|d| n % d != 0), "{n}");
    }
}

#[test]
fn every_instruction_set_gives_the_bits_of_scalar_arithmetic() {
    let number = -BigInt::from(3).pow(9000) + 17;
    for batch in batches() {
        // The largest residues, over several chunks, are what would overflow.
        let largest = vec![Lanes::from_fn(|lane| batch.primes[lane].get() - 1); 3 * CHUNK + 5];
        let (dot, residue) = (batch.dot(&largest, &largest), batch.residues(&[Digits::new(&number)]));
        for (lane, p) in batch.primes.into_iter().enumerate() {
            assert_eq!(p.mul(dot.get(lane), p.reduce(1 << 32)), largest.len() as u32);
            assert_eq!(batch.lane(&residue, lane), [p.residue(&number)]);
        }
    }
}

#[test]
fn division_and_inversion_undo_products() {
    for batch in batches() {
        let generic = batch.generic(30);
        let (a, f) = (&generic[..9], [&generic[9..21], &[batch.one]].concat());
        let (quotient, remainder) = divide(&batch, &product(&batch, a, &f), &f);
        assert_eq!((quotient.as_slice(), Lanes::all_zero(&remainder)), (a, Mask::MAX));
        let (inverse, valid) = inverse_mod(&batch, a, &f);
        let unit = product_mod(&batch, a, &inverse, &f);
        assert_eq!((valid, unit[0], Lanes::all_zero(&unit[1..])), (Mask::MAX, batch.one, Mask::MAX));
    }
}
