//! Random histories of leases, endings, repeats and commands.

use std::time::Duration;

use proto::{Job, RunState};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Bench, Ending, crashed};

pub async fn every_rank_is_solved_once(mut bench: Bench, seed: u64) {
    println!("seed {seed}");
    let (mut random, mut known) = (ChaCha8Rng::seed_from_u64(seed), Vec::<Job>::new());
    loop {
        let run = bench.status().await;
        match (run.state(), random.random_range(0..40)) {
            (RunState::Merging, _) if run.failures.is_empty() => return assert_each_rank_once(&bench).await,
            (RunState::Merging | RunState::Cancelled, _) | (_, 0) => bench.store.retry(&bench.run).await.unwrap(),
            (_, 1) => bench.store.cancel(&bench.run).await.unwrap(),
            (_, 2) => bench.store.leave(&bench.worker().id).await.unwrap(),
            (_, 3..10) => {
                bench.settings.job_time = Duration::from_millis(random.random_range(0..20));
                known.extend(bench.lease(random.random_range(1..4)).await);
            }
            _ if known.is_empty() => {}
            _ => {
                let job = known.swap_remove(random.random_range(0..known.len()));
                bench.settle(&job, ending(&bench, &job, &mut random)).await;
                known.extend(random.random_bool(0.2).then_some(job));
            }
        }
    }
}

fn ending(bench: &Bench, job: &Job, random: &mut ChaCha8Rng) -> Ending {
    let rank = random.random_range(job.start..job.end);
    match random.random_range(0..10) {
        0 => crashed(),
        1 => Ending::Failed { cause: "slow".to_owned(), rank: Some(rank) },
        2 => Ending::Lost { cause: "silent".to_owned() },
        3 => Ending::Returned,
        4 => bench.solved(rank..job.end),
        5 => bench.solved(job.start..rank + 1),
        _ => bench.solved(job.start..job.end),
    }
}

pub async fn assert_each_rank_once(bench: &Bench) {
    let input = bench.store.merge_input(&bench.run).await.unwrap().unwrap();
    let mut ranks: Vec<u64> = input.candidates.sound.iter().map(|listed| listed.faces[0].parse().unwrap()).collect();
    ranks.sort_unstable();
    assert_eq!(ranks, Vec::from_iter(0..56));
    let run = bench.status().await;
    assert_eq!((input.open_jobs, run.partitions.unwrap().done, run.coverage.unwrap().remaining.as_str()), (0, 56, "0"));
}
