//! Damage to a store is named and never served, and what can be computed again is.

use std::fs;

use testbed::{Database, Output, on_both_stores, until};

use super::{
    bed::{Bed, PROBLEM, TINY, UNDISTURBED, get, json, run, solved},
    released::{self, STATIONARY},
};

on_both_stores!(
    a_result_is_made_again,
    a_candidate_costs_only_its_job,
    a_problem_is_restored_by_submitting_it,
    a_run_with_unsound_books_fails_and_starts_again,
    an_intact_result_outlives_its_books,
    a_result_with_no_checksum_is_proved,
);

const WRONG_LOSS: [&str; 2] = ["0.2654", "0.3654"];

/// The root page of the table `jobs` in the released half-done file.
const JOBS_PAGE: usize = 9;

/// Replaces text in the column `json` of a table.
fn alter(database: &Database, table: &str, [from, to]: [&str; 2]) {
    database.execute(&match database.port() {
        None => format!("UPDATE {table} SET json = CAST(replace(CAST(json AS TEXT), '{from}', '{to}') AS BLOB)"),
        Some(_) => {
            format!(
                "UPDATE {table} SET json = convert_to(replace(convert_from(json, 'UTF8'), '{from}', '{to}'), 'UTF8')"
            )
        }
    });
}

fn solve(database: &Database) -> Output {
    run(&format!("solve {PROBLEM} --json --db {}", database.location()))
}

fn ask(database: &Database, words: &str) -> Output {
    run(&format!("{words} --db {}", database.location()))
}

#[track_caller]
fn assert_mended(output: Output, saying: &str, expected: &str) {
    assert!(output.stderr.contains(saying), "expected {saying:?}: {}", output.stderr);
    assert!(output.success() == expected);
}

fn a_result_is_made_again(database: Database) {
    solve(&database).success();
    alter(&database, "results", WRONG_LOSS);
    assert_mended(ask(&database, "result --json"), "part 0 does not match its checksum", &UNDISTURBED);
    assert_eq!(ask(&database, "result").stderr, "", "the mended result was not stored");
    database.execute("UPDATE results SET total_bytes = 7");
    assert_mended(solve(&database), "is damaged", &UNDISTURBED);

    database.execute("DELETE FROM results");
    let bed = Bed::new(database);
    assert!(get(bed.port, &format!("/runs/{}/result.json", bed.run()["id"].as_str().unwrap()), "").1 == *UNDISTURBED);
    bed.coordinator().wait_for_log("part 0 is missing");
}

fn a_candidate_costs_only_its_job(database: Database) {
    let bed = Bed::with_flags(database, "--job-time 0");
    let (id, worker) = (bed.submit(PROBLEM), bed.worker(""));
    bed.assert_undisturbed();
    drop(worker);
    let before = bed.run();

    // Another candidate in its place is a sound one, which only the checksum can tell from the right one.
    bed.database
        .execute("UPDATE candidates SET json = (SELECT json FROM candidates WHERE number = 0) WHERE number = 1");
    bed.database.execute("DELETE FROM candidates WHERE number = 9; DELETE FROM results");
    let refused = bed.ask(&format!("result {id} --json"));
    refused.fails(1, "2 of the run's candidates changed or went missing. Their jobs are requeued");
    assert!(refused.stdout.is_empty() && bed.run()["partitions"]["done"] == "218");

    // More damage, which the merge meets.
    bed.database.execute("DELETE FROM candidates WHERE number = 5");
    let _worker = bed.worker("");
    bed.assert_undisturbed();
    for field in ["tally", "candidates", "coverage", "jobs", "lowest_loss"] {
        assert_eq!(bed.run()[field], before[field]);
    }
}

fn a_problem_is_restored_by_submitting_it(database: Database) {
    released::load(&database, "half-done");
    database.execute("UPDATE specs SET problem = replace(problem, '\"1/100\"', '\"1/101\"')");
    let bed = Bed::new(database);
    let (done, _worker) = (bed.run()["partitions"]["done"].take(), bed.worker(""));
    bed.ask("wait").fails(1, "the stored problem of run");
    assert_eq!(bed.run()["partitions"]["done"], done);
    bed.submit(PROBLEM);
    bed.assert_undisturbed_bytes();
}

