//! Warnings about columns that became features only because nobody chose any.

use crate::{
    error::counted,
    grid::{Column, Source, Table},
};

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

/// A warning for each feature that looks like the row numbers or like a response, and for a table on its side.
pub fn warnings(table: &Table, x: &[&Column], y: &Column) -> Vec<String> {
    let is_in_x = |column: &Column| column.matrix.as_deref().or(column.name.as_deref()) == Some("X");
    let has_matrix_x = table.source == Source::Array && x.iter().any(|column| is_in_x(column));
    let warning = |column: &&Column| {
        let (name, label) = (column.name.as_deref().unwrap_or_default().to_lowercase(), column.label());
        if INDEX_NAMES.contains(&name.as_str()) || x.len() > 1 && counts_rows(table, column) {
            Some(format!("column {label} looks like row numbers, but is a feature; choose the features with --x"))
        } else if is_response_name(&name) || is_numbered_y(column) && is_numbered_y(y) {
            let fitted = y.label();
            Some(format!(
                "column {label} is named like a response, but is a feature and {fitted} is fitted; choose with --x and --y"
            ))
        } else if has_matrix_x && !is_in_x(column) {
            Some(format!("column {label} is a feature too, though it is not in X; choose the features with --x"))
        } else {
            None
        }
    };
    x.iter().filter_map(warning).chain(on_its_side(table, x)).collect()
}

/// A table of more features than points, none with a name of its own, probably has a row for each variable.
fn on_its_side(table: &Table, x: &[&Column]) -> Option<String> {
    let is_anonymous = |column: &&Column| column.name.is_none() || column.matrix.is_some();
    (x.len() > table.rows.len() && x.iter().all(is_anonymous)).then(|| {
        let (points, features) = (counted(table.rows.len(), "point"), counted(x.len(), "feature"));
        format!("each row is a point, so that is {points} with {features}; if each column is one, transpose the table")
    })
}

/// Whether it is `y1`, `y2` or the like.
fn is_numbered_y(column: &Column) -> bool {
    let number = column.name.as_deref().and_then(|name| name.strip_prefix(['y', 'Y']));
    number.is_some_and(|number| number.parse::<usize>().is_ok())
}

/// Whether a name in lower case is `y_train`, `target` or the like. A plain `y` may be a coordinate.
pub fn is_response_name(name: &str) -> bool {
    RESPONSE_NAMES.contains(&name) || name.strip_prefix('y').is_some_and(|rest| rest.starts_with(['_', '.', ' ', '-']))
}

/// Whether the column is 0, 1, 2, … or 1, 2, 3, …, for more rows than would be so by chance.
fn counts_rows(table: &Table, column: &Column) -> bool {
    let counts_from = |first: u32| {
        table.rows.iter().zip(first..).all(|(row, number)| row[column.index].text.parse() == Ok(f64::from(number)))
    };
    table.rows.len() > 3 && (counts_from(0) || counts_from(1))
}
