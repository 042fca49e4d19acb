//! `report`.

use std::{
    collections::HashSet,
    ffi::OsString,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::Context;
use report::Figure;

use crate::session::{
    bad_input,
    display::note,
    files::{read_sound_result, require_complete},
};

const EXAMPLES: &str = "\
Examples:
  relu-minima solve data.csv -L 3 --lambda 1/100 --json > result.json
  relu-minima report result.json                 writes result-report/index.html and SVG files beside it
  relu-minima report result.json --out figures";

/// Draw a result as one self-contained HTML page and as SVG figures
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file that `solve`, `result`, `certify` or `optimum` printed with --json, or - for standard input
    result: PathBuf,
    /// The folder to write to [default: NAME-report beside NAME.json]
    #[arg(long, short, value_name = "FOLDER")]
    out: Option<PathBuf>,
    #[command(flatten)]
    comparison: super::optimum::Comparison,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let result = self.comparison.added_to(read_sound_result(&self.result)?, None)?;
        let folder = self.out.unwrap_or_else(|| default_folder(&self.result));
        fs::create_dir_all(&folder)
            .map_err(|cause| bad_input(format!("cannot make the folder {}: {cause}; give --out", folder.display())))?;
        let page = folder.join("index.html");
        write(&page, &report::html(&result))?;
        let mut names = HashSet::new();
        for figure in report::figures(&result) {
            write(&folder.join(&figure.name), &figure.svg)?;
            names.insert(figure.name);
        }
        remove_stale_figures(&folder, &names).with_context(|| format!("cannot tidy {}", folder.display()))?;
        note(format!("note: wrote the page and its figures as SVG files ({}) to {}", names.len(), folder.display()));
        writeln!(io::stdout(), "{}", page.display())?;
        require_complete(&result)
    }
}

fn default_folder(result: &Path) -> PathBuf {
    // A pipe, such as /dev/stdin, has no folder to write beside.
    match result.file_stem().filter(|_| result.is_file()) {
        Some(stem) => result.with_file_name(OsString::from_iter([stem, "-report".as_ref()])),
        None => "report".into(),
    }
}

fn write(path: &Path, content: &str) -> anyhow::Result<()> {
    fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// Removes the figures of an earlier report that this one lacks, since they would pass for its own.
/// A figure that was renamed stays.
fn remove_stale_figures(folder: &Path, current: &HashSet<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_ours =
            || Figure::is_name(&name) && fs::read_to_string(entry.path()).is_ok_and(|svg| Figure::is_ours(&svg));
        if !current.contains(&name) && is_ours() {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
