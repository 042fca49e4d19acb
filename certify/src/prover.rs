//! The steps of `certify` one at a time, for a caller that settles many networks and proves each distinct end once.

use std::borrow::Cow;

use landscape::{Certificate, Descent, Meter, Minimum, Problem, Standing, network::Weights};
use serde::{Deserialize, Serialize};

use crate::{
    Error, check_limits,
    data::Data,
    entry::Entry,
    growth::{Effort, Growth},
    proof::Claim,
    settle,
    verify::{check_entry, check_verdict, proved},
};

/// A problem, ready for its networks. Each step gives the same bits on every processor.
pub struct Prover(Data<'static>);

/// The point on which a network has come to rest. Nothing of it is proved.
pub struct End {
    claims: Vec<Claim>,
    has_zero_unit: bool,
}

/// Live units that are proved to be a local minimum, or the origin.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Proved {
    pub minimum: Minimum,
    /// Equal texts have one fit, and are listed once.
    pub identity: String,
    /// Present if the end has a zero unit.
    pub zero_unit: Option<ZeroUnit>,
}

/// What is proved of a zero unit beside some live ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ZeroUnit {
    /// It can stay where it gains nothing.
    Stays,
    Gains(Descent),
    Unknown,
}

impl End {
    /// Ends with equal keys lie on the same faces, so they have one fit and one verdict.
    pub fn key(&self) -> impl Iterator<Item = u8> {
        let faces = self.claims.iter().flat_map(|Claim { face, .. }| [&face.sign].into_iter().chain(&face.signs));
        faces.map(|&sign| sign as u8).chain([self.has_zero_unit.into()])
    }
}

impl Proved {
    /// Whether it belongs in a list of minima. The origin does only if its zero units can stay.
    pub fn is_entry(&self) -> bool {
        !self.minimum.units.is_empty() || self.zero_unit == Some(ZeroUnit::Stays)
    }
}

impl Prover {
    pub fn new(problem: Problem) -> Result<Self, Error> {
        check_limits(&problem)?;
        Ok(Self(Data::of(Cow::Owned(problem))))
    }

    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// Descends from finite weights that fit the problem, unless that comes to no rest.
    pub fn settle(&self, network: &Weights, meter: &Meter) -> Option<End> {
        let (data, width) = (&self.0, self.problem().width());
        let (placed, is_at_rest) = settle::settle(data, settle::balanced(data, network), width, meter);
        let has_zero_unit = placed.iter().map(|own| own.unit.slots.len()).sum::<usize>() < width;
        is_at_rest.then(|| End { claims: settle::claims(data, &placed), has_zero_unit })
    }

    /// The entry of an end's live units, or the reason that it is not proved.
    pub fn prove(&self, end: End, meter: &Meter) -> Result<Proved, String> {
        let entry = Entry::prove_settled(&self.0, end.claims, meter)?;
        let has_zero_unit = end.has_zero_unit || entry.minimum.units.is_empty();
        Ok(self.judged(entry, has_zero_unit.then_some(Effort::FOR_A_VERDICT), meter))
    }

    /// The origin, with the verdict on its zero units.
    pub fn origin(&self, meter: &Meter) -> Result<Proved, String> {
        self.prove(End { claims: Vec::new(), has_zero_unit: true }, meter)
    }

    /// Proves an entry again, with the verdict on a zero unit beside it. Unless that `matters`, it is only tried
    /// briefly, for the flag `global`.
    pub fn with_zero_unit(&self, minimum: &Minimum, matters: bool, meter: &Meter) -> Result<Proved, String> {
        let effort = if matters { Effort::FOR_A_VERDICT } else { Effort::FOR_A_FLAG };
        Ok(self.judged(proved(&self.0, minimum, meter)?, Some(effort), meter))
    }

    fn judged(&self, entry: Entry, effort: Option<Effort>, meter: &Meter) -> Proved {
        let growth = effort.map(|effort| entry.growth(&self.0, effort, meter));
        let Entry { mut minimum, identity, .. } = entry;
        minimum.unimprovable |= matches!(growth, Some(Growth::Unimprovable));
        minimum.global = minimum.unimprovable;
        let zero_unit = growth.map(|growth| match growth {
            Growth::Unimprovable | Growth::Harmless => ZeroUnit::Stays,
            Growth::Gains(descent) => ZeroUnit::Gains(descent),
            Growth::Unknown => ZeroUnit::Unknown,
        });
        Proved { minimum, identity: identity.to_string(), zero_unit }
    }

    /// Proves an entry and the verdict on its zero unit again, as `verify` would. Returns its identity.
    pub fn check(&self, stated: &Proved, meter: &Meter) -> Result<String, String> {
        let data = &self.0;
        let entry = match stated.is_entry() {
            true => check_entry(data, &stated.minimum, meter)?,
            false => Entry::prove(data, &[], meter)?,
        };
        let (verdict, descent) = match &stated.zero_unit {
            None | Some(ZeroUnit::Unknown) => return Ok(entry.identity.to_string()),
            Some(ZeroUnit::Stays) => (Standing::Minimum, None),
            Some(ZeroUnit::Gains(descent)) => (Standing::Saddle, Some(descent.clone())),
        };
        let zero_units = self.problem().width() - entry.minimum.units.len();
        let mut certificate = Certificate::new(verdict, 0.0, 0.0, zero_units);
        (certificate.minimum, certificate.descent) = (Some(1), descent);
        check_verdict(data, &certificate, std::slice::from_ref(&entry), meter)?;
        Ok(entry.identity.to_string())
    }
}
