//! Files as people save them, and files that must be refused.

mod json;
mod numpy;
mod properties;
mod refusals;
mod text;
mod warnings;
mod xlsx;

use num_rational::BigRational;
use relu_minima_input::{Data, Options, read};

/// The points that most files here hold.
const POINTS: &str = "-17/100 1/20, 11/25 51/50, -1 61/100";

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

#[track_caller]
fn data(file: impl AsRef<[u8]>, options: &Options) -> Data {
    match read("f", file.as_ref(), options) {
        Ok(data) => data,
        Err(error) => panic!("{:?} was refused: {error}", String::from_utf8_lossy(file.as_ref())),
    }
}

/// The points as `x y, x y`.
fn points(data: &Data) -> String {
    let row = |(x, y): (&Vec<BigRational>, _)| x.iter().chain([y]).map(|v| v.to_string()).collect::<Vec<_>>().join(" ");
    data.x.iter().zip(&data.y).map(row).collect::<Vec<_>>().join(", ")
}

/// The column names as `x y`.
fn names(data: &Data) -> Option<String> {
    data.names.as_ref().map(|(x, y)| format!("{} {y}", x.join(" ")))
}

#[track_caller]
fn assert_reads(file: impl AsRef<[u8]>, expected_names: Option<&str>) {
    let data = data(&file, &Options::default());
    let text = String::from_utf8_lossy(file.as_ref());
    assert_eq!((points(&data).as_str(), names(&data).as_deref()), (POINTS, expected_names), "{text:?}");
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, options: &Options, expected: &str) {
    match read("f", file.as_ref(), options) {
        Ok(data) => panic!("expected {expected:?}, but read {}", points(&data)),
        Err(error) => assert!(error.to_string().contains(expected), "expected {expected:?} in: {error}"),
    }
}
