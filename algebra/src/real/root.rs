//! One real root of a squarefree integer polynomial.

use std::{cell::RefCell, cmp::Ordering};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{
    Ball, UniPoly,
    ball::{dyadic, shift},
    descartes::{Place, Span, all_roots, roots_in},
};

/// A real algebraic number. It narrows its own interval as questions need it, and compares exactly.
#[derive(Debug, Clone)]
pub struct RealRoot {
    polynomial: UniPoly,
    state: RefCell<State>,
}

#[derive(Debug, Clone)]
struct State {
    span: Span,
    place: Place,
    /// How many bits the next secant step tries to gain.
    stride: u64,
    /// The working precision of the last evaluation, less the span's own bits.
    guard: u64,
}

impl RealRoot {
    /// The real roots of a squarefree polynomial, in increasing order.
    pub fn all(polynomial: &UniPoly) -> Vec<Self> {
        all_roots(polynomial).into_iter().map(|found| Self::new(polynomial, found)).collect()
    }

    fn new(polynomial: &UniPoly, (span, place): (Span, Place)) -> Self {
        let state = State { span, place, stride: 2, guard: polynomial.degree() as u64 + 64 };
        Self { polynomial: polynomial.clone(), state: state.into() }
    }

    /// The roots in a span and at both its ends.
    fn around(polynomial: &UniPoly, span: Span) -> Vec<Self> {
        let end = Span { k: &span.k + 1, exponent: span.exponent };
        let at_end = polynomial.sign_at(&end.k, end.exponent).is_eq().then_some((end, Place::Left));
        roots_in(polynomial, span).into_iter().chain(at_end).map(|found| Self::new(polynomial, found)).collect()
    }

    /// The root whose [`interval`](Self::interval) this is.
    pub(crate) fn from_interval(polynomial: &UniPoly, interval: &[BigRational; 2]) -> Option<Self> {
        let level = interval.iter().map(|end| end.denom().bits() as i64 - 1).max()?;
        // The interval lies in the span one level up, where it is not alone, unless it is a whole number wide.
        let exponent = -(level - 1).max(0);
        let k = (interval[0].numer() << -exponent).div_floor(interval[0].denom());
        // Real intervals are far shorter than the roots' separation bound, which limits the work on a false one.
        let plausible = k.bits().max(level as u64) <= (polynomial.norm_bits() + 64) * (polynomial.degree() as u64 + 1);
        let roots = (plausible && polynomial.degree() > 0).then(|| Self::around(polynomial, Span { k, exponent }))?;
        let found = (0..roots.len()).find(|&i| &roots[i].interval_among(&roots, i, -exponent) == interval)?;
        roots.into_iter().nth(found)
    }

    /// The widest interval [k, k + 1] / 2^e, for e ≥ 0, that holds this root and no other; or the root itself twice,
    /// if it is some k / 2^e before that.
    pub fn interval(&self) -> [BigRational; 2] {
        let (k, exact) = self.floor(0);
        if exact {
            return [k.clone().into(), k.into()];
        }
        let roots = Self::around(&self.polynomial, Span { k, exponent: 0 });
        self.interval_among(&roots, roots.partition_point(|root| root < self), 0)
    }

    /// The same from level `first` on, where this is `roots[index]` and they are all the roots in its span there.
    fn interval_among(&self, roots: &[Self], index: usize, first: i64) -> [BigRational; 2] {
        let neighbours = || [index.wrapping_sub(1), index + 1].into_iter().filter_map(|i| roots.get(i));
        let isolating = |level: i64| {
            let (k, exact) = self.floor(-level);
            let touches = |(other, at_end): (BigInt, bool)| other == k || at_end && other == &k + 1;
            let alone = exact || !neighbours().any(|root| touches(root.floor(-level)));
            alone.then(|| [dyadic(k.clone(), -level), dyadic(&k + u8::from(!exact), -level)])
        };
        (first..i64::MAX).find_map(isolating).expect("distinct roots part at some level")
    }

    /// A ball around the root with about `bits` correct bits.
    pub fn enclosure(&self, bits: u64) -> Ball {
        let mut state = self.state.borrow_mut();
        while state.place != Place::Left && state.span.k.bits() < bits {
            let wanted = bits - state.span.k.bits();
            state.narrow(&self.polynomial, wanted);
        }
        let Span { k, exponent } = &state.span;
        match state.place {
            Place::Left => Ball { middle: k.clone(), radius: 0, exponent: *exponent },
            Place::Inside(_) => Ball { middle: k * 2 + 1, radius: 1, exponent: exponent - 1 },
        }
    }

