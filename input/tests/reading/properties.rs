//! Seeded round trips and mutation fuzzing. `FUZZ_ROUNDS` lengthens them; a failure names its seed.

use std::panic::catch_unwind;

use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use relu_minima_input::{Header, Options, read};

use super::{with, xlsx};

fn seeds(rounds: u64) -> impl Iterator<Item = (u64, ChaCha8Rng)> {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(rounds, |text| text.parse().unwrap());
    (0..rounds).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed)))
}

fn pick<T: Copy>(rng: &mut ChaCha8Rng, items: &[T]) -> T {
    *items.choose(rng).unwrap()
}

/// A value and one of its spellings, with a decimal point.
fn value(rng: &mut ChaCha8Rng) -> (BigRational, String) {
    let bound = pick(rng, &[3, 100, 1_000_000]);
    let (size, places) = (rng.random_range(0..bound), rng.random_range(0..6));
    let (sign, scale) = (pick(rng, &["", "", "+", "-", "−"]), 10i64.pow(places));
    let text = match rng.random_range(0..5) {
        0 => format!("{size}/{scale}"),
        1 => format!("{size}{}-{places}", pick(rng, &["e", "E"])),
        _ if places == 0 => format!("{size}"),
        _ => format!("{}.{:02$}", size / scale, size % scale, places as usize),
    };
    let signed = if matches!(sign, "" | "+") { size } else { -size };
    (BigRational::new(signed.into(), scale.into()), format!("{sign}{text}"))
}

/// A random table in a random dialect.
struct Sample {
    values: Vec<Vec<BigRational>>,
    lines: Vec<Vec<String>>,
    /// The index in `lines` of the first row of data.
    start: usize,
    delimiter: &'static str,
}

impl Sample {
    fn new(rng: &mut ChaCha8Rng) -> Self {
        let (rows, columns) = (rng.random_range(1..7), rng.random_range(2..5));
        let delimiter = pick(rng, &[",", ", ", ";", "\t", " ", "   ", " | "]);
        let (commas, header) = (rng.random_bool(0.3), rng.random_bool(0.7));
        let quotes = rng.random_bool(0.2) || commas && delimiter.contains(',');
        let spell = |text: String| if commas { text.replace('.', ",") } else { text };
        let quote = |text: String| if quotes { format!("\"{text}\"") } else { text };
        let mut lines: Vec<Vec<String>> = Vec::new();
        lines.extend(header.then(|| (0..columns).map(|column| quote(format!("v{column}"))).collect()));
        let mut values = Vec::new();
        for _ in 0..rows {
            let (row, texts) =
                (0..columns).map(|_| value(rng)).map(|(value, text)| (value, quote(spell(text)))).unzip();
            values.push(row);
            lines.push(texts);
        }
        Self { values, lines, start: header.into(), delimiter }
    }

    fn text(&self, rng: &mut ChaCha8Rng) -> String {
        let title = pick(rng, &["", "", "Measurements\n", "# made in 2024, by a script\n"]);
        let end = |rng: &mut ChaCha8Rng| pick(rng, &["\n", "\n", "\r\n", "\r", "\n\n", " \n"]);
        self.lines.iter().fold(title.to_owned(), |text, line| text + &line.join(self.delimiter) + end(rng))
    }
}

#[test]
fn a_table_reads_back_exactly_or_is_called_ambiguous() {
    let (mut total, mut ambiguous) = (0, 0);
    for (seed, mut rng) in seeds(3000) {
        let sample = Sample::new(&mut rng);
        let text = sample.text(&mut rng);
        total += 1;
        match read("f", text.as_bytes(), &Options::default()) {
            Ok(data) => {
                let rows: Vec<_> = data.x.into_iter().zip(data.y).map(|(x, y)| [x, vec![y]].concat()).collect();
                assert_eq!(rows, sample.values, "seed {seed}: {text:?}");
            }
            Err(error) => {
                assert!(error.to_string().contains(" could "), "seed {seed}: {text:?}: {error}");
                ambiguous += 1;
            }
        }
    }
    assert!(ambiguous * 50 < total, "{ambiguous} of {total} tables were called ambiguous");
}

#[test]
fn a_spoilt_value_is_never_passed_over() {
    for (seed, mut rng) in seeds(3000) {
        let mut sample = Sample::new(&mut rng);
        let (line, column) =
            (rng.random_range(sample.start..sample.lines.len()), rng.random_range(0..sample.lines[0].len()));
        sample.lines[line][column] =
            pick(&mut rng, &["NaN", "n/a", "#N/A", "inf", "1.2.3", "x7", "\"\"", "1/0"]).into();
        let text = sample.text(&mut rng);
        // With no header, a column that is empty throughout is only spacing.
        let spacing = sample.lines.len() == 1 && sample.lines[0][column] == "\"\"";
        assert!(spacing || read("f", text.as_bytes(), &Options::default()).is_err(), "seed {seed}: {text:?}");
    }
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let tokens = [
        "\"",
        ",",
        ";",
        "\n",
        " ",
        "\t",
        "#",
        "e",
        "9999999999",
        "−",
        "[",
        "]",
        "{",
        "}",
        "[]",
        "{}",
        ":",
        "\0",
        "/",
        "%",
        "<",
        "---",
    ];
    for _ in 0..rng.random_range(1..5) {
        let start = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(start + pick(rng, &[0, 0, 1, 1, 3, 12]));
        let insert = match rng.random_range(0..4) {
            0 => Vec::new(),
            1 => vec![rng.random()],
            2 => bytes[start..end].repeat(2),
            _ => pick(rng, &tokens).into(),
        };
        bytes.splice(start..end, insert);
    }
}

fn mutant(rng: &mut ChaCha8Rng) -> Vec<u8> {
    let json = [
        r#"[{"x": [1, 2], "y": "3"}, {"y": 4e1, "x": [5, 6]}]"#,
        r#"{"x": {"0": 1, "1": 2}, "y": {"0": 3, "1": 4}}"#,
        r#"{"columns": ["x", "y"], "data": [[1, 2], [3, 4]]}"#,
        r#"[["x", "y"], [1, 2]]"#,
    ];
    let mut bytes = match rng.random_range(0..8) {
        0 => {
            let parts = xlsx::parts(&[("S", xlsx::CELLS)]).into_iter();
            let mut parts: Vec<_> = parts.map(|(name, xml)| (name, xml.into_bytes())).collect();
            mutate(&mut parts[pick(rng, &[0, 1, 2, 3, 3, 3])].1, rng);
            return xlsx::zipped(&parts);
        }
        1 => xlsx::zipped(&xlsx::parts(&[("S", xlsx::CELLS)])),
        2..5 => pick(rng, &json).into(),
        _ => Sample::new(rng).text(rng).into_bytes(),
    };
    mutate(&mut bytes, rng);
    bytes
}

#[test]
fn mutated_files_give_sound_data_or_a_printable_error() {
    for (seed, mut rng) in seeds(10_000) {
        let bytes = mutant(&mut rng);
        let header = pick(&mut rng, &[Header::Detect, Header::Detect, Header::None, Header::Line(2)]);
        let context = format!("seed {seed}: {:?}", String::from_utf8_lossy(&bytes));
        match catch_unwind(|| read("f", &bytes, &with(|options| options.header = header))).expect(&context) {
            Ok(data) => {
                let rectangular = data.x.iter().all(|row| !row.is_empty() && row.len() == data.x[0].len());
                assert!(!data.y.is_empty() && data.x.len() == data.y.len() && rectangular, "{context}");
            }
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{context}: {error}"),
        }
    }
}
