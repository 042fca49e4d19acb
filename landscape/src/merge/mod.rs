//! From candidates to the list: exact order, flat minima, and the tests of minimality.

mod entry;
mod flats;
mod order;
mod round;

use std::{
    collections::HashMap,
    ops::Range,
    panic::resume_unwind,
    sync::{Mutex, PoisonError},
    thread,
};

use entry::Entry;
use order::Vertex;

use crate::{
    Candidate, Enumeration, Error, Exact, FORMAT, Landscape, Minimum, Reason, Rejected, Unfinished,
    exact::{Escape, Optimum, Stationary},
};

impl Landscape {
    /// The result from the candidates of all shards, in any order. `unsolved` are the ranks that no shard covers.
    pub fn merge(&self, candidates: Vec<Candidate>, unsolved: &[Range<u64>]) -> Result<Enumeration, Error> {
        let unfinished = self.unfinished(unsolved)?;
        let mut result = Enumeration {
            format: FORMAT,
            complete: unfinished.is_empty(),
            problem: self.problem.clone(),
            coverage: self.coverage(unfinished.iter().map(|ranks| ranks.end - ranks.start).sum()),
            unfinished,
            minima: Vec::new(),
            rejected: self.options.stationary.then(Vec::new),
        };
        let origin = Stationary { optimum: Optimum::origin(self), signs: Vec::new() };
        let mut vertices = vec![Vertex::new(self, origin.to_exact(self), origin)];
        vertices.extend(self.prove_all(candidates)?);
        order::by_loss(vertices)?.iter().try_for_each(|level| self.add_level(level, &mut result))?;
        Ok(result)
    }

    /// Proves each candidate stationary, on every core. The order of the outcome is arbitrary.
    fn prove_all(&self, candidates: Vec<Candidate>) -> Result<Vec<Vertex>, Error> {
        let count = thread::available_parallelism().map_or(1, usize::from).min(candidates.len());
        let queue = Mutex::new(candidates.into_iter());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let prove =
            |Candidate(exact)| Stationary::from_exact(self, &exact).map(|point| Vertex::new(self, exact, point));
        thread::scope(|scope| {
            let spawn = |_| scope.spawn(|| std::iter::from_fn(next).map(prove).collect::<Vec<_>>());
            let threads: Vec<_> = (0..count).map(spawn).collect();
            threads.into_iter().flat_map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))).collect()
        })
    }

    /// Adds the entries that vertices of one loss make. Lower losses have been added.
    fn add_level(&self, level: &[Vertex], result: &mut Enumeration) -> Result<(), Error> {
        let mut entries: Vec<Entry> = flats::entries(self, level);
        entries.sort_by(|a, b| a.names.cmp(&b.names));
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].names == pair[1].names) {
            return Err(Error(format!("the support [{}] is listed twice", pair[0].names.join(","))));
        }
        let lowest = result.complete && result.minima.is_empty();
        let minima = || entries.iter().filter(|entry| entry.is_minimum(self));
        let places: HashMap<&[String], usize> =
            minima().map(|entry| &entry.names[..]).zip(result.minima.len()..).collect();
        for entry in minima() {
            let (first, unimprovable) = (entry.vertices[0], entry.growth(self).is_none());
            let (exact, rank) = if entry.is_flat() {
                let mut vertices: Vec<usize> = entry.vertices.iter().map(|vertex| places[&vertex.names[..]]).collect();
                vertices.sort_unstable();
                (Exact::Flat { vertices }, first.point.optimum.rank(self, &entry.faces))
            } else {
                (Exact::Point(first.exact.clone()), entry.faces.len())
            };
            result.minima.push(Minimum {
                loss: first.loss,
                reduced_loss: first.reduced_loss,
                dimension: if rank == 0 { 0 } else { self.problem.width() - rank },
                global: lowest || unimprovable,
                unimprovable,
                flat: entry.is_flat(),
                units: entry.units(self),
                exact,
            });
        }
        if let Some(rejected) = &mut result.rejected {
            rejected.extend(entries.iter().filter_map(|entry| self.rejection(entry)));
        }
        Ok(())
    }

    /// The entry as a point that is not a minimum, as it stands or padded with zero units.
    fn rejection(&self, entry: &Entry) -> Option<Rejected> {
        let padded = || (entry.faces.len() < self.problem.width()).then(|| entry.growth(self)).flatten();
        let (escape, first) = (entry.failing_edge(self).or_else(padded)?, entry.vertices[0]);
        Some(Rejected {
            loss: first.loss,
            reduced_loss: first.reduced_loss,
            flat: entry.is_flat(),
            units: entry.units(self),
            reason: if matches!(escape, Escape::Edge { .. }) { Reason::Edge } else { Reason::ZeroUnit },
            descent: entry.descent(self, escape),
        })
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
            first: self.partition_name(start),
            last: self.partition_name(end - 1),
        };
        Ok(ranges.into_iter().map(name).collect())
    }
}
