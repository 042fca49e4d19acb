//! Delimited text, and which delimiter it has.

use super::lexer::{Lexer, Record};
use crate::{
    error::Fault,
    grid::{Grid, Row, Source, filled_width, numeric_fields},
};

/// Among delimiters that give the same numbers the first wins.
const DELIMITERS: [(char, &str); 5] =
    [('\t', "tabs"), (';', "semicolons"), (',', "commas"), ('|', "bars"), (' ', "spaces")];
/// How many rows decide the delimiter.
const SAMPLE: usize = 200;

pub fn grid(text: &str) -> Result<Grid, Fault> {
    let delimiter = delimiter(text)?;
    let mut grid = Grid { source: Source::Text(delimiter), rows: Vec::new(), comments: Vec::new() };
    for record in Lexer::new(text, delimiter) {
        match record? {
            Record::Row(row) => grid.rows.push(row),
            Record::Comment(row) => grid.comments.push(row),
        }
    }
    Ok(grid)
}

/// The delimiter under which the text looks most like a table of numbers.
fn delimiter(text: &str) -> Result<char, Fault> {
    let mut trials = DELIMITERS.map(|(delimiter, name)| Trial::new(text, delimiter, name));
    trials.sort_by_key(|trial| std::cmp::Reverse(trial.fit));
    let [best, others @ ..] = &trials;
    match others.iter().find(|other| other.fit == best.fit && best.fit.points > 0 && other.numbers != best.numbers) {
        None => Ok(best.delimiter),
        Some(other) => Err(Fault::at(
            format!("line {}", best.first_line),
            format!("the fields could be separated by {} or by {}; add a header line", best.name, other.name),
        )),
    }
}

/// How well a delimiter fits. Earlier fields count before later ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// Rows with at least two numbers.
    points: usize,
    /// Whether the first of those lies under a row of text with as many fields.
    has_header: bool,
    /// Digits that ended up in numbers.
    digits: usize,
    /// Rows with at least two fields.
    split_rows: usize,
}

struct Trial {
    delimiter: char,
    name: &'static str,
    fit: Fit,
    numbers: usize,
    first_line: usize,
}

impl Trial {
    fn new(text: &str, delimiter: char, name: &'static str) -> Self {
        let rows = Lexer::new(text, delimiter).filter_map(|record| match record {
            Ok(Record::Row(row)) => Some(row),
            _ => None,
        });
        let rows: Vec<Row> = rows.take(SAMPLE).collect();
        let counts: Vec<usize> = rows.iter().map(numeric_fields).collect();
        let first = counts.iter().position(|&count| count > 1);
        let heads = |first: usize| {
            (0..first).any(|index| counts[index] == 0 && filled_width(&rows[index]) == filled_width(&rows[first]))
        };
        let numbers = rows.iter().flatten().filter(|field| field.is_numeric());
        let fit = Fit {
            points: counts.iter().filter(|&&count| count > 1).count(),
            has_header: first.is_some_and(heads),
            digits: numbers.map(|field| field.text.bytes().filter(u8::is_ascii_digit).count()).sum(),
            split_rows: rows.iter().filter(|row| row.len() > 1).count(),
        };
        let first_line = first.map_or(1, |first| rows[first][0].line);
        Self { delimiter, name, fit, numbers: counts.iter().sum(), first_line }
    }
}
