//! The job store and coordinator of relu-minima.
//!
//! A coordinator keeps nothing that matters outside its [`Store`], so it can be killed at any moment, and several
//! can share one database.
//!
//! The large public futures are boxed. They would otherwise be compiled again in each crate that awaits them.

mod background;
mod check;
mod credentials;
mod file;
mod grpc;
mod http;
mod legacy;
mod merge;
mod polynomials;
mod result;
mod steps;
mod store;
mod submission;

use std::{
    hash::{BuildHasher, RandomState},
    sync::Arc,
    time::Duration,
};

pub use background::Background;
use background::{leasing, settling};
pub use credentials::{Tls, create_credentials};
use futures_util::future::BoxFuture;
pub use http::{ListenError, Server};
use landscape::MaxDegree;
use proto::{Client, Cluster, RunState, Searches, SpecReply};
pub use store::{Degrees, Location, Store, StoreError};
use store::{Record, Submission};
use tokio::sync::{Notify, Semaphore, mpsc};
use tonic::{Code, Status};

const LINGER: Duration = Duration::from_secs(2);

/// How a coordinator hands out work.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// How long a worker may be silent before its jobs go to others.
    pub lease: Duration,
    /// How long a job should take. Zero makes each partition a job.
    pub job_time: Duration,
    /// Merge this run alone.
    pub only_run: Option<String>,
    /// How long a merge may keep failing to reach the store before [`Background::run`] gives up.
    pub patience: Duration,
    /// How many threads check shards, merge, and compute the polynomials for which there is no worker.
    pub threads: usize,
    /// Whether the only worker is in this process. It has checked its own polynomials, so they are not checked again.
    pub has_only_own_worker: bool,
    /// The run that a worker in this process works on. Its polynomials are left to workers even before that one is listed.
    pub own_workers_run: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            lease: Duration::from_secs(30),
            job_time: Duration::from_secs(1),
            only_run: None,
            patience: Duration::MAX,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            has_only_own_worker: false,
            own_workers_run: None,
        }
    }
}

/// A handle on a coordinator. Clones share it.
#[derive(Clone)]
pub struct Coordinator(Arc<Shared>);

struct Shared {
    /// What the store knows this coordinator by.
    id: String,
    store: Store,
    settings: Settings,
    searches: Searches,
    steps: steps::Steps,
    /// Bounds the threads that check shards.
    cores: Arc<Semaphore>,
    waiters: mpsc::UnboundedSender<leasing::Waiter>,
    reports: mpsc::UnboundedSender<settling::Report>,
    /// These spare this process's tasks a wait. Changes made by other processes are found by polling.
    jobs_pending: Notify,
    merge_due: Notify,
    run_ended: Notify,
    polynomial_ended: Notify,
}

impl Coordinator {
    /// A coordinator that answers users at once, and workers while its [`Background`] runs.
    pub fn new(store: Store, settings: Settings) -> (Self, Background) {
        let ((waiters, waiting), (reports, reported)) = (mpsc::unbounded_channel(), mpsc::unbounded_channel());
        let coordinator = Self(Arc::new(Shared {
            id: format!("{:016x}", RandomState::new().hash_one(std::process::id())),
            store,
            cores: Arc::new(Semaphore::new(settings.threads)),
            settings,
            searches: Searches::default(),
            steps: steps::Steps::default(),
            waiters,
            reports,
            jobs_pending: Notify::new(),
            merge_due: Notify::new(),
            run_ended: Notify::new(),
            polynomial_ended: Notify::new(),
        }));
        (coordinator.clone(), Background { coordinator, waiting, reported })
    }

    /// A client that reaches this coordinator through no socket.
    pub fn client(&self) -> Client {
        Client::local(grpc::services(self))
    }

    /// The cache of searches, for a worker in this process to share.
    pub fn searches(&self) -> Searches {
        self.0.searches.clone()
    }

