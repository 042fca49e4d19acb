//! The minima as a tidy CSV table, with a row for each unit.

use std::collections::HashSet;

use landscape::{Enumeration, Minimum, Problem, Unit};

use crate::network::parts;

const COLUMNS: &str = "minimum loss squared_error penalty bias dimension global unimprovable flat complete";

/// The table of the `top` lowest minima, for pandas and R. An entry with no unit has one row.
pub fn csv(result: &Enumeration, top: usize) -> String {
    let mut header: Vec<String> = COLUMNS.split(' ').map(str::to_owned).collect();
    header.extend(["starts", "saddles"].map(str::to_owned).into_iter().filter(|_| result.exploration.is_some()));
    header.extend(feature_names("skip", &result.problem).filter(|_| result.problem.has_skip()));
    header.extend(["unit", "face", "a"].map(str::to_owned));
    header.extend(feature_names("b", &result.problem).chain(["c".to_owned()]));
    let mut rows = Vec::new();
    // A best network that is no entry has the number 0.
    let (shown, first) = (crate::optimum::with_stand_in(result), usize::from(!result.minima.is_empty()));
    for (minimum, number) in shown.minima.iter().take(top).zip(first..) {
        let lead = minimum_fields(result, minimum, number);
        rows.extend(minimum.units.iter().zip(1..).map(|(unit, n)| [lead.clone(), unit_fields(unit, n)].concat()));
        rows.extend(minimum.units.is_empty().then_some(lead));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    for mut row in [header.clone()].into_iter().chain(rows) {
        row.resize(header.len(), String::new());
        writer.write_record(row).expect("memory takes every write");
    }
    String::from_utf8(writer.into_inner().expect("memory takes every write")).expect("the fields are text")
}

/// `b_dose` for the feature `dose`, or `b_1` if two features share a name.
fn feature_names(prefix: &str, problem: &Problem) -> impl Iterator<Item = String> {
    let are_distinct = problem.x_names().iter().collect::<HashSet<_>>().len() == problem.features();
    let name = move |(name, number): (&String, usize)| match are_distinct {
        true => format!("{prefix}_{}", crate::words::printable(name)),
        false => format!("{prefix}_{number}"),
    };
    problem.x_names().iter().zip(1..).map(name)
}

fn minimum_fields(result: &Enumeration, minimum: &Minimum, number: usize) -> Vec<String> {
    let parts = parts(&result.problem, minimum);
    let floats = [minimum.loss, parts.squared_error, parts.penalty, parts.bias].map(float);
    let flags = [minimum.global, minimum.unimprovable, minimum.flat, result.complete];
    let flags = flags.map(|flag| flag.to_string().to_uppercase());
    let counts = minimum.reached.as_ref().map_or([0; 2], |reached| [reached.starts, reached.saddles]);
    let counts = Vec::from_iter(counts.iter().filter(|_| result.exploration.is_some()).map(u64::to_string));
    let skip: Vec<String> = minimum.skip.iter().copied().map(float).collect();
    [&[number.to_string()], &floats[..], &[minimum.dimension.to_string()], &flags, &counts, &skip].concat()
}

/// Without its brackets, the face `+0` would be read as a number, and `+-0` as a formula.
fn unit_fields(unit: &Unit, number: usize) -> Vec<String> {
    let weights = [unit.a].into_iter().chain(unit.b.iter().copied()).chain([unit.c]).map(float);
    [number.to_string(), format!("[{}]", unit.face)].into_iter().chain(weights).collect()
}

fn float(value: f64) -> String {
    format!("{value:?}")
}
