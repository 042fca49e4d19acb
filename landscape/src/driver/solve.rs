//! Solves a range of partitions: boxes, then the screen, then proofs.

use std::{ops::Range, time::Instant};

use super::{
    Landscape, MaxDegree, Shard, Stages, Tally,
    climber::Low,
    proving::Proofs,
    race::Pace,
    screening::{Screened, Screens, is_counted},
};
use crate::{
    Cancel, Error,
    arrangement::{CellId, Order},
    boxes::{self, Finding, SetFinding, SetWalk, Tester, Walk},
    proof::Prover,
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
    pace: Pace,
}

/// A shard in the making.
struct Job<'a> {
    landscape: &'a Landscape,
    screen: &'a mut Screens,
    proofs: Proofs<'a>,
    go_on: &'a mut dyn FnMut(u64) -> bool,
    /// Its candidates are with the proofs until it is done.
    shard: Shard,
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
        let (Scratch { give_up, tester, screen, prover, pace, .. }, Range { start, end }) = (scratch, ranks);
        let shard = Shard {
            start,
            end: start,
            candidates: Vec::new(),
            tally: Tally::default(),
            stages: Stages::default(),
            lowest_loss: None,
        };
        let mut job = Job { landscape: self, screen, proofs: Proofs::new(self, max_degree, prover), go_on, shard, end };
        let has_one_fit = self.fits.as_ref().is_some_and(|fits| fits.has_one_fit());
        if let (Order::Sets, Some(tables), false) = (self.order(), &self.boxes, has_one_fit) {
            job.walk_sets(tables, tester, pace, give_up)?;
            return Ok(job.into_shard());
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
        Ok(job.into_shard())
    }
}

impl Job<'_> {
    fn into_shard(self) -> Shard {
        Shard { candidates: self.proofs.candidates, lowest_loss: self.proofs.lowest_loss, ..self.shard }
    }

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
    fn walk_sets(
        &mut self,
        tables: &boxes::Tables,
        tester: &mut Tester,
        pace: &mut Pace,
        give_up: &Cancel,
    ) -> Result<(), Error> {
        let (landscape, mut settled) = (self.landscape, 0);
        let mut walk = SetWalk::new(tables, tester, &landscape.ranks, self.shard.end..self.end);
        while !self.is_done() {
            if let Some(lows) = landscape.lows() {
                return self.answer_from(lows);
            }
            let started = Instant::now();
            let Some(SetFinding { end, left }) = walk.next() else { break };
            if let Some(set) = left {
                let cells: Vec<CellId> = set.iter().map(|&(cell, _)| cell).collect();
                for support in landscape.screen_partition(self.screen, &cells).undecided {
                    self.proofs.prove(&support, Some(&set))?;
                }
            }
            landscape.keep_pace(pace, started.elapsed());
            if end > self.shard.end {
                settled = self.proofs.candidates.len();
                self.advance(end - self.shard.end);
            } else if give_up.is_cancelled() {
                self.proofs.candidates.truncate(settled);
                break;
            }
        }
        Ok(())
    }

    /// Settles all the shard's ranks afresh, from a climb's supports.
    fn answer_from(&mut self, lows: &[Low]) -> Result<(), Error> {
        self.proofs.clear();
        let ranks = self.shard.start..self.end;
        for low in lows.iter().filter(|low| ranks.contains(&low.rank)) {
            self.proofs.prove(&low.support, Some(&low.set))?;
        }
        self.shard.end = self.end;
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

    /// Proves what the screen left of the next partition.
    fn settle(&mut self, Screened { mirrored, narrow, wide, undecided }: Screened) -> Result<(), Error> {
        let mut took_algebra = false;
        for support in &undecided {
            took_algebra |= self.proofs.prove(support, None)?;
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
