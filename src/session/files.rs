//! Reading files, and result files in particular.

use std::{
    fmt::Display,
    fs::File,
    io::{self, Read},
    path::Path,
};

use landscape::{Enumeration, FORMAT};

use super::bad_input;

/// The size of the largest file of results that is read.
const MAX_RESULT_BYTES: usize = 2 << 30;

/// Reads a result file, or standard input for `-`.
pub fn read_result(path: &Path) -> anyhow::Result<Enumeration> {
    let name = display_name(path);
    let not_a_result =
        |cause: &dyn Display| bad_input(format!("{name} is not a result file ({cause}); `solve --json` prints one"));
    let text = read_text(path)?.ok_or_else(|| not_a_result(&"it is not text"))?;
    if !text.trim_start().starts_with('{') {
        return Err(not_a_result(&"it is not a JSON object"));
    }
    let result = proto::parse_result(text.as_bytes());
    let format = match &result {
        Ok(result) => Some(result.format.into()),
        Err(_) => serde_json::from_str::<serde_json::Value>(&text).ok().and_then(|value| value["format"].as_u64()),
    };
    if let Some(format) = format.filter(|&format| !(1..=u64::from(FORMAT)).contains(&format)) {
        return Err(bad_input(format!(
            "{name} has format {format}, but this release reads formats 1 to {FORMAT}; upgrade it"
        )));
    }
    result.map_err(|cause| not_a_result(&input::json_fault(&cause)))
}

/// The text of a file or of standard input, unless it is binary. It may be gzipped, or in the UTF-16 that
/// PowerShell's `>` writes.
fn read_text(path: &Path) -> anyhow::Result<Option<String>> {
    let bytes = read_bytes(path, MAX_RESULT_BYTES)?;
    Ok(input::text(&input::unzipped(&display_name(path), &bytes, MAX_RESULT_BYTES).map_err(bad_input)?))
}

/// How messages name a file argument.
pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

/// The content of a file or of standard input. Reading stops just past `limit`.
pub fn read_bytes(path: &Path, limit: usize) -> anyhow::Result<Vec<u8>> {
    let name = display_name(path);
    let unreadable = |cause: io::Error| bad_input(format!("cannot read {name}: {cause}"));
    let reader: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(unreadable)?) };
    let mut bytes = Vec::new();
    reader.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit {
        return Err(bad_input(format!("{name}: the file is over {} MiB, which is the limit", limit >> 20)));
    }
    Ok(bytes)
}

/// Reads a result whose parts fit each other.
pub fn read_sound_result(path: &Path) -> anyhow::Result<Enumeration> {
    let result = read_result(path)?;
    report::check_shape(&result).map_err(|cause| bad_input(format!("{} is damaged: {cause}", display_name(path))))?;
    Ok(result)
}

/// Fails on an incomplete result, after its output is written, because exit code 0 promises a complete one.
pub fn require_complete(result: &Enumeration) -> anyhow::Result<()> {
    report::incomplete(result).map_or(Ok(()), |warning| Err(anyhow::anyhow!(warning)))
}
