//! One suite that every kind of store must pass.

mod model;
mod polynomials;

use std::time::Duration;

use landscape::{CheckedShard, Forecast, Landscape, Options, Problem, Profile};
use num_rational::BigRational;
use proto::{Job, Order, RunState, Shard, Tally, Worker};
use testbed::{Database, block_on, on_both_stores};

use super::{Attempt, Demand, Ending, Merged, Store, StoreError, StoredResult, Submission, job::MAX_FAILURES};
use crate::Settings;

on_both_stores!(the_store_conforms, other_databases_are_left_alone);

/// Each case has a run of its own in one store, which also shows that runs do not disturb each other.
fn the_store_conforms(database: Database) {
    block_on(async {
        let location = database.location().parse().unwrap();
        let (store, second) = tokio::join!(Store::create(&location), Store::create(&location));
        let (store, second) = (store.unwrap(), second.unwrap());
        a_run_begins_as_one_job(Bench::new(&store, 1).await).await;
        a_report_counts_once(Bench::new(&store, 2).await).await;
        a_late_report_is_fenced(Bench::new(&store, 3).await).await;
        heartbeats_renew_and_leaving_is_free(Bench::new(&store, 4).await).await;
        a_failing_partition_is_set_aside_until_a_retry(Bench::new(&store, 5).await).await;
        cancel_takes_leases_back(Bench::new(&store, 6).await).await;
        two_coordinators_never_lease_one_rank_twice(Bench::new(&store, 7).await, second).await;
        jobs_shrink_while_earlier_ones_are_still_leased(Bench::new(&store, 8).await).await;
        polynomials::each_is_stored_once_or_set_aside(Bench::new(&store, 9).await).await;
        for seed in 0..3 {
            model::every_rank_is_solved_once(Bench::new(&store, 100 + seed).await, seed as u64).await;
        }
    });
}

fn other_databases_are_left_alone(database: Database) {
    let location = database.location().parse().unwrap();
    let refusal = || match block_on(Store::create(&location)) {
        Err(StoreError::Unusable(message)) => message,
        _ => panic!("the store was not refused"),
    };
    database.execute("CREATE TABLE theirs (x INTEGER)");
    assert!(refusal().contains("not a relu-minima store"));
    database.execute("DROP TABLE theirs");

    block_on(async { Store::create(&location).await.unwrap().close().await });
    database.execute("UPDATE _sqlx_migrations SET version = 9999 WHERE version = 1");
    let file = || std::fs::read(database.location()).ok();
    let before = file();
    assert!(refusal().contains("newer version"));
    assert!(before == file());
}

/// A run of 56 partitions, each of which is leased as one job.
#[derive(Clone)]
struct Bench {
    store: Store,
    landscape: std::sync::Arc<Landscape>,
    search: proto::Shared,
    run: String,
    settings: Settings,
}

impl Bench {
    async fn new(store: &Store, lambda: i64) -> Self {
        let number = |n: i64| BigRational::from_integer(n.into());
        let (x, y) = ([1, 2, 4].map(|x| vec![number(x)]), [1, 0, 3].map(number));
        let landscape =
            Landscape::new(Problem::new(x.into(), y.into(), 3, number(lambda)).unwrap(), Options::default()).unwrap();
        let landscape = std::sync::Arc::new(landscape);
        let search = proto::search_of_landscape(landscape.clone());
        let settings = Settings { job_time: Duration::ZERO, lease: Duration::from_secs(600), ..Settings::default() };
        Self {
            run: store.submit(&*search, &Submission::default()).await.unwrap(),
            store: store.clone(),
            landscape,
            search,
            settings,
        }
    }

    async fn lease(&self, count: usize) -> Vec<Job> {
        let mut demand = Demand {
            worker: self.worker().id,
            count,
            run: Some(self.run.clone()),
            takes_polynomials: true,
            granted: Vec::new(),
        };
        self.store.lease(&mut [&mut demand], &self.settings).await.unwrap();
        demand.granted
    }

    /// Whether the attempt was accepted.
    async fn settle(&self, job: &Job, ending: Ending) -> bool {
        let attempts = vec![Attempt { token: job.token, ending }];
        self.store.settle(&self.run, &*self.search, attempts).await.unwrap().accepted == 1
    }

