//! `solve`, in one process.

use std::{fs, process::Stdio};

use tempfile::TempDir;
use testbed::{Database, Signal, on_both_stores, until};

use super::bed::{Bed, PROBLEM, PROGRAM, TINY, UNDISTURBED, assert_boxes_discarded, command, get, json, run, spawn};

on_both_stores!(the_bytes_do_not_depend_on_how_it_is_run, it_resumes_after_a_kill);

fn the_bytes_do_not_depend_on_how_it_is_run(database: Database) {
    let solve = format!("solve {PROBLEM} --json --threads 2 --db {}", database.location());
    assert!(run(&solve).success() == *UNDISTURBED);
    let again = run(&solve);
    assert!(again.stderr.contains("already in the store") && again.success() == *UNDISTURBED);

    let bed = Bed::with_flags(database, "");
    bed.ask(&format!("delete {}", bed.run()["id"].as_str().unwrap())).success();
    let _workers = [bed.worker(""), bed.worker("--memory-limit 10000")];
    bed.submit(PROBLEM);
    bed.assert_undisturbed();
}

/// Refusing the candidates stops the run halfway, with jobs leased.
fn it_resumes_after_a_kill(database: Database) {
    let db = database.location();
    run(&format!("submit {PROBLEM} --db {db}")).success();
    database.block("candidates");
    let solve = format!("solve {PROBLEM} --json --db {db}");
    let killed = spawn(&solve);
    killed.wait_for_log("blocked");
    drop(killed);

    let interrupted = spawn(&solve);
    interrupted.wait_for_log("blocked");
    interrupted.signal(Signal::INT);
    interrupted.finish().fails(1, "run the same command again to resume");
    let status = json(&run(&format!("status --json --db {db}")).success());
    assert_eq!((&status["runs"][0]["jobs"]["running"], &status["workers"]), (&json("0"), &json("[]")));
    assert_eq!(status["runs"][0]["state"], "running");
    until("the killed solve to be missed", || {
        let status = json(&run(&format!("status --json --db {db}")).success());
        (status["runs"][0]["waiting_for"] == "coordinator").then_some(())
    });
    let (advice, text) =
        ("nothing is working on this run; resume it with", run(&format!("status --db {db}")).success());
    assert!(text.contains("  idle  paper-five.csv, y: n = 5") && text.contains(advice), "{text}");
    run(&format!("result --db {db}")).fails(1, advice);
    spawn(&format!("wait --db {db}")).wait_for_log(advice);

    database.unblock();
    assert!(run(&solve).success() == *UNDISTURBED);
    assert_boxes_discarded(&json(&run(&format!("status --json --db {db}")).success())["runs"][0]);
}

#[test]
fn bad_input_leaves_no_trace() {
    let directory = TempDir::new().unwrap();
    for (name, text) in
        [("good.csv", "x,y\n1,2\n2,1\n"), ("ragged.csv", "x,y\n1,2\n3\n"), ("word.csv", "x,y\n1,2\n2,two\n")]
    {
        fs::write(directory.path().join(name), text).unwrap();
    }
    let cases = [
        ("missing.csv -L 2 --lambda 1", "missing.csv"),
        ("ragged.csv -L 2 --lambda 1", "line 3"),
        ("word.csv -L 2 --lambda 1", "two"),
        ("good.csv -L 2 --lambda -1", "positive"),
        ("good.csv -L 0 --lambda 1", "at least one unit"),
        ("good.csv -L 1000000000 --lambda 1", "too large"),
        ("good.csv -L 2 --lambda 1 --db nowhere/runs.db", "directory does not exist"),
        ("good.csv -L 2 --lambda 1 --db good.csv", "not a relu-minima store"),
    ];
    for (verb, (words, saying)) in ["solve", "submit"].into_iter().flat_map(|verb| cases.map(|case| (verb, case))) {
        testbed::Process::spawn(command(&format!("{verb} {words}")).current_dir(&directory)).finish().fails(2, saying);
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 3, "{verb} {words} left a file");
    }
}

