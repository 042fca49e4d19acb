//! Solves a range of partitions: boxes, then the screen, then proofs.

use std::ops::Range;

use super::{
    Landscape, MaxDegree, Shard, Stages, Tally,
    screening::{Screened, Screens, is_counted},
};
use crate::{
    Cancel, Error,
    arrangement::{CellId, FaceId, Order},
    boxes::{self, Finding, SetFinding, SetWalk, Tester, Walk},
    fits::Found,
    merge::Vertex,
    proof::{Candidate, Prover, Settled, Stationary, degree, solves},
};

/// In the sweep, about how many supports are screened between two chances to stop.
const RUN_SUPPORTS: usize = 8192;

/// One thread's caches. It may be kept across jobs and runs.
#[derive(Default)]
pub struct Scratch {
    /// One rank of a search of sets can take very long. This gives it up, and the shard ends before it.
    pub give_up: Cancel,
    landscape: u64,
    tester: Tester,
    screen: Screens,
    prover: Prover,
}

/// A shard in the making.
struct Job<'a> {
    landscape: &'a Landscape,
    max_degree: MaxDegree,
    screen: &'a mut Screens,
    prover: &'a mut Prover,
    go_on: &'a mut dyn FnMut(u64) -> bool,
    shard: Shard,
    found: Found,
    /// Where it is to end. That moves up to where it has come if `go_on` says to stop.
    end: u64,
}

impl Landscape {
    /// Solves partitions in order of rank, one or many at a time. After each step but the last it calls `go_on` with
    /// the next rank, and stops there if that returns false.
    pub fn solve(
        &self,
        ranks: Range<u64>,
        max_degree: MaxDegree,
        scratch: &mut Scratch,
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Shard, Error> {
        self.check_ranks(&ranks)?;
        if scratch.landscape != self.id {
            *scratch = Scratch { give_up: scratch.give_up.clone(), landscape: self.id, ..Scratch::default() };
        }
        let (Scratch { give_up, tester, screen, prover, .. }, Range { start, end }) = (scratch, ranks);
        let shard = Shard {
            start,
            end: start,
            candidates: Vec::new(),
            tally: Tally::default(),
            stages: Stages::default(),
            lowest_loss: None,
        };
        let mut job = Job { landscape: self, max_degree, screen, prover, go_on, shard, found: Found::default(), end };
        let has_one_fit = self.fits.as_ref().is_some_and(|fits| fits.has_one_fit());
        if let (Order::Sets, Some(tables), false) = (self.order(), &self.boxes, has_one_fit) {
            job.walk_sets(tables, tester, give_up)?;
            return Ok(job.shard);
        }
        job.pass_by_rule(if has_one_fit { self.ranks.count() } else { self.ranks.block(0).end });
        for units in (1..=self.ranks.most_units()).filter(|_| !has_one_fit) {
            let wanted = job.shard.end..job.end.min(self.ranks.block(units).end);
            match &self.boxes {
                _ if wanted.is_empty() => {}
                Some(tables) => job.walk(tables, tester, units, wanted)?,
                None => job.sweep(wanted.end)?,
            }
        }
        job.pass_by_rule(self.ranks.count());
        Ok(job.shard)
    }
}

impl Job<'_> {
    fn is_done(&self) -> bool {
        self.shard.end == self.end
    }

    fn advance(&mut self, partitions: u64) {
        self.shard.end += partitions;
        if !self.is_done() && !(self.go_on)(self.shard.end) {
            self.end = self.shard.end;
        }
    }

    /// Passes the partitions up to the rank `until`, which have no support with independent outputs.
    fn pass_by_rule(&mut self, until: u64) {
        let ranks = self.shard.end..until.min(self.end);
        if !ranks.is_empty() {
            self.shard.tally.by_rule += self.landscape.ranks.supports_in(&ranks);
            self.shard.stages.by_rule += ranks.end - ranks.start;
            self.advance(ranks.end - ranks.start);
        }
    }

    fn walk(
        &mut self,
        tables: &boxes::Tables,
        tester: &mut Tester,
        units: usize,
        wanted: Range<u64>,
    ) -> Result<(), Error> {
        for finding in Walk::new(tables, tester, &self.landscape.ranks, units, wanted) {
            match finding {
                Finding::Idle { partitions } => {
                    self.shard.stages.by_rule += partitions;
                    self.advance(partitions);
                }
                Finding::Discarded { partitions, supports } => {
                    self.shard.tally.by_screen += supports;
                    self.shard.stages.by_boxes += partitions;
                    self.advance(partitions);
                }
                Finding::Left(cells) => {
                    let screened = self.landscape.screen_partition(self.screen, &cells);
                    self.settle(screened)?;
                }
            }
            if self.is_done() {
                break;
            }
        }
        Ok(())
    }

