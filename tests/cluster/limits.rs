//! Partitions that cannot be solved are named, never dropped.

use proto::Client;
use testbed::{Database, Signal, block_on, on_both_stores, until};

use super::bed::{Bed, TINY, json, run, solved};

on_both_stores!(a_run_past_its_memory_limit_is_incomplete_until_retried);

fn a_run_past_its_memory_limit_is_incomplete_until_retried(database: Database) {
    let bed = Bed::with_flags(database, "");
    bed.submit(TINY);
    let starved = bed.worker("--memory-limit 1");
    bed.ask("wait").fails(1, "memory limit of 1 MB");
    let output = bed.ask("result --json");
    output.fails(1, "is incomplete");
    let (result, run) = (json(&output.stdout), bed.run());
    assert_eq!((&result["complete"], &result["coverage"]["unsolved"]), (&false.into(), &"4".into()));
    assert_eq!((&run["jobs"]["failed"], &run["failures"][0]["attempts"]), (&4.into(), &3.into()));
    assert_eq!(result["unfinished"][0]["first"], run["failures"][0]["partition"]);
    output.fails(1, run["failures"][3]["partition"].as_str().unwrap());

    starved.signal(Signal::TERM);
    starved.finish().success();
    bed.ask("retry").success();
    let _worker = bed.worker("");
    assert_eq!(bed.result(), solved(TINY));
}

#[test]
fn solve_sets_slow_partitions_aside_and_the_same_command_takes_them_up() {
    let (database, problem) = (Database::sqlite(), "examples/paper-five.csv -L 1 --lambda 1/100 --no-screen");
    let solve = format!("solve {problem} --json --db {}", database.location());
    run(&format!("{solve} --time-limit 0.000001")).fails(1, "passed the time limit");
    assert_eq!(run(&solve).success(), solved(problem));
}

#[test]
fn a_killed_solver_costs_its_worker_nothing() {
    let bed = Bed::with_flags(Database::sqlite(), "--lease 3600 --job-time 0");
    let (gate, worker) = bed.gated_run("--time-limit 3600");
    until("a solver to kill", || {
        gate.advance(300);
        (worker.signal_children(Signal::KILL) > 0).then_some(())
    });
    gate.open();
    bed.assert_undisturbed();
    bed.coordinator().wait_for_log("the solver crashed");
}

#[test]
fn a_solver_that_always_crashes_ends_the_run_incomplete() {
    let bed = Bed::with_flags(Database::sqlite(), "");
    bed.submit(TINY);
    let mut settings = worker::Settings::new(2, ("false".into(), Vec::new()));
    settings.limits.memory = Some(1000);
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let url = bed.url();
    let worker = std::thread::spawn(move || {
        block_on(async {
            worker::run(Client::remote(&url, None, None).unwrap(), settings, async { drop(stopped.await) }).await
        })
    });
    bed.ask("wait").fails(1, "after 3 attempts: on ");
    bed.ask("result").fails(1, "the solver crashed (exit status: 1)");
    drop(stop);
    worker.join().unwrap().unwrap();
}

/// The solver answers every job at once with a shard of no partitions.
#[test]
fn a_worker_whose_shards_keep_being_refused_stops() {
    let bed = Bed::with_flags(Database::sqlite(), "");
    bed.submit(TINY);
    let solver = r"exec 3<&0; cat <&3 >/dev/null & while printf '\4\0\0\0\0\0\0\0\12\2\32\0'; do :; done";
    let mut settings = worker::Settings::new(1, ("sh".into(), vec!["-c".to_owned(), solver.to_owned()]));
    settings.limits.memory = Some(1000);
    let work =
        async { worker::run(Client::remote(&bed.url(), None, None).unwrap(), settings, std::future::pending()).await };
    assert!(block_on(work).unwrap_err().message().contains("is faulty"));
    assert_eq!(bed.run()["jobs"]["done"], 0);
}

/// The fault is in one slot, while the others may be waiting for a job.
#[test]
fn a_worker_that_cannot_start_its_solver_stops_and_holds_no_job() {
    let bed = Bed::with_flags(Database::sqlite(), "");
    bed.submit(TINY);
    let mut settings = worker::Settings::new(8, ("./no-such-solver".into(), Vec::new()));
    settings.limits.memory = Some(1000);
    let work =
        async { worker::run(Client::remote(&bed.url(), None, None).unwrap(), settings, std::future::pending()).await };
    let fault = block_on(work).unwrap_err();
    assert!(fault.message().contains("cannot start"), "{fault}");
    assert_eq!(bed.run()["jobs"]["running"], 0);
}

#[test]
fn a_run_that_another_release_ranked_differently_is_not_resumed() {
    let database = Database::sqlite();
    run(&format!("submit {TINY} --db {}", database.location())).success();
    database.execute("UPDATE specs SET fingerprint = 'other', checksum = NULL");
    run(&format!("solve {TINY} --db {}", database.location())).fails(1, "planned differently");
    let bed = Bed::new(database);
    let _worker = bed.worker("");
    bed.ask("wait").fails(1, "ranks the partitions differently");
}
