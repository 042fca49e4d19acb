//! A child process whose output can be waited for.

use std::{
    fs,
    io::Read,
    os::unix::{fs::MetadataExt, process::CommandExt},
    process::{Child, Command, Stdio},
    sync::{Arc, Condvar, Mutex},
};

use rustix::process::{Pid, Signal, kill_process};

use crate::{HANG, until};

/// What a process that has ended left behind.
#[derive(Debug)]
pub struct Output {
    /// None if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Standard output, given exit code 0.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// Checks the exit code and that the error says this.
    #[track_caller]
    pub fn fails(&self, code: i32, saying: &str) {
        assert!(self.code == Some(code) && self.stderr.contains(saying), "expected {code} and {saying:?}: {self:?}");
    }
}

#[derive(Default)]
struct Received {
    bytes: Vec<u8>,
    is_closed: bool,
}

/// What has come through a pipe.
#[derive(Default)]
struct Tap(Arc<(Mutex<Received>, Condvar)>);

impl Tap {
    fn new(mut pipe: impl Read + Send + 'static) -> Self {
        let tap = Self::default();
        let shared = tap.0.clone();
        std::thread::spawn(move || {
            let (mut buffer, mut count) = ([0; 1 << 16], 1);
            while count > 0 {
                count = pipe.read(&mut buffer).unwrap_or(0);
                let mut state = shared.0.lock().unwrap();
                state.bytes.extend(&buffer[..count]);
                state.is_closed = count == 0;
                shared.1.notify_all();
            }
        });
        tap
    }

    /// The text once it satisfies `is_enough` or the pipe closes.
    fn text(&self, is_enough: impl Fn(&[u8]) -> bool) -> String {
        let is_short = |state: &mut Received| !state.is_closed && !is_enough(&state.bytes);
        let state = self.0.1.wait_timeout_while(self.0.0.lock().unwrap(), HANG, is_short).unwrap().0;
        String::from_utf8_lossy(&state.bytes).into_owned()
    }
}

/// It is killed when dropped.
pub struct Process {
    child: Child,
    stdout: Tap,
    stderr: Tap,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let spawned = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        Self { stdout: Tap::new(child.stdout.take().unwrap()), stderr: Tap::new(child.stderr.take().unwrap()), child }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits for the first line of standard output.
    #[track_caller]
    pub fn first_line(&self) -> String {
        let text = self.stdout.text(|bytes| bytes.contains(&b'\n'));
        text.lines().next().unwrap_or_else(|| panic!("no output, but: {}", self.log())).to_owned()
    }

    /// Waits until standard error says this.
    #[track_caller]
    pub fn wait_for_log(&self, saying: &str) {
        let log = self.stderr.text(|bytes| String::from_utf8_lossy(bytes).contains(saying));
        assert!(log.contains(saying), "the log never said {saying:?}: {log}");
    }

    /// Standard error so far.
    pub fn log(&self) -> String {
        self.stderr.text(|_| true)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Signals the processes that this one has started, and returns how many there were.
    pub fn signal_children(&self, signal: Signal) -> usize {
        self.children().into_iter().filter(|&pid| kill_process(pid, signal).is_ok()).count()
    }

    /// Makes every write to a file fail, in this process and its children, or lets writes succeed again.
    pub fn fail_writes(&self, fail: bool) {
        let owner = fs::metadata(format!("/proc/{}", self.id())).unwrap();
        for pid in [Pid::from_child(&self.child)].into_iter().chain(self.children()) {
            // A process's limits are its owner's to set, and a child may have ended meanwhile.
            let mut prlimit = Command::new("prlimit");
            prlimit.uid(owner.uid()).gid(owner.gid()).arg(format!("--pid={}", pid.as_raw_nonzero()));
            let output = prlimit.arg(if fail { "--fsize=0:" } else { "--fsize=unlimited:" }).output().unwrap();
            assert!(output.status.success() || pid != Pid::from_child(&self.child), "{output:?}");
        }
    }

    /// User and system CPU seconds so far, with those of the live children.
    pub fn cpu_seconds(&self) -> f64 {
        let family = self.children().into_iter().chain([Pid::from_child(&self.child)]);
        let ticks = family.flat_map(|pid| stat(pid).into_iter().skip(11).take(2));
        ticks.map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
    }

    /// The most that it has had resident.
    pub fn peak_megabytes(&self) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmHWM:")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
    }

    /// Waits for the process to end.
    #[track_caller]
    pub fn finish(mut self) -> Output {
        let status = until("a process to end", || self.child.try_wait().unwrap());
        Output { code: status.code(), stdout: self.stdout.text(|_| false), stderr: self.stderr.text(|_| false) }
    }

    fn children(&self) -> Vec<Pid> {
        let names = fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let pids = names.filter_map(|name| Pid::from_raw(name.parse().ok()?));
        pids.filter(|&pid| stat(pid).get(1) == Some(&self.id().to_string())).collect()
    }
}

/// The fields of /proc/PID/stat after the name.
fn stat(pid: Pid) -> Vec<String> {
    let text = fs::read_to_string(format!("/proc/{}/stat", pid.as_raw_nonzero())).unwrap_or_default();
    text.rsplit(')').next().unwrap_or_default().split_whitespace().map(str::to_owned).collect()
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
        if std::thread::panicking() {
            eprintln!("--- the log of process {} ---\n{}", self.id(), self.log());
        }
    }
}
