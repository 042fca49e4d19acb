//! The coordinator's check of what a worker reports.

use std::ops::Range;

use landscape::Meter;

use crate::{
    Explorer,
    explorer::digest,
    groups::{Group, Outcome, Shown, hold_exactly},
};

/// A reason is shown to users, so a worker may send only a plain line.
const LONGEST_REASON: usize = 1000;

impl Explorer {
    /// Checks that the groups hold each of the starts once, and returns the lowest loss among their entries.
    ///
    /// If they are from another process, it also proves each entry and each verdict. That a start ends there is not
    /// checked, since only training it again would show that.
    pub fn check(&self, starts: Range<u64>, groups: &[Group], is_foreign: bool) -> Result<Option<f64>, String> {
        if !hold_exactly(groups, starts) {
            return Err("its ends are not those of its starts, each once".to_owned());
        }
        for Group { key, starts, outcome } in groups {
            let first = starts.first().filter(|_| starts.is_sorted()).ok_or("an end has no starts in order")?;
            match outcome {
                Outcome::Proved(shown) if shown.start > *first => Err("an end is shown by a later start".to_owned()),
                Outcome::Proved(shown) if is_foreign => self.prove_again(key, shown),
                Outcome::Undecided(reason) if reason.len() > LONGEST_REASON || reason.contains(char::is_control) => {
                    Err("the reason for an undecided end is not a plain line".to_owned())
                }
                _ => Ok(()),
            }?;
        }
        let entries = groups.iter().filter_map(Group::shown).filter(|shown| shown.proved.is_entry());
        Ok(entries.map(|shown| shown.proved.minimum.loss).reduce(f64::min))
    }

    fn prove_again(&self, key: &str, shown: &Shown) -> Result<(), String> {
        // A worker in this process must not take the key on trust, so it is kept apart from that worker's own.
        let key = format!("reported {key}");
        if self.kept().get(&key).is_some_and(|kept| kept.proved == shown.proved) {
            return Ok(());
        }
        let identity = self.prover.check(&shown.proved, &Meter::default())?;
        if digest(identity.as_bytes()) != shown.proved.identity {
            return Err("an entry has the identity of another".to_owned());
        }
        self.kept().insert(&key, shown.clone());
        Ok(())
    }
}
