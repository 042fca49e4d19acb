//! From the groups of all the starts to the result.

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
};

use certify::{Error, Proved, ZeroUnit, in_order};
use landscape::{Enumeration, Exploration, Meter, Minimum, Reached};
use rayon::prelude::*;

use crate::{
    Explorer,
    groups::{Group, Outcome, Shown, hold_exactly},
    train,
};

const SET_ASIDE: &str = "its job failed, and was set aside";
const ORIGIN_IN_DOUBT: &str = "every unit is zero, and it is not decided whether one gains by growing";

/// The starts that ended with one key, and the earliest proof of it.
struct End {
    shown: Shown,
    starts: u64,
    first_start: u64,
}

/// The numbers of undecided starts, by their reason.
type Reasons = BTreeMap<String, u64>;

impl Explorer {
    /// The result of the first so many starts, from groups in any order. Those may hold later starts too. `unsolved` are
    /// the starts that were set aside, in order. It runs on the current rayon pool.
    pub fn merge(
        &self,
        mut groups: Vec<Group>,
        starts: u64,
        unsolved: &[Range<u64>],
        meter: &Meter,
    ) -> Result<Enumeration, Error> {
        groups.iter_mut().for_each(|group| group.starts.retain(|&start| start < starts));
        groups.retain(|group| !group.starts.is_empty());
        if !hold_exactly(&groups, (0..starts).filter(|start| !unsolved.iter().any(|range| range.contains(start)))) {
            return Err(Error::Unproved("the ends are not those of the starts, each once".to_owned()));
        }
        let set_aside = starts - groups.iter().map(|group| group.starts.len() as u64).sum::<u64>();
        let (ends, mut reasons) = by_key(groups);
        *reasons.entry(SET_ASIDE.to_owned()).or_default() += set_aside;

        let (ends, origins): (Vec<End>, Vec<End>) = ends.into_iter().partition(|end| end.shown.proved.is_entry());
        let (collapsed, at_origin) = (starts_where(&origins, gains), origins.iter().map(|end| end.starts).sum::<u64>());
        *reasons.entry(ORIGIN_IN_DOUBT.to_owned()).or_default() += at_origin - collapsed;
        let minima = self.entries(by_identity(ends), meter)?;
        let exploration = exploration(&minima, self.seed(), collapsed, reasons);
        Ok(Enumeration::explored(self.problem().clone(), minima, exploration))
    }

    /// One entry for each fit, in the order of the list.
    fn entries(&self, fits: Vec<Vec<End>>, meter: &Meter) -> Result<Vec<Minimum>, Error> {
        let lowest = fits.iter().map(|ends| ends[0].shown.proved.minimum.loss).fold(f64::INFINITY, f64::min);
        meter.begin("listing minima", fits.len() as u64);
        let entry = |ends| self.entry(ends, lowest, meter).inspect(|_| meter.advance(1));
        let minima: Result<Vec<Minimum>, String> = fits.into_par_iter().map(entry).collect();
        if meter.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let mut minima = minima.map_err(Error::Unproved)?;
        minima.sort_by(in_order);
        Ok(minima)
    }

    /// The entry that the first of some ends shows. Only the lowest can be global, so no other is tested for that.
    fn entry(&self, mut ends: Vec<End>, lowest: f64, meter: &Meter) -> Result<Minimum, String> {
        let mut reached = Reached::default();
        reached.starts = ends.iter().map(|end| end.starts).sum();
        reached.first_start = ends.iter().map(|end| end.first_start + 1).min().unwrap_or_default();
        let with_zero_unit = starts_where(&ends, |_| true);

        let mut proved = ends.swap_remove(0).shown.proved;
        let may_be_global = proved.minimum.loss == lowest && !proved.minimum.global;
        if proved.zero_unit.is_none() && (with_zero_unit > 0 || may_be_global) {
            proved = self.prover.with_zero_unit(&proved.minimum, with_zero_unit > 0, meter)?;
        }
        let Proved { mut minimum, zero_unit, .. } = proved;
        match zero_unit.filter(|_| with_zero_unit > 0) {
            Some(ZeroUnit::Gains(descent)) => (reached.saddles, reached.descent) = (with_zero_unit, Some(descent)),
            Some(ZeroUnit::Unknown) => reached.in_doubt = with_zero_unit,
            Some(ZeroUnit::Stays) | None => {}
        }
        minimum.reached = Some(reached);
        Ok(minimum)
    }
}

fn gains(verdict: &ZeroUnit) -> bool {
    matches!(verdict, ZeroUnit::Gains(_))
}

/// The number of starts that ended with a zero unit whose verdict is of some kind.
fn starts_where(ends: &[End], is_counted: impl Fn(&ZeroUnit) -> bool) -> u64 {
    ends.iter().filter(|end| end.shown.proved.zero_unit.as_ref().is_some_and(&is_counted)).map(|end| end.starts).sum()
}

/// The proved ends, and the reasons for the others.
///
/// A start whose own proof failed counts as proved if another with its key is. A process that knows the other's proof
/// never tries its own, so the result would otherwise depend on who solved what.
fn by_key(mut groups: Vec<Group>) -> (Vec<End>, Reasons) {
    groups.sort_by_key(|group| group.shown().map_or(u64::MAX, |shown| shown.start));
    let (mut ends, mut reasons) = (HashMap::<String, End>::new(), Reasons::new());
    for Group { key, starts, outcome } in groups {
        let (first_start, starts) = (starts[0], starts.len() as u64);
        match (ends.get_mut(&key), outcome) {
            (Some(end), _) => (end.starts, end.first_start) = (end.starts + starts, end.first_start.min(first_start)),
            (None, Outcome::Proved(shown)) => _ = ends.insert(key, End { shown: *shown, starts, first_start }),
            (None, Outcome::Undecided(reason)) => *reasons.entry(reason).or_default() += starts,
        }
    }
    (ends.into_values().collect(), reasons)
}

/// The ends of each fit. The first of them has the fewest units, and among those the first faces.
fn by_identity(mut ends: Vec<End>) -> Vec<Vec<End>> {
    ends.sort_by_cached_key(|End { shown: Shown { start, proved }, .. }| {
        (proved.minimum.units.len(), proved.minimum.faces(), proved.zero_unit.is_none(), *start)
    });
    let mut fits = HashMap::<String, Vec<End>>::new();
    ends.into_iter().for_each(|end| fits.entry(end.shown.proved.identity.clone()).or_default().push(end));
    fits.into_values().collect()
}

/// The counts that follow from the entries and from the starts that reached none. They saturate, for `verify`.
pub fn exploration(minima: &[Minimum], seed: u64, collapsed: u64, reasons: Reasons) -> Exploration {
    let reached = || minima.iter().filter_map(|minimum| minimum.reached.as_ref());
    let mut exploration = Exploration::default();
    exploration.undecided = reasons.values().copied().fold(0, u64::saturating_add);
    exploration.reasons = reasons.into_iter().filter(|&(_, starts)| starts > 0).collect();
    let elsewhere = collapsed.saturating_add(exploration.undecided);
    exploration.starts = reached().map(|own| own.starts).fold(elsewhere, u64::saturating_add);
    exploration.saddles = reached().map(|own| own.saddles).fold(collapsed, u64::saturating_add);
    exploration.good_turing = reached().filter(|own| own.starts == 1).count() as f64 / exploration.starts as f64;
    (exploration.seed, exploration.collapsed) = (seed, collapsed);
    (exploration.initial, exploration.optimizer) = (train::INITIAL.to_owned(), train::optimizer());
    exploration
}
