//! The parts of the page that only trained networks have.

use landscape::{
    Enumeration, Minimum, Problem,
    numbers::{grouped, significant, weight},
};

use super::{explored, table};
use crate::{certified::*, words::escaped};

const NAMED_ROWS: usize = 200;

/// The verdict on each network.
pub fn networks(result: &Enumeration) -> String {
    let rows = (0..result.networks.len()).map(|index| network_fields(result, index));
    let remarks: String = remarks(result).iter().map(|remark| format!("<li>{}</li>", escaped(remark))).collect();
    format!(
        "<h2>Networks</h2>\n{}\n<p class=\"key\">{KEY}</p>\n<ul>{remarks}</ul>\n",
        table("networks", NETWORK_COLUMNS, rows)
    )
}

/// An entry's units from the largest down, with each hidden weight shaded by its size.
pub fn units(problem: &Problem, minimum: &Minimum) -> String {
    let names = problem.x_names().iter().map(|name| format!("b: {name}"));
    let headings = ["unit", "a"]
        .map(str::to_owned)
        .into_iter()
        .chain(names)
        .chain(["c", "active rows", "kink on rows"].map(str::to_owned));
    let headings: String = headings.map(|heading| format!("<th>{}</th>", escaped(&heading))).collect();
    let largest = minimum.units.iter().flat_map(|unit| &unit.b).fold(f64::MIN_POSITIVE, |most, b| most.max(b.abs()));
    let shaded = |&value: &f64| {
        let color = if value > 0.0 { "213 94 0" } else { "0 114 178" };
        let opacity = 0.6 * (value.abs() / largest).min(1.0);
        format!("<td style=\"background:rgb({color}/{opacity:.2})\" title=\"{value}\">{}</td>", significant(value, 2))
    };
    let mut rows = String::new();
    for (number, unit) in by_size(minimum) {
        let (b, c): (String, _) = (unit.b.iter().map(shaded).collect(), significant(unit.c, 2));
        let (a, active, kink) = (weight(unit.a), active_rows(unit), kink_rows(unit, NAMED_ROWS));
        rows += &format!("<tr><td>{number}</td><td>{a}</td>{b}<td>{c}</td><td>{active}</td><td>{kink}</td></tr>");
    }
    if rows.is_empty() { rows } else { format!("<table class=\"weights\"><tr>{headings}</tr>{rows}</table>") }
}

/// What an entry's row says in place of all its kinks.
pub fn outline(result: &Enumeration, index: usize) -> String {
    let minimum = &result.minima[index];
    let arrivals = match minimum.reached.as_ref().zip(result.exploration.as_ref()) {
        Some((reached, exploration)) => explored::outline(reached, exploration),
        None => format!("networks: {}", networks_at(result, index)),
    };
    format!("units: {} · kinks on rows: {} · {arrivals}", grouped(minimum.units.len()), kinks_on_rows(minimum))
}
