//! A fit on one feature as a broken line.

use landscape::{
    Exact, Minimum, Problem, Unit,
    numbers::{float, short},
};
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use serde::Serialize;

/// Floats of an entry that differ by less than this share of their size differ only by rounding.
const ROUNDING: f64 = 1e-13;

/// A fit between the least and the greatest x. It is in the data's own units, even if the columns were standardised.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Segments {
    /// Where its slope changes, from left to right.
    pub breakpoints: Vec<f64>,
    /// The slope before, between and after those.
    pub slopes: Vec<f64>,
}

/// The unit x ↦ ± σ(b x + c).
struct Hinge {
    sign: BigRational,
    b: BigRational,
    c: BigRational,
}

/// A change of slope.
struct Bend {
    place: BigRational,
    change: BigRational,
}

impl Segments {
    /// The segments of a minimum, if the data has one feature.
    pub fn of(problem: &Problem, minimum: &Minimum) -> Option<Self> {
        if problem.features() != 1 {
            return None;
        }
        let (mut slope, hinges, noise) = terms(minimum)?;
        let least_change = &noise * hinges.iter().map(|hinge| hinge.b.abs()).sum::<BigRational>();
        let leftmost = (0..problem.rows()).min_by_key(|&row| &problem.x()[row][0])?;
        let mut bends = Vec::new();
        for (Hinge { sign, b, c }, unit) in hinges.iter().zip(&minimum.units) {
            let (on, off) = (sign * b, sign * b * problem.leak());
            // The face is exact, while a kink that was rounded may be on either side of its row.
            let is_inside = unit.face.contains('+') && unit.face.contains('-');
            let starts_on = if is_inside { unit.face.as_bytes()[leftmost] == b'+' } else { unit.face.contains('+') };
            let (first, second) = if starts_on { (on, off) } else { (off, on) };
            if is_inside && !b.is_zero() {
                bends.push(Bend { place: -c / b, change: second - &first });
            }
            slope += first;
        }
        let (mut breakpoints, mut slopes) = (Vec::new(), vec![slope.clone()]);
        for Bend { place, change } in joined(bends, &noise).into_iter().filter(|bend| bend.change.abs() > least_change)
        {
            slope += change;
            breakpoints.push(place);
            slopes.push(slope.clone());
        }
        slopes.iter_mut().filter(|slope| slope.abs() <= least_change).for_each(Zero::set_zero);
        if let [of_x, of_y] = problem.scalings() {
            breakpoints.iter_mut().for_each(|place| *place = &of_x.center + &of_x.scale * &*place);
            slopes.iter_mut().for_each(|slope| *slope *= &of_y.scale / &of_x.scale);
        }
        Some(Self { breakpoints: breakpoints.iter().map(float).collect(), slopes: slopes.iter().map(float).collect() })
    }

    /// Those that tables and the page show: of a model with a skip, or with no weight decay.
    pub(crate) fn shown(problem: &Problem, minimum: &Minimum) -> Option<Self> {
        (problem.has_skip() || problem.lambda().is_zero()).then(|| Self::of(problem, minimum))?
    }

    /// As `breakpoints 20, 40; slopes 1, -2, 0.5`.
    pub(crate) fn in_words(&self) -> String {
        let listed = |values: &[f64]| Vec::from_iter(values.iter().map(|&value| short(value, 6))).join(", ");
        let (breakpoints, slopes) = (listed(&self.breakpoints), listed(&self.slopes));
        match self.breakpoints.len() {
            0 => format!("no breakpoint; slope {slopes}"),
            1 => format!("breakpoint {breakpoints}; slopes {slopes}"),
            _ => format!("breakpoints {breakpoints}; slopes {slopes}"),
        }
    }
}

/// An entry's skip weight and its units, and the share by which they may have been rounded.
fn terms(minimum: &Minimum) -> Option<(BigRational, Vec<Hinge>, BigRational)> {
    let signed = |is_negative: bool| BigRational::from_integer(if is_negative { -1 } else { 1 }.into());
    if let Exact::Rational { rational } = &minimum.exact {
        let hinges = rational.units.iter().map(|unit| Hinge {
            sign: signed(unit.sign < 0),
            b: unit.b[0].clone(),
            c: unit.c.clone(),
        });
        return Some((rational.skip.first().cloned().unwrap_or_default(), hinges.collect(), BigRational::zero()));
    }
    let exact = BigRational::from_float;
    let hinge = |unit: &Unit| {
        let size = exact(unit.a.abs())?;
        Some(Hinge { sign: signed(unit.a < 0.0), b: exact(unit.b[0])? * &size, c: exact(unit.c)? * &size })
    };
    let hinges = minimum.units.iter().map(hinge).collect::<Option<_>>()?;
    Some((exact(minimum.skip.first().copied().unwrap_or(0.0))?, hinges, exact(ROUNDING)?))
}

/// The bends from left to right, with those at one place added up.
fn joined(mut bends: Vec<Bend>, noise: &BigRational) -> Vec<Bend> {
    bends.sort_by(|a, b| a.place.cmp(&b.place));
    bends.dedup_by(|later, earlier| {
        let is_same = &later.place - &earlier.place <= noise * later.place.abs();
        if is_same {
            earlier.change += &later.change;
        }
        is_same
    });
    bends
}
