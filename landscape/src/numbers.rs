//! Numbers, counts and times written for reading. Every table, page and message takes them from here.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// The nearest float.
pub fn float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// The value without rounding: as a decimal if it has a short one, else as a fraction.
pub fn exact(value: &BigRational) -> String {
    let scaled = |places: usize| value.abs() * BigInt::from(10).pow(places as u32);
    let Some(places @ 1..) = (0..=20).find(|&places| scaled(places).is_integer()) else { return value.to_string() };
    let digits = format!("{:0>1$}", scaled(places).to_string(), places + 1);
    let (whole, decimals) = digits.split_at(digits.len() - places);
    format!("{}{whole}.{decimals}", if value.is_negative() { "-" } else { "" })
}

/// `value` to `digits` significant digits, with an exponent only if it is very large or small.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.rsplit('e').next().and_then(|exponent| exponent.parse::<i32>().ok()) {
        Some(exponent) if (-4..digits as i32).contains(&exponent) => {
            format!("{value:.*}", (digits as i32 - 1 - exponent) as usize)
        }
        _ => scientific,
    }
}

/// As [`significant`], without trailing zeros.
pub fn short(value: f64, digits: usize) -> String {
    let text = significant(value, digits);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let mantissa = if mantissa.contains('.') { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa };
    format!("{mantissa}{exponent}")
}

/// As [`short`], for a figure: `171,030`, `−0.17` or `2×10⁻¹⁶`.
pub fn label(value: f64, digits: usize) -> String {
    let (text, sign) = (short(value.abs(), digits), if value < 0.0 { "−" } else { "" });
    let rounded = text.parse::<f64>().unwrap_or(f64::NAN);
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    match text.split_once('e') {
        _ if (1e4..1e12).contains(&rounded) && rounded.fract() == 0.0 => format!("{sign}{}", grouped(rounded)),
        Some((mantissa, exponent)) => {
            format!("{sign}{mantissa}×10{}", exponent.chars().map(raised).collect::<String>())
        }
        None => format!("{sign}{text}"),
    }
}

/// A loss, as every table prints it.
pub fn loss(value: f64) -> String {
    significant(value, 9)
}

/// A weight, as every table prints it.
pub fn weight(value: f64) -> String {
    significant(value, 6)
}

/// A count with thousands separators, or rounded if it is too long to read.
pub fn grouped(value: impl ToString) -> String {
    let digits = value.to_string();
    if digits.len() > 21 {
        let leading = digits[..5].parse::<f64>().unwrap_or(f64::NAN);
        let rounded = format!("{leading:.3e}");
        let carry = usize::from(rounded.ends_with('5'));
        return format!("about {}e{}", &rounded[..5], digits.len() - 1 + carry);
    }
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 job`, `1,024 jobs` or `6 local minima`. The last word of `noun` takes the plural.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let plural = match noun.strip_suffix("um") {
        Some(stem) if noun.ends_with("minimum") || noun.ends_with("continuum") => format!("{stem}a"),
        _ => format!("{noun}s"),
    };
    counted_as(count, noun, &plural)
}

/// A count with the phrase that agrees with it, such as `1 job was` or `2 jobs were`.
pub fn counted_as(count: impl ToString, one: &str, many: &str) -> String {
    let count = grouped(count);
    format!("{count} {}", if count == "1" { one } else { many })
}

/// An estimate of CPU time, in the one unit that suits it.
pub fn cpu_time(seconds: f64) -> String {
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes"), (1.0, "seconds")];
    match units.into_iter().find(|(length, _)| seconds >= 2.0 * length) {
        Some((length, unit)) if seconds >= 1e6 * length => format!("about {:.0e} CPU {unit}", seconds / length),
        Some((length, unit)) => format!("about {:.0} CPU {unit}", seconds / length),
        None if seconds >= 0.1 => format!("about {seconds:.1} CPU seconds"),
        None => "under 0.1 CPU seconds".to_owned(),
    }
}

/// A length of time in its two largest units.
pub fn clock(seconds: f64) -> String {
    match seconds.round() as u64 {
        0..10 => format!("{seconds:.1} s"),
        s @ 10..60 => format!("{s} s"),
        s @ 60..3600 => format!("{} min {} s", s / 60, s % 60),
        s @ 3600..86_400 => format!("{} h {} min", s / 3600, s % 3600 / 60),
        s => format!("{} d {} h", grouped(s / 86_400), s % 86_400 / 3600),
    }
}

/// `about 2 min 5 s left`.
pub fn time_left(seconds: f64) -> String {
    if seconds < 1.0 { "under a second left".to_owned() } else { format!("about {} left", clock(seconds)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_significant_at_every_size() {
        assert_eq!(loss(0.707_920_003_2), "0.707920003");
        assert_eq!(weight(-9.999_999_9), "-10.0000");
        assert_eq!(weight(8.333_333_3e-16), "8.33333e-16");
        assert_eq!(weight(1_234_567.0), "1.23457e6");
        assert_eq!(weight(-0.0), "0");
        assert_eq!([short(100.0, 6), short(-0.17, 6), short(1e20, 6)], ["100", "-0.17", "1e20"]);
    }

    #[test]
    fn labels_have_no_e() {
        let labels = [171_034.2, -0.17, 1990.0, -2.5e-7, 3e15].map(|value| label(value, 5));
        assert_eq!(labels, ["171,030", "−0.17", "1990", "−2.5×10⁻⁷", "3×10¹⁵"]);
    }

    #[test]
    fn exact_values_are_never_rounded() {
        let written = ["-17/100", "1/3", "1/200", "-5", "2469/2"].map(|text| exact(&text.parse().unwrap()));
        assert_eq!(written, ["-0.17", "1/3", "0.005", "-5", "1234.5"]);
    }

    #[test]
    fn counts_are_grouped_or_rounded() {
        assert_eq!([grouped(0), grouped(924), grouped(32768)], ["0", "924", "32,768"]);
        assert_eq!(grouped(1u128 << 100), "about 1.268e30");
        assert_eq!(grouped("9".repeat(30)), "about 1.000e30");
    }

    #[test]
    fn nouns_agree_with_their_counts() {
        assert_eq!([0, 1, 1024].map(|count| counted(count, "job")), ["0 jobs", "1 job", "1,024 jobs"]);
        assert_eq!([counted(2, "local minimum"), counted(2, "continuum")], ["2 local minima", "2 continua"]);
    }

    #[test]
    fn times_have_their_two_largest_units() {
        assert_eq!([0.25, 59.6, 7260.0, 90_000.0].map(clock), ["0.2 s", "1 min 0 s", "2 h 1 min", "1 d 1 h"]);
    }
}
