//! Solves systems given in msolve's file format, for benchmarks: `kernel FILE...`.
//!
//! A file has the variables, the characteristic, and then the polynomials, expanded and separated by commas. Over Q
//! it prints the numbers of complex and of real solutions, having enclosed every real one to 64 bits. Over a prime
//! field it prints the size of the grevlex basis.

use std::error::Error;

use relu_minima_algebra::{Ideal, Monomial, Order, Poly, Solver};

fn parse_term(term: &str, names: &[&str]) -> Result<Poly, Box<dyn Error>> {
    let (sign, term) = term.strip_prefix('-').map_or((1, term), |rest| (-1, rest));
    let (mut coefficient, mut factors) = (num_rational::BigRational::from_integer(sign.into()), Vec::new());
    for factor in term.split('*') {
        let (base, power) = factor.split_once('^').unwrap_or((factor, "1"));
        match names.iter().position(|&name| name == base) {
            Some(variable) => factors.extend(std::iter::repeat_n(variable, power.parse()?)),
            None => coefficient = (coefficient.numer() * factor.parse::<num_bigint::BigInt>()?).into(),
        }
    }
    Ok(Poly::from_terms([(Monomial::of(&factors), coefficient)]))
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut solver = Solver::default();
    for path in std::env::args().skip(1) {
        let text = std::fs::read_to_string(&path)?.replace('-', "+-");
        let mut lines = text.lines();
        let names: Vec<&str> = lines.next().ok_or("no variables")?.split(',').collect();
        let characteristic: u32 = lines.next().ok_or("no characteristic")?.parse()?;
        let terms = |line: &str| -> Result<Poly, _> {
            line.trim_end_matches(',').split('+').filter(|t| !t.is_empty()).map(|t| parse_term(t, &names)).sum()
        };
        let ideal = Ideal::new(names.len(), lines.map(terms).collect::<Result<_, _>>()?);
        if characteristic > 0 {
            println!("{}", ideal.basis_modulo(characteristic, Order::Grevlex)?.len());
            continue;
        }
        match solver.solve(&ideal) {
            Ok(rur) => println!(
                "{} {}",
                rur.degree(),
                rur.real_points().iter().filter(|p| !p.coordinates(64).is_empty()).count()
            ),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}
