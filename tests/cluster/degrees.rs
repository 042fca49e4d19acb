//! `--max-degree`, and polynomials that are asked for after the search.

use serde_json::Value;
use testbed::{Database, on_both_stores};

use super::{
    bed::{Bed, PROBLEM, UNDISTURBED, get, json, run, solved},
    released::{self, PRINTED, as_first_release},
};

on_both_stores!(a_later_polynomial_costs_no_search, a_released_result_can_leave_its_polynomials_out);

/// Each minimum's `exact`, which is taken out of the result.
fn take_forms(result: &mut Value) -> Vec<Value> {
    result["minima"].as_array_mut().unwrap().iter_mut().map(|minimum| minimum["exact"].take()).collect()
}

#[test]
fn the_degree_changes_nothing_but_the_polynomials() {
    let mut whole = json(&UNDISTURBED);
    let all = take_forms(&mut whole);
    for (degree, has_some) in [(0, false), (16, true)] {
        let mut result = json(&solved(&format!("{PROBLEM} --max-degree {degree}")));
        let forms = take_forms(&mut result);
        assert_eq!((&result["format"], &whole["format"]), (&2.into(), &1.into()));
        assert_eq!((&result["minima"], &result["coverage"]), (&whole["minima"], &whole["coverage"]));
        assert!(forms.iter().zip(&all).all(|(form, full)| form == full || form["degree"].as_u64() > Some(degree)));
        assert_eq!(forms.iter().any(|form| form["polynomial"].is_array()), has_some);
    }
}

fn a_later_polynomial_costs_no_search(database: Database) {
    let ask = |words: &str| run(&format!("{words} --db {}", database.location())).success();
    let work = || json(&ask("status --json"))["runs"][0]["work_seconds"].take();
    let (bare, before) = (ask(&format!("solve {PROBLEM} --max-degree 0 --json")), work());
    assert_eq!(ask("result --json"), bare);
    assert!(ask("result --json --max-degree 64") == *UNDISTURBED);

    // They are kept, and one that is damaged is computed again.
    database.execute("UPDATE polynomials SET checksum = 0 WHERE support = (SELECT MIN(support) FROM polynomials)");
    assert!(ask(&format!("solve {PROBLEM} --json")) == *UNDISTURBED);
    assert_eq!((ask("result --json --max-degree 0"), work()), (bare, before));
}

#[test]
fn a_run_that_was_solved_for_its_table_still_gives_every_polynomial() {
    let (database, problem) = (Database::sqlite(), "examples/wave-10.csv -L 4 --lambda 1/10");
    let ask = |words: &str| run(&format!("{words} --db {}", database.location())).success();
    ask(&format!("solve {problem}"));
    assert_eq!(json(&ask("result --json --max-degree 64"))["format"], 2);
    let text = ask("result --json");
    assert!(json(&text)["format"] == 1 && text == solved(problem));
}

/// This problem has polynomials above degree 64. `solve` computes them after its search, and a worker during it.
#[test]
fn slow_polynomials_are_the_same_whoever_computes_them() {
    let (bed, problem) = (Bed::with_flags(Database::sqlite(), ""), "examples/wave-10.csv -L 4 --lambda 1/10");
    bed.submit(problem);
    let _worker = bed.worker("");
    assert!(bed.result() == solved(problem));
}

#[test]
fn slow_polynomials_are_announced_with_the_flag() {
    let database = Database::sqlite();
    let said =
        |flags| run(&format!("submit examples/wave-20.csv -L 4 --lambda 1/10 {flags} --db {}", database.location()));
    assert!(said("").stderr.contains("with --max-degree 0") && !said("--max-degree 0").stderr.contains("polynomials"));
}

#[test]
fn a_cluster_follows_the_degree_that_was_submitted() {
    let bed = Bed::new(Database::sqlite());
    let (id, _worker) = (bed.submit(&format!("{PROBLEM} --max-degree 0")), bed.worker(""));
    let bare = solved(&format!("{PROBLEM} --max-degree 0"));
    assert_eq!(bed.result(), bare);
    assert_eq!(get(bed.port, &format!("/runs/{id}/result.json"), "").1, bare);
    assert_eq!(bed.submit(PROBLEM), id);
    bed.assert_undisturbed();
}

fn a_released_result_can_leave_its_polynomials_out(database: Database) {
    let result = |flags| run(&format!("result --json {flags} --db {}", database.location())).success();
    released::load(&database, "finished");
    assert_eq!(result("--max-degree 0"), as_first_release(&solved(&format!("{PROBLEM} --max-degree 0"))));
    assert!(result("") == PRINTED);
}
