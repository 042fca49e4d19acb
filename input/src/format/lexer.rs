//! Splits delimited text into rows and comments.

use crate::{
    error::Fault,
    grid::{Field, Kind, Row, check_size, filled_width, is_sheet_error},
};

pub enum Record {
    Row(Row),
    Comment(Row),
}

/// The records of a text that are not empty. It ends after the first fault.
pub struct Lexer<'a> {
    rest: &'a str,
    line: usize,
    delimiter: char,
    fields: usize,
}

impl<'a> Lexer<'a> {
    /// A `delimiter` of one space stands for any run of white space.
    pub fn new(text: &'a str, delimiter: char) -> Self {
        Self { rest: text, line: 1, delimiter, fields: 0 }
    }

    fn separates(&self, c: char) -> bool {
        c == self.delimiter || (self.delimiter == ' ' && c.is_whitespace())
    }

    fn skip_padding(&mut self) {
        let delimiter = self.delimiter;
        self.rest =
            self.rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n' && (c, delimiter) != ('\t', '\t'));
    }

    fn take_line(&mut self) -> &'a str {
        let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        self.rest = rest;
        self.line += 1;
        line
    }

    /// Whether a comment starts here. A spreadsheet's `#N/A`, and the `####` of its narrow columns, are values.
    fn at_comment(&self) -> bool {
        if !self.rest.starts_with('#') {
            return self.rest.starts_with(['%', '`']) || self.rest.starts_with("//");
        }
        let word = self.rest.split(|c| c == '\n' || self.separates(c)).next().unwrap_or_default();
        let overflow = word.len() > 2 && self.rest.trim_start_matches('#').starts_with([',', ';', '\t']);
        !is_sheet_error(word.trim()) && !overflow
    }

    /// Whether this line is a rule, as under the header of a Markdown table.
    fn at_rule(&self) -> bool {
        let end = self.rest.find(|c| !"-=+|: ".contains(c)).unwrap_or(self.rest.len());
        (end == self.rest.len() || self.rest[end..].starts_with('\n'))
            && ["---", "==="].iter().any(|rule| self.rest[..end].contains(rule))
    }

    fn comment(&mut self) -> Result<Row, Fault> {
        let line = self.line;
        let text = self.take_line().trim_start_matches(['#', '%', '/']).trim_matches(' ');
        let mut row = vec![];
        for part in text.split(|c| self.separates(c)).filter(|part| self.delimiter != ' ' || !part.is_empty()) {
            check_size(self.fields + row.len())?;
            row.push(Field::new(part.trim().trim_matches('"'), line, Kind::Bare));
        }
        row.resize(row.len().max(1), Field::new("", line, Kind::Bare));
        check_size(self.fields + row.len()).map(|()| row)
    }

    fn row(&mut self) -> Result<Row, Fault> {
        let mut row = Vec::new();
        loop {
            row.push(if self.rest.starts_with('"') { self.quoted()? } else { self.bare() });
            check_size(self.fields + row.len())?;
            if !self.next_field(&row) {
                self.take_line();
                return Ok(row);
            }
        }
    }

    /// Moves to the row's next field, if it has one.
    fn next_field(&mut self, row: &Row) -> bool {
        self.skip_padding();
        if self.delimiter == ' ' {
            let remark = self.rest.starts_with('#') && self.at_comment() && row.last().is_some_and(Field::is_numeric);
            return !(self.rest.is_empty() || self.rest.starts_with('\n') || remark);
        }
        let Some(rest) = self.rest.strip_prefix(self.delimiter) else { return false };
        self.rest = rest;
        self.skip_padding();
        true
    }

    /// A field with no quotes. A ` #` after a number ends it and starts a remark.
    fn bare(&mut self) -> Field {
        let end = self.rest.find(|c| c == '\n' || self.separates(c)).unwrap_or(self.rest.len());
        let field = |end: usize| Field::new(&self.rest[..end], self.line, Kind::Bare);
        let is_error = |start: usize| self.rest[start..end].split_whitespace().next().is_some_and(is_sheet_error);
        let remark = self.rest[..end].find(" #").filter(|&start| field(start).is_numeric() && !is_error(start));
        let end = remark.unwrap_or(end);
        let field = field(end);
        self.rest = &self.rest[end..];
        field
    }

    /// A field in quotes, which may hold delimiters, line ends and doubled quotes. Text after the closing quote is kept
    /// with the quotes, so that it cannot pass for a number.
    fn quoted(&mut self) -> Result<Field, Fault> {
        let (line, mut end) = (self.line, 0);
        while self.rest[end..].starts_with('"') {
            let length = self.rest[end + 1..].find('"');
            end += 2 + length.ok_or_else(|| Fault::at(format!("line {line}"), "a quote is opened and never closed"))?;
        }
        let (whole, rest) = self.rest.split_at(end);
        self.rest = rest;
        self.line += whole.matches('\n').count();
        let tail = self.bare().text;
        Ok(match tail.is_empty() {
            true => Field::new(&whole[1..end - 1].replace("\"\"", "\""), line, Kind::Quoted),
            false => Field::new(&format!("{whole}{tail}"), line, Kind::Bare),
        })
    }
}

impl Iterator for Lexer<'_> {
    type Item = Result<Record, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.skip_padding();
            let record = if self.rest.is_empty() {
                return None;
            } else if self.rest.starts_with('\n') || self.at_rule() {
                self.take_line();
                continue;
            } else if self.at_comment() {
                self.comment().map(Record::Comment)
            } else {
                self.row().map(Record::Row)
            };
            match &record {
                Ok(Record::Row(row)) if filled_width(row) == 0 => continue,
                Ok(Record::Row(row) | Record::Comment(row)) => self.fields += row.len(),
                Err(_) => self.rest = "",
            }
            return Some(record);
        }
    }
}
