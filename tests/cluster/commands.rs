//! Managing runs and workers from the command line.

use testbed::{Database, Process, Signal, free_port, on_both_stores};

use super::bed::{Bed, PROBLEM, TINY, UNDISTURBED, command, json, run, solved, spawn, worker};

on_both_stores!(runs_are_cancelled_retried_listed_and_deleted);

fn runs_are_cancelled_retried_listed_and_deleted(database: Database) {
    let bed = Bed::with_flags(database, "");
    bed.ask("result").fails(2, "there are no runs");
    let (large, tiny) = (bed.submit(PROBLEM), bed.submit(TINY));
    assert_eq!(bed.submit(PROBLEM), large);
    bed.ask("result").fails(1, "start a `relu-minima worker`");
    bed.ask("cancel").fails(2, "name the run to cancel");
    bed.ask("wait 0123").fails(2, "there is no run");
    bed.ask(&format!("delete {large}")).fails(1, "cancel it first");

    assert_eq!(json(&bed.ask(&format!("cancel {large} --json")).success())["state"], "cancelled");
    let _worker = bed.worker("");
    assert_eq!(bed.result(), solved(TINY));
    bed.ask(&format!("wait {large}")).fails(1, "was cancelled at 0.0%");

    let direct = |words: &str| run(&format!("{words} --db {}", bed.database.location())).success();
    direct("retry");
    direct(&format!("wait {large}"));
    assert!(direct(&format!("result {large} --json")) == *UNDISTURBED);
    direct(&format!("delete {tiny}"));
    let list = direct("list");
    assert!(list.contains(&format!("run {large}  complete")) && !list.contains(&tiny), "{list}");
}

#[test]
fn a_worker_may_start_first_and_exits_when_idle() {
    let (database, port) = (Database::sqlite(), free_port());
    run(&format!("submit {TINY} --db {}", database.location())).success();
    let early = worker(port, "");
    early.wait_for_log("cannot reach the coordinator");
    let coordinator = spawn(&format!("coordinator --db {} --listen 127.0.0.1:{port}", database.location()));
    coordinator.first_line();
    run(&format!("wait --coordinator 127.0.0.1:{port}")).success();
    worker(port, "--exit-when-idle 0.2").finish().success();
    coordinator.signal(Signal::TERM);
    coordinator.finish().success();
    worker(port, "--exit-when-idle 0.2").finish().success();
}

#[test]
fn a_run_that_nothing_works_on_says_so() {
    let bed = Bed::with_flags(Database::sqlite(), "--job-time 0");
    bed.submit(PROBLEM);
    bed.wait_until("the coordinator to be known", |run| run["waiting_for"] == "worker");
    let waiting = spawn(&format!("wait --coordinator {}", bed.url()));
    waiting.wait_for_log("nothing is working on this run; start a `relu-minima worker`");

    let (gate, _worker) = bed.gated_run("");
    bed.advance(&gate, 1000);
    assert!(bed.run()["waiting_for"].is_null());
    bed.ask("result").fails(1, "still running");
    gate.open();
    assert_eq!(waiting.finish().stderr.matches("nothing is working").count(), 1);
}

#[test]
fn a_worker_can_be_kept_to_one_run() {
    let bed = Bed::new(Database::sqlite());
    bed.submit(PROBLEM);
    let _worker = bed.worker(&format!("--run {}", bed.submit(TINY)));
    assert_eq!(bed.result(), solved(TINY));
    assert!(bed.run()["partitions"]["done"] == "0" && !bed.run()["waiting_for"].is_null());
}

#[test]
fn flags_override_the_environment() {
    let (bed, other) = (Bed::new(Database::sqlite()), Database::sqlite());
    let with_variables = |words: &str| {
        let variables = [("RELU_MINIMA_COORDINATOR", bed.url()), ("RELU_MINIMA_THREADS", "3".to_owned())];
        Process::spawn(command(words).envs(variables))
    };
    with_variables(&format!("submit {TINY} --db {}", other.location())).finish().success();
    assert!(bed.run().is_null());
    let id = with_variables(&format!("submit {TINY}")).finish().success();
    let _worker = with_variables("worker");
    let watched = with_variables(&format!("status {id} --watch --json")).finish().success();
    let last = json(watched.lines().last().unwrap());
    assert_eq!((&last["runs"][0]["state"], &last["workers"][0]["threads"]), (&"complete".into(), &3.into()));
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    for verb in
        ["", "solve", "coordinator", "worker", "submit", "status", "wait", "result", "cancel", "retry", "delete"]
    {
        assert!(run(&format!("{verb} --help")).success().contains(&format!("\n  relu-minima {verb}")), "{verb}");
    }
    // This also has clap check that all the arguments are consistent.
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&format!("completions {shell}")).success().contains("exit-when-idle"));
    }
}

#[test]
fn the_version_names_the_commit_of_a_checkout() {
    let (printed, release) = (run("--version").success(), concat!("relu-minima ", env!("CARGO_PKG_VERSION")));
    assert!(printed.starts_with(release), "{printed}");
    let git = std::process::Command::new("git").args(["--git-dir", ".git", "rev-parse", "HEAD"]).output();
    if let Some(head) = git.ok().filter(|output| output.status.success()) {
        assert_eq!(printed.trim(), format!("{release} ({})", String::from_utf8_lossy(&head.stdout[..9])));
    }
}
