//! Solves a range of partitions, and checks what another process says it found in one.

use std::{collections::HashSet, ops::Range};

use crate::{
    Candidate, Error, Landscape, Shard, Tally,
    exact::{Search, Stationary},
    faces::{Arrangement, CellId, FaceId},
    screen::{Screen, Verdict},
};

/// About how many supports are screened between two chances to stop.
const RUN_SUPPORTS: usize = 8192;

/// One thread's caches. It may be kept across jobs and runs.
#[derive(Default)]
pub struct Scratch {
    landscape: u64,
    search: Search,
    screen: Screen,
}

/// What the screen made of one partition.
#[derive(Clone, Default)]
struct Screened {
    tally: Tally,
    /// The supports left undecided, and whether each seemed regular.
    survivors: Vec<(Vec<FaceId>, bool)>,
}

impl Landscape {
    /// Solves partitions in order of rank. After each one but the last it calls `go_on` with the next rank, and
    /// stops there if that returns false. Partitions that need no solve may be passed many at a time.
    pub fn solve(
        &self,
        ranks: Range<u64>,
        scratch: &mut Scratch,
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Shard, Error> {
        self.check_ranks(&ranks)?;
        if std::mem::replace(&mut scratch.landscape, self.id) != self.id {
            scratch.search.forget();
            scratch.screen = Screen::default();
        }
        let mut shard = Shard { start: ranks.start, end: ranks.start, candidates: Vec::new(), tally: Tally::default() };
        let mut next = (!ranks.is_empty()).then(|| self.partitions().unrank(ranks.start));
        let mut stop = |shard: &Shard| shard.end == ranks.end || !go_on(shard.end);
        while let Some(mut cells) = next {
            if let Some(after) = self.after_idle(&cells) {
                let end = after.as_ref().map_or(ranks.end, |cells| self.partitions().rank(cells).min(ranks.end));
                shard.tally.by_rule += self.supports_in(shard.end..end);
                shard.end = end;
                next = after.filter(|_| !stop(&shard));
                continue;
            }
            let run = self.screen_run(&mut cells, ranks.end - shard.end, &mut scratch.screen);
            for screened in run {
                self.settle(screened, &mut scratch.search, &mut shard)?;
                if stop(&shard) {
                    return Ok(shard);
                }
            }
            next = self.partitions().after_prefix(&cells, cells.len());
        }
        Ok(shard)
    }

    /// Proves that each candidate is a stationary point of one of the shard's partitions, none twice, and that
    /// the tally counts all their supports.
    pub fn check(&self, shard: &Shard) -> Result<(), Error> {
        let ranks = shard.start..shard.end;
        self.check_ranks(&ranks)?;
        let (counted, expected) = (shard.tally.total(), self.supports_in(ranks.clone()));
        if counted != expected {
            return Err(Error(format!("the shard counts {counted} supports, but its partitions have {expected}")));
        }
        let mut seen = HashSet::new();
        for Candidate(exact) in &shard.candidates {
            let faces = Stationary::from_exact(self, exact)?.faces().to_vec();
            let inside =
                !faces.is_empty() && self.partitions().rank_of_support(&faces).is_some_and(|r| ranks.contains(&r));
            if !inside || !seen.insert(faces) {
                return Err(Error("a candidate is listed twice or is not of the shard's partitions".to_owned()));
            }
        }
        Ok(())
    }

    pub(crate) fn check_ranks(&self, ranks: &Range<u64>) -> Result<(), Error> {
        let count = self.partitions().count();
        let fits = ranks.start <= ranks.end && ranks.end <= count;
        fits.then_some(()).ok_or_else(|| Error(format!("{ranks:?} is not a range of the {count} partitions")))
    }

    /// If this partition needs no solve, the next one that may (or `None` at the end).
    fn after_idle(&self, cells: &[CellId]) -> Option<Option<Vec<CellId>>> {
        let dead = cells.partition_point(|&cell| cell == CellId::DEAD);
        // More faces than distinct points have dependent outputs, and later partitions have no fewer faces.
        if cells.len() - dead > self.arrangement.points.distinct {
            return Some(None);
        }
        let overused = |&slot: &usize| {
            let owned = self.arrangement.owned(cells[slot].0..cells[slot].0 + 1).len();
            slot >= owned && cells[slot - owned] == cells[slot]
        };
        let slot = if dead == cells.len() { dead - 1 } else { (dead..cells.len()).find(overused)? };
        Some(self.partitions().after_prefix(cells, slot + 1))
    }

    /// Screens up to `limit` partitions that differ from `cells` in the last cell alone, and leaves `cells` at the
    /// last of them.
    fn screen_run(&self, cells: &mut [CellId], limit: u64, screen: &mut Screen) -> Vec<Screened> {
        let (last, prefix) = cells.split_last_mut().expect("the width is positive");
        let prefix = &prefix[prefix.partition_point(|&cell| cell == CellId::DEAD)..];
        let choices = prefix.iter().map(|cell| self.arrangement.owned(cell.0..cell.0 + 1).len());
        let length =
            (RUN_SUPPORTS / choices.fold(1, usize::saturating_mul)).clamp(1, limit.try_into().unwrap_or(usize::MAX));
        let lasts = last.0..self.arrangement.cell_count().min(last.0 + length);
        let mut run = vec![Screened::default(); lasts.len()];
        each_support(&self.arrangement, prefix, &lasts, &mut Vec::new(), &mut |support| {
            let screened = &mut run[self.arrangement.face(support[support.len() - 1]).cell.0 - lasts.start];
            match self
                .tables
                .as_ref()
                .map_or(Verdict::Undecided { regular: false }, |tables| screen.judge(self, tables, support))
            {
                Verdict::Discarded => screened.tally.by_screen += 1,
                Verdict::DiscardedWide => screened.tally.by_wide_screen += 1,
                Verdict::Undecided { regular } => screened.survivors.push((support.to_vec(), regular)),
            }
        });
        *last = CellId(lasts.end - 1);
        run
    }

    fn settle(&self, screened: Screened, search: &mut Search, shard: &mut Shard) -> Result<(), Error> {
        for (support, regular) in &screened.survivors {
            let point = search.stationary_point(self, support, *regular)?;
            let kept = point.filter(|point| self.options.stationary || point.failing_edge(self).is_none());
            shard.candidates.extend(kept.map(|point| Candidate(point.to_exact(self))));
        }
        shard.tally.by_screen += screened.tally.by_screen;
        shard.tally.by_wide_screen += screened.tally.by_wide_screen;
        shard.tally.by_algebra += screened.survivors.len() as u64;
        shard.end += 1;
        Ok(())
    }
}

/// Visits each increasing list of faces that goes on from `support` with one owned by each of `prefix` and then one
/// owned by any of the cells `lasts`.
pub(crate) fn each_support(
    arrangement: &Arrangement,
    prefix: &[CellId],
    lasts: &Range<usize>,
    support: &mut Vec<FaceId>,
    visit: &mut impl FnMut(&[FaceId]),
) {
    let owned = arrangement.owned(prefix.first().map_or(lasts.clone(), |cell| cell.0..cell.0 + 1));
    for face in support.last().map_or(0, |face| face.0 + 1).max(owned.start)..owned.end {
        support.push(FaceId(face));
        match prefix {
            [] => visit(support),
            [_, rest @ ..] => each_support(arrangement, rest, lasts, support, visit),
        }
        support.pop();
    }
}
