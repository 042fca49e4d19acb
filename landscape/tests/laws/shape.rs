//! The stages form a line.

use std::{fs, path::Path};

const STAGES: [&str; 10] =
    ["problem", "arrangement", "boxes", "climb", "screen", "proof", "merge", "result", "fits", "driver"];

/// The code under a folder, without its tests and comments.
fn code(path: &Path) -> String {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return String::new();
    } else if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    fs::read_to_string(path).unwrap().lines().filter(|line| !line.trim().starts_with("//")).collect()
}

#[test]
fn no_stage_uses_a_later_one_or_the_driver() {
    for (index, stage) in STAGES.into_iter().enumerate().take(STAGES.len() - 1) {
        let code = code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(stage));
        let imports: Vec<&str> = code.split("crate::").skip(1).map(|rest| rest.split(';').next().unwrap()).collect();
        assert!(!code.is_empty() && !code.contains("Landscape"), "{stage}");
        for later in &STAGES[index + 1..] {
            assert!(!imports.iter().any(|import| import.contains(&format!("{later}::"))), "{stage} uses {later}");
        }
    }
}
