//! NumPy's `.npy` and `.npz` files. A float means the shortest decimal that gives it back in its own precision.

use std::io::{Cursor, Read};

use half::f16;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};
use zip::ZipArchive;

use super::MAX_UNPACKED;
use crate::{
    Options,
    error::{Fault, counted, listed, quoted},
    grid::{Field, Kind, Source, Table, check_size},
    header,
};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// The deepest header that is read, which is that of a record's fields.
const MAX_NESTING: i32 = 3;

/// The columns of one array, all of one length. Those of a plain array have no names.
struct Array {
    names: Option<Vec<String>>,
    columns: Vec<Vec<Field>>,
}

/// The table of an `.npy` file.
pub fn table(bytes: &[u8]) -> Result<Table, Fault> {
    let not_a_table = || Fault::new("the array must have two dimensions, with a row for each point");
    let Array { names, columns } = array(bytes)?.ok_or_else(not_a_table)?;
    from_columns(names, columns)
}

/// Whether a zip archive is an `.npz` file.
pub fn is_archive(bytes: &[u8]) -> bool {
    let is_npy =
        |archive: &mut ZipArchive<_>| archive.by_index_raw(0).is_ok_and(|file| file.name_raw().ends_with(b".npy"));
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|mut archive| is_npy(&mut archive))
}

/// The table of an `.npz` file: its arrays side by side. The columns of a matrix `X` are `X1`, `X2` and so on.
pub fn archive_table(bytes: &[u8], options: &Options, notes: &mut Vec<String>) -> Result<Table, Fault> {
    let (mut arrays, mut skipped, mut fields) = (Vec::new(), Vec::new(), 0);
    for (name, bytes) in unpack(bytes)? {
        match array(&bytes).map_err(|fault| fault.within(format!("array {}", quoted(&name))))? {
            Some(array) => {
                fields += array.columns.len() * array.columns[0].len();
                check_size(fields)?;
                arrays.push((name, array));
            }
            None => skipped.push(quoted(&name)),
        }
    }
    let rows = common_length(&arrays, options)?;
    let (mut names, mut columns) = (Vec::new(), Vec::new());
    for (name, array) in arrays {
        match array.columns.len() {
            _ if array.columns[0].len() != rows => {
                skipped.push(quoted(&name));
                continue;
            }
            _ if array.names.is_some() => names.extend(array.names.into_iter().flatten()),
            1 => names.push(name),
            count => names.extend((1..=count).map(|number| format!("{name}{number}"))),
        }
        columns.extend(array.columns);
    }
    notes.extend((!skipped.is_empty()).then(|| format!("not used, for their shape: the arrays {}", listed(skipped))));
    from_columns(Some(names), columns)
}

/// The number of rows that all the arrays have, or else that the one named by `--y` has.
fn common_length(arrays: &[(String, Array)], options: &Options) -> Result<usize, Fault> {
    let rows = |(_, array): &(String, Array)| array.columns[0].len();
    let first = arrays.first().map(rows).ok_or_else(|| Fault::new("the file has no array of one or two dimensions"))?;
    let is_y = |entry: &&(String, Array)| options.y.as_ref().is_some_and(|y| y.eq_ignore_ascii_case(&entry.0));
    let common = arrays.iter().all(|entry| rows(entry) == first).then_some(first);
    common.or(arrays.iter().find(is_y).map(rows)).ok_or_else(|| {
        let lengths =
            listed(arrays.iter().map(|entry| format!("{} has {}", quoted(&entry.0), counted(rows(entry), "row"))));
        Fault::new(format!("the arrays differ in length ({lengths}); choose among them with --x and --y"))
    })
}

