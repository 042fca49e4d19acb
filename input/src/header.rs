//! Tells titles, the header and the data apart, and lines the names up with the columns.

use crate::{
    Header,
    error::{Fault, counted, listed, quoted},
    grid::{Column, Field, Grid, Kind, Row, Source, Table, filled_width, numeric_fields},
};

/// The table in a grid.
pub fn split(grid: Grid, header: Header, notes: &mut Vec<String>) -> Result<Table, Fault> {
    let Grid { source, mut rows, mut comments } = grid;
    if rows.is_empty() {
        return Err(Fault::new("the file has no data"));
    }
    let start = match header {
        Header::Line(line) => rows.partition_point(|row| row[0].line <= line),
        Header::Detect | Header::None => data_start(&rows),
    };
    let (body, mut above) = (rows.split_off(start), rows);
    let first = body.first().ok_or_else(|| Fault::new("the file has no row of numbers"))?;
    let names = match header {
        Header::Line(line) => Some(take_line(line, [&mut above, &mut comments], &source)?),
        Header::Detect => take_header(&mut above).or_else(|| take_commented_header(&mut comments, first)),
        Header::None => None,
    };
    if header == Header::Detect && names.is_none() {
        refuse_numbered_columns(&body, &source)?;
    }
    note_skipped(&above, &comments, notes);
    table(source, names, body)
}

/// The table of these rows under these names. A column with no name and no value is left out.
pub fn table(source: Source, names: Option<Row>, mut rows: Vec<Row>) -> Result<Table, Fault> {
    let names = names.map(|names| over_row_names(names, &rows, &source));
    let model = names.as_ref().unwrap_or(&rows[0]);
    check_widths(model, names.is_some(), &rows, &source)?;
    let width = model.len();
    crate::grid::check_size(width.saturating_mul(rows.len()))?;
    for row in &mut rows {
        row.resize(width, Field::new("", row[0].line, Kind::Bare));
    }
    let name = |index: usize| names.as_ref().map(|names| names[index].text.clone()).filter(|name| !name.is_empty());
    let matrix = |index: usize| names.as_ref().and_then(|names| names[index].matrix()).map(str::to_owned);
    let mut columns: Vec<Column> = (0..width)
        .map(|index| Column { index, name: name(index), matrix: matrix(index), row_names: false })
        .filter(|column| column.name.is_some() || rows.iter().any(|row| !row[column.index].is_empty()))
        .collect();
    if names.is_some() {
        let leading = columns.iter_mut().take_while(|column| column.name.as_deref().is_none_or(is_placeholder));
        leading.for_each(|column| column.row_names = true);
    }
    Ok(Table { source, columns, rows })
}

/// What pandas and readr call an unnamed column once it has been read and saved again.
fn is_placeholder(name: &str) -> bool {
    name.starts_with("Unnamed: ") || name == "...1"
}

/// The index of the first row of data: the one after the last row of text above the first row of numbers. Damaged
/// rows in between count as data, so that they are reported and not skipped.
fn data_start(rows: &[Row]) -> usize {
    // A title such as "Run 7 of 12" has numbers too, but it starts with a word and a header follows it.
    let titled = rows[0][0].text.starts_with(char::is_alphabetic)
        && !rows[0][0].is_missing()
        && rows.get(1).is_some_and(is_text);
    let has = |numbers, row: &Row| numeric_fields(row) >= numbers && !is_pandas_header(row);
    let first_with = |numbers| (usize::from(titled)..rows.len()).find(|&index| has(numbers, &rows[index]));
    let Some(first) = first_with(2).or_else(|| first_with(1)) else { return rows.len() };
    let last_text = rows[..first].iter().rposition(|row| is_text(row) || is_pandas_header(row));
    last_text.map_or(0, |last| last + 1)
}

/// Whether the row has words, and nothing like a number: not even `1;2` or `1.2.3`.
fn is_text(row: &Row) -> bool {
    let is_figures = |field: &Field| {
        field.text.contains(|c: char| c.is_ascii_digit())
            && !field.text.starts_with(char::is_alphabetic)
            && !field.text.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'))
    };
    !row.iter().any(|field| field.is_numeric() || is_figures(field)) && !row.iter().all(Field::is_missing)
}

/// Whether the fields are 0, 1, 2, … or, for a `start` of 1, are 1, 2, 3, …
fn counts_from<'a>(start: usize, fields: impl IntoIterator<Item = &'a Field>) -> bool {
    fields.into_iter().zip(start..).all(|(field, number)| field.text == number.to_string())
}

