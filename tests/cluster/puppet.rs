//! A worker written against the gRPC protocol.

use std::sync::Arc;

use landscape::{Landscape, MaxDegree, Scratch};
use proto::{Client, Job, LeaseRequest, Outcome, ReportRequest, RunId, Shard, Worker, outcome::Verdict};

use super::bed::Bed;

/// A worker whose every step the test takes.
pub struct Puppet {
    pub client: Client,
    pub worker: Worker,
}

impl Puppet {
    pub fn new(bed: &Bed) -> Self {
        Self::at(&bed.url())
    }

    pub fn at(url: &str) -> Self {
        let worker = Worker { id: "1".to_owned(), version: proto::VERSION.to_owned(), ..Worker::default() };
        Self { client: Client::remote(url, None, None).unwrap(), worker }
    }

    pub async fn lease(&self) -> Result<Job, tonic::Status> {
        let request = LeaseRequest { worker: Some(self.worker.clone()), count: 1, run: None };
        Ok(self.client.jobs().lease(request).await?.into_inner().jobs.remove(0))
    }

    pub async fn landscape(&self, run: &str) -> Arc<Landscape> {
        self.client
            .jobs()
            .get_spec(RunId::of(run))
            .await
            .unwrap()
            .get_ref()
            .search()
            .unwrap()
            .algebra()
            .unwrap()
            .clone()
    }

    /// Works honestly until a shard has a candidate, and returns that one unreported.
    pub async fn find_candidate(&self, landscape: &Landscape) -> (Job, Shard) {
        loop {
            let job = self.lease().await.unwrap();
            let shard =
                landscape.solve(job.start..job.end, MaxDegree::ALL, &mut Scratch::default(), &mut |_| true).unwrap();
            let shard = Shard::new(&shard, &proto::search_of(job.order).unwrap());
            if !shard.candidates.is_empty() {
                return (job, shard);
            }
            assert!(self.report(job, shard).await);
        }
    }

    /// Whether the shard passed the check.
    pub async fn report(&self, job: Job, shard: Shard) -> bool {
        self.end(job, Verdict::Solved(shard)).await
    }

    pub async fn end(&self, job: Job, verdict: Verdict) -> bool {
        let outcomes = vec![Outcome { run: job.run, token: job.token, verdict: Some(verdict) }];
        let request = ReportRequest { worker: Some(self.worker.clone()), outcomes };
        self.client.jobs().report(request).await.unwrap().get_ref().refusals.is_empty()
    }
}
