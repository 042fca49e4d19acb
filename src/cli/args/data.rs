//! The arguments that name a data file, and say how to read it.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use input::{Decimal, Header};
use landscape::{Problem, ProblemBuilder};
use num_rational::BigRational;

use super::model::ModelArgs;
use crate::session::{
    bad_input,
    display::note,
    files::{display_name, read_bytes},
};

const HEADING: &str = "Reading the data";

#[derive(clap::Args)]
pub struct DataArgs {
    /// The data file (CSV or other delimited text, xlsx, JSON, npy or npz, gzipped or not), or - for standard input
    data: PathBuf,
    /// The feature columns, by name or number, separated by commas [default: all but y]
    #[arg(long, value_name = "COLUMNS", help_heading = HEADING)]
    x: Vec<String>,
    /// The column to fit, by name or number [default: the last]
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    y: Vec<String>,
    /// Leave out the rows that lack a value in one of the chosen columns
    #[arg(long, help_heading = HEADING)]
    drop_missing: bool,
    /// Round every value to this many decimal places; long numbers make exact arithmetic slow
    #[arg(long, value_name = "DIGITS", value_parser = clap::value_parser!(u16).range(..=1000), help_heading = HEADING)]
    round: Option<u16>,
    /// The number of the line that has the column names, or "none" [default: detected]
    #[arg(long, value_name = "LINE", value_parser = parse_header, help_heading = HEADING)]
    header: Option<Header>,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK", value_parser = decimal_parser(), help_heading = HEADING)]
    decimal: Option<Decimal>,
    /// The sheet of a workbook [default: the only one with numbers]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,
    /// The encoding of text that is not Unicode, such as shift_jis [default: windows-1252]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
    #[command(flatten)]
    model: ModelArgs,
}

impl DataArgs {
    /// Reads the data and says on stderr which columns and rows it used.
    pub fn problem(&self, width: usize, lambda: BigRational) -> anyhow::Result<Problem> {
        let name = display_name(&self.data);
        let bytes = read_bytes(&self.data, input::MAX_BYTES)?;
        let data = input::read(&name, &bytes, &self.options()).map_err(bad_input)?;
        let notes: String = data.notes.iter().map(|note| format!("note: {note}\n")).collect();
        let warnings: String = data.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect();
        // A closed stderr is no reason to give up the work.
        let _ = write!(io::stderr(), "{name}: {}\n{notes}{warnings}", data.summary);
        let (model, standardize) = (self.model.model()?, self.model.standardize);
        let builder = ProblemBuilder { x: data.x, y: data.y, names: data.names, width, lambda, model, standardize };
        let problem = builder.build().map_err(bad_input)?;
        if standardize {
            note(format!("note: {}. That changes the problem, and so its minima", report::scalings(&problem)));
        }
        Ok(problem)
    }

    pub fn path(&self) -> &Path {
        &self.data
    }

    /// The file's name without its directory, which is empty for standard input.
    pub fn file_name(&self) -> String {
        self.data.file_name().filter(|&name| name != "-").unwrap_or_default().to_string_lossy().into_owned()
    }

    fn options(&self) -> input::Options {
        let mut options = input::Options::default();
        options.x = self.x.clone();
        // The reader explains why several cannot be fitted.
        options.y = (!self.y.is_empty()).then(|| self.y.join(","));
        options.round = self.round;
        options.drop_missing = self.drop_missing;
        options.header = self.header.unwrap_or_default();
        options.decimal = self.decimal;
        options.sheet = self.sheet.clone();
        options.encoding = self.encoding.clone();
        options
    }
}

fn parse_header(text: &str) -> Result<Header, &'static str> {
    match text.parse() {
        Ok(line @ 1..) => Ok(Header::Line(line)),
        _ if text.eq_ignore_ascii_case("none") => Ok(Header::None),
        _ => Err("give a line number, counted from 1, or \"none\""),
    }
}

fn decimal_parser() -> impl TypedValueParser<Value = Decimal> {
    PossibleValuesParser::new(["point", "comma"])
        .map(|mark| if mark == "point" { Decimal::Point } else { Decimal::Comma })
}

/// The clap value parser for `--lambda`. The argument needs `allow_hyphen_values`, so that a negative value gets here.
pub fn parse_lambda(text: &str) -> Result<BigRational, String> {
    match input::number(text) {
        Ok(lambda) if lambda >= BigRational::default() => Ok(lambda),
        Ok(_) => Err("lambda must be positive, such as 1/100 or 0.01, or 0 for no weight decay".to_owned()),
        Err(cause) => Err(format!("it {cause}; write it like 1/100, 0.01 or 1e-2")),
    }
}
