//! Polynomials written with exact fractions.

use algebra::{Monomial, Poly};
use landscape::Problem;
use num_rational::BigRational;
use num_traits::{One, Signed};

/// How formulas are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// As in `b11 + 17/100*c1^2`, which computer algebra systems read too.
    Text,
    /// As in `b_{11} + \frac{17}{100} c_{1}^{2}`.
    Latex,
}

/// The names of a ring's variables.
pub struct Ring {
    notation: Notation,
    pub names: Vec<String>,
}

impl Ring {
    /// The ring of β, if there is a multiplier, the rows of B and c.
    pub fn new(problem: &Problem, multipliers: usize, notation: Notation) -> Self {
        let (width, features) = (problem.width(), problem.features());
        let (beta, comma) = if notation == Notation::Latex { ("\\beta", ",") } else { ("beta", "_") };
        let gap = if width.max(features) > 9 { comma } else { "" };
        let b =
            (1..=width).flat_map(|unit| (1..=features).map(move |j| notation.indexed("b", format!("{unit}{gap}{j}"))));
        let c = (1..=width).map(|unit| notation.indexed("c", unit));
        Self { notation, names: vec![beta.to_owned(); multipliers].into_iter().chain(b).chain(c).collect() }
    }

    /// The polynomial on one line.
    pub fn write(&self, poly: &Poly) -> String {
        self.terms(poly).join(" ")
    }

    /// The terms from the largest in lex order down, each but the first with its sign set apart.
    pub fn terms(&self, poly: &Poly) -> Vec<String> {
        let term = |(place, (monomial, coefficient)): (usize, (&Monomial, &BigRational))| {
            let sign = match (place, coefficient.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => "+ ",
                (_, true) => "- ",
            };
            format!("{sign}{}", self.product(&coefficient.abs(), monomial))
        };
        if poly.is_zero() { vec!["0".to_owned()] } else { poly.terms().rev().enumerate().map(term).collect() }
    }

    fn product(&self, size: &BigRational, monomial: &Monomial) -> String {
        let latex = self.notation == Notation::Latex;
        let power = |(name, &exponent): (&String, &u16)| match exponent {
            0 => None,
            1 => Some(name.clone()),
            _ if latex => Some(format!("{name}^{{{exponent}}}")),
            _ => Some(format!("{name}^{exponent}")),
        };
        let number = (!size.is_one() || monomial.degree() == 0).then(|| self.notation.fraction(size));
        let powers = self.names.iter().zip(monomial.exponents()).filter_map(power);
        number.into_iter().chain(powers).collect::<Vec<_>>().join(if latex { " " } else { "*" })
    }
}

impl Notation {
    pub(crate) fn indexed(self, letter: &str, index: impl std::fmt::Display) -> String {
        if self == Self::Latex { format!("{letter}_{{{index}}}") } else { format!("{letter}{index}") }
    }

    fn fraction(self, value: &BigRational) -> String {
        if self == Self::Latex && !value.is_integer() {
            format!("\\frac{{{}}}{{{}}}", value.numer(), value.denom())
        } else {
            value.to_string()
        }
    }
}
