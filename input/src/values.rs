//! Reads the chosen fields as numbers, with one decimal mark for the whole file.

use num_rational::BigRational;

use crate::{
    Decimal, NumberError, Options,
    error::{Fault, quoted},
    grid::{Column, Field, Source, Table},
    number::Literal,
    rounding::advised_places,
};

/// Numbers of this many significant digits are printed floats rather than measurements.
const FLOAT_DIGITS: usize = 15;

/// The values of `columns`, row by row.
pub fn read(
    table: &Table,
    columns: &[&Column],
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<Vec<BigRational>>, Fault> {
    let chosen = Chosen { table, columns };
    let decimal = options.decimal.map_or_else(|| chosen.decimal(), Ok)?;
    let literals = chosen.spots().map(|spot| chosen.literal(spot, decimal)).collect::<Result<Vec<_>, _>>()?;
    if let Some((spot, literal)) = chosen.spots().zip(&literals).find(|(_, literal)| literal.is_grouped()) {
        let (place, text) = (chosen.place(spot), quoted(&chosen.field(spot).text));
        notes.push(format!("{place}: {text} has a thousands separator and was read as {}", literal.value()));
    }
    let values: Vec<Vec<_>> =
        literals.chunks(columns.len()).map(|row| row.iter().map(Literal::value).collect()).collect();
    let digits = literals.iter().map(Literal::significant_digits).max().unwrap_or(0);
    if digits >= FLOAT_DIGITS && options.round.is_none() {
        notes.push(format!(
            "values have up to {digits} significant digits; all are taken exactly, which is slow. If they are printed \
             floats, --round {} keeps that many decimal places, which suits their scale",
            advised_places(&values)
        ));
    }
    Ok(values)
}

struct Chosen<'a> {
    table: &'a Table,
    columns: &'a [&'a Column],
}

/// A row's index and a column.
type Spot<'a> = (usize, &'a Column);

impl<'a> Chosen<'a> {
    fn spots(&self) -> impl Iterator<Item = Spot<'a>> {
        (0..self.table.rows.len()).flat_map(|row| self.columns.iter().map(move |&column| (row, column)))
    }

    fn field(&self, (row, column): Spot) -> &Field {
        &self.table.rows[row][column.index]
    }

    fn place(&self, (row, column): Spot) -> String {
        self.table.place(row, column)
    }

    /// The mark under which more fields are numbers. `1,234` is a number under both.
    fn decimal(&self) -> Result<Decimal, Fault> {
        let numbers = |decimal| self.spots().filter(|&spot| self.field(spot).literal(decimal).is_ok()).count();
        let (points, commas) = (numbers(Decimal::Point), numbers(Decimal::Comma));
        if points != commas {
            return Ok(if points > commas { Decimal::Point } else { Decimal::Comma });
        }
        // Semicolons are the delimiter of places that write 1.234 for a thousand and more.
        let doubtful: &[char] = if self.table.source == Source::Text(';') { &[',', '.'] } else { &[','] };
        let reads_two_ways = |field: &Field| {
            let both = field.literal(Decimal::Point).is_ok() && field.literal(Decimal::Comma).is_ok();
            both && field.text.contains(doubtful)
        };
        let Some(spot) = self.spots().find(|&spot| reads_two_ways(self.field(spot))) else { return Ok(Decimal::Point) };
        let text = quoted(&self.field(spot).text);
        let message = format!("{text} could have decimals or thousands; give --decimal point or --decimal comma");
        Err(Fault::at(self.place(spot), message))
    }

    fn literal(&self, spot: Spot, decimal: Decimal) -> Result<Literal, Fault> {
        self.field(spot)
            .literal(decimal)
            .map_err(|cause| Fault::at(self.place(spot), self.explain(spot, decimal, cause)))
    }

    fn explain(&self, spot @ (row, column): Spot, decimal: Decimal, cause: NumberError) -> String {
        let field = self.field(spot);
        let way_out = if matches!(cause, NumberError::Digits | NumberError::Exponent) {
            "shorten or rescale it"
        } else if cause != NumberError::Malformed {
            "correct it or delete the row"
        } else if field.is_numeric() {
            match decimal {
                Decimal::Point => "the file is read with decimal points, so write all numbers that way",
                Decimal::Comma => "the file is read with decimal commas, so write all numbers that way",
            }
        } else if self.columns.len() > 2 && !self.table.rows.iter().any(|row| row[column.index].is_numeric()) {
            "to leave the column out, choose the others with --x and --y"
        } else if row == 0 && column.name.is_none() && !matches!(self.table.source, Source::Json | Source::Array) {
            "correct it, or give --header LINE if this line or a later one has the column names"
        } else {
            "write it like -0.17, -17/100 or -1.7e-1, or delete the row"
        };
        format!("{} {cause}; {way_out}", quoted(&field.text))
    }
}
