//! The checksum of a row. Stores hold these values, so the way that they are computed must never change.

use ring::digest::{Context, SHA256};

use super::database::Param;

/// The first 64 bits of a SHA-256 of the columns. With the row's key among them, it also finds a row out of place.
pub fn checksum(columns: &[Param]) -> i64 {
    let mut context = Context::new(&SHA256);
    let mut add = |bytes: &[u8]| {
        context.update(&(bytes.len() as u64).to_le_bytes());
        context.update(bytes);
    };
    for column in columns {
        match *column {
            Param::Bool(value) => add(&[value.into()]),
            Param::Integer(value) => add(&value.to_le_bytes()),
            Param::Text(value) => add(value.as_bytes()),
            Param::Bytes(value) => add(value),
        }
    }
    i64::from_le_bytes(*context.finish().as_ref().first_chunk().expect("a digest has 32 bytes"))
}

/// The columns, followed by their checksum.
pub fn with_checksum<'a>(columns: &[Param<'a>]) -> Vec<Param<'a>> {
    [columns, &[Param::Integer(checksum(columns))]].concat()
}

/// Whether a row has a checksum that its columns do not match.
pub fn contradicts(stored: Option<i64>, columns: &[Param]) -> bool {
    stored.is_some_and(|stored| stored != checksum(columns))
}

#[test]
fn the_checksum_is_as_stores_hold_it() {
    use Param::*;
    assert_eq!(checksum(&[Text("run"), Integer(-2), Bool(true), Bytes(b"{}")]), 4_432_673_921_693_185_071);
}
