//! Zero-dimensional systems over Q, solved by a rational univariate representation.

mod check;
mod minimal;
mod program;
mod rur;
mod substitute;

use std::{collections::HashMap, ops::Range, sync::Arc};

use check::Substitution;
use program::{Outcome, Program};
pub use rur::Rur;

use crate::{
    Error, Ideal, Poly,
    lift::{Image, images, lift},
    modular::{Batch, LANES, scramble},
    system::{ATTEMPTS, Shape, System},
    trace::Workspace,
};

/// The memory that a solver's traces may hold before it forgets them.
const CACHE_BYTES: usize = 48 << 20;

/// How many linear forms are tried as the parameter. The last have coefficients of about 2^24.
const FORMS: usize = 24;

/// How many batches the first is drawn from.
const DRAWN_BATCHES: usize = 4096;

/// Solves systems, and keeps their traces for later systems of the same shape.
///
/// The result depends on the system alone, never on what was solved before.
#[derive(Default)]
pub struct Solver {
    programs: HashMap<[Shape; 2], Vec<Arc<Program>>>,
    bytes: usize,
    workspace: Workspace,
    /// Shifts the primes in use.
    seed: usize,
}

/// An ideal to solve, the coordinates to compute at its points, and the equations that those must satisfy.
struct Task<'a> {
    ideal: &'a Ideal,
    /// The variables that the parameter is a linear form in.
    free: Range<usize>,
    coordinates: System,
    check: Substitution,
}

impl<'a> Task<'a> {
    fn new(ideal: &'a Ideal, free: Range<usize>, coordinates: Vec<Poly>, target: &Ideal) -> Self {
        let coordinates = System::new(ideal.variables(), &coordinates);
        Self { ideal, free, coordinates, check: Substitution::new(target) }
    }
}

/// What one linear form turns out to be.
enum Separation {
    Parameter(Rur),
    /// It takes one value at two of this many points.
    NotSeparating(usize),
    NotRadical,
}

impl Solver {
    /// All complex solutions of a zero-dimensional radical ideal in at least one variable.
    pub fn solve(&mut self, ideal: &Ideal) -> Result<Rur, Error> {
        self.solve_through(ideal, ideal, (0..ideal.variables()).map(Poly::var).collect())
    }

    /// The same, found from an easier `model` of the ideal. `coordinates` must map the model's points one to one
    /// onto the ideal's. The result is checked against the ideal itself.
    ///
    /// # Panics
    /// Unless there is one non-zero polynomial with integer coefficients for each of the ideal's variables.
    pub fn solve_through(&mut self, ideal: &Ideal, model: &Ideal, coordinates: Vec<Poly>) -> Result<Rur, Error> {
        let fits = |c: &Poly| !c.is_zero() && c.terms().all(|term| term.1.is_integer());
        assert!(coordinates.len() == ideal.variables() && coordinates.iter().all(fits), "the coordinates do not fit");
        let task = Task::new(model, 0..model.variables(), coordinates, ideal);
        match self.search(&task, true)? {
            Some(rur) => Ok(rur),
            None => self.search(&task, false)?.ok_or(Error::Unlucky),
        }
    }

    /// The solutions of a square system at which its Jacobian is invertible, by saturation. They are always
    /// finitely many and simple, but this costs far more than [`solve`](Self::solve).
    pub fn solve_regular(&mut self, ideal: &Ideal) -> Result<Rur, Error> {
        if ideal.generators().len() != ideal.variables() {
            return Err(Error::NotSquare);
        }
        let gradient = |g: &Poly| (0..ideal.variables()).map(|v| g.derivative(v)).collect();
        let jacobian = Poly::determinant(&ideal.generators().iter().map(gradient).collect::<Vec<_>>());
        let (saturated, free) = (ideal.with_inverse(&jacobian), 1..ideal.variables() + 1);
        let task = Task::new(&saturated, free.clone(), free.map(Poly::var).collect(), ideal);
        self.search(&task, false)?.ok_or(Error::Unlucky)
    }

    /// Forgets every trace and moves on to other primes.
    pub fn reseed(&mut self) {
        *self = Self { seed: (self.seed + ATTEMPTS) % DRAWN_BATCHES, ..Self::default() };
    }

