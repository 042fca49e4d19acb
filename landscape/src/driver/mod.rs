//! The driver: holds what each stage has made of a problem, and calls the stages in order.

mod alone;
mod climber;
mod cut;
mod finish;
mod forecast;
mod in_memory;
mod ordering;
mod plan;
mod profile;
mod proving;
mod race;
mod screening;
mod search;
mod shard;
mod solve;
mod verify;

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicU64, Ordering},
};

use algebra::Ideal;
pub use alone::{Proved, prove_support};
pub use forecast::{Effort, Forecast};
use ordering::{admit, rank, usable};
pub use plan::Plan;
pub use profile::Profile;
use race::Race;
pub use search::{CheckedShard, Search, SearchName, Sums};
use serde::{Deserialize, Serialize};
pub use shard::{Shard, Stages, Tally};
pub use solve::Scratch;
pub use verify::verify;

use crate::{
    Error, Meter,
    arrangement::{Arrangement, FaceId, Order, Ranks, limits::UpperCounts},
    boxes,
    fits::Fits,
    problem::{Ceiling, Objective, Problem, ProblemError},
    proof::{Data, System, generic_degree},
    result::{Exact, Minimum},
    screen,
};

/// How a problem is searched.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// Use floating point, with bounded errors, wherever it spares the Gröbner pipeline. It does not change the result.
    pub screen: bool,
    /// Also list the stationary points that are not minima.
    pub stationary: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { screen: true, stationary: false }
    }
}

/// The highest degree of a minimum that gets its polynomial.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct MaxDegree(pub u64);

impl MaxDegree {
    /// No polynomial at all.
    pub const NONE: Self = Self(0);
    /// Polynomials up to this take tens of milliseconds each, if the numbers are short.
    pub const QUICK: Self = Self(64);
    /// Every polynomial.
    pub const ALL: Self = Self(u64::MAX);

    /// Whether a minimum of this degree gets its polynomial.
    pub fn allows(self, degree: u64) -> bool {
        degree <= self.0
    }

    /// Whether a minimum has no polynomial, though its degree is low enough for one.
    pub fn is_unmet_by(self, minimum: &Minimum) -> bool {
        matches!(minimum.exact, Exact::Enclosed { degree } if self.allows(degree))
    }

    /// Takes a minimum's polynomial away if its degree is too high.
    pub fn impose_on(self, minimum: &mut Minimum) {
        if let Exact::Point(point) = &minimum.exact {
            let degree = generic_degree(point.units.iter().map(|unit| unit.basis.len()));
            if !self.allows(degree) {
                minimum.exact = Exact::Enclosed { degree };
            }
        }
    }
}

/// A problem with its faces. It is immutable and shared between threads.
pub struct Landscape {
    problem: Problem,
    options: Options,
    arrangement: Arc<Arrangement>,
    ranks: Ranks,
    /// Absent in the order of the sweep.
    boxes: Option<boxes::Tables>,
    /// Absent if the screen is off, or the data is outside the range in which its error bounds hold.
    screen: Option<Arc<screen::Tables>>,
    data: Arc<Data>,
    /// Present in a list by fit, where it takes the place of the screen, the proofs and the merge.
    fits: Option<Arc<Fits>>,
    /// No entry of the list has a greater loss.
    ceiling: Arc<Ceiling>,
    race: Race,
    /// The same landscape in each other order that has been asked for.
    reordered: [OnceLock<Arc<Self>>; 3],
    /// Tells a [`Scratch`] whether its caches are of this landscape.
    id: u64,
}

impl Landscape {
    /// Enumerates the faces for a new run, or refuses a problem past the limits.
    pub fn new(problem: Problem, options: Options) -> Result<Self, ProblemError> {
        let order = options.order(&problem);
        Self::in_order(problem, options, order, &Meter::default())
    }

    /// The same for a run that ranks its partitions in the order given.
    pub fn in_order(problem: Problem, options: Options, order: Order, meter: &Meter) -> Result<Self, ProblemError> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let (points, counts) = admit(&problem, options)?;
        let by_fit = problem.is_listed_by_fit();
        if by_fit && options.stationary {
            return Err(ProblemError::NotForModel("a list by fit has no stationary points; leave out --stationary"));
        } else if problem.is_cut() && options.stationary {
            return Err(ProblemError::Cut("only a list of minima can be cut; leave out --stationary"));
        }
        meter.begin("listing faces", counts.faces);
        let (arrangement, objective) = (Arc::new(Arrangement::new(points, meter)), Objective::of(&problem));
        let screen = (options.screen && !by_fit).then(|| screen::Tables::new(&arrangement, &objective));
        let screen = screen.flatten().map(Arc::new);
        let data = Arc::new(Data::new(&arrangement, objective, options.screen));
        let ceiling = Arc::new(Ceiling::of(&problem));
        let (ranks, boxes) = rank(&data, &problem, options, order, &ceiling);
        let fits = by_fit.then(|| Arc::new(Fits::new(data.clone(), &problem)));
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Ok(Self {
            problem,
            options,
            arrangement,
            ranks,
            boxes,
            screen,
            data,
            fits,
            ceiling,
            race: Race::default(),
            reordered: Default::default(),
            id,
        })
    }

    /// This landscape, or its twin that shares its faces, with the partitions in the order given.
    pub fn ordered(self: &Arc<Self>, order: Order) -> &Arc<Self> {
        let order = if order == self.order() { order } else { usable(order, &self.data, &self.problem) };
        if order == self.order() {
            return self;
        }
        self.reordered[order as usize].get_or_init(|| {
            let (ranks, boxes) = rank(&self.data, &self.problem, self.options, order, &self.ceiling);
            Arc::new(Self {
                problem: self.problem.clone(),
                arrangement: self.arrangement.clone(),
                screen: self.screen.clone(),
                data: self.data.clone(),
                fits: self.fits.clone(),
                ceiling: self.ceiling.clone(),
                race: Race::default(),
                reordered: Default::default(),
                ranks,
                boxes,
                options: self.options,
                id: self.id,
            })
        })
    }

    /// Bounds on a problem's counts, at once, unless it is past the limits.
    pub fn upper_counts(problem: &Problem, options: Options) -> Result<UpperCounts, ProblemError> {
        Ok(admit(problem, options)?.1)
    }

    /// What is solved.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// How it is searched.
    pub fn options(&self) -> Options {
        self.options
    }

    /// How the partitions are ranked.
    pub fn order(&self) -> Order {
        self.ranks.order()
    }

    /// The stationary equations of the support with these faces, in the unknowns q and then t.
    #[doc(hidden)]
    pub fn stationary_ideal(&self, faces: &[&str]) -> Result<Ideal, Error> {
        let support: Vec<FaceId> =
            faces.iter().map(|name| self.arrangement.face_named(name)).collect::<Result<_, _>>()?;
        Ok(System::new(&self.data, &support).ideal())
    }

    /// The sign strings of the live faces.
    #[doc(hidden)]
    pub fn live_faces(&self) -> Vec<String> {
        (0..self.arrangement.face_count()).map(|face| self.arrangement.face_name(FaceId(face))).collect()
    }
}
