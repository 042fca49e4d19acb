//! Numbers as people write them, read as exact rationals.

use num_bigint::BigInt;
use num_rational::BigRational;

/// The most digits that one number may have.
const MAX_DIGITS: usize = 1000;
/// The largest power of ten, up or down, that an exponent may ask for.
const MAX_EXPONENT: u32 = 1000;

/// The mark between a number's whole part and its decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

impl Decimal {
    fn mark(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn separates_thousands(self, c: char) -> bool {
        c != self.mark() && matches!(c, '.' | ',' | '\'' | '’' | ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}')
    }
}

/// Why some text is not a number. It reads as the end of a sentence that starts with the text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    #[error("is not a number")]
    Malformed,
    #[error("is infinite")]
    Infinite,
    #[error("divides by zero")]
    ZeroDenominator,
    #[error("has more than {MAX_DIGITS} digits, which is the limit")]
    Digits,
    #[error("has an exponent beyond ±{MAX_EXPONENT}, which is the limit")]
    Exponent,
}

/// Reads `0.17`, `17/100`, `1.7e-1`, `17%` or `−3` exactly. A comma is refused, because one number alone cannot show
/// what it means.
pub fn number(text: &str) -> Result<BigRational, NumberError> {
    if text.contains(',') {
        return Err(NumberError::Malformed);
    }
    Literal::scan(text, Decimal::Point).map(|literal| literal.value())
}

/// A well-formed number within the limits, whose value has not been computed yet.
pub(crate) struct Literal {
    numerator: Scaled,
    denominator: Option<Scaled>,
}

/// ± `digits` · 10^`exponent`.
struct Scaled {
    negative: bool,
    digits: String,
    exponent: i32,
    grouped: bool,
}

impl Literal {
    pub fn scan(text: &str, decimal: Decimal) -> Result<Self, NumberError> {
        let text = text.trim();
        if let Some(percent) = text.strip_suffix('%') {
            let mut numerator = Scaled::scan(percent.trim_end(), decimal)?;
            numerator.exponent -= 2;
            return Ok(Self { numerator, denominator: None });
        }
        let Some((above, below)) = text.split_once(['/', '⁄']) else {
            return Ok(Self { numerator: Scaled::scan(text, decimal)?, denominator: None });
        };
        // "1 100/300" is a mixed number, not 1100/300.
        if [above, below].iter().any(|part| part.trim().contains(char::is_whitespace)) {
            return Err(NumberError::Malformed);
        }
        let (numerator, denominator) = (Scaled::scan(above.trim(), decimal)?, Scaled::scan(below.trim(), decimal)?);
        if denominator.significant_digits() == 0 {
            return Err(NumberError::ZeroDenominator);
        }
        Ok(Self { numerator, denominator: Some(denominator) })
    }

    /// Whether it has thousands separators.
    pub fn is_grouped(&self) -> bool {
        self.numerator.grouped || self.denominator.as_ref().is_some_and(|denominator| denominator.grouped)
    }

    pub fn significant_digits(&self) -> usize {
        self.numerator.significant_digits()
    }

    pub fn value(&self) -> BigRational {
        match &self.denominator {
            Some(denominator) => self.numerator.value() / denominator.value(),
            None => self.numerator.value(),
        }
    }
}

impl Scaled {
    fn scan(text: &str, decimal: Decimal) -> Result<Self, NumberError> {
        let (negative, text) = split_sign(text);
        if ["inf", "infinity", "∞"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Err(NumberError::Infinite);
        }
        let fortran = || text.split_once(['d', 'D']).filter(|(_, exponent)| exponent.starts_with(['+', '-']));
        let (mantissa, exponent) = text.split_once(['e', 'E']).or_else(fortran).unwrap_or((text, "0"));
        let (whole, decimals) = mantissa.split_once(decimal.mark()).unwrap_or((mantissa, ""));
        let digits = without_separators(whole, decimal).ok_or(NumberError::Malformed)? + decimals;
        if !is_digits(&digits) {
            return Err(NumberError::Malformed);
        }
        let exponent = scan_exponent(exponent)?;
        if digits.len() > MAX_DIGITS {
            return Err(NumberError::Digits);
        }
        let grouped = digits.len() != whole.len() + decimals.len();
        Ok(Self { negative, exponent: exponent - decimals.len() as i32, digits, grouped })
    }

    fn significant_digits(&self) -> usize {
        self.digits.trim_matches('0').len()
    }

    fn value(&self) -> BigRational {
        let size: BigInt = self.digits.parse().expect("the scan let only digits through");
        let (signed, power) = (if self.negative { -size } else { size }, power_of_ten(self.exponent.unsigned_abs()));
        if self.exponent < 0 { BigRational::new(signed, power) } else { BigRational::from_integer(signed * power) }
    }
}

pub(crate) fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−', '–', '‐', '‑']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn scan_exponent(text: &str) -> Result<i32, NumberError> {
    let (negative, digits) = split_sign(text);
    if !is_digits(digits) {
        return Err(NumberError::Malformed);
    }
    let size = digits.parse::<u32>().ok().filter(|&size| size <= MAX_EXPONENT).ok_or(NumberError::Exponent)? as i32;
    Ok(if negative { -size } else { size })
}

/// The whole part without its thousands separators, if they stand where such separators do.
fn without_separators(whole: &str, decimal: Decimal) -> Option<String> {
    let Some(separator) = whole.chars().find(|&c| decimal.separates_thousands(c)) else {
        return Some(whole.to_owned());
    };
    let mut groups = whole.split(separator);
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    (leads && groups.all(|group| group.len() == 3)).then(|| whole.replace(separator, ""))
}
