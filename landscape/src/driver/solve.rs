//! Solves a range of partitions: boxes, then the screen, then proofs.

use std::ops::Range;

use super::{Landscape, MaxDegree, Shard, Stages, Tally};
use crate::{
    Error,
    arrangement::{CellId, FaceId},
    boxes::{self, Finding, Tester, Walk},
    merge::Vertex,
    proof::{Candidate, Prover, degree},
    screen::{Screen, SupportFate},
};

/// In the sweep, about how many supports are screened between two chances to stop.
const RUN_SUPPORTS: usize = 8192;

/// One thread's caches. It may be kept across jobs and runs.
#[derive(Default)]
pub struct Scratch {
    landscape: u64,
    tester: Tester,
    screen: Screen,
    prover: Prover,
}

/// What the screen made of one partition.
#[derive(Clone, Default)]
pub(super) struct Screened {
    pub narrow: u64,
    pub wide: u64,
    pub undecided: Vec<Vec<FaceId>>,
}

/// A shard in the making.
struct Job<'a> {
    landscape: &'a Landscape,
    max_degree: MaxDegree,
    screen: &'a mut Screen,
    prover: &'a mut Prover,
    go_on: &'a mut dyn FnMut(u64) -> bool,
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
            *scratch = Scratch { landscape: self.id, ..Scratch::default() };
        }
        let (Scratch { tester, screen, prover, .. }, Range { start, end }) = (scratch, ranks);
        let shard = Shard {
            start,
            end: start,
            candidates: Vec::new(),
            tally: Tally::default(),
            stages: Stages::default(),
            lowest_loss: None,
        };
        let mut job = Job { landscape: self, max_degree, screen, prover, go_on, shard, end };
        job.pass_by_rule(self.ranks.block(0).end);
        for units in 1..=self.ranks.most_units() {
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

    /// Screens the partitions that go on from the cells `prefix` with one of the cells `lasts`.
    pub(super) fn screen_partitions(
        &self,
        screen: &mut Screen,
        prefix: &[CellId],
        lasts: &Range<usize>,
    ) -> Vec<Screened> {
        let mut run = vec![Screened::default(); lasts.len()];
        self.arrangement.each_support(prefix, lasts, &mut Vec::new(), &mut |support| {
            let screened = &mut run[self.arrangement.face(support[support.len() - 1]).cell.0 - lasts.start];
            let judge = |tables| screen.judge(tables, support, !self.options.stationary);
            match self.screen.as_deref().map_or(SupportFate::Undecided, judge) {
                SupportFate::Discarded => screened.narrow += 1,
                SupportFate::DiscardedWide => screened.wide += 1,
                SupportFate::Undecided => screened.undecided.push(support.to_vec()),
            }
        });
        run
    }

    /// Screens the partition with these live cells, in increasing order.
    pub(super) fn screen_partition(&self, screen: &mut Screen, cells: &[CellId]) -> Screened {
        let (last, prefix) = cells.split_last().expect("the partition has a live cell");
        self.screen_partitions(screen, prefix, &(last.0..last.0 + 1)).remove(0)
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
    fn settle(&mut self, Screened { narrow, wide, undecided }: Screened) -> Result<(), Error> {
        let (Landscape { data, options, arrangement, .. }, mut took_algebra) = (self.landscape, false);
        for support in &undecided {
            let settled = self.prover.settle(data, support, !options.stationary)?;
            took_algebra |= settled.took_algebra;
            let losses = settled.point.iter().map(Vertex::loss_of).chain(self.shard.lowest_loss);
            self.shard.lowest_loss = losses.reduce(f64::min);
            // A polynomial that a tie needed is sent in any case, since the merge may meet the same tie.
            self.shard.candidates.extend(match settled.point {
                Some(point) if point.optimum.is_algebraic() || self.max_degree.allows(degree(arrangement, support)) => {
                    Some(Candidate::Point(point.to_exact()?))
                }
                point => point.map(|point| Candidate::Support { faces: point.names() }),
            });
        }
        let Shard { tally, stages, .. } = &mut self.shard;
        tally.by_screen += narrow;
        tally.by_wide_screen += wide;
        tally.by_algebra += undecided.len() as u64;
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
