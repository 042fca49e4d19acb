//! Errors, and the wording that they share.

/// Why a file cannot be read: the place, the cause and the way out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// An error that lacks only the name of its file.
#[derive(Debug)]
pub struct Fault {
    place: Option<String>,
    message: String,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }

    pub fn at(place: String, message: impl Into<String>) -> Self {
        Self { place: Some(place), message: message.into() }
    }

    /// The same fault, in one part of a file.
    pub fn within(self, part: String) -> Self {
        Self { place: Some(self.place.map_or(part.clone(), |place| format!("{part} {place}"))), ..self }
    }

    pub fn in_file(self, file: &str) -> Error {
        Error(match self.place {
            Some(place) => format!("{file} {place}: {}", self.message),
            None => format!("{file}: {}", self.message),
        })
    }
}

/// Text from a file, quoted, cut short and safe to print on a terminal.
pub fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    let cut = text.char_indices().nth(MAX_CHARS).map(|(end, _)| format!("{}…", &text[..end]));
    format!("{:?}", cut.as_deref().unwrap_or(text))
}

/// The first few items, separated by commas.
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MAX_ITEMS: usize = 12;
    let mut items = items.into_iter();
    let shown = items.by_ref().take(MAX_ITEMS).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// `1 row` or `5 rows`.
pub fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Why some JSON could not be read, in JSON's words instead of Rust's.
pub fn json_fault(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let Some((found, rest)) = message.rsplit_once(", expected ") else { return message };
    let (expected, place) = rest.split_at(rest.rfind(" at line ").unwrap_or(rest.len()));
    let expected = match expected {
        "f64" => "a number",
        "usize" | "u64" | "u32" | "i8" => "a whole number",
        "a sequence" => "a list",
        name if name.starts_with("struct ") => "an object",
        name if name.starts_with("enum ") || name.starts_with("variant ") => "a word",
        other => other,
    };
    format!("{}, expected {expected}{place}", found.replacen("invalid type: ", "found ", 1))
}
