//! Settles a support by finding the optimum of g on it, which proves the outcome whatever primes were used.
//!
//! Some optimum has independent outputs. Either it lacks a face, and then it is the optimum of a smaller support
//! that passes an exact test on that face; or it is the only optimum, and a regular solution of the support's own
//! equations. Unlucky primes can hide that solution, but then we know it is missing and try others.

use std::collections::HashMap;

use algebra::Solver;

use super::{Optimum, Stationary, System};
use crate::{Error, Landscape, faces::FaceId};

/// The memory that remembered optima may hold.
const MEMORY_BYTES: u64 = 32 << 20;

/// How many sets of primes are tried for a solution that must exist.
const ATTEMPTS: usize = 3;

/// A solver, and the optima of the small supports that larger ones keep asking for.
#[derive(Default)]
pub struct Search {
    solver: Solver,
    optima: Vec<Optimum>,
    known: HashMap<Vec<FaceId>, usize>,
    bytes: u64,
}

impl Search {
    /// Forgets the optima, but not the traces, which hold for any data.
    pub fn forget(&mut self) {
        (self.optima, self.known, self.bytes) = Default::default();
    }

    /// The stationary point with independent outputs whose live units lie one in each face of `support`, if there
    /// is one. `likely` says to try the support's own equations before its subsets.
    pub fn stationary_point(
        &mut self,
        landscape: &Landscape,
        support: &[FaceId],
        likely: bool,
    ) -> Result<Option<Stationary>, Error> {
        if self.bytes > MEMORY_BYTES {
            self.forget();
        }
        // Dependent outputs would put a whole line of solutions through the point, so these are independent.
        let direct = likely
            .then(|| System::new(landscape, support))
            .and_then(|system| Optimum::among(&system, &system.solve(landscape, &mut self.solver).ok()?));
        let optimum = match direct {
            Some(optimum) => optimum,
            None if support.len() < landscape.problem.width() => {
                let index = self.optimum(landscape, support)?;
                self.optima[index].clone()
            }
            None if self.smaller_optimum(landscape, support)?.is_some() => return Ok(None),
            None => self.solve(landscape, support)?,
        };
        Ok((optimum.system.faces.len() == support.len()).then(|| Stationary::new(landscape, optimum)).flatten())
    }

    /// The index of an optimum of g on `support`.
    fn optimum(&mut self, landscape: &Landscape, support: &[FaceId]) -> Result<usize, Error> {
        if let Some(&index) = self.known.get(support) {
            return Ok(index);
        }
        let index = match self.smaller_optimum(landscape, support)? {
            Some(index) => index,
            None => {
                let optimum =
                    if support.is_empty() { Optimum::origin(landscape) } else { self.solve(landscape, support)? };
                self.bytes += footprint(&optimum);
                self.optima.push(optimum);
                self.optima.len() - 1
            }
        };
        self.bytes += 128;
        self.known.insert(support.to_vec(), index);
        Ok(index)
    }

    fn smaller_optimum(&mut self, landscape: &Landscape, support: &[FaceId]) -> Result<Option<usize>, Error> {
        for left_out in (0..support.len()).rev() {
            let index = self.optimum(landscape, &[&support[..left_out], &support[left_out + 1..]].concat())?;
            if self.optima[index].admits(landscape, support[left_out]) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// The optimum of a support that has none on any subset.
    fn solve(&mut self, landscape: &Landscape, support: &[FaceId]) -> Result<Optimum, Error> {
        let system = System::new(landscape, support);
        let mut cause = String::new();
        for _ in 0..ATTEMPTS {
            let solutions = system.solve(landscape, &mut self.solver);
            match solutions
                .or_else(|_| self.solver.solve_regular(&system.ideal(landscape)))
                .map(|solutions| Optimum::among(&system, &solutions))
            {
                Ok(Some(optimum)) => return Ok(optimum),
                Ok(None) => cause = "the optimum is not among the solutions found".to_owned(),
                Err(error) => cause = error.to_string(),
            }
            self.solver.reseed();
        }
        let names: Vec<String> = support.iter().map(|&face| landscape.arrangement.face_name(face)).collect();
        Err(Error(format!("the support {} is undecided: {cause}", names.join(","))))
    }
}

/// About how many bytes an optimum holds.
fn footprint(optimum: &Optimum) -> u64 {
    let rur = optimum.point.rur();
    let length: u64 = rur.polynomial().coefficients().iter().map(|c| c.bits() / 8 + 48).sum();
    let columns: usize = optimum.system.columns.iter().map(|column| 48 * column.len()).sum();
    1024 + columns as u64 + length * (rur.numerators().len() as u64 + 2)
}
