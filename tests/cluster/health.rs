//! Health follows what the store really does.

use testbed::{Database, Signal, on_both_stores, until};

use super::bed::{Bed, PROBLEM, get};

on_both_stores!(failing_reports_and_leases_are_unhealthy_and_logged);

fn await_health(bed: &Bed, code: u16) {
    until(&format!("/healthz to give {code}"), || (get(bed.port, "/healthz", "").0 == code).then_some(()));
}

fn failing_reports_and_leases_are_unhealthy_and_logged(database: Database) {
    let bed = Bed::new(database);
    bed.submit(PROBLEM);
    bed.database.block("jobs");
    let worker = bed.worker("");
    bed.coordinator().wait_for_log("jobs are not being leased");
    await_health(&bed, 503);
    drop(worker);
    bed.database.unblock();
    await_health(&bed, 200);

    bed.database.block("candidates");
    let _worker = bed.worker("");
    bed.coordinator().wait_for_log("reports are not being stored");
    await_health(&bed, 503);
    bed.database.unblock();
    bed.assert_undisturbed();
    bed.coordinator().wait_for_log("the store works again");
}

#[test]
fn a_frozen_postgres_is_unhealthy() {
    let Some(bed) = Database::postgres().map(Bed::new) else { return };
    let signal = |signal| {
        let server = bed.database.server().unwrap();
        server.signal(signal);
        server.signal_children(signal);
    };
    signal(Signal::STOP);
    await_health(&bed, 503);
    bed.coordinator().wait_for_log("the store is failing");
    signal(Signal::CONT);
    await_health(&bed, 200);
}
