//! Proves a support in whichever way can: by the duality gap, or for a tie on a small support by exact algebra.

use landscape::{
    Descent, Meter, Minimum,
    alone::{Proved, prove_support},
};

use crate::{
    data::Data,
    growth::{self, Effort, Growth},
    proof::{Claim, Proof, prove},
};

/// Live units that are proved to be a local minimum, or the origin.
pub struct Entry {
    pub minimum: Minimum,
    /// Whether Xᵀr = 0 is proved.
    pub is_even: bool,
    /// The way in which a zero unit grows, if exact algebra has found one.
    descent: Option<Descent>,
}

impl Entry {
    /// The entry that the claims describe, or the reason that it is not proved.
    pub fn prove(data: &Data, claims: &[Claim], meter: &Meter) -> Result<Self, String> {
        let refusal = match prove(data, claims, meter) {
            Ok(Proof { minimum, is_even }) => return Ok(Self { minimum, is_even, descent: None }),
            Err(refusal) if refusal.is_final() || meter.is_cancelled() => return Err(refusal.to_string()),
            Err(refusal) => refusal,
        };
        let faces: Vec<String> = claims.iter().map(|claim| data.name(&claim.face.signs)).collect();
        Self::exact(data, &faces).map_err(|cause| format!("{refusal}, and {cause}"))
    }

    /// The entry on some faces, by exact algebra alone.
    pub fn exact(data: &Data, faces: &[String]) -> Result<Self, String> {
        match prove_support(data.problem, faces).map_err(|cause| cause.to_string())? {
            Some(Proved { minimum, growth }) => Ok(Self { minimum, is_even: false, descent: growth }),
            None => Err("exact algebra shows that its faces hold no minimum".to_owned()),
        }
    }

    /// Whether a zero unit can gain. What doubles leave open goes to exact algebra, if the problem is small.
    pub fn growth(&self, data: &Data, effort: Effort, meter: &Meter) -> Growth {
        if self.minimum.unimprovable {
            return Growth::Unimprovable;
        }
        match growth::decide(data, &self.minimum, self.is_even, effort, meter) {
            Growth::Unknown if !meter.is_cancelled() => self.exact_growth(data),
            decided => decided,
        }
    }

    pub fn exact_growth(&self, data: &Data) -> Growth {
        if let Some(descent) = &self.descent {
            return Growth::Gains(descent.clone());
        }
        match prove_support(data.problem, &self.minimum.faces()) {
            Ok(Some(Proved { growth: Some(descent), .. })) => Growth::Gains(descent),
            Ok(Some(Proved { minimum, .. })) if minimum.unimprovable => Growth::Unimprovable,
            _ => Growth::Unknown,
        }
    }
}
