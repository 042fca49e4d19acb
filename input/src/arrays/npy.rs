//! NumPy's `.npy` file: a header that is a Python literal, and then the items of one array.

use half::{bf16, f16};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use crate::{error::Fault, grid::MAX_FIELDS};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// The deepest header that is read, which is that of a record with a vector in a field.
const MAX_NESTING: i32 = 4;

pub struct Npy<'a> {
    pub shape: Vec<usize>,
    /// The values in each item: one, or those of a record. There are none for Python objects and nested records.
    pub parts: Vec<Part>,
    order: Order,
    item_bytes: usize,
    body: &'a [u8],
}

/// One value in each item.
pub struct Part {
    /// The name of its field, if the item is a record.
    pub field: Option<String>,
    /// Its number from 1, if that field holds several values.
    pub number: Option<usize>,
    kind: TypeStr,
    offset: usize,
}

pub enum Value {
    Integer(i128),
    Half(f16),
    Brain(bf16),
    Single(f32),
    Double(f64),
    /// What it is, in words.
    Other(&'static str),
}

impl Part {
    pub fn is_text(&self) -> bool {
        matches!(self.kind.type_char(), TypeChar::ByteStr | TypeChar::UnicodeStr)
    }
}

impl<'a> Npy<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Fault> {
        let (text, body) = header_text(bytes).ok_or_else(|| damaged(()))?;
        let header = parse_header(&text)?;
        let shape = header.shape().iter().map(|&length| length.try_into().unwrap_or(usize::MAX)).collect();
        let item_bytes = header.dtype().num_bytes().unwrap_or(0);
        let parts = parts(&header.dtype()).unwrap_or_default();
        Ok(Self { shape, parts, order: header.order(), item_bytes, body })
    }

    /// The number of items.
    pub fn size(&self) -> usize {
        self.shape.iter().fold(1, |size, &length| length.saturating_mul(size))
    }

    /// One part of every item, with the last index changing fastest.
    pub fn values(&self, part: &Part) -> Result<impl Iterator<Item = Value>, Fault> {
        if self.body.len() < self.item_bytes.saturating_mul(self.size()) {
            return Err(damaged(()));
        }
        let length = part.kind.num_bytes().unwrap_or(0);
        let start = move |index| self.position(index) * self.item_bytes + part.offset;
        Ok((0..self.size()).map(move |index| value(&part.kind, &self.body[start(index)..][..length])))
    }

    /// Where an item is stored. In Fortran's order the first index changes fastest.
    fn position(&self, index: usize) -> usize {
        if self.order == Order::C {
            return index;
        }
        let (mut rest, mut position) = (index, 0);
        for &length in self.shape.iter().rev() {
            (rest, position) = (rest / length, position * length + rest % length);
        }
        position
    }
}

pub fn damaged<E>(_: E) -> Fault {
    Fault::new("the NumPy file is damaged or cut short; save it again")
}

pub const NOT_NUMBERS: &str = "the array holds Python objects or nested records; save it with .astype(float)";

/// The header, and the bytes after it. Before version 3 of the format it is Latin-1.
fn header_text(bytes: &[u8]) -> Option<(String, &[u8])> {
    let (&[version, _], rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (length, rest) = rest.split_at_checked(if version == 1 { 2 } else { 4 })?;
    let (header, body) =
        rest.split_at_checked(length.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte)))?;
    let text = match version {
        1 | 2 => header.iter().copied().map(char::from).collect(),
        _ => String::from_utf8(header.to_vec()).ok()?,
    };
    Some((text, body))
}

/// The parser takes every header for UTF-8, recurses into brackets, and does not know Python 2's `5L`.
fn parse_header(text: &str) -> Result<NpyHeader, Fault> {
    let (mut plain, mut depth, mut quote, mut is_escaped) = (String::new(), 0, None, false);
    for c in text.chars() {
        match (quote, c) {
            (Some(end), _) if c == end && !is_escaped => quote = None,
            (Some(_), _) => is_escaped = c == '\\' && !is_escaped,
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, 'L') => continue,
            (None, _) => {}
        }
        if depth > MAX_NESTING + 1 {
            return Err(Fault::new(NOT_NUMBERS));
        }
        plain.push(c);
    }
    let length = u32::try_from(plain.len()).map_err(damaged)?.to_le_bytes();
    NpyHeader::from_reader(&[MAGIC, &[3, 0], &length, plain.as_bytes()].concat()[..]).map_err(damaged)
}

/// The values of an item, unless it has Python objects, a record in a record, or too many values.
fn parts(dtype: &DType) -> Option<Vec<Part>> {
    let plain = |dtype: &DType| match dtype {
        DType::Plain(kind) if !kind.uses_pickled_array() => Some(kind.clone()),
        _ => None,
    };
    let DType::Record(fields) = dtype else {
        return Some(vec![Part { field: None, number: None, kind: plain(dtype)?, offset: 0 }]);
    };
    let (mut parts, mut offset) = (Vec::new(), 0);
    for field in fields {
        let (count, kind) = match &field.dtype {
            DType::Array(count, inner) => (usize::try_from(*count).ok()?, plain(inner)?),
            dtype => (1, plain(dtype)?),
        };
        if parts.len().saturating_add(count) > MAX_FIELDS {
            return None;
        }
        // Aligned records, and views of some of a record's fields, have gaps.
        if field.name.is_empty() && kind.type_char() == TypeChar::RawData {
            offset += field.dtype.num_bytes()?;
            continue;
        }
        for number in 1..=count {
            let (field, number) = (Some(field.name.clone()), (count > 1).then_some(number));
            parts.push(Part { field, number, kind: kind.clone(), offset });
            offset += kind.num_bytes()?;
        }
    }
    Some(parts)
}

fn value(kind: &TypeStr, bytes: &[u8]) -> Value {
    let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let is_big = kind.endianness() == Endianness::Big;
    let bits = if is_big { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) };
    match (kind.type_char(), bytes.len()) {
        (TypeChar::Bool | TypeChar::Uint, 1..=8) => Value::Integer(bits.into()),
        (TypeChar::Int, size @ 1..=8) => Value::Integer(((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)).into()),
        (TypeChar::Float, 8) => Value::Double(f64::from_bits(bits)),
        (TypeChar::Float, 4) => Value::Single(f32::from_bits(bits as u32)),
        (TypeChar::Float, 2) => Value::Half(f16::from_bits(bits as u16)),
        // NumPy has no bfloat16, and saves that of JAX and ml_dtypes as two raw bytes.
        (TypeChar::RawData, 2) => Value::Brain(bf16::from_bits(bits as u16)),
        (TypeChar::Float, _) => Value::Other("a long double"),
        (TypeChar::Complex, _) => Value::Other("a complex number"),
        (TypeChar::DateTime | TypeChar::TimeDelta, _) => Value::Other("a date or time"),
        _ => Value::Other("text"),
    }
}
