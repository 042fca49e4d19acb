//! The exact check that a representation solves its equations.
//!
//! Substituting the coordinates into an equation and clearing denominators gives an integer polynomial P, and the
//! claim is that f divides it. We find the quotient h by CRT and confirm P = f · h modulo primes whose product
//! exceeds twice a bound on the coefficients of P − f · h. That proves it over the integers; no luck is involved.

use std::collections::HashMap;

use num_bigint::BigInt;

use super::Rur;
use crate::{
    Ideal, UniPoly,
    lift::{Crt, Image, images},
    modular::{
        Batch, Digits, Lanes, Mask,
        series::{derivative, divide, product, scaled},
    },
    system::System,
};

/// Equations arranged so that each product of coordinates is computed once.
///
/// The factors are numbered: the coordinates' numerators, then the denominator, then the `products`.
pub struct Substitution {
    system: System,
    products: Vec<[usize; 2]>,
    /// For each equation, the factor of each term.
    terms: Vec<Vec<usize>>,
}

impl Substitution {
    pub fn new(ideal: &Ideal) -> Self {
        let system = ideal.system();
        let (denominator, mut products, mut known) = (system.variables, Vec::new(), HashMap::new());
        let mut multiply = |a: usize, b: usize| {
            *known.entry([a, b]).or_insert_with(|| {
                products.push([a, b]);
                denominator + products.len()
            })
        };
        let terms = system.equations.iter().map(|equation| {
            let degree = equation.iter().map(|term| term.0.degree()).max().unwrap_or(0).max(1);
            let homogeneous = equation.iter().map(|t| t.0.factors().chain(std::iter::repeat(denominator)).take(degree));
            homogeneous.filter_map(|factors| factors.reduce(&mut multiply)).collect()
        });
        let terms = terms.collect();
        Self { system, products, terms }
    }

    /// Whether the equations hold, modulo some prime, for the image of a monic polynomial and its numerators.
    pub fn holds_modulo(&self, image: &Image, degree: usize) -> bool {
        let (f, numerators) = image.values.split_at(degree + 1);
        let mut factors: Vec<_> =
            (0..self.system.variables).map(|v| numerators[v * degree..][..degree].to_vec()).collect();
        factors.push(derivative(image.batch, f));
        self.quotients(image.batch, f, factors).1 & image.valid != 0
    }

    /// Whether the polynomial is squarefree and each of its roots gives a solution.
    pub fn holds(&self, rur: &Rur) -> bool {
        let (f, degree) = (rur.polynomial(), rur.degree());
        if degree == 0 || !f.is_squarefree() {
            return degree == 0;
        }
        let factors = || rur.numerators().iter().chain([rur.denominator()]);
        let padded = factors().flat_map(|g| (0..degree).map(|i| g.coefficients().get(i).unwrap_or(&BigInt::ZERO)));
        let digits = Digits::all(f.coefficients().iter().chain(padded));
        let mut failed = false;
        let source = images(0, |batch| {
            let residues = batch.residues(&digits);
            let (f, factors) = residues.split_at(degree + 1);
            let (valid, inverse) = (f[degree].nonzero(), batch.inverse(&f[degree]));
            let factors = factors.chunks(degree).map(<[Lanes]>::to_vec).collect();
            let (quotients, exact) = self.quotients(batch, &scaled(batch, f, &inverse), factors);
            failed |= valid & !exact != 0;
            (scaled(batch, &quotients, &inverse), if failed { 0 } else { valid })
        });
        let (size, length) = self.bounds(factors(), degree);
        // Mignotte's bound on a true quotient. It only says how many primes to combine; the proof does not use it.
        let guess = (size + (length + degree) as u64 + 2).saturating_sub(f.norm_bits());
        confirm(source, guess, |h| size.max(f.norm_bits() + h) + 2) && !failed
    }

    /// The bits of a bound on the 1-norm of every P, and a bound on their lengths.
    fn bounds<'a>(&self, factors: impl Iterator<Item = &'a UniPoly>, degree: usize) -> (u64, usize) {
        let mut sizes: Vec<(u64, usize)> = factors.map(|g| (g.norm_bits(), degree)).collect();
        for &[a, b] in &self.products {
            sizes.push((sizes[a].0 + sizes[b].0, sizes[a].1 + sizes[b].1));
        }
        let size = self.system.equations.iter().zip(&self.terms).flat_map(|(equation, factors)| {
            let carries = u64::from(equation.len().ilog2()) + 1;
            let sizes = &sizes;
            equation.iter().zip(factors).map(move |(term, &factor)| term.1.bits() + sizes[factor].0 + carries)
        });
        (size.max().unwrap_or(0), sizes.iter().map(|size| size.1).max().unwrap_or(0))
    }

    /// Each P over a monic f, end to end, and the lanes in which nothing remains.
    fn quotients(&self, batch: &Batch, f: &[Lanes], mut factors: Vec<Vec<Lanes>>) -> (Vec<Lanes>, Mask) {
        for &[a, b] in &self.products {
            factors.push(product(batch, &factors[a], &factors[b]));
        }
        let (mut coefficients, mut all, mut exact) = (self.system.residues(batch).into_iter(), Vec::new(), Mask::MAX);
        for terms in &self.terms {
            let mut sum = vec![Lanes::ZERO; factors[terms[0]].len()];
            terms.iter().zip(&mut coefficients).for_each(|(&i, c)| batch.add_multiple(&mut sum, &c, &factors[i]));
            let (quotient, remainder) = divide(batch, &sum, f);
            all.extend(quotient);
            exact &= Lanes::all_zero(&remainder);
        }
        (all, exact)
    }
}

/// Lifts integers of at most `guess` bits from `source`, and compares them with further images until the modulus
/// has `needed(their bits)` bits.
fn confirm(source: impl Iterator<Item = Image>, guess: u64, needed: impl Fn(u64) -> u64) -> bool {
    // A batch with no valid lane divides the leading coefficient or marks a failure. The former cannot go on for long.
    let mut allowance = needed(0) / 400 + 1;
    let mut source = source.take_while(|image| {
        allowance -= u64::from(image.valid == 0);
        allowance > 0
    });
    let (mut first, mut bits) = (Vec::new(), 0);
    while bits <= guess {
        let Some(image) = source.next() else { return false };
        bits += image.bits();
        first.push(image);
    }
    let crt = Crt::new(&first);
    let lifted: Vec<BigInt> = (0..first[0].values.len()).map(|i| crt.combine(|image| image.values[i])).collect();
    let (goal, digits) = (needed(lifted.iter().map(BigInt::bits).max().unwrap_or(0)), Digits::all(&lifted));
    while bits < goal {
        let Some(Image { batch, valid, values }) = source.next() else { return false };
        let differences: Vec<Lanes> =
            batch.residues(&digits).iter().zip(&values).map(|(a, b)| batch.sub(a, b)).collect();
        if valid & !Lanes::all_zero(&differences) != 0 {
            return false;
        }
        bits += Image { batch, valid, values }.bits();
    }
    true
}