    /// Starts or resumes the run of a search, and returns its id. The name of the data file only labels the run.
    pub fn submit<'a>(
        &'a self,
        search: proto::Shared,
        data_file: &'a str,
        degrees: Degrees,
    ) -> BoxFuture<'a, Result<String, Status>> {
        Box::pin(async move {
            let (spec, store) = (search.spec(), &self.0.store);
            if spec.starts == Some(0) {
                return Err(Status::failed_precondition("the run's number of starts is lost; submit it again"));
            }
            let run = spec.run_id();
            let name = store.search_name(&run).await?;
            let search = match &name {
                Some(name) => search.as_recorded(name, None).map_err(Status::failed_precondition)?,
                None => search,
            };
            let degrees = match search.landscape() {
                Some(landscape) => Degrees { in_search: degrees.in_search.min(landscape.quick_degree()), ..degrees },
                None => Degrees::up_to(MaxDegree::NONE),
            };
            let mut submission = Submission { data_file: data_file.to_owned(), degrees, forecast: None };
            let is_new = name.is_none();
            let is_done = |record: Record| {
                let is_as_asked = record.plan.shape.starts == spec.starts && !store::is_in_doubt(&record, &*search);
                is_as_asked && record.state == RunState::Complete
            };
            if is_new || !is_done(store.record(&run).await?) {
                let search = search.clone();
                submission.forecast = compute(move || Ok(search.forecast(degrees.in_search))).await.ok();
            }
            store.submit(&*search, &submission).await?;
            self.0.searches.insert(&run, search.clone());
            // Reading a result checks it. Damage that cannot be mended at once reopens the run or fails it.
            if !is_new
                && store.record(&run).await?.state.has_result()
                && self.stored_result(&run).await.is_err_and(|status| status.code() == Code::DataLoss)
            {
                store.submit(&*search, &submission).await?;
            }
            self.resumed();
            Ok(run)
        })
    }

    /// Ends the leases of a worker that is known to be dead, without waiting for them to expire.
    pub fn bury<'a>(&'a self, worker: &'a str) -> BoxFuture<'a, Result<(), Status>> {
        Box::pin(async move {
            background::reaper::reap(self, Some(worker)).await?;
            Ok(self.0.store.leave(worker).await?)
        })
    }

    /// Completes when no live worker holds a job, or after a moment in any case.
    ///
    /// A scheduler signals the coordinator and its workers together, so one that serves until then takes their jobs
    /// back before it stops.
    pub fn linger(&self) -> BoxFuture<'_, ()> {
        Box::pin(async move {
            let released = async {
                while self
                    .0
                    .store
                    .workers()
                    .await
                    .is_ok_and(|all| all.iter().any(|worker| worker.alive && worker.jobs > 0))
                {
                    tokio::time::sleep(LINGER / 40).await;
                }
            };
            tokio::time::timeout(LINGER, released).await.ok();
        })
    }

    /// Tells the store that this coordinator has stopped, so that status does not go on counting on it.
    pub fn retire(&self) -> BoxFuture<'_, ()> {
        Box::pin(async move {
            tokio::time::timeout(LINGER, self.0.store.retire(&self.0.id)).await.ok();
        })
    }

    fn resumed(&self) {
        self.0.jobs_pending.notify_one();
        self.0.merge_due.notify_one();
    }

    async fn cluster(&self, only: Option<&str>) -> Result<Cluster, StoreError> {
        let store = &self.0.store;
        let runs = match only {
            Some(run) => vec![store.run(run).await?],
            None => store.runs().await?,
        };
        let runs = runs.into_iter().map(|run| self.0.steps.added_to(run)).collect();
        Ok(Cluster { runs, workers: store.workers().await? })
    }

    /// The search of a run. A run that this release cannot rebuild is failed, and from then on is not found.
    async fn search(&self, run: &str) -> Result<proto::Shared, Status> {
        let build = async {
            let spec = self.spec(run).await?;
            match compute(move || spec.search()).await {
                Ok(search) => Ok(search),
                Err(error) => self.give_up(run, error).await,
            }
        };
        self.0.searches.get(run, build).await
    }

    /// The same under the name, and with the number of starts, that its row has.
    async fn recorded_search(&self, record: &Record) -> Result<proto::Shared, Status> {
        Ok(record.search(&*self.search(&record.id).await?)?)
    }

    /// The spec of a run. If it is damaged, the run is failed in the same way.
    async fn spec(&self, run: &str) -> Result<SpecReply, Status> {
        match self.0.store.spec(run).await {
            Err(StoreError::Damaged(error)) => self.give_up(run, error).await,
            spec => Ok(spec?),
        }
    }

    async fn give_up<T>(&self, run: &str, error: String) -> Result<T, Status> {
        let record = self.0.store.record(run).await?;
        if !record.state.has_ended() || record.totals.polynomials.were_queued {
            self.0.store.fail(run, &error).await?;
            tracing::error!(run, "{error}");
            self.0.run_ended.notify_waiters();
        }
        Err(Status::not_found(error))
    }
}

/// Runs CPU-bound work off the async threads. A panic becomes its error.
async fn compute<T: Send + 'static>(work: impl FnOnce() -> Result<T, String> + Send + 'static) -> Result<T, String> {
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|error| Err(error.to_string()))
}

/// Text from outside, cut to `limit` characters and with none that a terminal or a database would act on.
fn tamed(text: &str, limit: usize) -> String {
    text.chars().take(limit).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