fn unpack(bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>, Fault> {
    let (mut archive, mut room) = (ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, MAX_UNPACKED);
    let member = |index| {
        let (file, mut bytes) = (archive.by_index(index).map_err(damaged)?, Vec::new());
        let name = String::from_utf8_lossy(file.name_raw()).trim_end_matches(".npy").to_owned();
        file.take(room as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
        room = room.checked_sub(bytes.len()).ok_or_else(|| super::unpacks_too_far(MAX_UNPACKED))?;
        Ok((name, bytes))
    };
    let count = ZipArchive::new(Cursor::new(bytes)).map_or(0, |archive| archive.len());
    (0..count).map(member).collect()
}

fn damaged<E>(_: E) -> Fault {
    Fault::new("the NumPy file is damaged or cut short; save it again")
}

fn from_columns(names: Option<Vec<String>>, columns: Vec<Vec<Field>>) -> Result<Table, Fault> {
    let rows = (0..columns[0].len()).map(|row| columns.iter().map(|column| column[row].clone()).collect()).collect();
    let names = names.map(|names| names.iter().map(|name| Field::new(name, 0, Kind::Bare)).collect());
    header::table(Source::Array, names, rows)
}

/// The array, unless it is empty, a scalar or of more than two dimensions.
fn array(mut bytes: &[u8]) -> Result<Option<Array>, Fault> {
    check_header(bytes)?;
    let header = NpyHeader::from_reader(&mut bytes).map_err(damaged)?;
    let (rows, width) = match *header.shape() {
        [rows] if rows > 0 => (rows as usize, 1),
        [rows, width] if rows > 0 && width > 0 => (rows as usize, width as usize),
        _ => return Ok(None),
    };
    let (names, types) = layout(&header.dtype(), width)?;
    let item: usize = types.iter().map(|kind| kind.num_bytes().unwrap_or(0)).sum();
    check_size(rows.saturating_mul(width).saturating_mul(types.len()))?;
    if bytes.len() < item.saturating_mul(rows * width) {
        return Err(damaged(()));
    }
    let mut columns = Vec::new();
    for column in 0..width {
        let mut offset = 0;
        for kind in &types {
            let index = |row| if header.order() == Order::C { row * width + column } else { column * rows + row };
            let size = kind.num_bytes().unwrap_or(0);
            let field =
                |row| Field::new(&text(kind, &bytes[index(row) * item + offset..][..size]), row + 1, Kind::Stored);
            columns.push((0..rows).map(field).collect());
            offset += size;
        }
    }
    Ok(Some(Array { names, columns }))
}

/// The header's parser trusts its stated length, and recurses into brackets.
fn check_header(bytes: &[u8]) -> Result<(), Fault> {
    let start = if bytes.get(MAGIC.len()) == Some(&1) { 10 } else { 12 };
    let length =
        bytes.get(8..start).ok_or_else(|| damaged(()))?.iter().rev().fold(0, |sum, &byte| sum << 8 | byte as usize);
    let depth = |depth: &mut i32, byte: &u8| {
        *depth += i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
        Some(*depth)
    };
    let header = bytes[start..].get(..length).ok_or_else(|| damaged(()))?;
    let is_shallow = header.iter().scan(0, depth).all(|depth| (0..=MAX_NESTING + 1).contains(&depth));
    if is_shallow { Ok(()) } else { Err(not_numbers()) }
}

fn not_numbers() -> Fault {
    Fault::new("the array holds Python objects or nested records; save it with .astype(float)")
}

/// The names of a record's fields, and the type of each field of an item.
fn layout(dtype: &DType, width: usize) -> Result<(Option<Vec<String>>, Vec<TypeStr>), Fault> {
    let plain = |dtype: &DType| match dtype {
        DType::Plain(kind) if !kind.uses_pickled_array() => Ok(kind.clone()),
        _ => Err(not_numbers()),
    };
    match dtype {
        DType::Record(fields) if width == 1 && !fields.is_empty() => {
            let types = fields.iter().map(|field| plain(&field.dtype)).collect::<Result<_, _>>()?;
            Ok((Some(fields.iter().map(|field| field.name.clone()).collect()), types))
        }
        _ => Ok((None, vec![plain(dtype)?])),
    }
}

/// One value as it would be written in a text file.
fn text(kind: &TypeStr, bytes: &[u8]) -> String {
    let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let is_big = kind.endianness() == Endianness::Big;
    let bits = if is_big { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) };
    match (kind.type_char(), bytes.len()) {
        (TypeChar::Bool | TypeChar::Uint, 1..=8) => bits.to_string(),
        (TypeChar::Int, size @ 1..=8) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)).to_string(),
        (TypeChar::Float, 8) => format!("{:e}", f64::from_bits(bits)),
        (TypeChar::Float, 4) => format!("{:e}", f32::from_bits(bits as u32)),
        (TypeChar::Float, 2) => shortest(f16::from_bits(bits as u16)),
        (TypeChar::Float, _) => "a long double".to_owned(),
        (TypeChar::Complex, _) => "a complex number".to_owned(),
        (TypeChar::DateTime | TypeChar::TimeDelta, _) => "a date or time".to_owned(),
        _ => "text".to_owned(),
    }
}

/// Five digits tell any two half-precision floats apart.
fn shortest(value: f16) -> String {
    let texts = (0..5).map(|decimals| format!("{:.decimals$e}", value.to_f64()));
    texts
        .into_iter()
        .find(|text| text.parse().is_ok_and(|back| f16::from_f64(back) == value))
        .unwrap_or("NaN".to_owned())
}
