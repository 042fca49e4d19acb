//! Chooses the x columns and the y column.

mod find;
mod response;

use find::{find_features, is_named};
use response::{default_y, named_y};

use crate::{
    Options,
    error::{Fault, counted, listed, quoted},
    grid::{Column, Source, Table},
};

pub struct Choice<'a> {
    pub x: Vec<&'a Column>,
    pub y: &'a Column,
}

pub fn choose<'a>(table: &'a Table, options: &Options, notes: &mut Vec<String>) -> Result<Choice<'a>, Fault> {
    let y = match &options.y {
        Some(name) => named_y(table, name)?,
        None => default_y(table)?,
    };
    let x = if options.x.is_empty() { default_x(table, y)? } else { named_x(table, &options.x, y)? };
    if options.y.is_none() {
        refuse_unnamed(table, &[y])?;
        if let Some(column) = x.iter().find(|column| options.x.is_empty() && is_named(column, "y")) {
            let (label, last) = (column.label(), y.label());
            notes.push(format!("{label} is a feature and the last column, {last}, is fitted; to fit y, give --y y"));
        }
    }
    let choice = Choice { x, y };
    let all = choice.all();
    let used: std::collections::HashSet<usize> = all.iter().map(|column| column.index).collect();
    let unused = table.columns.iter().filter(|column| !used.contains(&column.index));
    let unused = listed(unused.map(|column| described(column) + if column.row_names { " (row names)" } else { "" }));
    notes.extend((!unused.is_empty()).then(|| format!("not used: {unused}")));
    Ok(choice)
}

impl<'a> Choice<'a> {
    /// The x columns, then y.
    pub fn all(&self) -> Vec<&'a Column> {
        [&self.x[..], &[self.y]].concat()
    }

    pub fn names(&self) -> Option<(Vec<String>, String)> {
        Some((self.x.iter().map(|column| column.name.clone()).collect::<Option<_>>()?, self.y.name.clone()?))
    }

    pub fn summary(&self, table: &Table) -> String {
        let sheet = match &table.source {
            Source::Sheet(name) => format!(" of sheet {}", quoted(name)),
            _ => String::new(),
        };
        let x = listed(self.x.iter().map(|column| described(column)));
        format!("{}{sheet}; x is {x}; y is {}", counted(table.rows.len(), "row"), described(self.y))
    }
}

fn described(column: &Column) -> String {
    if column.name.is_some() { column.label() } else { format!("column {}", column.label()) }
}

fn default_x<'a>(table: &'a Table, y: &Column) -> Result<Vec<&'a Column>, Fault> {
    let x: Vec<&Column> = table.columns.iter().filter(|column| !column.row_names && *column != y).collect();
    if x.is_empty() {
        let way_out = match table.columns.iter().find(|column| column.row_names && *column != y) {
            Some(names) => format!("column {0} holds row names, and only --x {0} makes it a feature", names.index + 1),
            None => "it needs at least two, separated by commas, semicolons, tabs or spaces".to_owned(),
        };
        return Err(Fault::new(format!("the file has only one column of values; {way_out}")));
    }
    refuse_unnamed(table, &x)?;
    Ok(x)
}

/// Values with no name beside named columns are as likely remarks as data.
fn refuse_unnamed(table: &Table, chosen: &[&Column]) -> Result<(), Fault> {
    let has_header = table.columns.iter().any(|column| column.name.is_some());
    let Some(column) = chosen.iter().find(|column| has_header && column.name.is_none()) else { return Ok(()) };
    let row = table.rows.iter().position(|row| !row[column.index].is_empty()).unwrap_or(0);
    Err(Fault::at(table.place(row, column), "the column has no name; name it, or choose columns with --x and --y"))
}

/// Each of `names` is one column, or several separated by commas.
fn named_x<'a>(table: &'a Table, names: &[String], y: &Column) -> Result<Vec<&'a Column>, Fault> {
    let mut x = Vec::new();
    for name in names {
        let is_whole = table.columns.iter().any(|column| is_named(column, name.trim()));
        let parts = name.splitn(if is_whole { 1 } else { usize::MAX }, ',').map(|part| find_features(table, part));
        for column in parts.collect::<Result<Vec<_>, _>>()?.concat() {
            if column == y {
                return Err(Fault::new(format!("{} is both x and y; choose another y with --y", described(column))));
            } else if x.contains(&column) {
                return Err(Fault::new(format!("--x names {} twice", described(column))));
            }
            x.push(column);
        }
    }
    Ok(x)
}
