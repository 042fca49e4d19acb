//! A run's result file: the stored list, with the polynomials that its reader asks for.
//!
//! Each polynomial comes from its candidate, or from an earlier request, or from a job that this reader waits for.
//! The file is put together in a temporary file, so memory holds only a few polynomials at a time.

use std::{
    collections::HashMap,
    io::{self, Cursor, Read, Seek, Write},
    sync::Arc,
};

use futures_util::{StreamExt, TryStreamExt, stream};
use landscape::{Candidate, Exact, ExactPoint, MaxDegree, Minimum};
use report::JsonPieces;
use tonic::Status;

use crate::{
    Coordinator, compute,
    store::{CandidateJson, Listed, PART_BYTES},
};

trait Spool: Read + Write + Seek + Send + Sync {}
impl<T: Read + Write + Seek + Send + Sync> Spool for T {}

/// A whole file that has been checked. As an iterator it gives its parts.
pub struct ResultFile {
    spool: Box<dyn Spool>,
    pub total_bytes: u64,
}

impl Iterator for ResultFile {
    type Item = io::Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut part = Vec::new();
        let read = (&mut self.spool).take(PART_BYTES as u64).read_to_end(&mut part);
        read.map(|length| (length > 0).then_some(part)).transpose()
    }
}

/// Where the polynomials of one run are found.
struct Sources {
    coordinator: Coordinator,
    run: String,
    /// By its faces, each candidate that has one.
    candidates: HashMap<Vec<String>, Listed>,
}

impl Coordinator {
    /// The result file with the polynomials up to a degree, which by default is the one last submitted.
    pub(crate) async fn result_file(&self, run: &str, max_degree: Option<MaxDegree>) -> Result<ResultFile, Status> {
        let (record, mut list) = self.stored_list(run).await?;
        let max_degree = max_degree.filter(|_| record.plan.has_polynomials()).unwrap_or(record.plan.degrees.in_file);
        // The first release stored every polynomial.
        list.minima.iter_mut().for_each(|minimum| max_degree.impose_on(minimum));
        list.format = list.format_with(Some(max_degree.0));
        let has_polynomials = list.minima.iter().any(|minimum| max_degree.is_unmet_by(minimum));
        let candidates =
            if has_polynomials { self.0.store.candidates(&record, false).await?.sound } else { Vec::new() };
        self.obtain(run, self.missing(run, &list, max_degree, &candidates).await?).await?;

        let (minima, pieces) = (std::mem::take(&mut list.minima), JsonPieces::around_minima(&list));
        // With no room for a temporary file, as in some containers, memory has to do.
        let on_disk = has_polynomials.then(|| tempfile::tempfile().ok()).flatten();
        let mut spool =
            on_disk.map_or_else(|| Box::new(Cursor::new(Vec::new())) as Box<dyn Spool>, |file| Box::new(file));
        let sources = Arc::new(Sources::new(self, run, candidates));
        let meter = self.0.steps.meter(run);
        meter.begin("writing minima", minima.len() as u64);
        let entries = stream::iter(minima.into_iter().enumerate());
        let mut entries = entries
            .map(|(index, minimum)| sources.clone().entry(index, minimum, max_degree))
            .buffered(self.0.settings.threads);
        spool.write_all(pieces.head().as_bytes()).map_err(no_room)?;
        let mut count = 0;
        while let Some(entry) = entries.try_next().await? {
            spool.write_all(entry.as_bytes()).map_err(no_room)?;
            meter.advance(1);
            count += 1;
        }
        spool.write_all(pieces.tail(count).as_bytes()).map_err(no_room)?;
        let total_bytes = spool.stream_position().map_err(no_room)?;
        spool.rewind().map_err(no_room)?;
        Ok(ResultFile { spool, total_bytes })
    }
}

fn no_room(error: io::Error) -> Status {
    Status::failed_precondition(format!(
        "cannot write the result to a temporary file: {error}; set TMPDIR to a folder with room"
    ))
}

impl Sources {
    fn new(coordinator: &Coordinator, run: &str, listed: Vec<Listed>) -> Self {
        let with_polynomial = listed.into_iter().filter(|candidate| candidate.has_polynomial);
        let candidates = with_polynomial.map(|candidate| (candidate.faces.clone(), candidate)).collect();
        Self { coordinator: coordinator.clone(), run: run.to_owned(), candidates }
    }

    /// The text of one minimum. A polynomial that the store could not keep, or has damaged, is computed here.
    async fn entry(
        self: Arc<Self>,
        index: usize,
        mut minimum: Minimum,
        max_degree: MaxDegree,
    ) -> Result<String, Status> {
        if !max_degree.is_unmet_by(&minimum) {
            return Ok(JsonPieces::minimum(index, &minimum));
        }
        minimum.exact = Exact::Point(match self.stored(&minimum.faces()).await? {
            Some(point) => point,
            None => self.coordinator.compute_polynomial(&self.run, minimum.faces()).await?.0,
        });
        compute(move || Ok(JsonPieces::minimum(index, &minimum))).await.map_err(Status::internal)
    }

    /// The exact form on some faces, unless the store lacks it or it is damaged there.
    async fn stored(&self, faces: &[String]) -> Result<Option<ExactPoint>, Status> {
        let store = &self.coordinator.0.store;
        let sent = match self.candidates.get(faces) {
            Some(Listed { whole: Some(form), .. }) => Some(form.clone()),
            Some(long) => store.candidate(&self.run, long.number).await?,
            None => None,
        };
        if let Some(form) = sent
            && let Some(point) = self.parse(form, faces).await?
        {
            return Ok(Some(point));
        }
        match store.polynomial(&self.run, faces).await? {
            Some(form) => self.parse(form, faces).await,
            None => Ok(None),
        }
    }

    /// The form, if it is on those faces. One with no checksum is proved again.
    async fn parse(&self, form: CandidateJson, faces: &[String]) -> Result<Option<ExactPoint>, Status> {
        let search = if form.is_checked { None } else { Some(self.coordinator.search(&self.run).await?) };
        let candidate = compute(move || {
            let candidate = Candidate::Point(serde_json::from_slice(&form.json).map_err(|error| error.to_string())?);
            if let Some(search) = search {
                search.algebra()?.check_form(&candidate).map_err(|error| error.to_string())?;
            }
            Ok(candidate)
        });
        Ok(match candidate.await.ok().filter(|candidate| candidate.faces() == faces) {
            Some(Candidate::Point(point)) => Some(point),
            _ => None,
        })
    }
}
