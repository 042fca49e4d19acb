//! Chooses the y column. There is one, since the network has one output.

use super::find::{find, find_features};
use crate::{
    error::{Fault, counted, quoted},
    grid::{Column, Source, Table},
    suspects::is_response_name,
};

pub fn named_y<'a>(table: &'a Table, name: &str) -> Result<&'a Column, Fault> {
    find(table, name, "--y").map_err(|fault| {
        let parts = name.split(',').map(|part| find_features(table, part)).collect::<Result<Vec<_>, _>>();
        match parts.unwrap_or_default().concat() {
            outputs if outputs.len() > 1 => {
                let cause = format!("--y names {}", counted(outputs.len(), "column"));
                Fault::new(format!("{cause}, but {}", one_output(table, &outputs)))
            }
            _ => fault,
        }
    })
}

pub fn default_y(table: &Table) -> Result<&Column, Fault> {
    let last = table.columns.iter().rfind(|column| !column.row_names);
    let last = last.ok_or_else(|| Fault::new("the file has no values"))?;
    let y = y_by_key(table, last).unwrap_or(last);
    // A matrix by itself is the whole table. Beside other arrays it would be several outputs.
    let outputs: Vec<&Column> =
        table.columns.iter().filter(|column| y.matrix.is_some() && column.matrix == y.matrix).collect();
    if outputs.is_empty() || outputs.len() == table.columns.len() {
        return Ok(y);
    }
    let (name, shape) = (y.matrix.as_deref().unwrap_or_default(), (table.rows.len(), outputs.len()));
    Err(Fault::new(format!(
        "{} has the shape {shape:?}, but {}. If its columns are the points, save the arrays transposed",
        quoted(name),
        one_output(table, &outputs)
    )))
}

/// The column that is named as the response, where that counts for more than being last. The keys of a JSON object or
/// an `.npz` file have no order that a writer must keep, and `savez` puts the arrays with no name last.
fn y_by_key<'a>(table: &'a Table, last: &Column) -> Option<&'a Column> {
    let key = |column: &Column| column.matrix.clone().or(column.name.clone()).unwrap_or_default();
    let keyed = |test: &dyn Fn(&str) -> bool| table.columns.iter().find(|column| test(&key(column).to_lowercase()));
    let (last_key, y) = (key(last).to_lowercase(), keyed(&|key| key == "y"));
    let is_last_a_feature = last_key.starts_with('x') || last_key.starts_with("arr_") || last.matrix.is_some();
    // Beside an x in the same letter case, y may be a coordinate.
    let is_coordinate = |y: &Column| {
        let x = if key(y) == "Y" { "X" } else { "x" };
        table.columns.iter().any(|column| column.name.as_deref() == Some(x))
    };
    match table.source {
        _ if last_key == "y" || is_response_name(&last_key) => None,
        Source::Json => y.filter(|_| is_last_a_feature),
        Source::Array if y.is_some() => y.filter(|y| is_last_a_feature || !is_coordinate(y)),
        Source::Array => keyed(&is_response_name),
        Source::Text(_) | Source::Sheet(_) => None,
    }
}

/// The rest of a sentence that refuses several outputs, with the options that fit the first of them.
fn one_output(table: &Table, outputs: &[&Column]) -> String {
    let is_feature = |column: &&Column| !column.row_names && !outputs.contains(column);
    let mut features: Vec<String> = table
        .columns
        .iter()
        .filter(is_feature)
        .map(|column| column.matrix.as_deref().map_or(column.label(), quoted))
        .collect();
    features.dedup();
    let x = if (1..=4).contains(&features.len()) { features.join(",") } else { "COLUMNS".to_owned() };
    format!("the network has one output; fit one column at a time, as with --y {} --x {x}", outputs[0].label())
}
