//! What `explore` adds to a result: where the seeded starts ended.

use serde::{Deserialize, Serialize};

use super::{Descent, Enumeration, ListKind, Minimum, is_default};
use crate::problem::Problem;

/// The starts whose live units settled on one entry.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reached {
    /// How many they are, with those in `saddles` and `in_doubt`. The rest are proved to have ended at a local minimum.
    pub starts: u64,
    /// The number of the first, from 1.
    pub first_start: u64,
    /// How many of them also have a zero unit, which gains by growing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub saddles: u64,
    /// How many of them also have a zero unit, which is proved neither to gain nor not to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub in_doubt: u64,
    /// If there are saddles, the way in which a zero unit grows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub descent: Option<Descent>,
}

/// How the starts were made, and what became of them.
///
/// The entries' `starts`, `collapsed` and `undecided` add up to `starts`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exploration {
    /// How many networks were trained.
    pub starts: u64,
    /// The seed from which each start's weights are drawn.
    pub seed: u64,
    /// How many ended with a zero unit that gains by growing: the entries' `saddles`, and `collapsed`.
    pub saddles: u64,
    /// How many lost every unit, though a zero unit gains by growing. They belong to no entry.
    pub collapsed: u64,
    /// How many ended where no entry is proved.
    pub undecided: u64,
    /// Why they are undecided: each reason, with the number of its starts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<(String, u64)>,
    /// The Good–Turing estimate of the chance that one more start finds a new entry: the share of the starts that are
    /// alone on theirs.
    pub good_turing: f64,
    /// The distribution of the initial weights, in words.
    pub initial: String,
    /// How they were trained, in words.
    pub optimizer: String,
}

impl Enumeration {
    /// The result of `explore`.
    #[doc(hidden)]
    pub fn explored(problem: Problem, minima: Vec<Minimum>, exploration: Exploration) -> Self {
        Self {
            kind: Some(ListKind::Explored),
            exploration: Some(exploration),
            ..Self::certified(problem, minima, Vec::new())
        }
    }
}