fn a_run_with_unsound_books_fails_and_starts_again(database: Database) {
    let bed = Bed::new(database);
    let id = bed.submit(PROBLEM);
    bed.database.execute("UPDATE jobs SET end_rank = end_rank - 4");
    bed.ask("wait").fails(1, "the store is damaged: the run's jobs do not add up");
    bed.ask("retry").success();

    bed.database.execute("UPDATE runs SET totals = replace(totals, '\"solved\":0', '\"solved\":4')");
    bed.ask("wait").fails(1, "the store is damaged: the run's row has changed");
    let _worker = bed.worker("");
    bed.submit(TINY);
    assert_eq!(bed.result(), solved(TINY), "one damaged run stopped another");
    bed.ask("retry").success();
    bed.ask(&format!("wait {id}")).success();

    bed.database.execute("DELETE FROM results; DELETE FROM shards; DELETE FROM candidates WHERE number = 3");
    assert_mended(solve(&bed.database), "is solved again from the start", &UNDISTURBED);
}

fn an_intact_result_outlives_its_books(database: Database) {
    solve(&database).success();
    database.execute("UPDATE runs SET state = 'complate'");
    ask(&database, "result").fails(1, "the run's row has changed");
    assert_mended(solve(&database), "already in the store", &UNDISTURBED);

    // Nothing now vouches for the list of candidates, so they must not be merged again.
    database.execute("DELETE FROM results");
    ask(&database, "result").fails(1, "counts do not add up");
}

fn a_result_with_no_checksum_is_proved(database: Database) {
    let db = released::load(&database, "finished");
    alter(&database, "results", WRONG_LOSS);
    alter(&database, "results", ["\"zero_unit\"", "\"edge\""]);
    assert_mended(ask(&database, "result --json"), "loss is stated as 0.3654", &UNDISTURBED);
    assert_mended(run(&format!("solve {STATIONARY} --json --db {db}")), "is damaged", &solved(STATIONARY));
}

#[test]
fn a_candidate_with_no_checksum_is_proved() {
    let database = Database::sqlite();
    released::load(&database, "half-done");
    alter(&database, "candidates", ["\"scale\":\"", "\"scale\":\"7"]);
    solve(&database).fails(1, "a candidate no longer passes its proof");
    assert_mended(solve(&database), "from the start", &UNDISTURBED);
}

#[test]
fn a_run_whose_counts_do_not_add_up_gives_no_result() {
    let database = Database::sqlite();
    released::load(&database, "half-done");
    database.execute("UPDATE runs SET totals = json_set(totals, '$.tally.by_rule', '1')");
    let output = solve(&database);
    output.fails(1, "the run's counts do not add up");
    assert_eq!(output.stdout, "");
}

#[test]
fn a_changed_rank_that_was_set_aside_is_not_retried_in_place_of_the_right_one() {
    let database = Database::sqlite();
    ask(&database, &format!("solve {TINY} --memory-limit 1")).fails(1, "incomplete");
    database.execute("UPDATE failures SET rank = 9 WHERE rank = 1");
    assert_mended(ask(&database, &format!("solve {TINY} --json")), "partitions set aside has changed", &solved(TINY));
}

/// Every page of the file in turn loses a sector, and then a bit.
#[test]
fn no_damage_to_the_file_gives_a_wrong_result() {
    let (database, problem) = (Database::sqlite(), "examples/paper-five.csv -L 2 --lambda 1/100");
    let expected = ask(&database, &format!("solve {problem} --json")).success();
    let (sound, mut mended) = (fs::read(database.location()).unwrap(), 0);
    for page in (0..sound.len()).step_by(4096) {
        let (mut zeroed, mut flipped) = (sound.clone(), sound.clone());
        zeroed[page + 3584..page + 4096].fill(0);
        flipped[page + 4000] ^= 1;
        for file in [zeroed, flipped] {
            let copy = Database::sqlite();
            fs::write(copy.location(), file).unwrap();
            let output = ask(&copy, "result --json");
            assert!(matches!(output.code, Some(0..=2)), "at {page}: {output:?}");
            assert!(output.stdout == if output.code == Some(0) { &expected } else { "" }, "at {page}: {output:?}");
            mended += usize::from(output.code == Some(0) && output.stderr.contains("is damaged"));
        }
    }
    assert!(mended > 0);
}

#[test]
fn a_zeroed_page_of_jobs_is_named_and_unhealthy() {
    let database = Database::sqlite();
    let db = released::load(&database, "half-done");
    assert_eq!(json(&ask(&database, "status --json").success())["runs"][0]["state"], "running");
    let mut file = fs::read(&db).unwrap();
    file[(JOBS_PAGE - 1) * 4096..JOBS_PAGE * 4096].fill(0);
    fs::write(&db, file).unwrap();
    solve(&database).fails(1, "the database is damaged");
    let bed = Bed::new(database);
    until("the coordinator to be unhealthy", || (get(bed.port, "/healthz", "").0 == 503).then_some(()));
    bed.coordinator().wait_for_log("the store is failing: the database is damaged");
}
