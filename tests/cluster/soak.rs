//! Hundreds of random kills: `SEED=1 cargo test --release --test cluster soak -- --ignored --nocapture`.

use std::time::Duration;

use rand::Rng;
use testbed::Database;

use super::{
    bed::{Bed, assert_boxes_discarded, solved},
    faults::seeded,
};

const KILLS: u32 = 200;

#[test]
#[ignore = "takes minutes"]
fn sqlite() {
    soak(Database::sqlite());
}

#[test]
#[ignore = "takes minutes"]
fn postgres() {
    Database::durable_postgres().into_iter().for_each(soak);
}

/// Runs follow each other, so that every kill falls in the middle of one.
/// The partitions are short: one that takes longer than any worker lives is rightly set aside.
fn soak(database: Database) {
    let (mut bed, mut random) = (Bed::with_flags(database, "--lease 0.5 --job-time 0.0005"), seeded());
    let mut workers: Vec<_> = (0..3).map(|_| bed.worker("")).collect();
    let (mut kills, mut runs, mut lost) = (0, 0, 0);
    while kills < KILLS {
        let problem = format!("examples/wave-20.csv -L 5 --lambda 1/{} --max-degree 64", 10 + runs);
        let (expected, id) = (solved(&problem), bed.submit(&problem));
        while kills < KILLS && bed.run()["state"] != "complete" {
            let index = random.random_range(0..workers.len());
            match random.random_range(0..20) {
                0 if bed.database.port().is_some() => bed.database.restart(|| ()),
                0..4 => bed.restart(),
                _ => workers[index] = bed.worker(""),
            }
            kills += 1;
            std::thread::sleep(Duration::from_millis(random.random_range(0..300)));
        }
        assert!(bed.result() == expected, "{problem} differs after {kills} kills");
        assert_boxes_discarded(&bed.run());
        (runs, lost) = (runs + 1, lost + bed.run()["failed_attempts"].as_u64().unwrap());
        bed.ask(&format!("delete {id}")).success();
    }
    println!("{runs} runs gave the undisturbed bytes through {kills} kills and {lost} lost attempts");
}