/// Whether the row is `,0,1`, which pandas writes above an index and columns with no names.
fn is_pandas_header(row: &Row) -> bool {
    row.len() > 2 && row[0].is_empty() && row[0].line == 1 && counts_from(0, &row[1..])
}

/// Without the index that header is `0,1`, which only the style of the other rows sets apart from a point.
fn refuse_numbered_columns(rows: &[Row], source: &Source) -> Result<(), Fault> {
    let (first, rest) = (&rows[0], &rows[1..]);
    let floats = |index| rest.iter().all(|row| row.get(index).is_some_and(|field: &Field| field.text.contains('.')));
    if first.len() > 1 && counts_from(0, first) && !rest.is_empty() && (0..first.len()).any(floats) {
        let line = first[0].line;
        let message =
            format!("0, 1, … could be a point or the column names of pandas; give --header none or --header {line}");
        return Err(Fault::at(source.place(line), message));
    }
    Ok(())
}

fn take_line(line: usize, lists: [&mut Vec<Row>; 2], source: &Source) -> Result<Row, Fault> {
    let take = |rows: &mut Vec<Row>| rows.iter().position(|row| row[0].line == line).map(|index| rows.remove(index));
    lists.into_iter().find_map(take).ok_or_else(|| Fault::at(source.place(line), "--header names an empty line"))
}

/// Takes the last row above the data that has several fields and is not a row of units. Titles have one field.
fn take_header(above: &mut Vec<Row>) -> Option<Row> {
    let is_unit = |field: &Field| field.is_empty() || field.text.starts_with(['(', '[']);
    let index = above.iter().rposition(|row| filled_width(row) > 1 && !row.iter().all(is_unit))?;
    Some(above.remove(index))
}

/// Takes the last comment above the data if it has a name for each column.
fn take_commented_header(comments: &mut Vec<Row>, first: &Row) -> Option<Row> {
    let index = comments.iter().rposition(|comment| comment[0].line < first[0].line)?;
    let fits = filled_width(&comments[index]) == filled_width(first) && numeric_fields(&comments[index]) == 0;
    fits.then(|| comments.remove(index))
}

fn note_skipped(above: &[Row], comments: &[Row], notes: &mut Vec<String>) {
    if !above.is_empty() {
        let text = |row: &Row| row.iter().map(|field| field.text.as_str()).collect::<Vec<_>>().join(" ");
        let texts = listed(above.iter().map(|row| quoted(text(row).trim())));
        notes.push(format!("skipped {} above the data: {texts}", counted(above.len(), "line")));
    }
    if !comments.is_empty() {
        let lines = listed(comments.iter().map(|row| row[0].line.to_string()));
        notes.push(format!("skipped {}: {lines}", counted(comments.len(), "comment line")));
    }
}

/// Gives the header an empty first name if it leaves out the row names, as R's `write.table` does.
fn over_row_names(mut names: Row, rows: &[Row], source: &Source) -> Row {
    let firsts = || rows.iter().map(|row| &row[0]);
    // Between commas, a count that is one field too long may as well be a split decimal.
    let counted = *source != Source::Text(',') && (counts_from(0, firsts()) || counts_from(1, firsts()));
    let labelled = rows.iter().all(|row| match &row[..] {
        [first, second, ..] => (first.kind, second.kind) == (Kind::Quoted, Kind::Bare) || !first.is_numeric(),
        _ => false,
    });
    if rows.iter().all(|row| filled_width(row) == names.len() + 1) && (counted || labelled) {
        names.insert(0, Field::new("", names[0].line, Kind::Bare));
    }
    names
}

fn check_widths(model: &Row, is_header: bool, rows: &[Row], source: &Source) -> Result<(), Fault> {
    let width = filled_width(model);
    let Some(row) = rows.iter().find(|row| row.len() < width || filled_width(row) > model.len()) else { return Ok(()) };
    let found = if row.len() < width { row.len() } else { filled_width(row) };
    let way_out = if found > width && *source == Source::Text(',') {
        "numbers with decimal commas need quotes, or semicolons between them"
    } else {
        "give each row a value in every column"
    };
    let (what, title) = match is_header {
        true if row[0].line == rows[0][0].line => ("the header", "; if that is no header, give --header none"),
        true => ("the header", ""),
        false => ("the first row", ""),
    };
    let (found, line) = (counted(found, "field"), model[0].line);
    let message = format!("the row has {found} where {what} (line {line}) has {width}; {way_out}{title}");
    Err(Fault::at(source.place(row[0].line), message))
}
