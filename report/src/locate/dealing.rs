//! Deals a network's slots to an entry's units, at least one to each, so that Σ length_j · G_j is greatest.

use super::slot::Slot;
use crate::network::dot;

/// With at most so many ways to deal, all are tried. With more, slots are moved and swapped while that gains, which
/// finds the best way for a network near the entry, and otherwise gives an upper bound on its distance.
const EXHAUSTIVE: usize = 5000;

/// Swaps matter only where a unit may not give up its one slot.
const SWAPPED_SLOTS: usize = 16;

pub struct Dealer {
    /// For each slot, its component along each unit.
    components: Vec<Vec<f64>>,
    units: usize,
}

impl Dealer {
    /// There must be at least one direction, and no more than there are slots.
    pub fn new(slots: &[Slot], directions: &[Slot]) -> Self {
        let components = slots.iter().map(|slot| directions.iter().map(|ray| dot(slot, ray)).collect()).collect();
        Self { components, units: directions.len() }
    }

    /// Each slot goes to the unit that it is most like. A unit that is left out takes the slot that loses least.
    pub fn greedy(&self) -> Vec<usize> {
        let best = |row: &Vec<f64>| (0..self.units).max_by(|&a, &b| row[a].total_cmp(&row[b])).unwrap_or(0);
        let mut owners: Vec<usize> = self.components.iter().map(best).collect();
        while let Some(unit) = (0..self.units).find(|unit| !owners.contains(unit)) {
            let is_spare = |&slot: &usize| owners.iter().filter(|&&owner| owner == owners[slot]).count() > 1;
            let loss = |slot: usize| self.components[slot][owners[slot]] - self.components[slot][unit];
            let slot = (0..owners.len()).filter(is_spare).min_by(|&a, &b| loss(a).total_cmp(&loss(b)));
            owners[slot.expect("there are no more units than slots")] = unit;
        }
        owners
    }

    /// G for each unit. If all its slots point away, it is the least negative component. With no slot it is −∞.
    pub fn pulls(&self, owners: &[usize]) -> Vec<f64> {
        let mut sums = vec![(0.0, f64::NEG_INFINITY); self.units];
        for (row, &owner) in self.components.iter().zip(owners) {
            let (squares, greatest) = sums[owner];
            sums[owner] = (squares + row[owner].max(0.0).powi(2), greatest.max(row[owner]));
        }
        sums.into_iter().map(|(squares, greatest)| if squares > 0.0 { f64::sqrt(squares) } else { greatest }).collect()
    }

    /// For each slot, the factor on its unit. The squares of a unit's factors add up to 1.
    pub fn shares(&self, owners: &[usize]) -> Vec<f64> {
        let (pulls, mut is_placed) = (self.pulls(owners), vec![false; self.units]);
        let share = |(row, &owner): (&Vec<f64>, &usize)| match pulls[owner] {
            pull if pull > 0.0 => row[owner].max(0.0) / pull,
            pull => f64::from(row[owner] >= pull && !std::mem::replace(&mut is_placed[owner], true)),
        };
        self.components.iter().zip(owners).map(share).collect()
    }

    pub fn improved(&self, mut owners: Vec<usize>, lengths: &[f64]) -> Vec<usize> {
        let (slots, mut best) = (owners.len(), dot(&self.pulls(&owners), lengths));
        let mut keep_if_better = |trial: Vec<usize>, owners: &mut Vec<usize>| {
            let gain = dot(&self.pulls(&trial), lengths);
            let is_better = gain > best + 1e-12 * best.abs();
            if is_better {
                (*owners, best) = (trial, gain);
            }
            is_better
        };
        if let Some(ways) = self.units.checked_pow(slots as u32).filter(|&ways| ways <= EXHAUSTIVE) {
            for way in 0..ways {
                keep_if_better(
                    (0..slots).map(|slot| way / self.units.pow(slot as u32) % self.units).collect(),
                    &mut owners,
                );
            }
            return owners;
        }
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            for slot in 0..slots {
                for unit in 0..self.units {
                    let mut trial = owners.clone();
                    trial[slot] = unit;
                    has_gained |= self.may_gain(slot, owners[slot], unit) && keep_if_better(trial, &mut owners);
                }
                for other in (0..slot).filter(|_| slots <= SWAPPED_SLOTS) {
                    let mut trial = owners.clone();
                    trial.swap(slot, other);
                    has_gained |= keep_if_better(trial, &mut owners);
                }
            }
        }
        owners
    }

    /// A slot adds nothing to a unit that it points away from.
    fn may_gain(&self, slot: usize, from: usize, to: usize) -> bool {
        from != to && self.components[slot][to] > 0.0
    }
}