    /// Sets have no counts, so the shard's stay at zero.
    fn walk_sets(&mut self, tables: &boxes::Tables, tester: &mut Tester, give_up: &Cancel) -> Result<(), Error> {
        let (landscape, mut settled) = (self.landscape, 0);
        for SetFinding { end, left } in SetWalk::new(tables, tester, &landscape.ranks, self.shard.end..self.end) {
            if let Some(set) = left {
                let cells: Vec<CellId> = set.iter().map(|&(cell, _)| cell).collect();
                for support in landscape.screen_partition(self.screen, &cells).undecided {
                    self.prove(&support, Some(&set))?;
                }
            }
            if end > self.shard.end {
                settled = self.shard.candidates.len();
                self.advance(end - self.shard.end);
            } else if give_up.is_cancelled() {
                self.shard.candidates.truncate(settled);
                break;
            }
            if self.is_done() {
                break;
            }
        }
        Ok(())
    }

    /// Screens every support up to the rank `until`, in runs of partitions that differ in the last cell alone.
    fn sweep(&mut self, until: u64) -> Result<(), Error> {
        let (landscape, arrangement) = (self.landscape, &self.landscape.arrangement);
        let mut cells = landscape.ranks.cells(self.shard.end);
        loop {
            let (last, prefix) = cells.split_last_mut().expect("the block has live cells");
            let choices = prefix.iter().map(|&cell| arrangement.face_count_of(cell)).fold(1, usize::saturating_mul);
            let length = (RUN_SUPPORTS / choices).clamp(1, (until - self.shard.end).try_into().unwrap_or(usize::MAX));
            let lasts = last.0..arrangement.cell_count().min(last.0 + length);
            for screened in landscape.screen_partitions(self.screen, prefix, &lasts) {
                self.settle(screened)?;
                if self.is_done() || self.shard.end == until {
                    return Ok(());
                }
            }
            *last = CellId(lasts.end - 1);
            let slot = cells.iter().rposition(|cell| cell.0 + 1 < arrangement.cell_count()).expect("the block goes on");
            let next = CellId(cells[slot].0 + 1);
            cells[slot..].fill(next);
        }
    }

    /// Adds a support's candidate, if it has one under the ceiling. With a `set` of cells and signs, a minimum with
    /// other signs is left to that other set. Returns whether the proof took algebra.
    fn prove(&mut self, support: &[FaceId], set: Option<&[(CellId, bool)]>) -> Result<bool, Error> {
        let Landscape { data, options, arrangement, fits, ceiling, .. } = self.landscape;
        let (loss, took_algebra) = if let Some(fits) = fits {
            let before = solves();
            (fits.settle(support, set, ceiling, &mut self.found, &mut self.shard.candidates)?, solves() > before)
        } else {
            let Settled { point, took_algebra } = self.prover.settle(data, support, !options.stationary)?;
            let is_own =
                |point: &Stationary| set.is_none_or(|set| set == arrangement.places(point.faces(), &point.signs));
            (point.filter(is_own).map_or(Ok(None), |point| self.add(&point))?, took_algebra)
        };
        self.shard.lowest_loss = loss.into_iter().chain(self.shard.lowest_loss).reduce(f64::min);
        Ok(took_algebra)
    }

    /// Adds a stationary point to the candidates and returns its loss, unless that is above the ceiling.
    fn add(&mut self, point: &Stationary) -> Result<Option<f64>, Error> {
        let (Landscape { arrangement, ceiling, .. }, loss) = (self.landscape, Vertex::loss_of(point));
        if !ceiling.admit(loss) {
            return Ok(None);
        }
        // A polynomial that a tie needed is sent in any case, since the merge may meet the same tie.
        let has_polynomial = point.optimum.is_algebraic() || self.max_degree.allows(degree(arrangement, point.faces()));
        self.shard.candidates.push(match has_polynomial {
            true => Candidate::Point(point.to_exact()?),
            false => Candidate::Support { faces: point.names() },
        });
        Ok(Some(loss))
    }

    /// Proves what the screen left of the next partition.
    fn settle(&mut self, Screened { mirrored, narrow, wide, undecided }: Screened) -> Result<(), Error> {
        let mut took_algebra = false;
        for support in &undecided {
            took_algebra |= self.prove(support, None)?;
        }
        let Shard { tally, stages, .. } = &mut self.shard;
        tally.by_rule += mirrored;
        tally.by_screen += narrow;
        tally.by_wide_screen += wide;
        tally.by_algebra += undecided.iter().filter(|support| is_counted(support)).count() as u64;
        *match () {
            () if took_algebra => &mut stages.by_algebra,
            () if !undecided.is_empty() => &mut stages.by_enclosure,
            () if wide > 0 => &mut stages.by_wide_screen,
            () if narrow > 0 => &mut stages.by_screen,
            () => &mut stages.by_rule,
        } += 1;
        self.advance(1);
        Ok(())
    }
}
