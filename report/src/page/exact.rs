//! A minimum's exact form as formulas.

use landscape::{Exact, ExactPoint, ExactUnit, RationalPoint};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::words::escaped;

/// A form with more digits than this is abridged.
const MAX_FORM_DIGITS: u64 = 1 << 20;
/// Once the page holds this many digits, so is every form that is not short.
const MAX_PAGE_DIGITS: u64 = 8 << 20;
const SHORT_FORM_DIGITS: u64 = 4 << 10;

/// Writes the forms of one page, and keeps their total size within what a browser opens readily.
#[derive(Default)]
pub struct Writer {
    digits: u64,
}

impl Writer {
    /// The HTML for the exact form of `minima[index]`.
    pub fn write(&mut self, index: usize, exact: &Exact) -> String {
        let body = match exact {
            Exact::Point(point) if point.units.is_empty() => "<p>Every weight is exactly 0.</p>".to_owned(),
            Exact::Point(point) => self.point(index, point),
            Exact::Flat { vertices } => {
                let link = |index: &usize| format!("<a href=\"#minimum-{0}\">#{0}</a>", index + 1);
                let links = vertices.iter().map(link).collect::<Vec<_>>().join(", ");
                format!("<p>The units’ t = a² are any positive convex combination of those of {links}.</p>")
            }
            Exact::Enclosed { degree } => format!(
                "<p>This minimum was proved by an enclosure, and its polynomial was not asked for. \
                 <code>--max-degree {degree}</code> gives it.</p>"
            ),
            Exact::Rational { rational } => self.rational(index, rational),
            Exact::Fit { .. } => {
                "<p>This fit was proved by an enclosure. The faces of its units and the signs of their a \
                                  determine it.</p>"
                    .to_owned()
            }
            _ => String::new(),
        };
        format!("<div class=\"exact\"><h3>Exact form</h3>{body}</div>")
    }

    /// Whether a form of so many digits is written whole, and if not, the sentence that says where it is.
    fn admit(&mut self, index: usize, digits: u64) -> (bool, String) {
        let whole = digits <= SHORT_FORM_DIGITS || digits <= MAX_FORM_DIGITS && self.digits + digits <= MAX_PAGE_DIGITS;
        self.digits += if whole { digits } else { 0 };
        let abridged =
            format!(" It is abridged here; the result file has all of it at <code>minima[{index}].exact</code>.");
        (whole, if whole { String::new() } else { abridged })
    }

    fn rational(&mut self, index: usize, point: &RationalPoint) -> String {
        let weights = point.units.iter().flat_map(|unit| unit.b.iter().chain([&unit.c]));
        let numbers = weights.chain(&point.skip).chain([&point.loss, &point.bias]);
        let (whole, abridged) =
            self.admit(index, numbers.map(|q| (q.numer().bits() + q.denom().bits()) * 3 / 10).sum());
        format!(
            "<p>The fit is rational. Each unit is written with a = ±1, and its size in b and c.{abridged}</p><pre>{}</pre>",
            Formulas { whole }.rational(point).join("\n"),
        )
    }

    fn point(&mut self, index: usize, point: &ExactPoint) -> String {
        let (whole, abridged) = self.admit(index, digits(point));
        format!(
            "<p>The weights are algebraic in θ, a root of a polynomial f of degree {}.{abridged}</p><pre>{}</pre>",
            point.polynomial.len().saturating_sub(1),
            Formulas { whole }.point(point).iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\n"),
        )
    }
}

/// About how many decimal digits the point's polynomials have.
fn digits(point: &ExactPoint) -> u64 {
    let numerators = point.units.iter().flat_map(|unit| unit.t.iter().chain(unit.q.iter().flatten()));
    point.polynomial.iter().chain(numerators).map(|coefficient| 8 + coefficient.bits() * 3 / 10).sum()
}

#[derive(Clone, Copy)]
struct Formulas {
    whole: bool,
}

