//! From all the candidates to the result.

use std::ops::Range;

use super::Landscape;
use crate::{
    Error, Meter,
    arrangement::Order,
    merge::{Request, Ties, merge},
    proof::{Candidate, ExactPoint, Stationary},
    result::{Enumeration, ListKind, Unfinished, describe},
};

impl Landscape {
    /// The result, with no polynomials, from the candidates of all shards in any order. `unsolved` are the ranks that no
    /// shard covers. It runs on the current rayon pool.
    ///
    /// Each candidate is enclosed again, which gives its weights. Its polynomial is checked only with `checks_forms`.
    pub fn merge(
        &self,
        candidates: Vec<Candidate>,
        unsolved: &[Range<u64>],
        checks_forms: bool,
        meter: &Meter,
    ) -> Result<Enumeration, Error> {
        let request = Request { width: self.problem.width(), ties: Ties::Lowest, checks_forms };
        self.merge_as(request, candidates, unsolved, meter)
    }

    pub(super) fn merge_as(
        &self,
        mut request: Request,
        candidates: Vec<Candidate>,
        unsolved: &[Range<u64>],
        meter: &Meter,
    ) -> Result<Enumeration, Error> {
        let unfinished = self.unfinished(unsolved)?;
        let complete = unfinished.is_empty();
        if !complete && request.ties == Ties::Lowest {
            request.ties = Ties::None;
        }
        let (mut minima, rejected) = match &self.fits {
            Some(fits) => (fits.list(candidates, complete, meter)?, Vec::new()),
            None => {
                let levels = merge(&self.data, candidates, request, meter)?;
                describe(levels, request.width, complete, self.options.stationary, meter)?
            }
        };
        let losses = Vec::from_iter(minima.iter().map(|minimum| minimum.loss));
        if complete && !self.ceiling.is_borne_out_by(&losses) {
            return Err(Error("the list lacks a minimum that was proved during the run".to_owned()));
        }
        minima.truncate(self.ceiling.kept(&losses));
        if complete && minima.is_empty() && self.problem.max_loss().is_none() {
            return Err(Error(
                "the list is said to be complete but has no minimum, and every problem has one".to_owned(),
            ));
        }
        let mut result = Enumeration {
            format: 0,
            complete: complete && !self.problem.is_cut(),
            kind: self.problem.is_cut().then_some(ListKind::Best),
            by_fit: self.fits.is_some(),
            problem: self.problem.clone(),
            coverage: self.coverage(&unfinished),
            unfinished,
            order: if complete { Order::default() } else { self.order() },
            minima,
            rejected: self.options.stationary.then_some(rejected),
            networks: Vec::new(),
            lower_bound: None,
            network: None,
            dual: None,
            exploration: None,
        };
        result.format = result.least_format();
        Ok(result)
    }

    /// The exact form of the stationary point on some faces, from the Gröbner pipeline.
    pub fn exact_form(&self, faces: Vec<String>) -> Result<ExactPoint, Error> {
        self.stationary(&Candidate::Support { faces })?.to_exact()
    }

    /// Proves that a candidate is a stationary point, and that any exact form that it has is its own.
    pub fn check_form(&self, candidate: &Candidate) -> Result<(), Error> {
        self.stationary(candidate)?.check_form(candidate)
    }

    fn stationary(&self, candidate: &Candidate) -> Result<Stationary, Error> {
        match self.fits {
            Some(_) => Err(Error("an entry of a list by fit has no polynomial".to_owned())),
            None => Stationary::of_candidate(&self.data, self.problem.width(), candidate),
        }
    }

    /// The ranges in order, with those that touch joined.
    fn unfinished(&self, unsolved: &[Range<u64>]) -> Result<Vec<Unfinished>, Error> {
        unsolved.iter().try_for_each(|ranks| self.check_ranks(ranks))?;
        let mut ranges: Vec<Range<u64>> = unsolved.iter().filter(|ranks| !ranks.is_empty()).cloned().collect();
        ranges.sort_by_key(|ranks| ranks.start);
        ranges.dedup_by(|next, joined| {
            let touches = next.start <= joined.end;
            joined.end = if touches { joined.end.max(next.end) } else { joined.end };
            touches
        });
        let name = |Range { start, end }| Unfinished {
            start,
            end,
            first: self.ranks.name(start),
            last: self.ranks.name(end - 1),
        };
        Ok(ranges.into_iter().map(name).collect())
    }
}
