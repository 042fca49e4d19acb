//! A whole run in memory, on the current rayon pool.

use std::{
    cmp::Reverse,
    collections::HashMap,
    ops::Range,
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use rayon::{ScopeFifo, prelude::*};

use super::{Effort, Landscape, MaxDegree, Profile, Scratch, Shard};
use crate::{
    Error, Meter, Stage,
    proof::Candidate,
    result::{Enumeration, Exact, Minimum},
};

/// The search is dealt to the threads in about so many pieces of equal work, unless they would be shorter.
const MOST_PIECES: f64 = 4096.0;
const SHORTEST_PIECE: Duration = Duration::from_millis(5);

impl Landscape {
    /// Solves every partition and merges.
    pub fn solve_all(&self, max_degree: MaxDegree) -> Result<Enumeration, Error> {
        self.solve_all_metered(max_degree, &Meter::default())
    }

    /// The same, with a meter that shows its progress and can cancel it.
    pub fn solve_all_metered(&self, max_degree: MaxDegree, meter: &Meter) -> Result<Enumeration, Error> {
        meter.begin("sampling the search", 1);
        let profile = self.forecast(MaxDegree::NONE, Effort::BeforeRun).profile;
        let pieces = self.pieces(&profile);
        let seconds: Vec<f64> = pieces.iter().map(|ranks| profile.seconds_in(ranks)).collect();
        meter.enter(Stage::Searching);
        meter.begin_uncounted("searching", &seconds, rayon::current_num_threads());
        let (scratches, shards, open_pieces) = Default::default();
        let team = Team { landscape: self, profile, meter, scratches, shards, open_pieces };
        rayon::scope_fifo(|scope| pieces.into_iter().for_each(|ranks| team.deal(scope, ranks)));
        meter.check()?;
        self.finish_metered(team.candidates()?, max_degree, meter)
    }

    fn pieces(&self, profile: &Profile) -> Vec<Range<u64>> {
        let (each, mut pieces, mut start) =
            ((profile.seconds() / MOST_PIECES).max(SHORTEST_PIECE.as_secs_f64()), Vec::new(), 0);
        while start < self.partitions() {
            let end = profile.reach(start, each).clamp(start + 1, self.partitions());
            pieces.push(std::mem::replace(&mut start, end)..end);
        }
        pieces
    }

    /// The complete result: [`merge`](Self::merge), with the polynomials up to a degree. Those that the candidates lack
    /// are computed.
    pub fn finish(&self, candidates: Vec<Candidate>, max_degree: MaxDegree) -> Result<Enumeration, Error> {
        self.finish_metered(candidates, max_degree, &Meter::default())
    }

    fn finish_metered(
        &self,
        candidates: Vec<Candidate>,
        max_degree: MaxDegree,
        meter: &Meter,
    ) -> Result<Enumeration, Error> {
        meter.enter(Stage::Proving);
        let mut result = self.merge(candidates.clone(), &[], false, meter)?;
        let mut by_faces: HashMap<Vec<String>, Candidate> =
            candidates.into_iter().map(|candidate| (candidate.faces(), candidate)).collect();
        let mut lacking = Vec::new();
        for minimum in result.minima.iter_mut().filter(|minimum| max_degree.is_unmet_by(minimum)) {
            match (by_faces.remove(&minimum.faces()), &minimum.exact) {
                (Some(Candidate::Point(point)), _) => minimum.exact = Exact::Point(point),
                (_, &Exact::Enclosed { degree }) => lacking.push((degree, minimum)),
                _ => {}
            }
        }
        self.add_polynomials(lacking, meter)?;
        result.format = result.least_format();
        Ok(result)
    }

    /// The highest degrees go first, so that the threads end together.
    fn add_polynomials(&self, mut lacking: Vec<(u64, &mut Minimum)>, meter: &Meter) -> Result<(), Error> {
        if lacking.is_empty() {
            return Ok(());
        }
        lacking.sort_by_key(|&(degree, _)| Reverse(degree));
        let seconds: Vec<f64> = lacking.iter().map(|&(degree, _)| self.polynomial_seconds(degree)).collect();
        meter.enter(Stage::Polynomials);
        meter.begin_timed("computing polynomials", &seconds, rayon::current_num_threads());
        lacking.into_iter().zip(seconds).par_bridge().try_for_each(|((_, minimum), seconds)| {
            meter.check()?;
            minimum.exact = Exact::Point(self.exact_form(minimum.faces())?);
            meter.advance_timed(seconds);
            Ok(())
        })
    }
}

/// What the threads of one search share.
struct Team<'a> {
    landscape: &'a Landscape,
    profile: Profile,
    meter: &'a Meter,
    /// Those not in use. Their caches serve the next piece.
    scratches: Mutex<Vec<Scratch>>,
    /// Each with the rank at which it starts.
    shards: Mutex<Vec<(u64, Result<Shard, Error>)>>,
    /// The pieces that are waiting or being solved.
    open_pieces: AtomicUsize,
}

impl Team<'_> {
    fn deal<'s>(&'s self, scope: &ScopeFifo<'s>, ranks: Range<u64>) {
        if !ranks.is_empty() {
            self.open_pieces.fetch_add(1, Relaxed);
            scope.spawn_fifo(move |scope| {
                if !self.meter.is_cancelled() {
                    self.solve(scope, ranks);
                }
                self.open_pieces.fetch_sub(1, Relaxed);
            });
        }
    }

    /// The estimate can be far out, so a piece that goes on while a thread is idle deals the rest of it out in halves.
    fn solve<'s>(&'s self, scope: &ScopeFifo<'s>, ranks: Range<u64>) {
        let (started, threads) = (Instant::now(), rayon::current_num_threads());
        let should_share = || self.open_pieces.load(Relaxed) < threads && started.elapsed() > SHORTEST_PIECE;
        let mut go_on = |_| !self.meter.is_cancelled() && !should_share();
        let mut scratch = locked(&self.scratches).pop().unwrap_or_default();
        scratch.give_up = self.meter.switch().clone();
        let shard = self.landscape.solve(ranks.clone(), MaxDegree::NONE, &mut scratch, &mut go_on);
        locked(&self.scratches).push(scratch);
        if let Ok(Shard { end, .. }) = shard {
            self.meter.advance_timed(self.profile.seconds_in(&(ranks.start..end)));
            let middle = end.midpoint(ranks.end);
            self.deal(scope, end..middle);
            self.deal(scope, middle..ranks.end);
        }
        locked(&self.shards).push((ranks.start, shard));
    }

    /// Every candidate, if the shards hold each rank once; or else the first error in order of rank.
    fn candidates(&self) -> Result<Vec<Candidate>, Error> {
        let (mut shards, mut candidates, mut next) = (std::mem::take(&mut *locked(&self.shards)), Vec::new(), 0);
        shards.sort_by_key(|&(start, _)| start);
        for (start, shard) in shards {
            let shard = shard?;
            if start != next {
                break;
            }
            next = shard.end;
            candidates.extend(shard.candidates);
        }
        match next == self.landscape.partitions() {
            true => Ok(candidates),
            false => Err(Error(format!("the partition of rank {next} was not solved"))),
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
