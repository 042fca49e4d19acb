//! Counts, losses and times as a reader likes them.

/// A count with commas between its thousands.
pub fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// A count with its noun, in the plural unless the count is 1.
pub fn counted(count: impl Into<u64>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{} {noun}s", grouped(count)),
    }
}

/// A decimal count of any size, to three digits if it is long.
pub fn short(decimal: &str) -> String {
    match (decimal.parse(), decimal.get(..1), decimal.get(1..3)) {
        (Ok(count @ ..1_000_000_000_000_000), ..) => grouped(count),
        (_, Some(first), Some(next)) => format!("{first}.{next}e{}", decimal.len() - 1),
        _ => decimal.to_owned(),
    }
}

/// A number to as many digits as the table of minima gives a loss.
pub fn nine_digits(value: f64) -> String {
    let scientific = format!("{value:.8e}");
    match scientific.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-4..1e9).contains(&rounded) => rounded.to_string(),
        _ => scientific,
    }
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

#[test]
fn numbers_read_easily() {
    assert_eq!([0, 999, 1000, 10_400_007].map(grouped), ["0", "999", "1,000", "10,400,007"]);
    assert_eq!([short("32768"), short(&"2037".repeat(20))], ["32,768", "2.03e79"]);
    assert_eq!([0.25, 59.6, 7260.0, 90_000.0].map(clock), ["0.2 s", "1 min 0 s", "2 h 1 min", "1 d 1 h"]);
    assert_eq!([0.26540993936, 2.5, 1.25e-7].map(nine_digits), ["0.265409939", "2.5", "1.25000000e-7"]);
}
