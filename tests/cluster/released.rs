//! The stores that releases wrote open whole. `tests/released/README.md` says how they were made.

use std::{fs, os::unix::fs::PermissionsExt, path::Path};

use tempfile::TempDir;
use testbed::{Database, Output, Process, block_on, on_both_stores, unprivileged};

use super::{
    bed::{Bed, PROBLEM, PROGRAM, UNDISTURBED, command_of, get, json, run},
    puppet::Puppet,
};

on_both_stores!(
    a_finished_store_gives_the_same_bytes,
    a_finished_store_is_served,
    solve_resumes_a_half_done_store,
    a_cluster_resumes_a_half_done_store,
    solve_reads_and_resumes_a_store_of_boxes,
);

pub const STATIONARY: &str = "examples/paper-two.csv -L 2 --lambda 1/10 --stationary";
pub const PRINTED: &str = include_str!("../released/schema-1/paper-five.json");
pub const PRINTED_STATIONARY: &str = include_str!("../released/schema-1/paper-two.json");

/// A result as the first release printed it, without the three lines that each minimum has gained.
pub fn as_first_release(result: &str) -> String {
    let is_new =
        |line: &str| ["\"bias\"", "\"squared_error\"", "\"penalty\""].iter().any(|key| line.trim().starts_with(key));
    result.split_inclusive('\n').filter(|line| !is_new(line)).collect()
}

/// Fills an empty database with the store `finished` or `half-done`, and returns its location.
pub fn load(database: &Database, name: &str) -> String {
    database.load(&Path::new("tests/released/schema-1").join(name));
    database.location()
}

fn a_finished_store_gives_the_same_bytes(database: Database) {
    let db = load(&database, "finished");
    assert!(run(&format!("result --json --db {db}")).success() == PRINTED);
    for (problem, printed) in [(PROBLEM, PRINTED), (STATIONARY, PRINTED_STATIONARY)] {
        let solved = run(&format!("solve {problem} --json --db {db}"));
        assert!(solved.stderr.contains("already in the store") && !solved.stderr.contains("damaged"), "{solved:?}");
        assert!(solved.success() == printed);
    }
}

fn a_finished_store_is_served(database: Database) {
    load(&database, "finished");
    let bed = Bed::new(database);
    let stationary = bed.run()["id"].as_str().unwrap().to_owned();
    assert!(get(bed.port, &format!("/runs/{stationary}/result.json"), "").1 == PRINTED_STATIONARY);
    assert!(bed.result() == PRINTED);
    assert!(!bed.coordinator().log().contains("damaged"));
}

fn solve_resumes_a_half_done_store(database: Database) {
    let solved = run(&format!("solve {PROBLEM} --json --db {}", load(&database, "half-done")));
    assert!(solved.stderr.contains("resuming at") && !solved.stderr.contains("damaged"), "{solved:?}");
    assert!(as_first_release(&solved.success()) == PRINTED);
}

fn a_cluster_resumes_a_half_done_store(database: Database) {
    load(&database, "half-done");
    let bed = Bed::new(database);
    assert!(bed.run()["state"] == "running" && bed.run()["candidates"] != 0);
    let _worker = bed.worker("");
    assert!(bed.result() == *UNDISTURBED);
}

/// The half-done run holds ranks in the order of boxes, so this also fails if that order changes.
fn solve_reads_and_resumes_a_store_of_boxes(database: Database) {
    let directory = Path::new("tests/released/schema-2");
    database.load(&directory.join("two-runs"));
    for (name, flags, message) in [
        ("paper-five", "-L 2 --output-bias free --max-degree 4", "already in the store"),
        ("wave-20", "-L 4 --max-degree 0", "resuming at"),
    ] {
        let solved =
            run(&format!("solve examples/{name}.csv {flags} --lambda 1/10 --json --db {}", database.location()));
        assert!(solved.stderr.contains(message) && !solved.stderr.contains("damaged"), "{solved:?}");
        assert!(solved.success() == fs::read_to_string(directory.join(name).with_extension("json")).unwrap());
    }
}

const EXTREME: &str =
    "landscape/tests/laws/data/huge-feature.csv -L 1 --lambda 10000 --output-bias none --max-degree 0";

/// The stored list lacks the global minimum.
#[test]
fn a_run_on_which_the_first_version_underflowed_is_solved_again() {
    let database = Database::sqlite();
    database.load("tests/released/schema-2/short-list".as_ref());
    let ask = |words: &str| run(&format!("{words} --json --db {}", database.location()));
    let count = |output: Output| json(&output.success())["minima"].as_array().unwrap().len();
    let stored = ask("result");
    assert!(stored.stderr.contains("do not rely on run") && count(stored) == 2);
    assert_eq!(count(ask(&format!("solve {EXTREME}"))), 3);
    assert!(ask(&format!("solve {EXTREME}")).stderr.contains("already in the store"));
    assert!(!ask("result").stderr.contains("do not rely"));
}

