//! One real solution of a system, and exact questions about it.

use std::{cell::RefCell, cmp::Ordering, sync::Arc};

use num_rational::BigRational;

use super::{Ball, RealRoot};
use crate::{Error, Poly, Rur};

/// Signs are tried at these precisions before the exact test for zero, which costs far more.
const QUICK_BITS: [u64; 2] = [48, 192];

/// The point of a representation at one real root.
#[derive(Debug, Clone)]
pub struct RealPoint {
    rur: Rur,
    root: RealRoot,
    known: RefCell<Enclosure>,
}

#[derive(Debug, Clone)]
struct Enclosure {
    coordinates: Arc<[Ball]>,
    bits: u64,
    /// The bits that cancel in evaluating the denominator.
    guard: u64,
}

impl RealPoint {
    pub(crate) fn new(rur: Rur, root: RealRoot) -> Self {
        let known = Enclosure { coordinates: Arc::default(), bits: 0, guard: 2 * rur.degree() as u64 + 16 };
        Self { rur, root, known: known.into() }
    }

    pub fn rur(&self) -> &Rur {
        &self.rur
    }

    /// The [`RealRoot::interval`] of its root.
    pub fn interval(&self) -> [BigRational; 2] {
        self.root.interval()
    }

    /// Balls around the coordinates. Their radii shrink like 2^−`bits`.
    pub fn coordinates(&self, bits: u64) -> Arc<[Ball]> {
        let mut known = self.known.borrow_mut();
        while known.bits < bits.max(1) {
            let working = bits + known.guard;
            let x = self.root.enclosure(working);
            let denominator = self.rur.denominator().enclose(&x, working);
            let accuracy = denominator.accuracy().min(working);
            if accuracy >= bits.max(1) {
                let quotient = |g: &crate::UniPoly| g.enclose(&x, working).over(&denominator, accuracy);
                known.coordinates = self.rur.numerators().iter().filter_map(quotient).collect();
                known.bits = accuracy;
            } else {
                known.guard = if accuracy == 0 { 2 * known.guard } else { working - accuracy + 8 };
            }
        }
        known.coordinates.clone()
    }

    /// A ball around the value of `expression`.
    pub fn enclose(&self, expression: &Poly, bits: u64) -> Ball {
        Ball::value_of(expression, &self.coordinates(bits), bits)
    }

    /// The exact sign of `expression` here.
    pub fn sign(&self, expression: &Poly) -> Ordering {
        self.sign_by(|bits| self.enclose(expression, bits), || expression.clone())
    }

    /// The exact sign of a quantity that `enclose` gives to any precision. `expression` must vanish here just if
    /// the quantity does; it is built only if the first enclosures hold zero.
    pub fn sign_by(&self, enclose: impl Fn(u64) -> Ball, expression: impl FnOnce() -> Poly) -> Ordering {
        let quick = QUICK_BITS.into_iter().find_map(|bits| enclose(bits).sign());
        let zero = || self.root.is_root_of(&self.rur.substitute(&expression()).0).then_some(Ordering::Equal);
        let slow = || (9..64).find_map(|log| enclose(1 << log).sign());
        quick.or_else(zero).or_else(slow).expect("enclosures of a non-zero number leave zero at last")
    }

    /// The value of `expression` here, as a number that compares exactly with those of other points.
    pub fn value(&self, expression: &Poly) -> Result<RealRoot, Error> {
        let mut roots = RealRoot::all(&self.rur.minimal_polynomial(expression).ok_or(Error::Unlucky)?);
        let mut bits = 32;
        while roots.len() > 1 {
            let value = self.enclose(expression, bits);
            roots.retain(|root| (&root.enclosure(bits) - &value).sign().is_none_or(Ordering::is_eq));
            bits *= 2;
        }
        roots.pop().ok_or(Error::Unlucky)
    }
}
