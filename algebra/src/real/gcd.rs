//! Greatest common divisors of integer polynomials, found modulo primes and proved by division.

use super::UniPoly;
use crate::{
    lift::{images, lift},
    modular::{Batch, Digits, LANES, Lanes, Mask, Prime},
};

impl UniPoly {
    /// Whether it is non-zero and has no repeated root.
    pub fn is_squarefree(&self) -> bool {
        !self.coefficients().is_empty() && self.gcd(&self.derivative()).degree() == 0
    }

    /// The primitive gcd of this non-zero polynomial and another.
    ///
    /// Modulo a prime that does not divide our leading coefficient, the gcd is at least as long as the true one.
    /// So a common divisor of that length is the true one.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        let digits = [self, other].map(|poly| Digits::all(poly.coefficients()));
        let modulo = |batch: &Batch| digits.each_ref().map(|poly| batch.residues(poly));
        let in_lane = |batch: &Batch, [a, b]: &[Vec<Lanes>; 2], lane: usize| {
            let usable = a.last().is_some_and(|lead| lead.get(lane) != 0);
            usable.then(|| Prime::gcd(batch.primes[lane], batch.lane(a, lane), batch.lane(b, lane)))
        };
        let attempt = |(first, batch): (usize, &Batch)| {
            let length = in_lane(batch, &modulo(batch), 0)?.len();
            if length == 1 {
                return Some(Self::new(vec![1.into()]));
            }
            let source = images(first, |batch| {
                let residues = modulo(batch);
                let gcds: Vec<_> =
                    (0..LANES).map(|lane| in_lane(batch, &residues, lane).filter(|g| g.len() == length)).collect();
                let coefficient = |i| batch.enter(&Lanes::from_fn(|lane| gcds[lane].as_ref().map_or(0, |g| g[i])));
                (
                    (0..length).map(coefficient).collect(),
                    gcds.iter().rfold(0, |mask, g| mask << 1 | Mask::from(g.is_some())),
                )
            });
            let divides = |g: &Self| [self, other].iter().all(|poly| poly.exact_quotient(g).is_some());
            lift(source, |lifted| Some(Self::new(lifted.numerators).primitive()).filter(divides))
        };
        Batch::sequence(0).enumerate().find_map(attempt).expect("only finitely many primes are unlucky")
    }
}
