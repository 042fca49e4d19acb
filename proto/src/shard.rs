//! Shards and tallies, to and from their messages.

use std::time::Duration;

use landscape::{ExactPoint, SearchName};
use serde::{Serialize, de::DeserializeOwned};

use crate::{Order, Polynomial, Shard, Stages, Tally};

impl Shard {
    /// The message for a shard of the search `name`. Its time is left to its worker.
    pub fn new(shard: &landscape::Shard, name: &SearchName) -> Self {
        Self {
            start: shard.start,
            end: shard.end,
            candidates: encoded(&shard.candidates),
            tally: Some(shard.tally.into()),
            stages: Some(shard.stages.into()),
            order: order_of(name),
            lowest_loss: shard.lowest_loss,
            micros: 0,
        }
    }

    /// Parses the candidates.
    pub fn parse(&self) -> Result<landscape::Shard, String> {
        let candidates = parsed(&self.candidates)?;
        let (tally, stages) = (self.tally.unwrap_or_default().into(), self.stages.unwrap_or_default().into());
        Ok(landscape::Shard {
            start: self.start,
            end: self.end,
            candidates,
            tally,
            stages,
            lowest_loss: self.lowest_loss,
        })
    }
}

/// The JSON of each candidate.
pub fn encoded(candidates: &[impl Serialize]) -> Vec<Vec<u8>> {
    candidates.iter().map(|candidate| serde_json::to_vec(candidate).expect("a candidate serialises")).collect()
}

pub fn parsed<T: DeserializeOwned>(candidates: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Vec<T>, String> {
    let parsed: Result<_, _> = candidates.into_iter().map(|json| serde_json::from_slice(json.as_ref())).collect();
    parsed.map_err(|error| format!("a candidate is malformed: {error}"))
}

impl Polynomial {
    /// The message for an exact form that took `time` to compute.
    pub fn new(point: &ExactPoint, time: Duration) -> Self {
        let exact = serde_json::to_vec(point).expect("an exact form serialises");
        Self { exact, micros: time.as_micros().try_into().unwrap_or(u64::MAX) }
    }
}

/// The `order` field that names a search. A name that the protocol lacks gets a number that no release accepts.
pub fn order_of(name: &SearchName) -> i32 {
    Order::from_str_name(&format!("ORDER_{}", name.0.to_uppercase())).map_or(-1, Into::into)
}

/// The search that an `order` field names. Its generated getter would take an unknown one for the sweep.
pub fn search_of(order: i32) -> Result<SearchName, String> {
    let unknown = |_| format!("relu-minima {} does not know the order {order}", crate::VERSION);
    Ok(SearchName(Order::try_from(order).map_err(unknown)?.as_str_name().trim_start_matches("ORDER_").to_lowercase()))
}

impl Stages {
    /// Each stage's name with the number of partitions that it settled.
    pub fn named(&self) -> [(&'static str, u64); 6] {
        [
            ("rule", self.by_rule),
            ("boxes", self.by_boxes),
            ("screen", self.by_screen),
            ("wide screen", self.by_wide_screen),
            ("enclosure", self.by_enclosure),
            ("algebra", self.by_algebra),
        ]
    }
}

impl Tally {
    /// Each stage's name with the number of supports that it settled.
    pub fn stages(&self) -> [(&'static str, u64); 4] {
        [
            ("rule", self.by_rule),
            ("screen", self.by_screen),
            ("wide screen", self.by_wide_screen),
            ("algebra", self.by_algebra),
        ]
    }

    /// The number of supports settled.
    pub fn total(&self) -> u64 {
        self.stages().into_iter().fold(0, |sum, (_, count)| sum.saturating_add(count))
    }
}

/// Converts a message of counts to and from the landscape's type of that name, and adds and subtracts it by fields.
macro_rules! counts {
    ($name:ident: $($field:ident),*) => {
        impl From<landscape::$name> for $name {
            fn from(counts: landscape::$name) -> Self {
                Self { $($field: counts.$field),* }
            }
        }

        impl From<$name> for landscape::$name {
            fn from(counts: $name) -> Self {
                Self { $($field: counts.$field),* }
            }
        }

        impl std::ops::AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                $(self.$field += other.$field;)*
            }
        }

        impl std::ops::SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                $(self.$field -= other.$field;)*
            }
        }
    };
}
counts!(Tally: by_rule, by_screen, by_wide_screen, by_algebra);
counts!(Stages: by_rule, by_boxes, by_screen, by_wide_screen, by_enclosure, by_algebra);
