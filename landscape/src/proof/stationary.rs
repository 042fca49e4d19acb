//! Stationary points, and the way to and from the candidates that are stored.

use std::sync::Arc;

use num_rational::BigRational;

use super::{Candidate, Data, ExactPoint, ExactUnit, Optimum, Prover, Sign, System, optimum::Attempt};
use crate::{Error, arrangement::FaceId};

/// An optimum with independent outputs whose units lie in their faces.
pub struct Stationary {
    pub optimum: Optimum,
    pub signs: Vec<Sign>,
}

impl Stationary {
    pub fn new(optimum: Optimum) -> Result<Option<Self>, Error> {
        Ok(optimum.signs()?.map(|signs| Self { optimum, signs }))
    }

    /// The point of the empty support, where r = y.
    pub fn origin(data: &Arc<Data>) -> Self {
        Self { optimum: Optimum::solved(&System::new(data, &[])).expect("it takes no solve"), signs: Vec::new() }
    }

    pub fn faces(&self) -> &[FaceId] {
        &self.optimum.system.faces
    }

    /// The sign strings of its faces, sorted.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> =
            self.faces().iter().map(|&face| self.optimum.system.data.arrangement.face_name(face)).collect();
        names.sort_unstable();
        names
    }

    /// Its exact form, from the Gröbner pipeline if need be.
    pub fn to_exact(&self) -> Result<ExactPoint, Error> {
        self.with_interval(self.optimum.algebraic()?.interval().into())
    }

    fn with_interval(&self, interval: Vec<BigRational>) -> Result<ExactPoint, Error> {
        let (system, rur) = (&self.optimum.system, self.optimum.algebraic()?.rur());
        let numerator = |variable: usize| rur.numerators()[variable].coefficients().to_vec();
        let unit = |(unit, &face): (usize, &FaceId)| ExactUnit {
            face: system.data.arrangement.face_name(face),
            sign: self.signs[unit] as i8,
            basis: system.data.arrangement.geometry(face).basis.clone(),
            t: numerator(system.t(unit)),
            q: system.q(unit).map(numerator).collect(),
        };
        let mut units: Vec<ExactUnit> = system.faces.iter().enumerate().map(unit).collect();
        units.sort_unstable_by(|a, b| a.face.cmp(&b.face));
        let polynomial = rur.polynomial().coefficients().to_vec();
        Ok(ExactPoint { polynomial, interval, scale: rur.scale().clone(), units })
    }

    /// Proves that a candidate's support, of at most `width` faces, has a stationary point. An exact form that comes
    /// with it is read only if the proof needs one; [`check_form`](Self::check_form) checks it in any case.
    pub fn of_candidate(data: &Arc<Data>, width: usize, candidate: &Candidate) -> Result<Self, Error> {
        let names = candidate.faces();
        let wrong = |cause: &str| Error(format!("the point on the faces [{}] {cause}", names.join(",")));
        let mut support: Vec<FaceId> =
            names.iter().map(|name| data.arrangement.face_named(name)).collect::<Result<_, _>>()?;
        if support.len() > width.min(data.arrangement.points.distinct.len()) || !names.is_sorted_by(|a, b| a < b) {
            return Err(wrong("must have at most L distinct faces, in order"));
        }
        support.sort_unstable();
        let Candidate::Point(exact) = candidate else {
            let point = Prover::default().settle(data, &support, false)?.point;
            return point.ok_or_else(|| wrong("is not stationary"));
        };
        let system = System::new(data, &support);
        let enclosed = Optimum::attempts(&system).find_map(|attempt| match attempt {
            Attempt::Enclosed(optimum) => Some(optimum.stated_as(Some(exact.clone().into()))),
            _ => None,
        });
        let optimum = match enclosed {
            Some(optimum) => optimum,
            None => match Optimum::checked(&system, exact)? {
                optimum if optimum.rank(&support)? == support.len() => optimum,
                _ => return Err(wrong("has dependent outputs")),
            },
        };
        Self::new(optimum)?.ok_or_else(|| wrong("has a unit outside its face"))
    }

    /// Proves, with no Gröbner basis, that the exact form of the candidate that this point was made from is its own.
    pub fn check_form(&self, candidate: &Candidate) -> Result<(), Error> {
        match candidate {
            Candidate::Point(exact) if &self.with_interval(exact.interval.clone())? != exact => {
                Err(Error(format!("the point on the faces [{}] has a wrong sign or basis", self.names().join(","))))
            }
            _ => Ok(()),
        }
    }
}
