//! Tables in JSON. Values stay raw text until they are read as exact numbers.

use std::{collections::HashMap, fmt};

use serde::{
    Deserialize,
    de::{MapAccess, SeqAccess, Visitor},
};
use serde_json::value::RawValue;

use crate::{
    error::{Fault, counted, quoted},
    grid::{Field, Kind, Row, Source, Table, check_size, numeric_fields},
    header,
};

const SHAPES: &str = r#"write rows like [{"x": 1, "y": 2}] or [[1, 2]], or columns like {"x": [1], "y": [2]}"#;

/// The part of the text that is JSON, if it opens as JSON does. Comment lines and a code fence may surround it.
pub fn content(text: &str) -> Option<&str> {
    let mut rest = text.trim();
    while rest.starts_with("//") || rest.starts_with("```") {
        rest = rest.split_once('\n')?.1.trim_start();
    }
    let second = rest.strip_prefix(['[', '{'])?.trim_start();
    // A title or a name such as [Data] opens with a bracket too.
    (!second.starts_with(char::is_alphabetic)).then(|| rest.trim_end_matches('`'))
}

/// Python writes a missing value as a bare NaN, which JSON does not have.
pub fn with_nan_quoted(text: &str) -> String {
    let (mut is_in_string, mut is_escaped, mut quoted) = (false, false, String::new());
    for piece in text.split_inclusive(['"', '\\']) {
        quoted += &if is_in_string { piece.to_owned() } else { piece.replace("NaN", "\"NaN\"") };
        let is_plain = is_escaped && piece.len() == 1;
        is_in_string ^= piece.ends_with('"') && !is_plain;
        is_escaped = piece.ends_with('\\') && !is_plain;
    }
    quoted
}

/// The table in `content`, which is a slice of `text`.
pub fn table(text: &str, content: &str) -> Result<Table, Fault> {
    let document = Document { text, line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect() };
    let values: Result<Vec<&RawValue>, _> = serde_json::Deserializer::from_str(content).into_iter().collect();
    let values = values.map_err(|error| document.syntax_fault(content, &error))?;
    let (names, rows) = match values[..] {
        [value] => document.frame(value)?,
        _ => document.rows(&values)?,
    };
    if rows.is_empty() {
        return Err(Fault::new("the file has no data"));
    }
    header::table(Source::Json, names, rows)
}

/// The column names, if any, and the rows.
type Frame = (Option<Row>, Vec<Row>);
type Members<'a> = Vec<(String, &'a RawValue)>;

struct Document<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
}

impl<'a> Document<'a> {
    fn line(&self, slice: &str) -> usize {
        let offset = slice.as_ptr().addr() - self.text.as_ptr().addr();
        1 + self.line_ends.partition_point(|&end| end < offset)
    }

    fn fault(&self, value: &RawValue, message: impl Into<String>) -> Fault {
        Fault::at(format!("line {}", self.line(value.get())), message)
    }

    fn syntax_fault(&self, content: &str, error: &serde_json::Error) -> Fault {
        let line = content.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let there = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
        let message = match there.starts_with("Infinity") {
            true => "Infinity is not a finite number; fill it in or delete the row".to_owned(),
            false => format!("this is not valid JSON: {}", error.to_string().split(" at line").next().unwrap_or("")),
        };
        let line = self.line(content) + error.line().saturating_sub(1);
        Fault::at(format!("line {line}, character {}", error.column()), message)
    }

