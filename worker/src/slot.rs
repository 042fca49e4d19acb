//! The place where one job at a time is solved.

use std::{sync::Arc, time::Duration};

use landscape::Scratch;
use proto::{Job, outcome::Verdict};
use tonic::Status;

use crate::{
    Limits,
    isolated::Child,
    session::Session,
    solver::{Control, solve},
};

/// What is kept from one job to the next.
#[derive(Default)]
pub struct Slot {
    scratch: Option<Scratch>,
    child: Option<Child>,
}

impl Slot {
    /// The verdict on a job, or none if it was abandoned with nothing solved.
    pub async fn solve(
        &mut self,
        session: &Session,
        job: &Job,
        control: Arc<Control>,
    ) -> Result<Option<Verdict>, Status> {
        if let Err(cause) = proto::search_of(job.order) {
            // If the coordinator does not know the order either, this fails the run and spares the worker.
            session.spec(&job.run).await?;
            return Err(Status::failed_precondition(format!("this worker cannot solve run {}: {cause}", job.run)));
        }
        if job.suspect || session.settings.limits != Limits::default() {
            self.in_child(session, job, &control).await
        } else {
            self.child = None;
            let has_nothing = |verdict: &Verdict| matches!(verdict, Verdict::Solved(shard) if shard.end == shard.start);
            self.on_thread(session, job, control).await.map(|verdict| Some(verdict).filter(|own| !has_nothing(own)))
        }
    }

    async fn on_thread(&mut self, session: &Session, job: &Job, control: Arc<Control>) -> Result<Verdict, Status> {
        let search = session.search(&job.run).await?;
        let (own_job, scratch, shared) = (job.clone(), self.scratch.take(), control.clone());
        let mut solving = tokio::task::spawn_blocking(move || {
            let mut scratch = scratch.unwrap_or_default();
            (solve(&*search, &own_job, &mut scratch, &shared), scratch)
        });
        let within_budget = tokio::time::timeout(Duration::from_millis(job.budget_millis.into()), &mut solving).await;
        control.wrap_up();
        let solved = if let Ok(solved) = within_budget { solved } else { solving.await };
        let (verdict, scratch) = solved.map_err(|error| Status::internal(error.to_string()))?;
        self.scratch = Some(scratch);
        Ok(verdict)
    }

    async fn in_child(&mut self, session: &Session, job: &Job, control: &Control) -> Result<Option<Verdict>, Status> {
        let child = match self.child.take().filter(|child| child.run() == job.run) {
            Some(child) => child,
            None => Child::spawn(&session.settings, &job.run, session.spec(&job.run).await?)?,
        };
        tokio::select! {
            ended = child.solve(job) => {
                let (verdict, child) = ended?;
                self.child = child;
                Ok(verdict)
            }
            () = control.abandoned() => Ok(None),
        }
    }
}
