//! A solution of a support's equations with every t positive. It minimises the convex function g on that support.

use std::{
    cell::{OnceCell, RefCell},
    cmp::Ordering,
    ops::Deref,
    sync::Arc,
};

use algebra::{Ball, Poly, RealPoint};

use super::{Equations, ExactPoint, System, algebraic, enclosure::Enclosure, guess::Guess, quantity::Quantity};
use crate::{
    Error,
    real::{Long, Real, Wide},
};

/// Signs are tried at these precisions. What still holds zero is a tie, and goes to exact algebra.
pub const SIGN_BITS: [u64; 2] = [64, 512];

/// Equations, with what they are the equations of.
pub trait Posed: Clone + Deref<Target = Equations> {
    /// The sign strings of the faces, for a message.
    fn describe(&self) -> String;

    /// Proves that an exact form is a solution with every t positive.
    fn check(&self, exact: &ExactPoint) -> Result<RealPoint, Error>;
}

/// It is known by an enclosure, as an algebraic point, or both.
#[derive(Clone)]
pub struct Optimum<S = System> {
    pub system: S,
    enclosure: Option<RefCell<Enclosure>>,
    algebraic: OnceCell<RealPoint>,
    /// An exact form that spares the Gröbner pipeline if the algebraic point is needed. It is checked then.
    stated: Option<Arc<ExactPoint>>,
    known: RefCell<Known>,
}

/// Balls around the unknowns and the products t · q, and the precision that they were asked for at.
#[derive(Clone, Default)]
struct Known {
    bits: u64,
    coordinates: Arc<[Ball]>,
    products: Arc<[Ball]>,
}

/// What floating point made of a support.
pub enum Attempt<S> {
    Enclosed(Box<Optimum<S>>),
    /// The optimum seems to use these units alone.
    Smaller(Vec<usize>),
    Failed,
}

impl<S: Posed> Optimum<S> {
    /// Tries to enclose the optimum in each precision in turn, from the cheapest.
    pub fn attempts(system: &S) -> impl Iterator<Item = Attempt<S>> {
        let precisions: &[fn(&S) -> Attempt<S>] = if system.encloses && system.units() > 0 {
            &[Self::attempt::<Wide>, Self::attempt::<Long<4>>, Self::attempt::<Long<9>>]
        } else {
            &[]
        };
        precisions.iter().map(|attempt| attempt(system))
    }

    fn attempt<R: Real>(system: &S) -> Attempt<S> {
        let enclosure = match Guess::new::<R>(system) {
            Some(guess) if guess.live.len() < system.units() => return Attempt::Smaller(guess.live),
            guess => guess.and_then(|guess| Enclosure::new::<R>(system, guess)),
        };
        let Some(enclosure) = enclosure else { return Attempt::Failed };
        let optimum = Self { enclosure: Some(enclosure.into()), ..Self::unknown(system) };
        let is_live = |&unit: &usize| optimum.sure_sign(&Quantity::Size(unit)) == Some(Ordering::Greater);
        let live: Vec<usize> = (0..system.units()).filter(is_live).collect();
        if live.len() == system.units() { Attempt::Enclosed(optimum.into()) } else { Attempt::Smaller(live) }
    }

    /// The optimum from the Gröbner pipeline, of a support that has none on any subset.
    pub fn solved(system: &S) -> Result<Self, Error> {
        Ok(Self { algebraic: algebraic::solve(system)?.into(), ..Self::unknown(system) })
    }

    /// The optimum that an exact form states, once that is checked. Its outputs may be dependent.
    pub fn checked(system: &S, exact: &ExactPoint) -> Result<Self, Error> {
        Ok(Self { algebraic: system.check(exact)?.into(), ..Self::unknown(system) })
    }

    fn unknown(system: &S) -> Self {
        Self {
            system: system.clone(),
            enclosure: None,
            algebraic: OnceCell::new(),
            stated: None,
            known: RefCell::default(),
        }
    }

