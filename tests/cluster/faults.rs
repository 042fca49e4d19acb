//! Whatever dies, the result is the same bytes. `SEED=n` moves the faults to other points of the run.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use testbed::{Database, Gate, Signal, on_both_stores, until};

use super::bed::{Bed, PROBLEM, get, spawn, worker};

on_both_stores!(
    workers_are_killed,
    the_coordinator_is_killed_in_every_phase,
    a_frozen_worker_reports_late,
    connections_are_cut_and_replies_lost,
    the_disk_fills,
    two_coordinators_share_the_store,
);

pub fn seeded() -> ChaCha8Rng {
    let seed = std::env::var("SEED").map_or(1, |seed| seed.parse().expect("SEED is a number"));
    println!("SEED={seed}");
    ChaCha8Rng::seed_from_u64(seed)
}

/// Bytes of replies that are worth a few jobs.
fn stretch(random: &mut ChaCha8Rng) -> usize {
    random.random_range(400..1500)
}

fn workers_are_killed(database: Database) {
    let (bed, mut random) = (Bed::new(database), seeded());
    for _ in 0..3 {
        let (gate, worker) = bed.gated_run("");
        bed.advance(&gate, stretch(&mut random));
        drop(worker);
    }
    let _worker = bed.worker("");
    bed.assert_undisturbed();
    assert_ne!(bed.run()["failed_attempts"], 0);
}

fn the_coordinator_is_killed_in_every_phase(database: Database) {
    let (mut bed, mut random) = (Bed::new(database), seeded());

    // Planning: first halfway through the submission, then while the first jobs are cut.
    bed.database.block("jobs");
    let submit = spawn(&format!("submit {PROBLEM} --coordinator {}", bed.url()));
    submit.wait_for_log("blocked");
    bed.restart();
    drop(submit);
    assert!(bed.run().is_null(), "half a submission was stored");
    bed.database.unblock();
    let (gate, _worker) = bed.gated_run("");
    bed.advance(&gate, 1);
    bed.restart();

    // Solving.
    for _ in 0..2 {
        bed.advance(&gate, stretch(&mut random));
        bed.restart();
    }

    // Merging, with the result made but not yet stored.
    bed.database.block("results");
    gate.open();
    bed.coordinator().wait_for_log("cannot store a run's result");
    bed.coordinator = None;
    bed.database.unblock();
    bed.restart();
    bed.assert_undisturbed();
}

fn a_frozen_worker_reports_late(database: Database) {
    let (bed, mut random) = (Bed::new(database), seeded());
    let (gate, frozen) = bed.gated_run("");
    bed.advance(&gate, stretch(&mut random));
    // It holds a lease for certain only if it is frozen with a grant still on its way.
    until("a late report", || {
        bed.advance(&gate, 1);
        frozen.signal(Signal::STOP);
        bed.wait_until("the leases to expire", |run| run["jobs"]["running"] == 0);
        frozen.signal(Signal::CONT);
        gate.advance(400);
        bed.coordinator().log().contains("ignored reports whose lease had ended").then_some(())
    });
    let _other = bed.worker("");
    gate.open();
    bed.assert_undisturbed();
}

/// The gate always holds a reply when it cuts, so the coordinator has committed a lease or a report that the worker
/// never hears of.
fn connections_are_cut_and_replies_lost(database: Database) {
    let (bed, mut random) = (Bed::new(database), seeded());
    let (gate, _worker) = bed.gated_run("");
    until("a repeated report", || {
        bed.advance(&gate, stretch(&mut random) / 2);
        gate.cut();
        bed.coordinator().log().contains("ignored reports whose lease had ended").then_some(())
    });
    gate.open();
    bed.assert_undisturbed();
}

/// A limit of zero on the size of files makes the kernel fail each write. Postgres then stops, as when its log's disk
/// is full.
fn the_disk_fills(database: Database) {
    let (mut bed, mut random) = (Bed::new(database), seeded());
    let (gate, worker) = bed.gated_run("");
    bed.advance(&gate, stretch(&mut random));
    bed.database.server().unwrap_or(bed.coordinator()).fail_writes(true);
    gate.open();
    worker.wait_for_log("will try again");
    match bed.database.server() {
        Some(_) => bed.database.restart(|| ()),
        None => bed.coordinator().fail_writes(false),
    }
    bed.assert_undisturbed();
}

fn two_coordinators_share_the_store(database: Database) {
    let (bed, mut random) = (Bed::new(database), seeded());
    let second =
        spawn(&format!("coordinator --db {} --listen 127.0.0.1:0 --lease 1 --job-time 0", bed.database.location()));
    let second_gate = Gate::new(second.first_line().rsplit(':').next().unwrap().parse().unwrap());
    let _second_worker = worker(second_gate.port, "");
    let (gate, _worker) = bed.gated_run("");
    std::thread::scope(|scope| {
        scope.spawn(|| second_gate.advance(3000));
        bed.advance(&gate, 2 * stretch(&mut random));
    });
    drop(second);
    gate.open();
    bed.assert_undisturbed();
}

#[test]
fn postgres_restarts() {
    let Some(mut bed) = Database::postgres().map(Bed::new) else { return };
    let (gate, worker) = bed.gated_run("");
    bed.advance(&gate, stretch(&mut seeded()));
    bed.database.restart(|| {
        gate.open();
        worker.wait_for_log("will try again");
        until("the coordinator to be unhealthy", || (get(bed.port, "/healthz", "").0 == 503).then_some(()));
    });
    bed.assert_undisturbed();
    until("the coordinator to be healthy", || (get(bed.port, "/healthz", "").0 == 200).then_some(()));
}

#[test]
fn postgres_commits_but_its_reply_is_lost() {
    let Some(mut bed) = Database::postgres().map(Bed::new) else { return };
    let gate = Gate::new(bed.database.port().unwrap());
    gate.open();
    bed.restart_on(&Database::url(gate.port));
    gate.lose_reply(b"COMMIT", || drop(bed.submit(PROBLEM)));
    let (pace, _worker) = bed.gated_run("");
    for _ in 0..6 {
        gate.lose_reply(b"COMMIT", || pace.advance(1000));
    }
    pace.open();
    bed.assert_undisturbed();
}

#[test]
fn a_worker_notices_a_silent_disconnect() {
    let bed = Bed::new(Database::sqlite());
    let (gate, _worker) = bed.gated_run("");
    bed.advance(&gate, 1000);
    gate.silence();
    gate.open();
    bed.assert_undisturbed();
}

#[test]
fn sigterm_hands_jobs_back_at_no_cost() {
    // Leases that outlast the test, so that only handing back can free the jobs.
    let bed = Bed::with_flags(Database::sqlite(), "--lease 3600 --job-time 0");
    for flags in ["", "--time-limit 3600"] {
        let (gate, worker) = bed.gated_run(flags);
        bed.advance(&gate, 1000);
        worker.signal_children(Signal::TERM);
        worker.signal(Signal::TERM);
        gate.open();
        worker.finish().success();
        bed.wait_until("the jobs to be handed back", |run| run["jobs"]["running"] == 0);
        assert_eq!(bed.status()["workers"].as_array().unwrap().len(), 0);
    }
    let _worker = bed.worker("");
    bed.assert_undisturbed();
    assert_eq!(bed.run()["failed_attempts"], 0);
}
