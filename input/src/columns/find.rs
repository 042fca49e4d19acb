//! Finds the columns that an option names.

use crate::{
    error::{Fault, listed, quoted},
    grid::{Column, Source, Table},
};

pub fn is_named(column: &Column, name: &str) -> bool {
    column.name.as_ref().is_some_and(|own| own.to_lowercase() == name.to_lowercase())
}

/// The column of this name: in the same letter case if there is one, else in any, else of this number.
pub fn find<'a>(table: &'a Table, name: &str, option: &str) -> Result<&'a Column, Fault> {
    let name = name.trim();
    let tests: [&dyn Fn(&Column) -> bool; 3] =
        [&|column| column.name.as_deref() == Some(name), &|column| is_named(column, name), &|column| {
            name.parse() == Ok(column.index + 1)
        }];
    let matches = tests.map(|test| table.columns.iter().filter(|column| test(column)).collect::<Vec<_>>());
    match matches.iter().find(|columns| !columns.is_empty()).map(Vec::as_slice) {
        Some([column]) => Ok(column),
        Some(columns) => {
            let numbers = listed(columns.iter().map(|column| (column.index + 1).to_string()));
            Err(Fault::new(format!("{option} {} fits columns {numbers}; give the number of one", quoted(name))))
        }
        None => {
            let labels = listed(table.columns.iter().map(Column::label));
            Err(Fault::new(format!("{option} {} is not a column; the columns are {labels}", quoted(name))))
        }
    }
}

/// The column of this name, or else the columns that a matrix of this name is spread over.
pub fn find_features<'a>(table: &'a Table, name: &str) -> Result<Vec<&'a Column>, Fault> {
    find(table, name, "--x").map(|column| vec![column]).or_else(|fault| {
        let numbered =
            |number| table.columns.iter().find(|column| is_named(column, &format!("{}{number}", name.trim())));
        let spread: Vec<&Column> = (1..).map_while(numbered).collect();
        let is_matrix = matches!(table.source, Source::Json | Source::Array) && !spread.is_empty();
        if is_matrix { Ok(spread) } else { Err(fault) }
    })
}
