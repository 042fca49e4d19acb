//! Reading a run's stored result. No byte of it is used before all of it is checked.

use landscape::Enumeration;
use tonic::Status;

use crate::{
    Coordinator, compute, legacy, merge,
    store::{Record, StoredResult},
    tamed,
};

impl Coordinator {
    /// A run's row and its stored result, parsed.
    pub(crate) async fn stored_list(&self, run: &str) -> Result<(Record, Enumeration), Status> {
        let (record, stored) = self.stored_result(run).await?;
        let parse = move || proto::parse_result(&stored).map_err(|error| error.to_string());
        let list = compute(parse).await.map_err(Status::data_loss)?;
        if record.plan.version.is_none() && record.plan.shape.screen && legacy::is_extreme(&list.problem) {
            tracing::warn!("do not rely on run {run}: {}. The same `solve` or `submit` solves it again", legacy::DOUBT);
        }
        Ok((record, list))
    }

    /// A run's row and stored result. A result that is damaged is made again from the candidates.
    pub(crate) async fn stored_result(&self, run: &str) -> Result<(Record, Vec<u8>), Status> {
        let (record, stored) = self.0.store.result(run).await?;
        let file = match stored {
            StoredResult::Sound(file) => return Ok((record, file)),
            StoredResult::Unchecked(file) => match self.flaw(&record, &file).await? {
                None => file,
                Some(flaw) => self.remake(&record, &flaw).await?,
            },
            StoredResult::Damaged(flaw) => self.remake(&record, &flaw).await?,
        };
        // The file is right even if the store is read-only or too damaged to take it.
        if let Err(error) = self.0.store.replace_result(run, record.round, &file).await {
            tracing::debug!(run, "the checked result is not stored: {error}");
        }
        Ok((record, file))
    }

    /// What is wrong with a file that has no checksum. It is proved as `verify` would prove it.
    async fn flaw(&self, record: &Record, file: &[u8]) -> Result<Option<String>, Status> {
        let search = self.search(&record.id).await?;
        // Only version 0.1 stored none, and it had no other searches.
        let Some(landscape) = search.landscape().cloned() else { return Ok(Some("it has no checksum".to_owned())) };
        // `verify` leaves out the points that are not minima, so those are compared with a new merge.
        let input = if landscape.options().stationary { self.0.store.merge_input(&record.id).await? } else { None };
        let (file, is_finished) = (file.to_vec(), record.totals.set_aside == 0);
        let proof = self.compute_on_threads(&record.id, move |meter| {
            let result = proto::parse_result(&file).map_err(|error| input::json_fault(&error))?;
            let merged = input.map(|input| merge::enumeration(&*search, input, meter)).transpose();
            let rejected = merged.map_err(|setback| setback.cause())?.and_then(|merged| merged.rejected);
            let stated = (&result.problem, result.unfinished.is_empty(), &result.rejected);
            if stated != (landscape.problem(), is_finished, &rejected) {
                return Err("it does not match its run".to_owned());
            }
            landscape::verify(&result, meter).map_err(|error| error.to_string())
        });
        Ok(proof.await.err().map(|flaw| tamed(&flaw, 500)))
    }

    async fn remake(&self, record: &Record, flaw: &str) -> Result<Vec<u8>, Status> {
        let (run, store) = (&record.id, &self.0.store);
        tracing::warn!("the stored result of run {run} is damaged ({flaw}); making it again from the candidates");
        let search = self.search(run).await?;
        let input = store.merge_input(run).await?.filter(|input| input.record.round == record.round);
        let input = input.ok_or_else(|| Status::aborted("the result changed while it was read"))?;
        let setback = match merge::merge(self, search, input).await {
            Ok(merged) => return Ok(merged.file),
            Err(setback) => setback,
        };
        let recorded = setback.record(store, run, record.round).await;
        let outcome = recorded.unwrap_or_else(|error| format!("{}, and {error}", setback.cause()));
        self.resumed();
        Err(Status::data_loss(format!("the result of run {run} is damaged and cannot be made again yet: {outcome}")))
    }
}