    /// Whether this is a root of `other` too.
    pub(crate) fn is_root_of(&self, other: &UniPoly) -> bool {
        let common = self.polynomial.gcd(other);
        let rest = self.polynomial.exact_quotient(&common).expect("a gcd divides");
        // The polynomial is squarefree, so exactly one of its two factors vanishes here.
        let decided = |bits: u64| {
            let x = self.enclosure(bits);
            [&common, &rest].iter().position(|factor| factor.enclose(&x, bits).sign().is_some())
        };
        common.degree() > 0 && (6..64).find_map(|log| decided(1 << log)) == Some(1)
    }

    /// The floor of the root over 2^`exponent`, and whether nothing is left over.
    fn floor(&self, exponent: i64) -> (BigInt, bool) {
        let mut state = self.state.borrow_mut();
        while state.place != Place::Left && state.span.exponent > exponent {
            let wanted = state.span.exponent.abs_diff(exponent);
            state.narrow(&self.polynomial, wanted);
        }
        let places = state.span.exponent - exponent;
        let whole = state.span.k.trailing_zeros().is_none_or(|twos| twos as i64 + places >= 0);
        (shift(&state.span.k, places), state.place == Place::Left && whole)
    }
}

impl State {
    /// One step of quadratic interval refinement: the secant picks one of 2^stride parts of the span, and signs
    /// confirm it. Success doubles the stride; failure halves it, down to plain bisection.
    fn narrow(&mut self, f: &UniPoly, wanted: u64) {
        let Place::Inside(left_sign) = self.place else { return };
        let stride = self.stride.min(wanted);
        let (first, last) = (&self.span.k << stride, (&self.span.k + 1_u8) << stride);
        let (exponent, size) = (self.span.exponent - stride as i64, last.bits() + stride);
        let mut bits = self.guard + size;
        let mut value = |k: &BigInt, accuracy| f.value_at(k, exponent, accuracy, &mut bits);
        let offset =
            if stride == 1 { None } else { secant(&value(&first, stride + 4), &value(&last, stride + 4), stride) };
        let guess = (&first + offset.unwrap_or_else(|| BigInt::one() << (stride - 1))).clamp(&first + 1, &last - 1);
        let sign = value(&guess, 1).middle.cmp(&BigInt::ZERO);
        let other = if sign == left_sign { &guess + 1 } else { &guess - 1 };
        let beyond = if sign.is_eq() || other == first || other == last {
            sign.reverse()
        } else {
            value(&other, 1).middle.cmp(&BigInt::ZERO)
        };
        self.guard = bits - size;
        (self.span, self.place) = match (sign, beyond) {
            (Ordering::Equal, _) => (Span { k: guess, exponent }, Place::Left),
            (_, Ordering::Equal) => (Span { k: other, exponent }, Place::Left),
            _ if sign != beyond => (Span { k: guess.min(other), exponent }, self.place),
            _ => return self.stride = stride / 2,
        };
        self.stride = self.stride.max(2 * stride);
    }
}

/// Where, out of 2^`stride`, the line through two values of opposite sign crosses zero.
fn secant(left: &Ball, right: &Ball, stride: u64) -> Option<BigInt> {
    let exponent = left.exponent.min(right.exponent);
    let [left, right] = [left, right].map(|value| shift(&value.middle.abs(), value.exponent - exponent));
    (!left.is_zero() && !right.is_zero()).then(|| ((&left << (stride + 1)) / (left + right) + 1) >> 1)
}

impl Ord for RealRoot {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |root: &Self, exponent| {
            let (k, exact) = root.floor(exponent);
            (k, !exact)
        };
        let mut exponent = self.state.borrow().span.exponent.min(other.state.borrow().span.exponent);
        // In one span that isolates the other root, this one equals it if it is a root of its polynomial.
        if key(self, exponent) == key(other, exponent)
            && (self.polynomial == other.polynomial || self.is_root_of(&other.polynomial))
        {
            return Ordering::Equal;
        }
        while key(self, exponent) == key(other, exponent) {
            exponent -= exponent.abs().max(16);
        }
        key(self, exponent).cmp(&key(other, exponent))
    }
}

impl PartialOrd for RealRoot {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RealRoot {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RealRoot {}
