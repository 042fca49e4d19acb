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
