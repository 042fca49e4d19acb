//! Having polynomials computed after the search.
//!
//! Each is a job in the store, so it outlives every process. Workers take those jobs. While none that can is alive, the
//! coordinator at which a reader waits computes them itself.

use std::{cmp::Reverse, collections::HashSet, time::Duration};

use futures_util::{StreamExt, TryStreamExt, stream};
use landscape::{Enumeration, Exact, ExactPoint, MaxDegree, Minimum};
use proto::Search;
use tonic::Status;

use crate::{
    Coordinator, compute,
    store::{Listed, Wanted},
};

/// How soon a polynomial is noticed that another process stores.
const POLL: Duration = Duration::from_millis(250);

/// The faces of the candidates that came with their polynomial.
pub fn sent(candidates: &[Listed]) -> HashSet<Vec<String>> {
    candidates.iter().filter(|candidate| candidate.has_polynomial).map(|candidate| candidate.faces.clone()).collect()
}

/// The faces and the degree of each minimum up to a degree whose polynomial takes a solve.
pub fn unsent(minima: &[Minimum], max_degree: MaxDegree, sent: &HashSet<Vec<String>>) -> Vec<(Vec<String>, u64)> {
    let enclosed = minima.iter().filter_map(|minimum| match minimum.exact {
        Exact::Enclosed { degree } if max_degree.allows(degree) => Some((minimum.faces(), degree)),
        _ => None,
    });
    enclosed.filter(|(faces, _)| !faces.is_empty() && !sent.contains(faces)).collect()
}

/// The same with their estimates, the longest first.
pub fn estimated(search: &dyn Search, mut unsent: Vec<(Vec<String>, u64)>) -> Vec<Wanted> {
    let Some(landscape) = search.landscape() else { return Vec::new() };
    unsent.sort_by_key(|&(_, degree)| Reverse(degree));
    let wanted = |(faces, degree)| Wanted { faces, degree, seconds: landscape.polynomial_seconds(degree) };
    unsent.into_iter().map(wanted).collect()
}

fn not_computed(cause: String) -> Status {
    Status::failed_precondition(format!(
        "the list is not affected, but a polynomial could not be computed: {cause}. A lower --max-degree leaves it \
         out, and asking again tries again"
    ))
}

impl Coordinator {
    /// Makes jobs of the polynomials that were last submitted for a run that has its result, and does not wait for them.
    pub(crate) async fn queue_polynomials(&self, run: &str) -> Result<(), Status> {
        let (record, list) = self.stored_list(run).await?;
        let candidates = self.0.store.candidates(&record, false).await?.sound;
        let missing = self.missing(run, &list, record.plan.degrees.as_jobs, &candidates).await?;
        self.0.store.ask_for_polynomials(run, &missing).await?;
        self.0.jobs_pending.notify_one();
        Ok(())
    }

    /// The degree up to which the workers have made every polynomial. A page is no reason to compute others.
    pub(crate) async fn degree_at_hand(&self, run: &str) -> Result<MaxDegree, Status> {
        let (record, list) = self.stored_list(run).await?;
        let (degrees, candidates) = (record.plan.degrees, self.0.store.candidates(&record, false).await?.sound);
        let missing = self.missing(run, &list, degrees.in_file, &candidates).await?;
        Ok(missing.last().map_or(degrees.in_file, |lowest| MaxDegree(lowest.degree - 1)))
    }

    /// The polynomials up to a degree that are neither in the candidates nor stored since, the longest first.
    pub(crate) async fn missing(
        &self,
        run: &str,
        list: &Enumeration,
        max_degree: MaxDegree,
        candidates: &[Listed],
    ) -> Result<Vec<Wanted>, Status> {
        let unsent = unsent(&list.minima, max_degree, &sent(candidates));
        let faces = unsent.iter().map(|(faces, _)| faces.as_slice()).collect();
        let stored = self.0.store.have_polynomials(run, faces).await?;
        let missing: Vec<_> = unsent.into_iter().zip(stored).filter(|(_, is_stored)| !is_stored).map(|m| m.0).collect();
        Ok(if missing.is_empty() { Vec::new() } else { estimated(&*self.search(run).await?, missing) })
    }

