//! From the candidates to the list: one entry for each fit, in order of loss.

use algebra::Ball;
use num_rational::BigRational;
use rayon::prelude::*;

use super::{Fits, minimum::Fit, space::Space};
use crate::{
    Error, Meter,
    arrangement::FaceId,
    merge::{TIE_BITS, by_key, in_order, nearest_to_bits},
    proof::Candidate,
    result::Minimum,
};

/// A fit, with the faces that it would be shown on: each unit's own or its mirror, whichever is first.
pub struct Named {
    pub fit: Fit,
    names: Vec<String>,
}

impl Named {
    pub fn new(space: &Space, fit: Fit) -> Self {
        let name = |face: FaceId| space.arrangement().face_name(face);
        let first = |&face: &FaceId| space.mirror(face).map(name).into_iter().fold(name(face), Ord::min);
        let mut names: Vec<String> = fit.faces.iter().map(first).collect();
        names.sort_unstable();
        Self { fit, names }
    }

    /// The least of those that have one fit is shown.
    pub fn precedence(&self) -> (usize, &[String]) {
        (self.names.len(), &self.names)
    }
}

impl Fits {
    /// Proves that a candidate's faces hold a local minimum.
    pub fn prove(&self, candidate: &Candidate) -> Result<Fit, Error> {
        let Candidate::Support { faces: names } = candidate else {
            return Err(Error("a candidate of a list by fit has no polynomial".to_owned()));
        };
        let wrong = |cause: &str| Error(format!("the faces [{}] {cause}", names.join(",")));
        let arrangement = self.space.arrangement();
        let faces: Vec<FaceId> = names.iter().map(|name| arrangement.face_named(name)).collect::<Result<_, _>>()?;
        if faces.is_empty() || faces.len() > self.most_units || !names.is_sorted() || !self.is_support(&faces) {
            return Err(wrong("must be at most L distinct faces, in order"));
        }
        Fit::on(&self.space, &faces)?.ok_or_else(|| wrong("hold no local minimum"))
    }

    /// The entries that the candidates make, in any order, with the fit of no units if that is a minimum.
    pub fn list(&self, candidates: Vec<Candidate>, is_complete: bool, meter: &Meter) -> Result<Vec<Minimum>, Error> {
        let (space, baseline) = (&self.space, Fit::of_no_units(&self.space));
        meter.begin("proving candidates", candidates.len() as u64);
        let keyed = |fit: Fit| (self.key(&fit), Named::new(space, fit));
        let prove = |candidate: Candidate| {
            meter.check()?;
            self.prove(&candidate).map(keyed).inspect(|_| meter.advance(1))
        };
        let mut fits = in_order(candidates.into_par_iter().map(prove))?;
        if baseline.lets_a_unit_rest(space)? {
            fits.push(keyed(Fit::of_no_units(space)));
        }

        let levels = by_key(fits);
        meter.begin("comparing fits", levels.len() as u64);
        let distinct = |level| meter.check().and_then(|()| self.distinct(level)).inspect(|_| meter.advance(1));
        let mut levels = in_order(levels.into_par_iter().map(distinct))?;
        let mut is_unimprovable = false;
        if let Some(lowest) = levels.first_mut() {
            let exact = self.split_exactly(std::mem::take(lowest))?;
            // An unimprovable fit is the only one of the least loss.
            is_unimprovable = exact[0].len() == 1 && exact[0][0].is_unimprovable(space)?;
            levels.splice(..1, exact);
        }

        let lowest = levels.first().map_or(0, Vec::len);
        let fits: Vec<Fit> = levels.into_iter().flatten().collect();
        meter.begin("rounding weights", fits.len() as u64);
        let describe = |baseline: &mut Fit, (place, fit): (usize, Fit)| {
            let (unimprovable, minimum) = (is_unimprovable && place == 0, fit.describe(space, baseline, self.width));
            meter.advance(1);
            Minimum { global: unimprovable || is_complete && place < lowest, unimprovable, ..minimum }
        };
        Ok(fits.into_par_iter().enumerate().map_init(|| Fit::of_no_units(space), describe).collect())
    }

    /// The loss, exactly if every loss of the model is rational, and otherwise rounded.
    fn key(&self, fit: &Fit) -> BigRational {
        let (numerator, denominator) = fit.residual.loss(&self.space);
        let is_rational = !self.space.has_decay() || self.space.penalised_entries() == 1;
        match numerator.integer() {
            Some(integer) if is_rational || numerator.is_zero() => BigRational::new(integer.clone(), denominator),
            _ => nearest_to_bits(TIE_BITS, |bits| {
                let enclosed = fit.residual.root.enclose(&numerator, bits);
                enclosed.over(&Ball::from(denominator.clone()), bits).expect("the denominator is a positive integer")
            }),
        }
    }

    /// The distinct fits of a level, each on the faces that show it, and in the order of those.
    fn distinct(&self, mut level: Vec<Named>) -> Result<Vec<Fit>, Error> {
        level.sort_by(|a, b| a.precedence().cmp(&b.precedence()));
        level.dedup_by(|a, b| a.names == b.names);
        let mut kept: Vec<Named> = Vec::new();
        'level: for named in level {
            for earlier in &kept {
                if earlier.fit.is_same_as(&named.fit, &self.space)? {
                    continue 'level;
                }
            }
            kept.push(named);
        }
        kept.sort_by(|a, b| a.names.cmp(&b.names));
        let shown = |Named { fit, names }| {
            let own = fit.faces.iter().map(|&face| self.space.arrangement().face_name(face));
            if own.eq(names.iter().cloned()) { Ok(fit) } else { self.prove(&Candidate::Support { faces: names }) }
        };
        kept.into_iter().map(shown).collect()
    }

    /// Splits a level into those of exactly equal loss.
    fn split_exactly(&self, level: Vec<Fit>) -> Result<Vec<Vec<Fit>>, Error> {
        if level.len() == 1 {
            return Ok(vec![level]);
        }
        let with_loss = |fit: Fit| {
            let (numerator, denominator) = fit.residual.loss(&self.space);
            Ok((fit.residual.root.value(&numerator, &denominator)?, fit))
        };
        Ok(by_key(in_order(level.into_par_iter().map(with_loss))?))
    }
}
