//! The fields of a file, whatever its format.

use crate::{
    Decimal, NumberError,
    error::{Fault, quoted},
    number::Literal,
};

/// The most fields that a file may hold.
pub const MAX_FIELDS: usize = 1_000_000;

pub fn check_size(fields: usize) -> Result<(), Fault> {
    if fields > MAX_FIELDS {
        return Err(Fault::new(format!("the file has more than {MAX_FIELDS} fields, which is the limit")));
    }
    Ok(())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bare,
    Quoted,
    /// A number of JSON or of a workbook. Its decimal mark is a point, whatever text around it uses.
    Stored,
    /// The name of a matrix, followed by this number of one of its columns.
    Numbered(usize),
}

#[derive(Debug, Clone)]
pub struct Field {
    pub text: String,
    /// The line, or the row of a sheet, counted from 1.
    pub line: usize,
    pub kind: Kind,
}

impl Field {
    pub fn new(text: &str, line: usize, kind: Kind) -> Self {
        Self { text: text.trim().to_owned(), line, kind }
    }

    /// The name of a column: that of its array and, if the array has several, its number.
    pub fn column_name(array: &str, number: Option<usize>, line: usize) -> Self {
        match number {
            Some(number) => Self::new(&format!("{array}{number}"), line, Kind::Numbered(number)),
            None => Self::new(array, line, Kind::Bare),
        }
    }

    /// The name of the matrix, if this names one of its columns.
    pub fn matrix(&self) -> Option<&str> {
        let Kind::Numbered(number) = self.kind else { return None };
        self.text.strip_suffix(&number.to_string())
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn literal(&self, decimal: Decimal) -> Result<Literal, NumberError> {
        Literal::scan(&self.text, if self.kind == Kind::Stored { Decimal::Point } else { decimal })
    }

    /// Whether the field is written as a number, even one that will be refused.
    pub fn is_numeric(&self) -> bool {
        let well_formed = |decimal| !matches!(self.literal(decimal), Err(NumberError::Malformed));
        well_formed(Decimal::Point) || well_formed(Decimal::Comma)
    }

    /// Whether the field is one of the ways to write that there is no value.
    pub fn is_missing(&self) -> bool {
        let marks = ["", ".", "?", "na", "n/a", "<na>", "nan", "null", "none", "missing"];
        let text = self.text.trim_start_matches(['-', '–', '—']);
        marks.iter().any(|mark| text.eq_ignore_ascii_case(mark)) || is_sheet_error(text)
    }
}

/// Whether the text is `#N/A`, `#DIV/0!`, `#NAME?` or the like, in any language.
pub fn is_sheet_error(text: &str) -> bool {
    let Some(code) = text.strip_prefix('#') else { return false };
    let shouts = code.contains(char::is_uppercase) && !code.contains(|c: char| c.is_lowercase() || c == ' ');
    shouts && (code.ends_with(['!', '?']) || code.starts_with("N/") || ["NV", "NA", "NULL"].contains(&code))
}

/// At least one field.
pub type Row = Vec<Field>;

pub fn numeric_fields(row: &Row) -> usize {
    row.iter().filter(|field| field.is_numeric()).count()
}

/// The number of fields up to the last that is not empty.
pub fn filled_width(row: &[Field]) -> usize {
    row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    /// Text with this delimiter. A space stands for any run of white space.
    Text(char),
    Sheet(String),
    Json,
    /// A NumPy file.
    Array,
}

impl Source {
    /// How messages name a line.
    pub fn place(&self, line: usize) -> String {
        match self {
            Self::Sheet(name) => format!("sheet {} row {line}", quoted(name)),
            Self::Text(_) | Self::Json => format!("line {line}"),
            Self::Array => format!("row {line}"),
        }
    }
}

/// The rows of a file that are not empty, before the header is told from the data.
pub struct Grid {
    pub source: Source,
    pub rows: Vec<Row>,
    /// Comment lines, split like rows, because NumPy writes its header as one.
    pub comments: Vec<Row>,
}

/// At least one row of data, each with a field for every column.
pub struct Table {
    pub source: Source,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column {
    /// The index of its field in each row.
    pub index: usize,
    pub name: Option<String>,
    /// The name of the matrix that it is one of the columns of.
    pub matrix: Option<String>,
    /// Whether it holds the row names or index that R and pandas add.
    pub row_names: bool,
}

impl Column {
    /// `"height"`, or `3` for a third column with no name.
    pub fn label(&self) -> String {
        self.name.as_deref().map_or_else(|| (self.index + 1).to_string(), quoted)
    }
}

impl Table {
    /// How messages name one field.
    pub fn place(&self, row: usize, column: &Column) -> String {
        let line = self.source.place(self.rows[row][column.index].line);
        // JSON often has all its rows on one line.
        let row = if self.source == Source::Json { format!(", row {}", row + 1) } else { String::new() };
        format!("{line}{row}, column {}", column.label())
    }
}
