//! A proved polynomial for the values that an expression takes on a representation's points.
//!
//! The minimal polynomial m of the value a is found modulo primes. To prove m(a) = 0 we lift, as further
//! coordinates, the partial sums of Horner's rule. They stay short where the powers of a would not, and they tie
//! together by quadratic equations that the ordinary exact check takes.

use super::{Rur, Substitution};
use crate::{
    Ideal, Poly, UniPoly,
    lift::{Lifted, fraction, images, lift},
    modular::{
        Batch, Digits, Lanes, Mask,
        series::{Recurrence, derivative, divide, inverse_mod, product_mod, scaled},
    },
    system::ATTEMPTS,
};

/// An expression's value: `numerator / (divisor · denominator^power)`, with all of it in digits.
struct Value {
    polynomial: Vec<Digits>,
    numerator: Vec<Digits>,
    /// The divisor, then the representation's scale.
    constants: Vec<Digits>,
    power: usize,
}

impl Rur {
    /// A squarefree polynomial that has the value of `expression` at each point among its roots.
    pub(crate) fn minimal_polynomial(&self, expression: &Poly) -> Option<UniPoly> {
        let (numerator, divisor) = self.substitute(expression);
        let value = Value {
            polynomial: Digits::all(self.polynomial().coefficients()),
            numerator: Digits::all(numerator.coefficients()),
            constants: Digits::all([&divisor, self.scale()]),
            power: expression.degree(),
        };
        (0..ATTEMPTS).find_map(|attempt| {
            let mut length = None;
            let source = images((1 << (2 * attempt)) - 1, |batch| {
                let (values, valid) = value.image(batch);
                let agrees = valid != 0 && *length.get_or_insert(values.len()) == values.len();
                (values, if agrees { valid } else { 0 })
            });
            lift(source, |lifted| self.proved(expression, lifted))
        })
    }

    /// The polynomial that `lifted` starts with, if its Horner sums follow and end in zero.
    fn proved(&self, expression: &Poly, Lifted { numerators, denominator }: Lifted) -> Option<UniPoly> {
        let (count, degree) = (self.numerators().len(), numerators.len() / (self.degree() + 1));
        let (m, sums) = numerators.split_at(degree);
        let sums = sums.chunks(self.degree()).map(|sum| UniPoly::new(sum.to_vec()).times(self.scale()));
        let coordinates = self.numerators().iter().map(|g| g.times(&denominator)).chain(sums).collect();
        let extended = Rur::new(self.polynomial().clone(), self.scale() * &denominator, coordinates);
        let (sum, coefficient) =
            (|j| Poly::var(count + j), |j: usize| Poly::from(fraction(&m[degree - 1 - j], &denominator)));
        let value = sum(0) - coefficient(0);
        let steps = (1..degree).map(|j| sum(j - 1) * &value + coefficient(j) - sum(j));
        let equations = steps.chain([expression - &value, sum(degree - 1)]).collect();
        let polynomial = UniPoly::new(m.iter().cloned().chain([denominator.clone()]).collect()).primitive();
        let holds = Substitution::new(&Ideal::new(count + degree, equations)).holds(&extended);
        (holds && polynomial.is_squarefree()).then_some(polynomial)
    }
}

impl Value {
    /// The monic minimal polynomial without its leading 1, then each Horner sum times f′.
    fn image(&self, batch: &Batch) -> (Vec<Lanes>, Mask) {
        let (f, constants) = (batch.residues(&self.polynomial), batch.residues(&self.constants));
        let (slope, lead) = (derivative(batch, &f), f[f.len() - 1]);
        let f = scaled(batch, &f, &batch.inverse(&lead));
        let times = |a: &[Lanes], b: &[Lanes]| product_mod(batch, a, b, &f);
        let denominator = scaled(batch, &slope, &constants[1]);
        let divisor = (0..self.power).fold(vec![constants[0]], |divisor, _| times(&divisor, &denominator));
        let (inverse, invertible) = inverse_mod(batch, &divisor, &f);
        let value = times(&divide(batch, &batch.residues(&self.numerator), &f).1, &inverse);
        let functional = batch.generic(slope.len());
        let powers = std::iter::successors(Some(vec![batch.one]), |power| Some(times(power, &value)));
        let sequence: Vec<Lanes> = powers.take(2 * slope.len()).map(|power| batch.dot(&power, &functional)).collect();
        let Recurrence { polynomial: mut values, valid, .. } = Recurrence::find(batch, &sequence);
        values.pop();
        let mut sum = slope.clone();
        for j in (0..values.len()).rev() {
            sum = times(&sum, &value);
            batch.add_multiple(&mut sum, &values[j], &slope);
            values.extend(&sum);
        }
        (values, valid & invertible & lead.nonzero())
    }
}