#[test]
fn a_worker_of_the_first_version_is_refused_only_extreme_numbers() {
    let bed = Bed::new(Database::sqlite());
    let lease = || {
        block_on(async {
            let mut puppet = Puppet::new(&bed);
            puppet.worker.version = "0.1.0".to_owned();
            puppet.lease().await
        })
    };
    let extreme = bed.submit(EXTREME);
    let refusal = lease().unwrap_err();
    assert!(!proto::is_transient(&refusal) && refusal.message().contains("can miss a minimum"), "{refusal}");
    assert_eq!(bed.run()["jobs"]["running"], 0);
    bed.ask(&format!("cancel {extreme}")).success();
    assert_eq!(bed.submit(PROBLEM), lease().unwrap().run);
}

/// A build from a checkout with CR LF recorded the SHA-384 of the first migration in that form.
#[test]
fn a_store_made_with_other_line_ends_is_upgraded() {
    let database = Database::sqlite();
    let db = load(&database, "half-done");
    database.execute("UPDATE _sqlx_migrations SET checksum = x'c8970356bbbc985f64cb33d32985a31184592adbe0958bb220537f506033020a9f6abff3b9d32205eff66da4e9c2d0b9'");
    assert!(run(&format!("solve {PROBLEM} --json --db {db}")).success() == *UNDISTURBED);
}

/// Root may write anything, so this runs as another user, who may not be able to reach the built program.
fn spawn_reader(directory: &TempDir, words: &str) -> Process {
    let program = directory.path().join("relu-minima");
    set_mode(directory.path(), 0o755);
    // A copy by this process could still be open for writing in a child of another test.
    Process::spawn(std::process::Command::new("cp").arg(PROGRAM).arg(&program)).finish().success();
    Process::spawn(unprivileged(command_of(&program, words).current_dir(directory)))
}

fn as_reader(words: &str) -> Output {
    spawn_reader(&TempDir::new().unwrap(), words).finish()
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
}

#[test]
fn a_read_only_file_is_read_and_left_as_it_is() {
    for (is_upgraded, file_mode, directory_mode) in [(false, 0o444, 0o555), (false, 0o666, 0o555), (true, 0o444, 0o777)]
    {
        let database = Database::sqlite();
        let db = load(&database, "finished");
        if is_upgraded {
            run(&format!("result --db {db}")).success();
        }
        let (file, directory, before) = (Path::new(&db), Path::new(&db).parent().unwrap(), fs::read(&db).unwrap());
        set_mode(file, file_mode);
        set_mode(directory, directory_mode);
        assert!(as_reader(&format!("result --json --db {db}")).success() == PRINTED);
        let status = json(&as_reader(&format!("status --json --db {db}")).success());
        if is_upgraded {
            let refused = as_reader(&format!("delete {} --db {db}", status["runs"][0]["id"].as_str().unwrap()));
            refused.fails(1, "you must be able to write its file");
            assert!(!refused.stderr.contains("coordinator"), "{refused:?}");
        }
        set_mode(directory, 0o755);
        assert!(fs::read(&db).unwrap() == before && fs::read_dir(directory).unwrap().count() == 1);
    }
}

#[test]
fn a_reader_follows_a_store_whose_owner_resumes() {
    let (database, scratch) = (Database::sqlite(), TempDir::new().unwrap());
    let db = load(&database, "half-done");
    let id = json(&run(&format!("status --json --db {db}")).success())["runs"][0]["id"].as_str().unwrap().to_owned();
    let file = Path::new(&db);
    set_mode(file, 0o444);
    set_mode(file.parent().unwrap(), 0o755);
    let watcher = spawn_reader(&scratch, &format!("status {id} --watch --json --db {db}"));
    assert_eq!(json(&watcher.first_line())["runs"][0]["state"], "running");

    set_mode(file, 0o644);
    run(&format!("solve {PROBLEM} --db {db}")).success();
    let updates = watcher.finish().success();
    assert_eq!(json(updates.lines().last().unwrap())["runs"][0]["state"], "complete");
}

#[test]
fn a_role_that_may_only_select_reads_a_store() {
    let Some(database) = Database::postgres() else { return };
    let db = load(&database, "finished");
    database.execute("CREATE ROLE reader LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader");
    assert!(run(&format!("result --json --db {}", db.replace("//relu:", "//reader:"))).success() == PRINTED);
}
