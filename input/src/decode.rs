//! From bytes to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Fault, quoted};

/// The text of a file, with every line end as `\n` and no invisible marks.
pub fn decode(bytes: &[u8], label: Option<&str>, notes: &mut Vec<String>) -> Result<String, Fault> {
    let named = label.map(named_encoding).transpose()?;
    let (encoding, bom) = Encoding::for_bom(bytes).unwrap_or_else(|| (named.unwrap_or_else(|| unmarked(bytes)), 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[bom..]).ok_or_else(|| {
        Fault::new(format!("the file is not valid {}; save it as UTF-8, or give the right --encoding", encoding.name()))
    })?;
    if text.contains('\0') {
        return Err(Fault::new("the file is not UTF-8 or UTF-16 text, nor an xlsx workbook; save it as CSV"));
    }
    if encoding == WINDOWS_1252 && named.is_none() {
        notes.push(
            "the file is not UTF-8 and was read as Windows-1252; if its names look wrong, give --encoding".into(),
        );
    }
    // Ctrl-Z ends files that DOS tools have copied.
    Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], ""))
}

fn named_encoding(label: &str) -> Result<&'static Encoding, Fault> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Fault::new(format!(
            "--encoding {} is unknown; use a name such as windows-1251, shift_jis or gbk",
            quoted(label)
        ))
    })
}

/// The encoding of text with no byte-order mark. Digits and separators are the same in every legacy code page, so a
/// wrong choice among those can spoil a name but not a number.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |start| 4 * bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
