//! A support's optimum as an algebraic point: from the Gröbner pipeline, or from its exact form.

use std::cell::Cell;

use algebra::{Poly, RealPoint, Rur, Solver, UniPoly};

use super::{Equations, ExactPoint, Posed, System, generic_degree};
use crate::Error;

/// How many sets of primes are tried for a solution that must exist.
const ATTEMPTS: usize = 3;

thread_local! {
    /// Its traces hold for any data. It is taken out while in use, so that a panic leaves none of it behind.
    static SOLVER: Cell<Solver> = Cell::default();
    static SOLVES: Cell<u64> = const { Cell::new(0) };
    static HIGHEST_DEGREE: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// How many systems this thread has given to the Gröbner pipeline.
pub fn solves() -> u64 {
    SOLVES.get()
}

/// Does some work in which a system of a higher degree is an error. The pipeline cannot be stopped once it has begun.
pub fn up_to_degree<T>(degree: u64, work: impl FnOnce() -> T) -> T {
    struct Restore(u64);
    impl Drop for Restore {
        fn drop(&mut self) {
            HIGHEST_DEGREE.set(self.0);
        }
    }
    let _restore = Restore(HIGHEST_DEGREE.replace(degree));
    work()
}

/// The solution with every t positive, of a system that is known to have a regular one. Unlucky primes can hide it,
/// but then we know that it is missing and try others.
pub fn solve(system: &impl Posed) -> Result<RealPoint, Error> {
    if system.units() == 0 {
        return Ok(origin(system));
    } else if generic_degree((0..system.units()).map(|unit| system.q(unit).count())) > HIGHEST_DEGREE.get() {
        return Err(Error(format!("the support {} needs algebra that was put off", system.describe())));
    }
    SOLVES.set(SOLVES.get() + 1);
    let mut solver = SOLVER.take();
    let mut attempt = || {
        let solutions = system.solve(&mut solver).or_else(|_| solver.solve_regular(&system.ideal()));
        let points = solutions.map_err(|error| error.to_string()).map(|solutions| solutions.real_points());
        let optimum = points.and_then(|points| {
            let positive = points.into_iter().rev().find(|point| is_positive(system, point));
            positive.ok_or_else(|| "the optimum is not among the solutions found".to_owned())
        });
        optimum.inspect_err(|_| solver.reseed())
    };
    let outcome = (1..ATTEMPTS).fold(attempt(), |outcome, _| outcome.or_else(|_| attempt()));
    SOLVER.set(solver);
    outcome.map_err(|cause| Error(format!("the support {} is undecided: {cause}", system.describe())))
}

/// The one solution of no equations.
fn origin(system: &Equations) -> RealPoint {
    let linear = UniPoly::new(vec![0.into(), 1.into()]);
    let solutions = Rur::verified(linear, 1.into(), Vec::new(), &system.ideal());
    solutions.and_then(|solutions| solutions.real_points().pop()).expect("no equations have one solution")
}

fn is_positive(system: &Equations, point: &RealPoint) -> bool {
    (0..system.units()).all(|unit| point.sign(&Poly::var(system.t(unit))).is_gt())
}

/// Proves, with no Gröbner basis, that an exact form on the system's faces is a solution with every t positive.
pub fn check(system: &System, exact: &ExactPoint) -> Result<RealPoint, Error> {
    let wrong = |cause: &str| Error(format!("the point on the faces [{}] {cause}", system.name()));
    let names: Vec<String> = system.faces.iter().map(|&face| system.data.arrangement.face_name(face)).collect();
    let units = || names.iter().flat_map(|name| exact.units.iter().find(|unit| &unit.face == name));
    let numerators = units().flat_map(|unit| &unit.q).chain(units().map(|unit| &unit.t));
    let numerators = numerators.map(|coefficients| UniPoly::new(coefficients.clone())).collect();
    let rur = Rur::verified(UniPoly::new(exact.polynomial.clone()), exact.scale.clone(), numerators, &system.ideal());
    let rur = rur.ok_or_else(|| wrong("does not solve the stationary equations"))?;
    let point = exact.interval.as_slice().try_into().ok().and_then(|interval| rur.point_in(interval));
    let point = point.ok_or_else(|| wrong("has an interval that is not the widest to isolate a root"))?;
    if is_positive(system, &point) { Ok(point) } else { Err(wrong("has a t that is not positive")) }
}