    /// Tries linear forms in a fixed order. `None` means that a borrowed trace may have passed over a good one.
    fn search(&mut self, task: &Task, borrow: bool) -> Result<Option<Rur>, Error> {
        let mut degrees = Vec::new();
        for form in 0..FORMS {
            let system = with_parameter(task, form).system();
            let borrowed = if borrow { self.replay_known(task, &system) } else { None };
            match borrowed.map_or_else(|| self.learn(task, &system, borrow), Ok)? {
                // A trace whose staircase has the true size gave a true basis, and so a true separation.
                Separation::Parameter(rur) => return Ok(degrees.iter().all(|&d| d == rur.degree()).then_some(rur)),
                Separation::NotSeparating(degree) => degrees.push(degree),
                Separation::NotRadical => break,
            }
        }
        Err(Error::NotRadical)
    }

    fn replay_known(&mut self, task: &Task, system: &System) -> Option<Separation> {
        let programs = self.programs.get(&[system.shape(), task.coordinates.shape()])?.clone();
        let mut separations = programs.iter().filter_map(|program| self.judge(task, system, program, self.seed));
        separations.find(|separation| !matches!(separation, Separation::NotRadical))
    }

    fn learn(&mut self, task: &Task, system: &System, keep: bool) -> Result<Separation, Error> {
        for attempt in 0..ATTEMPTS {
            let program = Program::new(system.learn(self.seed + attempt)?, &task.coordinates)?;
            if let Some(separation) = self.judge(task, system, &program, self.seed + attempt) {
                if keep {
                    self.remember([system.shape(), task.coordinates.shape()], program);
                }
                return Ok(separation);
            }
        }
        Err(Error::Unlucky)
    }

    fn remember(&mut self, shape: [Shape; 2], program: Program) {
        if self.bytes > CACHE_BYTES {
            (self.programs, self.bytes) = Default::default();
        }
        self.bytes += program.bytes();
        // Smallest staircase first: a trace fails fast on a system with more solutions, but slowly on one with fewer.
        let programs = self.programs.entry(shape).or_default();
        programs.insert(programs.partition_point(|known| known.degree() <= program.degree()), Arc::new(program));
    }

    /// Runs a program on one drawn batch and, if that gives a representation, on as many more as it takes to lift
    /// it. `None` means that the program does not fit the system.
    fn judge(&mut self, task: &Task, system: &System, program: &Program, attempt: usize) -> Option<Separation> {
        let batch = Batch::sequence(system.draw(attempt) as usize % DRAWN_BATCHES).next()?;
        let Outcome { values, degree, valid } = program.run([system, &task.coordinates], batch, &mut self.workspace);
        if (valid.count_ones() as usize) <= LANES / 2 {
            return None;
        }
        let image = Image { batch, valid, values };
        let squarefree = |lane: usize| batch.primes[lane].is_squarefree(batch.lane(&image.values[..=degree], lane));
        if !image.lanes().take(3).any(squarefree) {
            return Some(Separation::NotRadical);
        } else if degree < program.degree() {
            return Some(Separation::NotSeparating(program.degree()));
        } else if !task.check.holds_modulo(&image, degree) {
            return None;
        }
        let rest =
            images(attempt, |batch| match program.run([system, &task.coordinates], batch, &mut self.workspace) {
                outcome if outcome.degree == degree => (outcome.values, outcome.valid),
                _ => (Vec::new(), 0),
            });
        let rest = rest.filter(|other| other.batch.primes != batch.primes);
        let accept = |lifted| {
            Some(Rur::from_lifted(lifted, degree, task.coordinates.equations.len())).filter(|r| task.check.holds(r))
        };
        lift(std::iter::once(image).chain(rest), accept).map(Separation::Parameter)
    }
}

/// The ideal with its `form`-th candidate for a parameter as the last variable.
fn with_parameter(task: &Task, form: usize) -> Ideal {
    if form == 0 {
        return task.ideal.clone();
    }
    let weight = |v: usize| 1 + (scramble((form << 32 | (v - task.free.start)) as u64) % (2 << form)) as i64;
    let sum: Poly = task.free.clone().map(|v| Poly::from(weight(v)) * Poly::var(v)).sum();
    let parameter = Poly::var(task.ideal.variables());
    Ideal::new(task.ideal.variables() + 1, [task.ideal.generators(), &[sum - parameter]].concat())
}