    /// A shard with one candidate for each rank, which it has for a face, since the store proves nothing.
    fn solved(&self, ranks: std::ops::Range<u64>) -> Ending {
        let tally = Some(Tally { by_rule: self.landscape.supports_in(ranks.clone()), ..Tally::default() });
        let candidates = ranks.clone().map(|rank| format!(r#"{{"faces": ["{rank}"]}}"#).into()).collect();
        let (start, end, order) = (ranks.start, ranks.end, Order::Boxes.into());
        let shard = Shard { start, end, candidates, tally, order, micros: 1000, ..Shard::default() };
        Ending::Solved(shard, CheckedShard { matrices: self.landscape.matrices_in(ranks), ..CheckedShard::default() })
    }

    async fn solve(&self, jobs: &[Job]) {
        let attempts = jobs.iter().map(|job| Attempt { token: job.token, ending: self.solved(job.start..job.end) });
        assert_eq!(self.store.settle(&self.run, &*self.search, attempts.collect()).await.unwrap().accepted, jobs.len());
    }

    async fn status(&self) -> proto::Run {
        self.store.run(&self.run).await.unwrap()
    }

    /// Pending, running, done and failed.
    async fn jobs(&self) -> [u64; 4] {
        let jobs = self.status().await.jobs.unwrap();
        [jobs.pending, jobs.running, jobs.done, jobs.failed]
    }

    async fn expired(&self) -> Vec<u64> {
        let expired = self.store.expired(None).await.unwrap().into_iter();
        expired.filter(|(run, ..)| *run == self.run).map(|(_, token, _)| token).collect()
    }

    fn worker(&self) -> Worker {
        Worker { id: self.run.clone(), name: "it's \"me\"".to_owned(), threads: 2, ..Worker::default() }
    }
}

fn merged(file: &str) -> Merged {
    Merged { file: file.into(), lowest_loss: None, enclosed: Vec::new() }
}

fn crashed() -> Ending {
    Ending::Failed { cause: "crashed".to_owned(), rank: None }
}

async fn jobs_shrink_while_earlier_ones_are_still_leased(mut bench: Bench) {
    let forecast = Some(Forecast { profile: Profile::even(56, 0.56), ..Forecast::default() });
    bench.store.submit(&*bench.search, &Submission { forecast, ..Submission::default() }).await.unwrap();
    bench.settings.job_time = Duration::from_secs(1);
    let jobs = [bench.lease(1).await, bench.lease(1).await].concat();
    assert!(jobs[1].end - jobs[1].start < jobs[0].end - jobs[0].start, "{jobs:?}");
}

async fn a_run_begins_as_one_job(bench: Bench) {
    assert_eq!(bench.store.submit(&*bench.search, &Submission::default()).await.unwrap(), bench.run);
    assert_eq!(bench.jobs().await, [1, 0, 0, 0]);
    let ranks: Vec<_> = bench.lease(3).await.iter().map(|job| job.start..job.end).collect();
    assert_eq!(ranks, [0..1, 1..2, 2..3]);
    assert_eq!(bench.jobs().await, [1, 3, 0, 0]);
    assert_eq!(bench.store.spec(&bench.run).await.unwrap().search_name().0, "boxes");
    assert!(matches!(bench.store.delete(&bench.run).await, Err(StoreError::Refused(_))));
}

async fn a_report_counts_once(bench: Bench) {
    let job = bench.lease(1).await.remove(0);
    let twice = vec![Attempt { token: job.token, ending: bench.solved(0..1) }; 2];
    assert_eq!(bench.store.settle(&bench.run, &*bench.search, twice).await.unwrap().accepted, 1);
    assert!(!bench.settle(&job, bench.solved(0..1)).await);
    assert_eq!((bench.jobs().await, bench.status().await.candidates), ([1, 0, 1, 0], 1));
}

async fn a_late_report_is_fenced(mut bench: Bench) {
    bench.settings.lease = Duration::ZERO;
    let first = bench.lease(1).await.remove(0);
    while bench.expired().await != [first.token] {}
    assert!(bench.settle(&first, Ending::Lost { cause: "silent".to_owned() }).await);
    let second = bench.lease(1).await.remove(0);
    assert!(second.start == first.start && second.token != first.token && second.suspect);
    assert!(!bench.settle(&first, bench.solved(0..1)).await);
    assert!(bench.settle(&second, bench.solved(0..2)).await);
    assert_eq!(bench.jobs().await, [2, 0, 0, 0], "a shard that overruns its job counts for nothing");
}

async fn heartbeats_renew_and_leaving_is_free(mut bench: Bench) {
    let lease = std::mem::take(&mut bench.settings.lease);
    let jobs = bench.lease(2).await;
    assert_eq!(bench.store.heartbeat(&bench.worker(), &[jobs[0].token, u64::MAX], lease).await.unwrap(), [u64::MAX]);
    while bench.expired().await.is_empty() {}
    assert_eq!(bench.expired().await, [jobs[1].token]);
    let worker = bench.store.workers().await.unwrap().remove(0);
    assert_eq!((worker.name, worker.jobs, worker.alive), (bench.worker().name, 2, true));

    bench.store.leave(&bench.worker().id).await.unwrap();
    assert_eq!(bench.store.workers().await.unwrap(), []);
    assert_eq!(bench.status().await.handed_back, 2);
    let jobs = bench.lease(2).await;
    assert!(jobs.iter().all(|job| job.start < 2 && !job.suspect));
    bench.solve(&jobs).await;
    assert_eq!(bench.status().await.handed_back, 0);
}

async fn a_failing_partition_is_set_aside_until_a_retry(bench: Bench) {
    for _ in 0..MAX_FAILURES {
        assert!(bench.settle(&bench.lease(1).await[0], crashed()).await);
    }
    bench.solve(&bench.lease(100).await).await;
    let input = bench.store.merge_input(&bench.run).await.unwrap().unwrap();
    assert_eq!((input.unsolved.len(), input.unsolved[0].clone(), input.candidates.sound.len()), (1, 0..1, 55));
    bench.store.finish(&bench.run, input.record.round, Ok(&merged("short"))).await.unwrap();
    let run = bench.status().await;
    assert_eq!((run.state(), &run.failures[0].partition), (RunState::Incomplete, &bench.landscape.partition_name(0)));

    bench.store.retry(&bench.run).await.unwrap();
    assert!(matches!(bench.store.result(&bench.run).await, Err(StoreError::Refused(_))));
    bench.solve(&bench.lease(100).await).await;
    bench.store.finish(&bench.run, input.record.round, Ok(&merged("stale"))).await.unwrap();
    assert_eq!(bench.status().await.state(), RunState::Merging);
    bench.store.finish(&bench.run, input.record.round + 1, Ok(&merged("whole"))).await.unwrap();
    assert_eq!(bench.store.result(&bench.run).await.unwrap().1, StoredResult::Sound(b"whole".into()));
    assert_eq!((bench.status().await.state(), bench.jobs().await), (RunState::Complete, [0, 0, 56, 0]));

    bench.store.delete(&bench.run).await.unwrap();
    assert!(matches!(bench.store.run(&bench.run).await, Err(StoreError::NoSuchRun(_))));
    assert!(matches!(bench.store.result(&bench.run).await, Err(StoreError::NoSuchRun(_))));
}

async fn cancel_takes_leases_back(bench: Bench) {
    let job = bench.lease(1).await.remove(0);
    bench.store.cancel(&bench.run).await.unwrap();
    assert_eq!(bench.lease(1).await, []);
    assert!(!bench.settle(&job, bench.solved(0..1)).await);
    bench.store.submit(&*bench.search, &Submission::default()).await.unwrap();
    assert_eq!(bench.lease(100).await.len(), 56);
}

async fn two_coordinators_never_lease_one_rank_twice(bench: Bench, second: Store) {
    let work = async |bench: Bench| {
        while bench.status().await.state() == RunState::Running {
            bench.solve(&bench.lease(2).await).await;
        }
    };
    tokio::join!(work(bench.clone()), work(Bench { store: second, ..bench.clone() }));
    model::assert_each_rank_once(&bench).await;
}
