//! A coordinator on a throwaway store, and the ways to use it.

use std::{
    io::{Read, Write},
    net::TcpStream,
    path::Path,
    process::Command,
    sync::LazyLock,
};

use serde_json::Value;
use testbed::{Database, Gate, Output, Process, free_port, until};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_relu-minima");

/// 220 partitions, which are enough for boxes to be tested. Paths are relative to the package, where tests run.
pub const PROBLEM: &str = "examples/paper-five.csv -L 3 --lambda 1/100";

/// 4 partitions.
pub const TINY: &str = "examples/paper-two.csv -L 1 --lambda 1/10";

/// The result of [`PROBLEM`] when nothing goes wrong.
pub static UNDISTURBED: LazyLock<String> = LazyLock::new(|| solved(PROBLEM));

pub fn solved(problem: &str) -> String {
    let database = Database::sqlite();
    run(&format!("solve {problem} --json --threads 1 --db {}", database.location())).success()
}

/// The program with these words as arguments, deaf to the variables of whoever runs the tests.
pub fn command(words: &str) -> Command {
    command_of(Path::new(PROGRAM), words)
}

pub fn command_of(program: &Path, words: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("RELU_MINIMA_")) {
        command.env_remove(name);
    }
    command.args(words.split_whitespace());
    command
}

pub fn spawn(words: &str) -> Process {
    Process::spawn(&mut command(words))
}

pub fn run(words: &str) -> Output {
    spawn(words).finish()
}

pub fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error}: {text}"))
}

/// Sends raw bytes, and returns all that comes back.
pub fn exchange(port: u16, request: &str) -> String {
    let (mut stream, mut reply) = (TcpStream::connect(("127.0.0.1", port)).unwrap(), Vec::new());
    // A server that refuses a request may hang up before it is all written or the reply is all read.
    stream.write_all(request.as_bytes()).ok();
    stream.read_to_end(&mut reply).ok();
    String::from_utf8_lossy(&reply).into_owned()
}

/// The status code and the body. Each of `headers` ends in CR LF.
pub fn get(port: u16, path: &str, headers: &str) -> (u16, String) {
    let reply = exchange(port, &format!("GET {path} HTTP/1.0\r\n{headers}\r\n"));
    (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
}

pub fn worker(port: u16, flags: &str) -> Process {
    spawn(&format!("worker --coordinator http://127.0.0.1:{port} --threads 2 {flags}"))
}

pub struct Bed {
    pub coordinator: Option<Process>,
    pub database: Database,
    pub port: u16,
    flags: String,
}

impl Bed {
    /// A coordinator with one-second leases, for which each partition is a job.
    pub fn new(database: Database) -> Self {
        Self::with_flags(database, "--lease 1 --job-time 0")
    }

    pub fn with_flags(database: Database, flags: &str) -> Self {
        let mut bed = Self { coordinator: None, database, port: free_port(), flags: flags.to_owned() };
        bed.restart();
        bed
    }

    /// Kills the coordinator, if it runs, and starts another.
    pub fn restart(&mut self) {
        self.restart_on(&self.database.location());
    }

    pub fn restart_on(&mut self, db: &str) {
        self.coordinator = None;
        let words = format!("coordinator --db {db} --listen 127.0.0.1:{} {}", self.port, self.flags);
        self.coordinator.insert(spawn(&words)).first_line();
    }

    pub fn coordinator(&self) -> &Process {
        self.coordinator.as_ref().unwrap()
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// Runs a command against the coordinator.
    pub fn ask(&self, words: &str) -> Output {
        run(&format!("{words} --coordinator {}", self.url()))
    }

    pub fn submit(&self, problem: &str) -> String {
        self.ask(&format!("submit {problem}")).success().trim().to_owned()
    }

    pub fn worker(&self, flags: &str) -> Process {
        worker(self.port, flags)
    }

    /// Submits [`PROBLEM`], and starts a worker that gets only the replies that the gate lets through.
    pub fn gated_run(&self, flags: &str) -> (Gate, Process) {
        self.submit(PROBLEM);
        let gate = Gate::new(self.port);
        let worker = worker(gate.port, flags);
        (gate, worker)
    }

    /// Lets the run go on a little, and stops it where some job is leased.
    pub fn advance(&self, gate: &Gate, bytes: usize) {
        gate.advance(bytes);
        while self.run()["jobs"]["running"] == 0 {
            gate.advance(1);
        }
        assert_eq!(self.run()["state"], "running");
    }

    pub fn status(&self) -> Value {
        until("the status", || {
            Some(get(self.port, "/status", "")).filter(|reply| reply.0 == 200).map(|reply| json(&reply.1))
        })
    }

    /// The status of the first run, or null.
    pub fn run(&self) -> Value {
        self.status()["runs"].get(0).cloned().unwrap_or_default()
    }

    pub fn wait_until(&self, what: &str, holds: impl Fn(&Value) -> bool) {
        until(what, || holds(&self.run()).then_some(()));
    }

    /// Waits for the latest run and returns its JSON.
    #[track_caller]
    pub fn result(&self) -> String {
        self.ask("wait").success();
        self.ask("result --json").success()
    }

    #[track_caller]
    pub fn assert_undisturbed(&self) {
        self.assert_undisturbed_bytes();
        assert_boxes_discarded(&self.run());
    }

    /// For a run that the first release began, which goes on in the order of the sweep and so tests no box.
    #[track_caller]
    pub fn assert_undisturbed_bytes(&self) {
        assert!(self.result() == *UNDISTURBED, "the result differs from an undisturbed run's");
    }
}

/// Asserts, from a run's status, that it went through the box test. The smallest problems skip that.
#[track_caller]
pub fn assert_boxes_discarded(run: &Value) {
    let discarded = run["stages"]["by_boxes"].as_str().and_then(|count| count.parse::<u64>().ok());
    assert!(discarded > Some(0), "no box was discarded: {run}");
}
