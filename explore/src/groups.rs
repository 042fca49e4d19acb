//! Starts that ended alike.

use std::collections::HashMap;

use certify::Proved;
use serde::{Deserialize, Serialize};

/// Some starts that ended on the same faces. Workers report these, and stores keep them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    /// A digest of the faces, and of whether a unit is zero. It is empty if the starts came to no rest.
    pub key: String,
    /// From 0, and in order.
    pub starts: Vec<u64>,
    pub outcome: Outcome,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Proved(Box<Shown>),
    /// With the reason.
    Undecided(String),
}

/// The proof of one start's end. It holds for every end with that key, but of a flat minimum it shows its own point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shown {
    /// No later than any start of its group, so that a result never depends on starts beyond its own.
    pub start: u64,
    /// With a digest in place of its identity.
    pub proved: Proved,
}

/// The groups of some starts, by their key and by the reason that they are undecided.
#[derive(Default)]
pub struct Groups(HashMap<(String, Option<String>), Group>);

impl Groups {
    /// `shown` is called only for a new group.
    pub fn add_proved(&mut self, start: u64, key: String, shown: impl FnOnce() -> Shown) {
        self.add(start, (key, None), || Outcome::Proved(shown().into()));
    }

    pub fn add_undecided(&mut self, start: u64, key: String, reason: String) {
        self.add(start, (key, Some(reason.clone())), || Outcome::Undecided(reason));
    }

    fn add(&mut self, start: u64, name: (String, Option<String>), outcome: impl FnOnce() -> Outcome) {
        let new = |(key, _): &(String, _)| Group { key: key.clone(), starts: Vec::new(), outcome: outcome() };
        self.0.entry(name).or_insert_with_key(new).starts.push(start);
    }

    /// In the order of their first starts.
    pub fn into_list(self) -> Vec<Group> {
        let mut groups = Vec::from_iter(self.0.into_values());
        groups.sort_by_key(|group| group.starts[0]);
        groups
    }
}

impl Group {
    pub(crate) fn shown(&self) -> Option<&Shown> {
        match &self.outcome {
            Outcome::Proved(shown) => Some(shown),
            Outcome::Undecided(_) => None,
        }
    }
}

/// Whether the groups together hold each of some ascending starts once, and no other.
pub fn hold_exactly(groups: &[Group], expected: impl Iterator<Item = u64>) -> bool {
    let mut starts: Vec<u64> = groups.iter().flat_map(|group| group.starts.iter().copied()).collect();
    starts.sort_unstable();
    starts.into_iter().eq(expected)
}
