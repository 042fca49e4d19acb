//! What coordination costs: `cargo bench --bench cluster [-- throughput|overhead]`.

use std::{
    process::Command,
    time::{Duration, Instant},
};

use landscape::Landscape;
use proto::{
    Client, HeartbeatRequest, Job, LeaseRequest, Outcome, ReportRequest, RunId, Shard, StatusRequest, Tally, Worker,
    outcome::Verdict,
};
use testbed::{Database, Process, block_on};

const WORKERS: usize = 200;
const MEASURED: Duration = Duration::from_secs(10);

/// More partitions than empty jobs can use up.
const ENDLESS: &str = "examples/wave-100.csv -L 4 --lambda 1/10";
const REAL: &str = "examples/ridge-32.csv -L 3 --lambda 1/10 --max-degree 0";

fn main() {
    let is_wanted = |name: &str| {
        let mut names = std::env::args().skip(1).filter(|word| !word.starts_with('-')).peekable();
        names.peek().is_none() || names.any(|word| word == name)
    };
    let stores: [(_, fn() -> _); 2] =
        [("SQLite", || Some(Database::sqlite())), ("Postgres", Database::durable_postgres)];
    for (name, create) in stores {
        for batch in [1, 16].into_iter().filter(|_| is_wanted("throughput")) {
            create().into_iter().for_each(|database| throughput(name, &database, batch));
        }
        if is_wanted("overhead")
            && let Some((one, two)) = create().zip(create())
        {
            let speedup = overhead(name, &one, 1) / overhead(name, &two, 2);
            println!("{name}: two workers are {speedup:.2} times as fast as one");
        }
    }
}

fn spawn(words: &str) -> Process {
    Process::spawn(Command::new(env!("CARGO_BIN_EXE_relu-minima")).args(words.split_whitespace()))
}

/// A coordinator, its URL, and the id of its run.
fn serve(database: &Database, flags: &str, problem: &str) -> (Process, String, String) {
    let coordinator = spawn(&format!("coordinator --db {} --listen 127.0.0.1:0 {flags}", database.location()));
    let url = coordinator.first_line();
    let run = spawn(&format!("submit {problem} --coordinator {url}")).finish().success().trim().to_owned();
    (coordinator, url, run)
}

/// Each worker has its own connection, and leases and reports `batch` empty jobs at a time.
fn throughput(name: &str, database: &Database, batch: u32) {
    let (coordinator, url, run) = serve(database, "--job-time 0", ENDLESS);
    block_on(async {
        let client = Client::remote(&url, None, None).unwrap();
        let search = client.jobs().get_spec(RunId::of(run)).await.unwrap().get_ref().search().unwrap();
        let landscape = search.landscape().unwrap();
        let workers = futures_util::future::join_all((0..WORKERS).map(|id| empty_jobs(&url, landscape, id, batch)));
        tokio::time::timeout(MEASURED, workers).await.ok();
        let asked = Instant::now();
        let run = client.runs().status(StatusRequest::default()).await.unwrap().into_inner().runs.remove(0);
        assert_eq!(run.failed_attempts, 0);
        println!(
            "{name}: {:.0} jobs/s from {WORKERS} workers in batches of {batch}; coordinator {:.0} MB; status in {:.0?}",
            run.jobs.unwrap().done as f64 / MEASURED.as_secs_f64(),
            coordinator.peak_megabytes(),
            asked.elapsed(),
        );
    });
}

async fn empty_jobs(url: &str, landscape: &Landscape, id: usize, count: u32) {
    let mut jobs = Client::remote(url, None, None).unwrap().jobs();
    let worker =
        Some(Worker { id: id.to_string(), version: proto::VERSION.to_owned(), threads: count, ..Worker::default() });
    let empty = |Job { run, token, start, end, order, .. }| {
        let tally = Some(Tally { by_rule: landscape.supports_in(start..end), ..Tally::default() });
        Outcome { run, token, verdict: Some(Verdict::Solved(Shard { start, end, tally, order, ..Shard::default() })) }
    };
    loop {
        jobs.heartbeat(HeartbeatRequest { worker: worker.clone(), tokens: Vec::new() }).await.unwrap();
        let beat = Instant::now();
        while beat.elapsed() < Duration::from_secs(5) {
            let leased = jobs.lease(LeaseRequest { worker: worker.clone(), count, run: None }).await.unwrap();
            let outcomes = leased.into_inner().jobs.into_iter().map(empty).collect();
            jobs.report(ReportRequest { worker: worker.clone(), outcomes }).await.unwrap();
        }
    }
}

/// A real run on workers of one thread. Returns its seconds from submission to result.
fn overhead(name: &str, database: &Database, workers: usize) -> f64 {
    let database_seconds = || database.server().map_or(0.0, Process::cpu_seconds);
    let (coordinator, url, _) = serve(database, "", REAL);
    let (started, before) = (Instant::now(), database_seconds());
    let workers: Vec<_> = (0..workers).map(|_| spawn(&format!("worker --threads 1 --coordinator {url}"))).collect();
    let run: serde_json::Value = spawn(&format!("wait --json --coordinator {url}")).finish().success().parse().unwrap();
    let seconds = started.elapsed().as_secs_f64();
    let coordination = coordinator.cpu_seconds() + database_seconds() - before;
    let solving: f64 = workers.iter().map(Process::cpu_seconds).sum();
    println!(
        "{name}: {} workers take {seconds:.2} s over {} jobs and are busy for {:.1}% of it; CPU is {solving:.2} s in \
         them and {coordination:.2} s ({:.1}%) in the coordinator and the store, with the exact check and the merge",
        workers.len(),
        run["jobs"]["done"],
        100.0 * run["work_seconds"].as_f64().unwrap() / (seconds * workers.len() as f64),
        100.0 * coordination / (coordination + solving),
    );
    seconds
}
