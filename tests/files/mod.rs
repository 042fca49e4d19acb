//! The commands that read and write files, run as a user runs them.

mod by_fit;
mod certify;
mod commands;
mod cut;
mod data;
mod explore;
mod fit_lists;
mod ideal;
mod locate;
mod models;
mod networks;
mod optimum;
mod report;
mod sample;

use std::{
    fs,
    path::PathBuf,
    process::{Command, Stdio},
};

use tempfile::TempDir;

fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

/// A folder to work in.
struct Desk(TempDir);

struct Outcome {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Desk {
    /// A new folder with a copy of the examples.
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap().map(Result::unwrap) {
            if entry.file_type().unwrap().is_file() {
                fs::copy(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
            }
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(line.split(' ')).stdin(Stdio::null());
        command
    }

    fn program(&self, line: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_relu-minima"), line)
    }

    fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.program(line))
    }

    /// Solves a problem into `result.json`.
    fn solve(&self, problem: &str) {
        self.write("result.json", self.run(&format!("solve {problem} --json")).success());
    }

    /// Whether the tool works here. Without it a test skips, except in CI.
    fn has(&self, program: &str, line: &str, tool: &str) -> bool {
        let works = self.command(program, line).output().is_ok_and(|output| output.status.success());
        if !works {
            assert!(std::env::var("CI").as_deref() != Ok("true"), "{tool} is missing, and CI may not skip");
            // The harness would swallow eprintln.
            std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {tool} is missing\n").as_bytes())
                .unwrap();
        }
        works
    }
}

impl Outcome {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    fn assert_fails(&self, code: i32, message: &str) {
        assert!(self.code == Some(code) && self.stderr.contains(message), "{:?}: {}", self.code, self.stderr);
    }
}
