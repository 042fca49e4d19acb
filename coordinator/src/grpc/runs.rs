//! The calls of users.

use std::time::Duration;

use futures_util::stream;
use landscape::MaxDegree;
use proto::{Cluster, Deleted, ResultPart, Run, RunId, Spec, StatusRequest, WaitRequest, runs_server::Runs};
use tokio::time::{Instant, timeout_at};
use tonic::{Request, Response, Status, codegen::BoxStream};

use super::{Reply, run_id};
use crate::{Coordinator, Degrees, compute, submission};

const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// How soon the end of a run is noticed when another process ends it.
const POLL: Duration = Duration::from_millis(250);

#[tonic::async_trait]
impl Runs for Coordinator {
    type GetResultStream = BoxStream<ResultPart>;

    async fn submit(&self, request: Request<Spec>) -> Reply<Run> {
        let (data_file, degree) =
            (request.get_ref().data_file.clone(), proto::max_degree(request.get_ref().max_degree));
        let degrees = Degrees::up_to(degree);
        let search = compute(move || submission::search(request.get_ref())).await;
        let run = Coordinator::submit(self, search.map_err(Status::invalid_argument)?, &data_file, degrees).await?;
        let record = self.0.store.record(&run).await?;
        if record.plan.degrees.asks_for_any() && record.state.has_result() {
            self.queue_polynomials(&run).await?;
        }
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
        let RunId { id, max_degree } = request.get_ref();
        let file = self.result_file(run_id(id)?, max_degree.map(MaxDegree)).await?;
        let total_bytes = file.total_bytes;
        let parts = file.map(move |part| Ok(ResultPart { json: part?, total_bytes }));
        Ok(Response::new(Box::pin(stream::iter(parts))))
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
        let before = self.0.store.record(run).await?;
        if before.totals.set_aside > 0 {
            self.0.store.audit_failures(run, &*self.recorded_search(&before).await?).await?;
        }
        let record = self.0.store.record(run).await?;
        if record.totals.is_damaged {
            let search = self.search(run).await?;
            let search = search.as_recorded(&search.name(), record.plan.shape.starts).map_err(Status::internal)?;
            Coordinator::submit(self, search, &record.plan.shape.data_file, record.plan.degrees).await?;
        } else {
            self.0.store.retry(run).await?;
        }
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
        Ok(Response::new(self.0.steps.added_to(self.0.store.run(run).await?)))
    }
}
