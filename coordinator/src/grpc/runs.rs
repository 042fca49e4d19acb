//! The calls of users.

use std::time::Duration;

use futures_util::{StreamExt, stream};
use proto::{Cluster, Deleted, ResultPart, Run, RunId, Spec, StatusRequest, WaitRequest, runs_server::Runs};
use tokio::time::{Instant, timeout_at};
use tonic::{Request, Response, Status, codegen::BoxStream};

use super::{Reply, run_id};
use crate::{Coordinator, compute};

const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// How soon the end of a run is noticed when another process ends it.
const POLL: Duration = Duration::from_millis(250);

#[tonic::async_trait]
impl Runs for Coordinator {
    type GetResultStream = BoxStream<ResultPart>;

    async fn submit(&self, request: Request<Spec>) -> Reply<Run> {
        let landscape = compute(move || request.get_ref().landscape()).await.map_err(Status::invalid_argument)?;
        let run = Coordinator::submit(self, landscape).await?;
        tracing::info!(run, "submitted");
        self.described(&run).await
    }

    async fn status(&self, request: Request<StatusRequest>) -> Reply<Cluster> {
        let only = request.get_ref().run.as_deref().map(run_id).transpose()?;
        Ok(Response::new(self.cluster(only).await?))
    }

    async fn wait(&self, request: Request<WaitRequest>) -> Reply<Run> {
        let WaitRequest { run, timeout_millis } = request.get_ref();
        let deadline = Instant::now() + LONGEST_WAIT.min(Duration::from_millis((*timeout_millis).into()));
        loop {
            let ended = self.0.run_ended.notified();
            let reply = self.described(run_id(run)?).await?;
            if reply.get_ref().state().has_ended() || Instant::now() >= deadline {
                return Ok(reply);
            }
            timeout_at(deadline.min(Instant::now() + POLL), ended).await.ok();
        }
    }

    async fn get_result(&self, request: Request<RunId>) -> Reply<Self::GetResultStream> {
        Ok(Response::new(self.result(&request.get_ref().id).await?))
    }

    async fn cancel(&self, request: Request<RunId>) -> Reply<Run> {
        let run = run_id(&request.get_ref().id)?;
        self.0.store.cancel(run).await?;
        self.0.run_ended.notify_waiters();
        tracing::info!(run, "asked to cancel");
        self.described(run).await
    }

    async fn retry(&self, request: Request<RunId>) -> Reply<Run> {
        let run = run_id(&request.get_ref().id)?;
        self.0.store.retry(run).await?;
        self.resumed();
        tracing::info!(run, "asked to retry");
        self.described(run).await
    }

    async fn delete(&self, request: Request<RunId>) -> Reply<Deleted> {
        let run = run_id(&request.get_ref().id)?;
        self.0.store.delete(run).await?;
        tracing::info!(run, "deleted");
        Ok(Response::new(Deleted {}))
    }
}

impl Coordinator {
    async fn described(&self, run: &str) -> Reply<Run> {
        Ok(Response::new(self.0.store.run(run).await?))
    }

    /// The parts of a run's result file. The stream ends in an error if a retry replaces the file meanwhile.
    pub(crate) async fn result(&self, run: &str) -> Result<BoxStream<ResultPart>, Status> {
        let (store, run) = (self.0.store.clone(), run_id(run)?.to_owned());
        let Some((round, first)) = store.result_part(&run, 0).await? else {
            let state = store.run(&run).await?.state().name();
            return Err(Status::failed_precondition(format!("run {run} has no result: it is {state}")));
        };
        let parts = first.total_bytes.div_ceil(first.json.len().max(1) as u64) as i64;
        let rest = stream::iter(1..parts).then(move |number| {
            let (store, run) = (store.clone(), run.clone());
            async move {
                let part = store.result_part(&run, number).await?.filter(|(made_in, _)| *made_in == round);
                part.map(|(_, part)| part).ok_or_else(|| Status::aborted("the result changed while it was read"))
            }
        });
        Ok(Box::pin(stream::iter([Ok(first)]).chain(rest)))
    }
}
