//! Finds the commit for `--version`. It is in this package alone, so a new commit rebuilds no other crate.

use std::{env, fs, path::Path, process::Command};

const DIGITS: usize = 9;

fn main() {
    println!("cargo:rerun-if-env-changed=RELU_MINIMA_COMMIT");
    let named = env::var("RELU_MINIMA_COMMIT").ok().filter(|commit| !commit.is_empty());
    let commit = named.or_else(packaged_commit).or_else(checked_out_commit);
    let suffix = commit.map(|commit| format!(" ({commit:.DIGITS$})")).unwrap_or_default();
    println!("cargo:rustc-env=RELU_MINIMA_VERSION={}{suffix}", env!("CARGO_PKG_VERSION"));
}

/// The commit that `cargo package` recorded.
fn packaged_commit() -> Option<String> {
    let record = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(record.split_once("\"sha1\"")?.1.split('"').nth(1)?.to_owned())
}

fn checked_out_commit() -> Option<String> {
    let branch = git(&["symbolic-ref", "--quiet", "HEAD"]).unwrap_or_else(|| "HEAD".to_owned());
    // A branch that is packed has no file, and cargo would run this at every build if it watched a missing one.
    for name in ["HEAD", "logs/HEAD", &branch] {
        if let Some(path) = git(&["rev-parse", "--git-path", name]).filter(|path| Path::new(path).exists()) {
            println!("cargo:rerun-if-changed={path}");
        }
    }
    git(&["rev-parse", "HEAD"])
}

/// The repository is named, so that a copy of the source inside another project does not take that one's commit.
fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(["--git-dir", ".git"]).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