#[test]
fn the_default_store_is_one_file_in_the_working_directory() {
    let directory = TempDir::new().unwrap();
    let problem = format!("{}/{TINY}", env!("CARGO_MANIFEST_DIR"));
    let run = |words: &str| testbed::Process::spawn(command(words).current_dir(&directory)).finish();
    run("status").fails(2, "no such file");
    let table = run(&format!("solve {problem}")).success();
    assert_eq!(run("result").success(), table);
    let files: Vec<_> = fs::read_dir(&directory).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(files, ["relu-minima.db"]);
}

/// With the result refused, the run stays in its merge for as long as the test needs.
fn held_in_merge(database: &Database) -> String {
    run(&format!("submit {TINY} --db {}", database.location())).success();
    database.block("results");
    format!("solve {TINY} --db {}", database.location())
}

#[test]
fn a_solve_works_on_no_run_but_its_own() {
    let database = Database::sqlite();
    let (db, solve) = (database.location(), spawn(&held_in_merge(&database)));
    solve.wait_for_log("cannot store a run's result");
    run(&format!("submit {PROBLEM} --db {db}")).success();
    let lacks =
        || [0, 1].map(|n| json(&run(&format!("status --json --db {db}")).success())["runs"][n]["waiting_for"].take());
    assert_eq!(lacks(), [json("null"), "coordinator".into()]);
    solve.signal(Signal::INT);
    solve.finish();
    assert_eq!(lacks(), ["coordinator"; 2]);
}

#[test]
fn the_name_of_the_data_file_only_labels_the_run() {
    let (database, directory) = (Database::sqlite(), TempDir::new().unwrap());
    let (db, copy) = (database.location(), directory.path().join("copy.csv"));
    fs::copy("examples/paper-five.csv", &copy).unwrap();
    let renamed = PROBLEM.replace("examples/paper-five.csv", &copy.display().to_string());
    assert!(run(&format!("solve {renamed} --json --db {db}")).success() == *UNDISTURBED);
    let runs = || json(&run(&format!("status --json --db {db}")).success())["runs"].take();
    assert_eq!(runs()[0]["problem"]["data_file"], "copy.csv");
    run(&format!("submit {PROBLEM} --db {db}")).success();
    assert!(runs()[0]["problem"]["data_file"] == "paper-five.csv" && runs()[1].is_null());
}

#[test]
fn off_a_terminal_progress_is_plain_lines_and_the_page_is_served() {
    let (database, port) = (Database::sqlite(), testbed::free_port());
    let solve = spawn(&format!("{} --listen 127.0.0.1:{port}", held_in_merge(&database)));
    solve.wait_for_log("\nmerging");
    assert_eq!(json(&get(port, "/status", "").1)["runs"][0]["state"], "merging");
    database.unblock();
    let output = solve.finish();
    assert!(!output.stderr.contains(['\x1b', '\r']) && !output.success().contains('\x1b'));
}

#[test]
fn a_terminal_gets_a_bar_and_colour_unless_it_is_turned_off() {
    let database = Database::sqlite();
    let solve = format!("stty cols 100; {PROGRAM} {}", held_in_merge(&database));
    let on_terminal = |no_color| {
        let mut script = std::process::Command::new("sh");
        script.args(["-c", "exec script -qefc \"$0\" /dev/null >&2", &solve]);
        testbed::Process::spawn(script.env("TERM", "xterm").env("NO_COLOR", no_color))
    };
    let plain = on_terminal("1");
    plain.wait_for_log("[===============>] merging");
    database.unblock();
    let has_colour = |output: testbed::Output| {
        assert_eq!(output.code, Some(0), "{output:?}");
        output.stderr.contains("\x1b[0m")
    };
    assert!(!has_colour(plain.finish()) && has_colour(on_terminal("").finish()));
}

#[test]
fn closed_pipes_cause_no_panic() {
    let database = Database::sqlite();
    let db = database.location();
    for words in [format!("solve {TINY} --db {db}"), format!("status --watch --db {db}"), "completions zsh".to_owned()]
    {
        let closed = || std::io::pipe().unwrap().1;
        let status = command(&words).stdin(Stdio::null()).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(status.code(), Some(0), "{words}");
    }
}
