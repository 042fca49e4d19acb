//! Proves a support in whichever way can: by the duality gap, in fractions, or for a tie on a small support by algebra.

use std::fmt;

use landscape::{
    Meter, Minimum,
    alone::{Proved, prove_support},
};
use num_bigint::BigInt;

use crate::{
    data::Data,
    growth::{self, Effort, Growth},
    proof::{Claim, Proof, Refusal, hold_dependent_units, prove},
    rational::{self, Fit, Fractions},
};

/// Live units that are proved to be a local minimum, or the origin.
pub struct Entry {
    pub minimum: Minimum,
    pub identity: Identity,
    /// Whether Xᵀr = 0 is proved.
    pub is_even: bool,
    /// What exact arithmetic has found of a zero unit, on the way.
    known: Option<Growth>,
}

/// Entries with equal identities have one fit, and are listed once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    /// P has one optimal residual on a set of faces.
    Faces(Vec<String>),
    /// The exact residual, and whether it has no unit and so may not be a minimum at all.
    Residual(Vec<BigInt>, bool),
}

impl Identity {
    /// If a skip and the output bias can make up any X v, a face and its mirror give one fit.
    fn of_faces(data: &Data, mut faces: Vec<String>) -> Self {
        let problem = &data.problem;
        if problem.has_skip() && (problem.output_bias() == landscape::OutputBias::Free || !problem.has_hidden_bias()) {
            let opposite = |sign: char| match sign {
                '+' => '-',
                '-' => '+',
                zero => zero,
            };
            faces = faces.into_iter().map(|face| face.chars().map(opposite).collect::<String>().min(face)).collect();
            faces.sort_unstable();
        }
        Self::Faces(faces)
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Faces(faces) => f.write_str(&faces.join(",")),
            Self::Residual(residual, is_in_doubt) => {
                write!(f, "{is_in_doubt}").and_then(|()| residual.iter().try_for_each(|entry| write!(f, " {entry:x}")))
            }
        }
    }
}

impl Entry {
    /// The same as [`prove`](Self::prove) for a settled point, of which a flat minimum's free units are not yet chosen.
    pub fn prove_settled(data: &Data, mut claims: Vec<Claim>, meter: &Meter) -> Result<Self, String> {
        if !data.problem.is_listed_by_fit() {
            hold_dependent_units(data, &mut claims);
        }
        Self::prove(data, &claims, meter)
    }

    /// The entry that the claims describe, or the reason that it is not proved.
    pub fn prove(data: &Data, claims: &[Claim], meter: &Meter) -> Result<Self, String> {
        let is_by_fit = data.problem.is_listed_by_fit();
        if data.is_rational() || is_by_fit && claims.is_empty() {
            let entry = rational::solve(data, claims, meter).and_then(|point| Self::rational(data, point));
            return entry.map_err(|refusal| refusal.to_string());
        }
        let refusal = match prove(data, claims, meter) {
            Ok(Proof { minimum, is_even }) => return Ok(Self::on_faces(data, minimum, is_even, None)),
            Err(refusal) if refusal.is_final() || is_by_fit || meter.is_cancelled() => return Err(refusal.to_string()),
            Err(refusal) => refusal,
        };
        let faces: Vec<String> = claims.iter().map(|claim| data.name(&claim.face.signs)).collect();
        Self::exact(data, &faces).map_err(|cause| format!("{refusal}, and {cause}"))
    }

    fn on_faces(data: &Data, minimum: Minimum, is_even: bool, known: Option<Growth>) -> Self {
        Self { identity: Identity::of_faces(data, minimum.faces()), minimum, is_even, known }
    }

    /// The entry of a list by fit that has these units.
    pub fn rational(data: &Data, units: Fractions) -> Result<Self, Refusal> {
        let fit = Fit::prove(data, units)?;
        let known = fit.growth();
        let is_in_doubt = fit.units.is_empty() && !known.as_ref().is_some_and(Growth::is_ruled_out);
        let identity = Identity::Residual(fit.key(), is_in_doubt);
        Ok(Self { minimum: fit.minimum()?, identity, is_even: fit.is_even(), known })
    }

    /// The entry on some faces, by exact algebra alone.
    pub fn exact(data: &Data, faces: &[String]) -> Result<Self, String> {
        match prove_support(&data.problem, faces).map_err(|cause| cause.to_string())? {
            Some(Proved { minimum, growth }) => Ok(Self::on_faces(data, minimum, false, growth.map(Growth::Gains))),
            None => Err("exact algebra shows that its faces hold no minimum".to_owned()),
        }
    }

    /// Whether a zero unit can gain. What doubles leave open goes to exact algebra, if the problem is small.
    pub fn growth(&self, data: &Data, effort: Effort, meter: &Meter) -> Growth {
        if self.minimum.unimprovable {
            return Growth::Unimprovable;
        } else if let Some(known) = self.known.as_ref().filter(|_| data.problem.is_listed_by_fit()) {
            return known.clone();
        }
        match growth::decide(data, &self.minimum, self.is_even, effort, meter) {
            Growth::Unknown if !meter.is_cancelled() => self.exact_growth(data),
            decided => decided,
        }
    }

    /// Whether a zero unit can be parked where it gains nothing. That takes no search.
    pub fn parks_zero_units(&self, data: &Data, meter: &Meter) -> bool {
        let may_park = data.floats.has_free_c() || !data.has_decay();
        may_park && self.growth(data, Effort::FOR_A_FLAG, meter).is_ruled_out()
    }

    pub fn exact_growth(&self, data: &Data) -> Growth {
        if self.known.is_some() || data.problem.is_listed_by_fit() {
            return self.known.clone().unwrap_or(Growth::Unknown);
        }
        match prove_support(&data.problem, &self.minimum.faces()) {
            Ok(Some(Proved { growth: Some(descent), .. })) => Growth::Gains(descent),
            Ok(Some(Proved { minimum, .. })) if minimum.unimprovable => Growth::Unimprovable,
            _ => Growth::Unknown,
        }
    }
}