    /// The same optimum, with an exact form that is said to be its own.
    pub fn stated_as(self, exact: Option<Arc<ExactPoint>>) -> Self {
        Self { stated: exact, ..self }
    }

    /// The algebraic point. An enclosure shows the optimum to be unique, so any solution with t > 0 is the enclosed one.
    pub fn algebraic(&self) -> Result<&RealPoint, Error> {
        if let Some(point) = self.algebraic.get() {
            return Ok(point);
        }
        let point = match &self.stated {
            Some(exact) => self.system.check(exact)?,
            None => algebraic::solve(&self.system)?,
        };
        Ok(self.algebraic.get_or_init(|| point))
    }

    /// Whether the algebraic point is at hand, so that its exact form costs nothing more.
    pub fn is_algebraic(&self) -> bool {
        self.algebraic.get().is_some()
    }

    fn known(&self, bits: u64) -> Known {
        let mut known = self.known.borrow_mut();
        if known.bits < bits {
            let coordinates = match (&self.enclosure, self.algebraic.get()) {
                (Some(enclosure), _) => enclosure.borrow_mut().coordinates(&self.system, bits).into(),
                (None, point) => point.expect("an optimum is known in one way at least").coordinates(bits),
            };
            let products = self.system.products().map(|[q, t]| &coordinates[q] * &coordinates[t]).collect();
            *known = Known { bits, coordinates, products };
        }
        known.clone()
    }

    /// Balls around the unknowns. Their radii shrink like 2^−`bits`.
    pub fn coordinates(&self, bits: u64) -> Arc<[Ball]> {
        self.known(bits).coordinates
    }

    /// The same for the products t · q.
    pub fn products(&self, bits: u64) -> Arc<[Ball]> {
        self.known(bits).products
    }

    /// A ball around the value of `expression`.
    pub fn enclose(&self, expression: &Poly, bits: u64) -> Ball {
        Ball::value_of(expression, &self.coordinates(bits), bits)
    }

    /// The sign of a quantity, unless it is a tie.
    pub fn sure_sign(&self, quantity: &Quantity) -> Option<Ordering> {
        // An algebraic point is dear to refine, and its exact test is near at hand.
        let precisions = if self.enclosure.is_some() { &SIGN_BITS[..] } else { &SIGN_BITS[..1] };
        precisions.iter().find_map(|&bits| quantity.enclose(self, bits).sign())
    }

    /// The exact sign of a quantity.
    pub fn sign(&self, quantity: &Quantity) -> Result<Ordering, Error> {
        match self.sure_sign(quantity) {
            Some(sign) => Ok(sign),
            None => {
                Ok(self.algebraic()?.sign_by(|bits| quantity.enclose(self, bits), || quantity.polynomial(&self.system)))
            }
        }
    }

    /// Whether some quantity has the sign that comes with it. Ties are judged only if nothing else decides.
    pub fn any_has_sign(&self, tests: impl Iterator<Item = (Quantity, Ordering)>) -> Result<bool, Error> {
        let mut ties = Vec::new();
        for (quantity, wanted) in tests {
            match self.sure_sign(&quantity) {
                Some(sign) if sign == wanted => return Ok(true),
                Some(_) => {}
                None => ties.push((quantity, wanted)),
            }
        }
        for (quantity, wanted) in ties {
            if self.sign(&quantity)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The sign that all the quantities have, unless it is zero. Ties are judged only if nothing else decides.
    pub fn common_sign(&self, quantities: &[Quantity]) -> Result<Option<Ordering>, Error> {
        let mut sure = quantities.iter().filter_map(|quantity| self.sure_sign(quantity));
        if sure.next().is_some_and(|first| sure.any(|sign| sign != first)) {
            return Ok(None);
        }
        let signs = quantities.iter().map(|quantity| self.sign(quantity)).collect::<Result<Vec<_>, _>>()?;
        Ok(signs.first().copied().filter(|&first| first.is_ne() && signs.iter().all(|&sign| sign == first)))
    }
}
