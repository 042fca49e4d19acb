//! Lines for a terminal of 100 columns.

pub const WIDTH: usize = 100;

/// However wide the start of a line is, its text gets so many columns.
const LEAST_ROOM: usize = 30;

#[derive(Clone, Copy, PartialEq)]
pub enum Ink {
    Plain,
    Bold,
    Faint,
    Green,
    Red,
}

pub fn width(text: &str) -> usize {
    text.chars().count()
}

/// `start` and then `text`, which is broken at spaces to fit a terminal and goes on below its own beginning. Each line
/// ends in a newline. A word is never broken, so that a number can be copied.
pub fn wrapped(start: &str, text: &str) -> String {
    let (indent, mut words) = (width(start), text.split(' '));
    let room = WIDTH.saturating_sub(indent).max(LEAST_ROOM);
    let first = words.next().unwrap_or_default();
    let (mut lines, mut used) = (format!("{start}{first}"), width(first));
    for word in words {
        if used + 1 + width(word) <= room {
            lines += " ";
            used += 1 + width(word);
        } else {
            lines += &format!("\n{:indent$}", "");
            used = width(word);
        }
        lines += word;
    }
    lines + "\n"
}

pub struct Screen {
    pub text: String,
    pub color: bool,
}

impl Screen {
    /// Writes the lines of `text` as they are.
    pub fn lines(&mut self, ink: Ink, text: &str) {
        let code = match ink {
            Ink::Plain => None,
            Ink::Bold => Some("1"),
            Ink::Faint => Some("2"),
            Ink::Green => Some("32"),
            Ink::Red => Some("1;31"),
        };
        for line in text.lines().map(str::trim_end) {
            self.text += &match code.filter(|_| self.color) {
                Some(code) => format!("\x1b[{code}m{line}\x1b[0m\n"),
                None => format!("{line}\n"),
            };
        }
    }

    pub fn sentence(&mut self, ink: Ink, text: &str) {
        self.lines(ink, &wrapped("", text));
    }

    pub fn empty_line(&mut self) {
        self.text.push('\n');
    }
}