    /// The members of a list or an object, or nothing for any other value.
    fn members(&self, value: &'a RawValue) -> Result<Option<Members<'a>>, Fault> {
        if !value.get().starts_with(['[', '{']) {
            return Ok(None);
        }
        let Container(members) =
            serde_json::from_str(value.get()).map_err(|error| self.syntax_fault(value.get(), &error))?;
        check_size(members.len()).map(|()| Some(members))
    }

    fn container(&self, value: &'a RawValue) -> Result<Members<'a>, Fault> {
        self.members(value)?
            .ok_or_else(|| self.fault(value, format!("{} is not a row or a column; {SHAPES}", quoted(value.get()))))
    }

    fn items(&self, value: &'a RawValue) -> Result<Vec<&'a RawValue>, Fault> {
        Ok(self.container(value)?.into_iter().map(|(_, item)| item).collect())
    }

    fn field(&self, value: &RawValue) -> Field {
        let (raw, line) = (value.get(), self.line(value.get()));
        match serde_json::from_str::<String>(raw) {
            Ok(text) => Field::new(&text, line, Kind::Bare),
            Err(_) => Field::new(raw, line, Kind::Stored),
        }
    }

    /// The table of a whole document, in any orientation that pandas writes.
    fn frame(&self, value: &'a RawValue) -> Result<Frame, Fault> {
        if !is_object(value) {
            return self.rows(&self.items(value)?);
        }
        let members = self.container(value)?;
        let member = |name: &str| members.iter().find(|(key, _)| key == name).map(|&(_, value)| value);
        let is_scalar = |value: &RawValue| !value.get().starts_with(['[', '{']);
        match (member("data"), member("columns"), member("schema")) {
            _ if members.iter().all(|(_, value)| is_scalar(value)) => self.rows(&[value]),
            (Some(data), Some(columns), _) => {
                let names: Row = self.items(columns)?.into_iter().map(|name| self.field(name)).collect();
                Ok(((!names.is_empty()).then_some(names), self.rows(&self.items(data)?)?.1))
            }
            (Some(data), _, Some(_)) => Ok(without_index_name(self.rows(&self.items(data)?)?)),
            (Some(data), ..) if members.iter().all(|(key, value)| key == "data" || is_scalar(value)) => {
                self.rows(&self.items(data)?)
            }
            _ => self.keyed(value, &members),
        }
    }

    /// An object of columns, or of rows if its keys are an index and theirs are names.
    fn keyed(&self, value: &RawValue, members: &Members<'a>) -> Result<Frame, Fault> {
        let is_index = |members: &Members| members.iter().all(|(key, _)| key.parse::<u64>().is_ok());
        let first = members[0].1;
        if !is_index(members) || !is_object(first) {
            self.columns(members)
        } else if is_index(&self.container(first)?) {
            Err(self.fault(value, format!("rows and columns are both numbered, so either could be which; {SHAPES}")))
        } else {
            self.rows(&members.iter().map(|&(_, row)| row).collect::<Vec<_>>())
        }
    }

    fn rows(&self, values: &[&'a RawValue]) -> Result<Frame, Fault> {
        let Some(&first) = values.first() else { return Ok((None, Vec::new())) };
        let model = self.container(first)?;
        let (names, mut rows) = self.records(values.iter().map(|value| self.aligned(value, first, &model)))?;
        let names = if is_object(first) { names } else { is_header(&rows[0]).then(|| rows.remove(0)) };
        Ok((names, rows))
    }

    fn columns(&self, columns: &Members<'a>) -> Result<Frame, Fault> {
        let first = columns[0].1;
        let model = self.container(first)?;
        check_size(model.len().saturating_mul(columns.len()))?;
        let aligned = columns.iter().map(|(_, column)| self.aligned(column, first, &model));
        let aligned = aligned.collect::<Result<Vec<_>, _>>()?;
        let record =
            |row: usize| columns.iter().zip(&aligned).map(|((name, _), all)| (name.clone(), all[row].1)).collect();
        self.records((0..model.len()).map(|row| Ok(record(row))))
    }

    /// The rows of records that have the same keys.
    fn records(&self, records: impl Iterator<Item = Result<Members<'a>, Fault>>) -> Result<Frame, Fault> {
        let (mut names, mut rows, mut fields) = (None::<Row>, Vec::new(), 0);
        for (record, number) in records.zip(1..) {
            let (own, row): (Row, Row) = self.spread(&record?)?.into_iter().unzip();
            let texts = |names: &Row| names.iter().map(|name| name.text.clone()).collect::<Vec<_>>();
            if row.is_empty() {
                return Err(Fault::at(format!("row {number}"), "the row is empty; fill it in or delete it"));
            } else if names.as_ref().is_some_and(|names| texts(names) != texts(&own)) {
                let place = format!("line {}, row {number}", row[0].line);
                return Err(Fault::at(place, "a list in this row is not as long as in the first row"));
            }
            fields += row.len();
            check_size(fields)?;
            names.get_or_insert(own);
            rows.push(row);
        }
        Ok((names, rows))
    }

    /// The members of `value` in the order of `model`, the members of `first`, which they must match one for one.
    fn aligned(&self, value: &'a RawValue, first: &RawValue, model: &Members) -> Result<Members<'a>, Fault> {
        let members = self.container(value)?;
        let refuse = |cause: String| Err(self.fault(value, format!("{} {cause}", quoted(value.get()))));
        if is_object(value) != is_object(first) {
            return refuse(format!("is not of the same kind as {}; {SHAPES}", quoted(first.get())));
        }
        let by_key: HashMap<&str, &RawValue> = members.iter().map(|(key, value)| (key.as_str(), *value)).collect();
        if is_object(value) && by_key.len() < members.len() {
            return refuse("has a key twice".to_owned());
        }
        match model.iter().find(|(key, _)| is_object(value) && !by_key.contains_key(key.as_str())) {
            Some((key, _)) => refuse(format!("has no {}; fill it in or delete the row", quoted(key))),
            None if members.len() != model.len() => {
                refuse(format!("has {} where the first has {}", counted(members.len(), "value"), model.len()))
            }
            None if is_object(value) => Ok(model.iter().map(|(key, _)| (key.clone(), by_key[key.as_str()])).collect()),
            None => Ok(members),
        }
    }

    /// The name and the field of each member. A list, as in `"x": [1, 2]`, spreads over the columns `x1` and `x2`.
    fn spread(&self, members: &Members<'a>) -> Result<Vec<(Field, Field)>, Fault> {
        let mut pairs = Vec::new();
        for (key, value) in members {
            let items = if value.get().starts_with('[') { self.items(value)? } else { vec![*value] };
            for (item, number) in items.iter().zip(1..) {
                let field = self.field(item);
                pairs.push((Field::column_name(key, (items.len() > 1).then_some(number), field.line), field));
            }
            check_size(pairs.len())?;
        }
        Ok(pairs)
    }
}

fn is_object(value: &RawValue) -> bool {
    value.get().starts_with('{')
}

fn is_header(row: &Row) -> bool {
    numeric_fields(row) == 0 && row.iter().all(|field| field.kind != Kind::Stored) && !row.iter().all(Field::is_missing)
}

/// pandas' table orientation calls an unnamed index `index`.
fn without_index_name((mut names, rows): Frame) -> Frame {
    names.iter_mut().flatten().take(1).filter(|name| name.text == "index").for_each(|name| name.text.clear());
    (names, rows)
}

/// The members of an object in their order, or those of a list with empty keys.
struct Container<'a>(Members<'a>);

impl<'a> Deserialize<'a> for Container<'a> {
    fn deserialize<D: serde::Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Container(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Container<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(item) = list.next_element()? {
            self.0.push((String::new(), item));
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(member) = object.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
