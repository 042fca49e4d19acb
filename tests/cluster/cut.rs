//! A cut list is the same bytes however it is run, and its ceiling reaches every worker.

use testbed::Database;

use super::{
    bed::{Bed, solved},
    puppet::Puppet,
};

const BEST: &str = "examples/wave-20.csv -L 3 --lambda 1/10 --best 1 --max-degree 0";

#[test]
fn workers_give_the_bytes_of_a_local_run() {
    let bed = Bed::with_flags(Database::sqlite(), "--job-time 0.01");
    let _workers = [bed.worker(""), bed.worker("--memory-limit 10000")];
    for problem in [
        "examples/wave-20.csv -L 3 --lambda 1/10 --best 4",
        "examples/wave-10.csv -L all --lambda 1/10 --best 3",
        "examples/wave-10.csv -L 2 --lambda 0 --skip --max-loss 1",
    ] {
        bed.submit(problem);
        let result = bed.result();
        assert!(result.contains("\"kind\": \"best\"") && result == solved(problem), "{problem}");
    }
}

/// The optimum has 13 kinks that each tie with their mirror, so only a climb ends. Solving for every choice of sides
/// in floating point gives the same losses.
#[test]
fn workers_climb_to_five_fits_within_three_parts_in_a_billion() {
    let problem = "tests/cases/wide-forty.csv -L 100 --lambda 1e-5 --output-bias none --loss mean --by-fit --best 5";
    let bed = Bed::with_flags(Database::sqlite(), "--job-time 0.01");
    let _workers = [bed.worker(""), bed.worker("")];
    bed.submit(problem);
    let result = bed.result();
    assert_eq!(result, solved(problem));
    let result: landscape::Enumeration = serde_json::from_str(&result).unwrap();
    let found = Vec::from_iter(result.minima.iter().map(|entry| (format!("{:.12e}", entry.loss), entry.units.len())));
    let wanted = [("563410", 15), ("564763", 14), ("565072", 14), ("569675", 14), ("571337", 13)];
    assert_eq!(found, wanted.map(|(digits, units)| (format!("2.907708{digits}e-4"), units)));
    assert!(result.minima[0].unimprovable);
}

#[tokio::test]
async fn a_proved_minimum_lowers_the_ceiling_of_later_jobs_even_after_a_restart() {
    let mut bed = Bed::with_flags(Database::sqlite(), "--job-time 0");
    let (run, puppet) = (bed.submit(BEST), Puppet::new(&bed));
    let (job, shard) = puppet.find_candidate(&*puppet.landscape(&run).await).await;
    let loss = shard.lowest_loss;
    assert!(job.ceiling.is_none() && loss.is_some() && puppet.report(job, shard).await);
    bed.restart();
    assert_eq!(Puppet::new(&bed).lease().await.unwrap().ceiling, loss);
}
