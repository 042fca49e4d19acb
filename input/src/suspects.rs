//! Warnings about columns that became features only because nobody chose any.

use crate::grid::{Column, Table};

const INDEX_NAMES: [&str; 14] = [
    "rownames",
    "row.names",
    "row_names",
    "rowname",
    "rowid",
    "row",
    "index",
    "idx",
    "id",
    "obs",
    "no",
    "no.",
    "nr",
    "#",
];
const RESPONSE_NAMES: [&str; 8] = ["ytrain", "ytest", "yval", "target", "targets", "label", "labels", "response"];

/// A warning for each feature that looks like the row numbers or like a response.
pub fn warnings(table: &Table, x: &[&Column], y: &Column) -> Vec<String> {
    let warning = |column: &&Column| {
        let (name, label) = (column.name.as_deref().unwrap_or_default().to_lowercase(), column.label());
        if INDEX_NAMES.contains(&name.as_str()) || x.len() > 1 && counts_rows(table, column) {
            Some(format!("column {label} looks like row numbers, but is a feature; choose the features with --x"))
        } else if is_response_name(&name) {
            let fitted = y.label();
            Some(format!(
                "column {label} is named like a response, but is a feature and {fitted} is fitted; choose with --x and --y"
            ))
        } else {
            None
        }
    };
    x.iter().filter_map(warning).collect()
}

/// Whether a name in lower case is `y_train`, `target` or the like. A plain `y` may be a coordinate.
fn is_response_name(name: &str) -> bool {
    RESPONSE_NAMES.contains(&name) || name.strip_prefix('y').is_some_and(|rest| rest.starts_with(['_', '.', ' ', '-']))
}

/// Whether the column is 0, 1, 2, … or 1, 2, 3, …, for more rows than would be so by chance.
fn counts_rows(table: &Table, column: &Column) -> bool {
    let counts_from = |first: u32| {
        table.rows.iter().zip(first..).all(|(row, number)| row[column.index].text.parse() == Ok(f64::from(number)))
    };
    table.rows.len() > 3 && (counts_from(0) || counts_from(1))
}
