//! A run in a store or on a cluster, for a program that embeds this one: from a problem to its result, in memory.

use std::{path::PathBuf, time::Duration};

use anyhow::{Context, Result, bail};
use coordinator::Degrees;
use landscape::{Enumeration, Options, Problem};
use proto::{Client, Run, RunId, Shared, Spec, Token};

use super::{
    bad_input,
    calls::{require_complete_run, require_starts, submit},
    download::download,
    failure,
    local::Local,
    posed::Posed,
    progress::{Follower, follow},
    runtime::{block_on, worker_settings},
};
use crate::Control;

const CANCEL_POLL: Duration = Duration::from_millis(20);

/// A problem, and where to solve it.
pub struct Request {
    /// What is solved.
    pub problem: Problem,
    /// Without one, every minimum gets its polynomial.
    pub max_degree: Option<u64>,
    /// Where it is solved.
    pub place: Place,
}

/// Where a run is solved.
pub enum Place {
    /// On this machine, with its progress kept in a store.
    Here {
        /// A SQLite file or a Postgres URL.
        db: String,
        /// By default, one for each core.
        threads: Option<usize>,
    },
    /// By the workers of a coordinator.
    Cluster {
        /// The coordinator's address.
        url: String,
        /// The cluster's token, if it has one.
        token: Option<String>,
        /// The folder of its certificate.
        tls: Option<PathBuf>,
    },
}

impl Request {
    /// The complete result. Cancelling ends the wait for it, and the work too if that is done here.
    pub fn solve(self, control: &Control) -> Result<Enumeration> {
        let posed = Posed::new(self.problem, Options::default())?;
        let spec = Spec { max_degree: self.max_degree, ..Spec::new(&posed.problem, posed.options) };
        self.place.run(spec, || posed.with_landscape(|landscape, _| proto::search_of_landscape(landscape)), control)
    }
}

impl Place {
    /// The result of the first so many starts of a seed.
    pub fn explore(self, problem: Problem, starts: u64, seed: u64, control: &Control) -> Result<Enumeration> {
        let search = proto::search_of_starts(problem, starts, seed).map_err(bad_input)?;
        self.run(Spec { max_degree: Some(0), ..search.spec() }, || Ok(search), control)
    }

    /// `search` builds the search of the spec, and is called only if the work is done here.
    fn run(self, spec: Spec, search: impl FnOnce() -> Result<Shared>, control: &Control) -> Result<Enumeration> {
        match self {
            Self::Here { db, threads } => {
                let (degrees, worker) = (Degrees::up_to(proto::max_degree(spec.max_degree)), worker_settings(threads)?);
                let local = Local { search: search()?, data_file: String::new(), degrees, worker, server: None };
                block_on(local.solve(
                    &db,
                    || Ok(cancelled(control)),
                    async |client, run| fetch(client, run, spec.max_degree).await,
                ))
            }
            Self::Cluster { url, token, tls } => block_on(async {
                let token = token.map(|text| Token::new(&text)).transpose().map_err(bad_input)?;
                let client = Client::remote(&url, token, tls.as_deref()).map_err(bad_input)?;
                tokio::select! {
                    result = solve_there(&client, spec) => result,
                    () = cancelled(control) => bail!("interrupted; the run goes on in the cluster"),
                }
            }),
        }
    }
}

async fn cancelled(control: &Control) {
    while !control.cancel.is_cancelled() {
        tokio::time::sleep(CANCEL_POLL).await;
    }
}

async fn solve_there(client: &Client, spec: Spec) -> Result<Enumeration> {
    let id = submit(client, &spec).await?.id;
    let run = follow(client, &id, Follower::Onlooker).await.map_err(failure)?;
    require_starts(&run, spec.starts.unwrap_or_default())?;
    fetch(client, &run, spec.max_degree).await
}

async fn fetch(client: &Client, run: &Run, max_degree: Option<u64>) -> Result<Enumeration> {
    require_complete_run(run)?;
    let request = RunId { id: run.id.clone(), max_degree: Some(proto::max_degree(max_degree).0) };
    let file = download(client, request, Vec::new()).await?;
    proto::parse_result(&file).ok().context("the result is damaged, or from a newer release")
}