impl Formulas {
    fn point(self, point: &ExactPoint) -> Vec<String> {
        let root = match &point.interval[..] {
            [low, high] if low != high => {
                format!("θ is the root of f between {} and {}", self.ratio(low), self.ratio(high))
            }
            ends => format!("θ = {}", ends.first().map(|end| self.ratio(end)).unwrap_or_default()),
        };
        let mut lines = vec![root, format!("f(θ) = {}", self.polynomial(&point.polynomial))];
        lines.push(format!("D = {}*f′(θ)", self.integer(&point.scale)));
        lines.extend(point.units.iter().flat_map(|unit| self.unit(unit)));
        lines
    }

    fn rational(self, point: &RationalPoint) -> Vec<String> {
        let vector = |entries: &[BigRational]| match entries {
            [entry] => self.ratio(entry),
            _ => format!("({})", Vec::from_iter(entries.iter().map(|entry| self.ratio(entry))).join(", ")),
        };
        let mut lines =
            vec![format!("loss = {}", self.ratio(&point.loss)), format!("bias = {}", self.ratio(&point.bias))];
        lines.extend((!point.skip.is_empty()).then(|| format!("w = {}", vector(&point.skip))));
        for (unit, number) in point.units.iter().zip(1..) {
            lines.push(format!(
                "Unit {number}: a = {}, b = {}, c = {}",
                unit.sign,
                vector(&unit.b),
                self.ratio(&unit.c)
            ));
        }
        lines
    }

    fn unit(self, unit: &ExactUnit) -> Vec<String> {
        let vector =
            |vector: &Vec<BigInt>| vector.iter().map(|entry| self.integer(entry)).collect::<Vec<_>>().join(", ");
        let terms: Vec<String> = unit.basis.iter().zip(1..).map(|(v, j)| format!("q{j}*({})", vector(v))).collect();
        let sign = if unit.sign < 0 { "-" } else { "" };
        let head = format!("Unit {}: a = {sign}√t and (b, c) = a*({}), where", unit.face, terms.join(" + "));
        let q = unit.q.iter().zip(1..).map(|(q, j)| format!("q{j} = ({})/D", self.polynomial(q)));
        [String::new(), head, format!("t = ({})/D", self.polynomial(&unit.t))].into_iter().chain(q).collect()
    }

    /// The polynomial in θ with these coefficients, which run from the constant term up.
    fn polynomial(self, coefficients: &[BigInt]) -> String {
        let terms: Vec<(usize, &BigInt)> =
            coefficients.iter().enumerate().rev().filter(|term| !term.1.is_zero()).collect();
        let written =
            |terms: &[(usize, &BigInt)]| terms.iter().map(|&(power, c)| self.term(power, c)).collect::<String>();
        let text = match terms.len() {
            0 => return "0".to_owned(),
            count @ 4.. if !self.whole => format!("{} + …{}", written(&terms[..2]), written(&terms[count - 1..])),
            _ => written(&terms),
        };
        text.strip_prefix(" + ").map_or_else(|| format!("-{}", &text[3..]), str::to_owned)
    }

    fn term(self, power: usize, coefficient: &BigInt) -> String {
        let (sign, size) = (if coefficient.is_negative() { '-' } else { '+' }, coefficient.abs());
        let factor = if size.is_one() { String::new() } else { self.integer(&size) + "*" };
        match power {
            0 => format!(" {sign} {}", self.integer(&size)),
            1 => format!(" {sign} {factor}θ"),
            _ => format!(" {sign} {factor}θ^{power}"),
        }
    }

    fn ratio(self, ratio: &BigRational) -> String {
        let below = if ratio.is_integer() { String::new() } else { format!("/{}", self.integer(ratio.denom())) };
        self.integer(ratio.numer()) + &below
    }

    fn integer(self, integer: &BigInt) -> String {
        let text = integer.to_string();
        match text.trim_start_matches('-').len() {
            digits @ 40.. if !self.whole => format!("{}…[{digits} digits]", &text[..12]),
            _ => text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_read_from_the_highest_power() {
        let write = |whole, coefficients: &[i32]| {
            Formulas { whole }.polynomial(&coefficients.iter().map(|&c| c.into()).collect::<Vec<_>>())
        };
        assert_eq!(write(true, &[1, -1, 0, -3]), "-3*θ^3 - θ + 1");
        assert_eq!(write(true, &[0]), "0");
        assert_eq!(write(false, &[-5, 4, 3, 2, 1]), "θ^4 + 2*θ^3 + … - 5");
    }
}
