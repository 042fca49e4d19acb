//! Floats of about 208 bits.

use std::ops::{Add, Div, Mul, Sub};

use super::{Real, Wide, two_product, two_sum};

/// The unevaluated sum of four floats. It only proposes points, so no bound rests on its arithmetic.
#[derive(Debug, Clone, Copy, Default)]
pub struct Quad([f64; 4]);

impl Quad {
    /// About the sum of some floats, the largest first. Each pass gathers what is left of it, with no error, in front.
    fn total<const COUNT: usize>(mut terms: [f64; COUNT]) -> Self {
        for first in [0, 0, 1, 2, 3] {
            for place in (first + 1..COUNT).rev() {
                Wide(terms[place - 1], terms[place]) = two_sum(terms[place - 1], terms[place]);
            }
        }
        Self(std::array::from_fn(|place| terms[place]))
    }
}

impl Add for Quad {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::total::<8>(std::array::from_fn(|place| [self, other][place % 2].0[place / 2]))
    }
}

impl Sub for Quad {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Add::add(self, Self(other.0.map(|part| -part)))
    }
}

impl Mul for Quad {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        let [p, q, r, s, t, u] = [(0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0)].map(|(i, j)| two_product(a[i], b[j]));
        let last = s.1 + t.1 + u.1 + a[0] * b[3] + a[1] * b[2] + a[2] * b[1] + a[3] * b[0];
        Self::total([p.0, p.1, q.0, r.0, q.1, r.1, s.0, t.0, u.0, last])
    }
}

impl Div for Quad {
    type Output = Self;

    fn div(mut self, other: Self) -> Self {
        Self::total::<4>(std::array::from_fn(|_| {
            let part = self.rounded() / other.rounded();
            self = self - other * Self::of(part);
            part
        }))
    }
}

impl Real for Quad {
    const UNIT: f64 = Wide::UNIT * Wide::UNIT;

    fn of(value: f64) -> Self {
        Self([value, 0.0, 0.0, 0.0])
    }

    fn from_wide(value: Wide) -> Self {
        Self([value.0, value.1, 0.0, 0.0])
    }

    fn rounded(self) -> f64 {
        self.0.iter().sum()
    }

    fn root(self) -> Self {
        let first = Self::of(self.rounded().sqrt());
        if first.rounded() == 0.0 { first } else { (0..2).fold(first, |root, _| (root + self / root) * Self::of(0.5)) }
    }
}
