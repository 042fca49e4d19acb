//! Excel workbooks.

use std::{fmt::Display, io::Cursor};

use calamine::{DataRef, Reader, SheetType, Xlsx};

use crate::{
    error::{Fault, counted, listed, quoted},
    grid::{Field, Grid, Kind, Row, Source, check_size, numeric_fields},
    packing::MAX_UNPACKED,
};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The grid of the named sheet, or else of the only sheet with a table of numbers.
pub fn grid(bytes: &[u8], wanted: Option<&str>, notes: &mut Vec<String>) -> Result<Grid, Fault> {
    let mut workbook = open(bytes)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let is_wanted = |name: &&String| wanted.is_none_or(|wanted| wanted.to_lowercase() == name.to_lowercase());
    let mut fields = 0;
    let sheets = names.iter().filter(is_wanted).map(|name| Sheet::read(&mut workbook, name, &mut fields));
    let mut sheets = sheets.collect::<Result<Vec<_>, _>>()?;
    if sheets.len() > 1 {
        sheets.retain(|sheet| sheet.rows.iter().any(|row| numeric_fields(row) > 1));
    }
    let Ok([sheet]) = <[Sheet; 1]>::try_from(sheets) else {
        let cause = wanted.map_or("it is not clear which sheet has the data".to_owned(), |name| {
            format!("there is no sheet {}", quoted(name))
        });
        return Err(Fault::new(format!(
            "{cause}; give --sheet with one of {}",
            listed(names.iter().map(|name| quoted(name)))
        )));
    };
    if sheet.shortened > 0 {
        let values = counted(sheet.shortened, "value");
        notes.push(format!("took {values} to the 15 significant digits that a spreadsheet shows"));
    }
    Ok(Grid { source: Source::Sheet(sheet.name), rows: sheet.rows, comments: Vec::new() })
}

fn unreadable(cause: impl Display) -> Fault {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Fault::new(format!("the file is not a readable xlsx workbook ({cause}); save it again as xlsx or as CSV"))
}

fn open(bytes: &[u8]) -> Result<Workbook<'_>, Fault> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED as u128) {
        return Err(Fault::new(format!("the workbook unpacks to over {} MiB, which is the limit", MAX_UNPACKED >> 20)));
    }
    Xlsx::new(Cursor::new(bytes)).map_err(unreadable)
}

struct Sheet {
    name: String,
    /// The rows that are not empty, all of one length.
    rows: Vec<Row>,
    /// How many numbers lost digits beyond the fifteenth.
    shortened: usize,
}

impl Sheet {
    /// Reads cell by cell, so that a stray cell in a far corner costs no memory. `fields` counts across sheets.
    fn read(workbook: &mut Workbook, name: &str, fields: &mut usize) -> Result<Self, Fault> {
        let mut sheet = Self { name: name.to_owned(), rows: Vec::new(), shortened: 0 };
        let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
        let mut cells = Vec::new();
        while let Some(cell) = reader.next_cell_with_formula().map_err(unreadable)? {
            let field = sheet.field(cell.value, cell.formula, cell.pos.0 as usize + 1);
            if !field.is_empty() {
                cells.push((cell.pos.1 as usize, field));
                check_size(*fields + cells.len())?;
            }
        }
        cells.sort_by_key(|(column, field)| (field.line, *column));
        let width = cells.iter().map(|(column, _)| column + 1).max().unwrap_or(0);
        for cells in cells.chunk_by(|left, right| left.1.line == right.1.line) {
            *fields += width;
            check_size(*fields)?;
            let mut row = vec![Field::new("", cells[0].1.line, Kind::Bare); width];
            cells.iter().for_each(|(column, field)| row[*column] = field.clone());
            sheet.rows.push(row);
        }
        Ok(sheet)
    }

    fn field(&mut self, value: DataRef, formula: Option<String>, line: usize) -> Field {
        let text = match value {
            DataRef::Int(number) => return Field::new(&number.to_string(), line, Kind::Stored),
            DataRef::Float(number) => return Field::new(&self.as_shown(number), line, Kind::Stored),
            DataRef::String(text) => text,
            DataRef::SharedString(text) => text.to_owned(),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::Error(error) => error.to_string(),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "a date or time".to_owned(),
            // A script can write a formula that no spreadsheet has computed yet.
            DataRef::Empty => formula.map_or_else(String::new, |formula| format!("={formula}")),
        };
        Field::new(&text, line, Kind::Bare)
    }

    /// A workbook stores doubles, and shows and exports 15 digits of them. Those digits are what its author typed.
    fn as_shown(&mut self, number: f64) -> String {
        let shown: f64 = format!("{number:.14e}").parse().unwrap_or(number);
        self.shortened += usize::from(number.is_finite() && shown != number);
        if shown == 0.0 || (1e-5..1e15).contains(&shown.abs()) { format!("{shown}") } else { format!("{shown:e}") }
    }
}
