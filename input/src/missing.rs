//! Rows that lack a value in one of the chosen columns.

use crate::{
    error::{Fault, counted, listed, quoted},
    grid::{Column, Row, Source, Table},
};

/// The table of the complete rows. Unless the others `may_be_dropped`, there must be none.
pub fn complete_rows(
    table: &Table,
    columns: &[&Column],
    may_be_dropped: bool,
    notes: &mut Vec<String>,
) -> Result<Table, Fault> {
    let gap = |row: &Row| columns.iter().find(|column| row[column.index].is_missing());
    let gaps: Vec<(usize, &Column)> =
        table.rows.iter().enumerate().filter_map(|(i, row)| Some((i, *gap(row)?))).collect();
    let (noun, number): (_, &dyn Fn(usize) -> usize) = match table.source {
        Source::Text(_) => ("line", &|row| table.rows[row][0].line),
        Source::Sheet(_) | Source::Array => ("row", &|row| table.rows[row][0].line),
        Source::Json => ("row", &|row| row + 1),
    };
    let numbers = listed(gaps.iter().map(|&(row, _)| number(row).to_string()));
    let (which, total) = (format!("{noun}{} {numbers}", if gaps.len() == 1 { "" } else { "s" }), table.rows.len());
    match gaps[..] {
        [] => {}
        _ if may_be_dropped && gaps.len() < total => {
            notes.push(format!("dropped {} of {total} with a missing value: {which}", counted(gaps.len(), "row")));
        }
        [(row, column), ..] => {
            let cause = match &table.rows[row][column.index] {
                field if field.is_empty() => "the value is missing".to_owned(),
                field => format!("{} is not a number", quoted(&field.text)),
            };
            let others = match gaps.len() {
                count if count == total && total > 1 => {
                    "No row is complete; choose other columns with --x and --y".to_owned()
                }
                1 => "It is the only incomplete row, and --drop-missing leaves it out".to_owned(),
                count => {
                    format!("{count} of the {total} rows are incomplete ({which}), and --drop-missing leaves them out")
                }
            };
            return Err(Fault::at(
                table.place(row, column),
                format!("{cause}; fill it in or delete the row. {others}"),
            ));
        }
    }
    let rows = table.rows.iter().filter(|row| gap(row).is_none()).cloned().collect();
    Ok(Table { source: table.source.clone(), columns: table.columns.clone(), rows })
}
