//! Polynomials are jobs of their own, and the list never waits for them.

use std::time::Duration;

use proto::{Polynomial, outcome::Verdict};
use testbed::{Database, Signal, block_on, on_both_stores};

use super::{
    bed::{Bed, PROBLEM, UNDISTURBED, json, run, solved, spawn},
    puppet::Puppet,
};

on_both_stores!(later_polynomials_are_jobs_that_survive_kills, a_released_store_takes_polynomial_jobs);

/// The minima of [`PROBLEM`].
const MINIMA: u64 = 11;

/// A coordinator with no worker, whose run of [`PROBLEM`] is complete and has every polynomial pending.
fn with_pending_polynomials(database: Database) -> (Bed, String) {
    run(&format!("solve {PROBLEM} --db {}", database.location())).success();
    let bed = Bed::new(database);
    let id = bed.submit(PROBLEM);
    assert!(bed.run()["state"] == "complete" && bed.run()["polynomials"]["pending"] == MINIMA, "{}", bed.run());
    (bed, id)
}

#[test]
fn a_table_costs_no_polynomial() {
    let database = Database::sqlite();
    let ask = |words: &str| run(&format!("{words} --db {}", database.location())).success();
    let status = || json(&ask("status --json"))["runs"][0].take();
    let table = ask(&format!("solve {PROBLEM}"));
    assert!(status()["polynomials"]["total"] == 0 && status()["estimate"]["polynomial_seconds"] == 0.0);
    assert!(ask("result --json") == *UNDISTURBED);
    assert_eq!((status()["polynomials"]["done"].take(), ask("result")), (MINIMA.into(), table));
}

#[test]
fn plan_counts_polynomials_only_if_they_are_wanted() {
    let seconds = |flags| {
        let plan = json(&run(&format!("plan {PROBLEM} --json {flags}")).success());
        plan["estimated_cpu_seconds"].as_f64().unwrap()
    };
    assert!(seconds("") == seconds("--max-degree 0") && seconds("") < seconds("--max-degree 64"));
}

fn later_polynomials_are_jobs_that_survive_kills(database: Database) {
    let (mut bed, _) = with_pending_polynomials(database);
    assert!(bed.ask("result").success().contains("11 local minima"));
    block_on(async {
        let mut vanishing = Puppet::new(&bed);
        vanishing.worker.takes_polynomials = true;
        assert!(!vanishing.lease().await.unwrap().polynomial.is_empty());
    });
    bed.restart();

    // Nobody reads the result meanwhile, so only the worker can have computed them.
    let worker = bed.worker("");
    bed.wait_until("every polynomial", |run| run["polynomials"]["done"] == MINIMA);
    worker.signal(Signal::KILL);
    assert_eq!(
        (bed.run()["failed_attempts"].take(), bed.run()["polynomials"]["total"].take()),
        (1.into(), MINIMA.into())
    );
    bed.assert_undisturbed();
}

#[test]
fn a_wrong_polynomial_is_never_stored() {
    let (bed, id) = with_pending_polynomials(Database::sqlite());
    block_on(async {
        let mut puppet = Puppet::new(&bed);
        puppet.worker.takes_polynomials = true;
        let (landscape, first) = (puppet.landscape(&id).await, puppet.lease().await.unwrap());
        let second = puppet.lease().await.unwrap();
        let mut point = landscape.exact_form(first.polynomial.clone()).unwrap();
        puppet.end(second, Verdict::Polynomial(Polynomial::new(&point, Duration::ZERO))).await;
        point.polynomial[0] += 1;
        assert!(!puppet.end(first, Verdict::Polynomial(Polynomial::new(&point, Duration::ZERO))).await);
    });
    assert_eq!(bed.run()["polynomials"]["done"], 0);
    bed.assert_undisturbed();
}

/// The polynomials are first in line, so its lease passes them over.
#[test]
fn a_worker_that_takes_no_polynomials_gets_none_and_holds_nothing_up() {
    let (bed, _) = with_pending_polynomials(Database::sqlite());
    bed.submit("examples/paper-two.csv -L 1 --lambda 1/10");
    block_on(async {
        let mut puppet = Puppet::new(&bed);
        puppet.worker.version = "0.1.0".to_owned();
        assert!(puppet.lease().await.unwrap().polynomial.is_empty());
    });
    let id = bed.run()["id"].take();
    assert!(bed.ask(&format!("result --json {}", id.as_str().unwrap())).success() == *UNDISTURBED);
}

#[test]
fn cancel_and_a_lower_degree_withdraw_polynomial_jobs() {
    let (bed, _) = with_pending_polynomials(Database::sqlite());
    bed.submit(&format!("{PROBLEM} --max-degree 16"));
    assert!((1..MINIMA).contains(&bed.run()["polynomials"]["pending"].as_u64().unwrap()));
    bed.ask("cancel").success();
    assert!(bed.run()["state"] == "complete" && bed.run()["polynomials"]["pending"] == 0);
}

#[test]
fn a_polynomial_past_a_limit_fails_only_its_request() {
    let database = Database::sqlite();
    let solve = |flags| run(&format!("solve {PROBLEM} {flags} --db {}", database.location()));
    let table = solve("").success();
    solve("--json --memory-limit 1").fails(1, "a polynomial could not be computed");
    assert_eq!(solve("--memory-limit 1").success(), table);
    assert!(solve("--json").success() == *UNDISTURBED);
}

#[test]
fn a_killed_solve_keeps_its_polynomials() {
    let (database, problem) = (Database::sqlite(), "examples/wave-10.csv -L 4 --lambda 1/10");
    let (db, whole) = (database.location(), solved(problem));
    let done = || json(&run(&format!("status --json --db {db}")).success())["runs"][0]["polynomials"]["done"].as_u64();
    run(&format!("solve {problem} --db {db}")).success();
    let solving = spawn(&format!("solve {problem} --json --threads 1 --db {db}"));
    let kept = testbed::until("a polynomial", || done().filter(|&done| done > 0));
    drop(solving);
    assert!(done() >= Some(kept));
    assert!(run(&format!("solve {problem} --json --db {db}")).success() == whole);
}

fn a_released_store_takes_polynomial_jobs(database: Database) {
    database.load("tests/released/schema-2/two-runs".as_ref());
    let (bed, problem) = (Bed::new(database), "examples/paper-five.csv -L 2 --lambda 1/10 --output-bias free");
    let id = bed.submit(problem);
    let _worker = bed.worker(&format!("--run {id}"));
    bed.wait_until("the polynomials", |run| run["polynomials"]["done"] != 0 && run["polynomials"]["pending"] == 0);
    assert!(bed.ask(&format!("result {id} --json")).success() == solved(problem));
}
