//! Chooses the x columns and the y column.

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
        Some(name) => find(table, name, "--y")?,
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

fn is_named(column: &Column, name: &str) -> bool {
    column.name.as_ref().is_some_and(|own| own.to_lowercase() == name.to_lowercase())
}

/// The column of this name: in the same letter case if there is one, else in any, else of this number.
fn find<'a>(table: &'a Table, name: &str, option: &str) -> Result<&'a Column, Fault> {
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
fn find_features<'a>(table: &'a Table, name: &str) -> Result<Vec<&'a Column>, Fault> {
    find(table, name, "--x").map(|column| vec![column]).or_else(|fault| {
        let numbered =
            |number| table.columns.iter().find(|column| is_named(column, &format!("{}{number}", name.trim())));
        let spread: Vec<&Column> = (1..).map_while(numbered).collect();
        let is_matrix = matches!(table.source, Source::Json | Source::Array) && !spread.is_empty();
        if is_matrix { Ok(spread) } else { Err(fault) }
    })
}

fn default_y(table: &Table) -> Result<&Column, Fault> {
    let mut values = table.columns.iter().filter(|column| !column.row_names);
    // The keys of a JSON object or an `.npz` file have no order that a writer must keep.
    let is_keyed = matches!(table.source, Source::Json | Source::Array);
    let by_key = values.clone().find(|column| is_keyed && is_named(column, "y"));
    let is_x = |column: &&Column| column.name.as_ref().is_some_and(|name| name.starts_with(['x', 'X']));
    let last = values.next_back();
    by_key.filter(|_| last.as_ref().is_some_and(is_x)).or(last).ok_or_else(|| Fault::new("the file has no values"))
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
