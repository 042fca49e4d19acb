//! A list by fit is the same bytes however it is run.

use testbed::{Database, Gate, Signal};

use super::bed::{Bed, run, solved, spawn, worker};

const PROBLEMS: [&str; 4] = [
    "examples/paper-five.csv -L 3 --lambda 0 --output-bias free",
    "examples/paper-five.csv -L 3 --lambda 1/100 --hidden-bias free",
    "examples/paper-five.csv -L 3 --lambda 1/100 --skip --leak 1/10",
    "tests/cases/fits/cancelling.csv -L all --lambda 1/10",
];

#[test]
fn workers_give_the_bytes_of_a_local_run() {
    let bed = Bed::with_flags(Database::sqlite(), "--job-time 0");
    let _workers = [bed.worker(""), bed.worker("--memory-limit 10000")];
    for problem in PROBLEMS {
        bed.submit(problem);
        let result = bed.result();
        assert!(result.contains("\"by_fit\": true") && result == solved(problem), "{problem}");
    }
}

#[test]
fn a_run_outlives_its_worker_and_its_coordinator() {
    let mut bed = Bed::new(Database::sqlite());
    bed.submit(PROBLEMS[0]);
    let gate = Gate::new(bed.port);
    let killed = worker(gate.port, "");
    bed.advance(&gate, 1000);
    drop(killed);
    bed.restart();
    let _worker = bed.worker("");
    assert!(bed.result() == solved(PROBLEMS[0]));
}

/// Refusing the candidates stops the run halfway, with jobs leased.
#[test]
fn an_interrupted_solve_resumes() {
    let (database, problem) = (Database::sqlite(), PROBLEMS[1]);
    let db = database.location();
    run(&format!("submit {problem} --db {db}")).success();
    database.block("candidates");
    let solve = format!("solve {problem} --json --db {db}");
    let interrupted = spawn(&solve);
    interrupted.wait_for_log("blocked");
    interrupted.signal(Signal::INT);
    interrupted.finish().fails(1, "run the same command again to resume");
    database.unblock();
    assert!(run(&solve).success() == solved(problem));
}