    /// Returns once the store has these polynomials, or has shown that it takes none, as a read-only one does.
    pub(crate) async fn obtain(&self, run: &str, mut missing: Vec<Wanted>) -> Result<(), Status> {
        let store = &self.0.store;
        // A submission or a cancel may withdraw the jobs. This reader still wants them, and so asks again.
        while let Some(longest) = missing.first() {
            if let Err(error) = store.ask_for_polynomials(run, &missing).await {
                tracing::debug!(run, "the polynomials cannot be queued: {error}");
                return Ok(());
            }
            self.0.jobs_pending.notify_one();
            self.wait_for_workers(run, MaxDegree(longest.degree)).await?;
            missing = self.still_missing(run, missing).await?;
            if missing.is_empty() || !self.compute_here(run, &missing).await? {
                return Ok(());
            }
            missing = self.still_missing(run, missing).await?;
        }
        Ok(())
    }

    async fn still_missing(&self, run: &str, wanted: Vec<Wanted>) -> Result<Vec<Wanted>, Status> {
        let stored =
            self.0.store.have_polynomials(run, wanted.iter().map(|minimum| minimum.faces.as_slice()).collect()).await?;
        Ok(wanted.into_iter().zip(stored).filter(|(_, is_stored)| !is_stored).map(|(minimum, _)| minimum).collect())
    }

    /// Returns when no job up to the degree is left, or no worker to take one.
    async fn wait_for_workers(&self, run: &str, max_degree: MaxDegree) -> Result<(), Status> {
        loop {
            let ended = self.0.polynomial_ended.notified();
            let backlog = self.0.store.backlog(run, max_degree).await?;
            if let Some(cause) = backlog.cause {
                return Err(not_computed(cause));
            } else if backlog.jobs() == 0 || !self.has_polynomial_worker(run).await {
                return Ok(());
            }
            tokio::time::timeout(POLL, ended).await.ok();
        }
    }

    async fn has_polynomial_worker(&self, run: &str) -> bool {
        self.0.settings.own_workers_run.as_deref() == Some(run)
            || self.0.store.has_polynomial_worker(run).await.unwrap_or(false)
    }

    /// Computes polynomials on every thread until a worker appears. Returns false if the store refused one.
    async fn compute_here(&self, run: &str, missing: &[Wanted]) -> Result<bool, Status> {
        let (meter, threads) = (&self.0.steps.meter(run), self.0.settings.threads);
        let seconds: Vec<f64> = missing.iter().map(|minimum| minimum.seconds).collect();
        meter.begin_timed("computing polynomials", &seconds, threads);
        let compute_next = |Wanted { faces, seconds, .. }| async move {
            if self.has_polynomial_worker(run).await {
                return Ok::<_, Status>(true);
            }
            let (_, is_stored) = self.compute_polynomial(run, faces).await?;
            meter.advance_timed(seconds);
            Ok(is_stored)
        };
        let mut outcomes = stream::iter(missing.to_vec()).map(compute_next).buffer_unordered(threads);
        while let Some(is_stored) = outcomes.try_next().await? {
            if !is_stored {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The exact form from the Gröbner pipeline, and whether the store took it.
    pub(crate) async fn compute_polynomial(&self, run: &str, faces: Vec<String>) -> Result<(ExactPoint, bool), Status> {
        let (search, own_faces) = (self.search(run).await?, faces.clone());
        let solved = compute(move || {
            let point = search.algebra()?.exact_form(own_faces).map_err(|error| error.to_string())?;
            Ok((serde_json::to_vec(&point).map_err(|error| error.to_string())?, point))
        });
        let (json, point) = solved.await.map_err(not_computed)?;
        Ok((point, self.0.store.put_polynomial(run, &faces, &json).await.is_ok()))
    }
}
