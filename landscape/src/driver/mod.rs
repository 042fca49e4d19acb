//! The driver: holds what each stage has made of a problem, and calls the stages in order.

mod alone;
mod finish;
mod forecast;
mod in_memory;
mod plan;
mod profile;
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
pub use plan::Plan;
pub use profile::Profile;
pub use search::{CheckedShard, Search, SearchName, Sums};
use serde::{Deserialize, Serialize};
pub use shard::{Shard, Stages, Tally};
pub use solve::Scratch;
pub use verify::verify;

use crate::{
    Error, Meter,
    arrangement::{
        Arrangement, FaceId, Order, Points, Ranks,
        limits::{UpperCounts, check_counts},
    },
    boxes,
    fits::Fits,
    problem::{Objective, Problem, ProblemError, limits::check_numbers},
    proof::{Data, System, generic_degree},
    result::{Exact, Minimum},
    screen,
};

/// With fewer partitions for each choice of signs than this times the square of the units, screening them all is
/// cheaper than testing boxes.
const FEW_PARTITIONS: u64 = 3;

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

impl Options {
    /// The order of a new run. Boxes discard points that are stationary only along their faces.
    pub fn order(self) -> Order {
        if self.screen && !self.stationary { Order::Boxes } else { Order::Sweep }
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
    /// The same landscape in the other order, if that has been asked for.
    reordered: OnceLock<Arc<Self>>,
    /// Tells a [`Scratch`] whether its caches are of this landscape.
    id: u64,
}

impl Landscape {
    /// Enumerates the faces for a new run, or refuses a problem past the limits.
    pub fn new(problem: Problem, options: Options) -> Result<Self, ProblemError> {
        Self::in_order(problem, options, options.order(), &Meter::default())
    }

    /// The same for a run that ranks its partitions in the order given.
    pub fn in_order(problem: Problem, options: Options, order: Order, meter: &Meter) -> Result<Self, ProblemError> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let (points, counts) = admit(&problem)?;
        let by_fit = problem.is_listed_by_fit();
        if by_fit && options.stationary {
            return Err(ProblemError::NotForModel("a list by fit has no stationary points; leave out --stationary"));
        }
        meter.begin("listing faces", counts.faces);
        let (arrangement, objective) = (Arc::new(Arrangement::new(points, meter)), Objective::of(&problem));
        let screen = (options.screen && !by_fit).then(|| screen::Tables::new(&arrangement, &objective));
        let screen = screen.flatten().map(Arc::new);
        let data = Arc::new(Data::new(&arrangement, objective, options.screen));
        let (ranks, boxes) = rank(&data, &problem, options, order);
        let fits = by_fit.then(|| Arc::new(Fits::new(data.clone(), &problem)));
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Ok(Self { problem, options, arrangement, ranks, boxes, screen, data, fits, reordered: OnceLock::new(), id })
    }

    /// This landscape, or its twin that shares its faces, with the partitions in the order given.
    pub fn ordered(self: &Arc<Self>, order: Order) -> &Arc<Self> {
        if usable(order, &self.data, &self.problem) == self.order() {
            return self;
        }
        self.reordered.get_or_init(|| {
            let (ranks, boxes) = rank(&self.data, &self.problem, self.options, order);
            Arc::new(Self {
                problem: self.problem.clone(),
                arrangement: self.arrangement.clone(),
                screen: self.screen.clone(),
                data: self.data.clone(),
                fits: self.fits.clone(),
                reordered: OnceLock::new(),
                ranks,
                boxes,
                options: self.options,
                id: self.id,
            })
        })
    }

    /// Bounds on a problem's counts, at once, unless it is past the limits.
    pub fn upper_counts(problem: &Problem) -> Result<UpperCounts, ProblemError> {
        Ok(admit(problem)?.1)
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

fn admit(problem: &Problem) -> Result<(Points, UpperCounts), ProblemError> {
    check_numbers(problem)?;
    problem.check_model()?;
    let points = Points::new(problem);
    // Sets are not counted, so only their faces have a limit.
    let counts = check_counts(&points, if problem.is_searched_by_sets() { 1 } else { problem.width() })?;
    Ok((points, counts))
}

/// The order that a problem gets if this one is asked for. A model that boxes have no test for is always swept.
fn usable(order: Order, data: &Data, problem: &Problem) -> Order {
    match order {
        _ if problem.is_searched_by_sets() => Order::Sets,
        _ if !boxes::Tables::knows(&data.arrangement.points, &data.objective) => Order::Sweep,
        Order::Sets => Order::Boxes,
        _ => order,
    }
}

/// The ranks in an order, with the tables for its boxes if it has any.
fn rank(data: &Data, problem: &Problem, options: Options, order: Order) -> (Ranks, Option<boxes::Tables>) {
    let order = usable(order, data, problem);
    let ranks = Ranks::new(data.arrangement.clone(), problem.width(), order);
    let tables = || boxes::Tables::new(&data.arrangement, &data.objective, ranks.most_units());
    if order == Order::Sets {
        let boxes = tables().testing(options.screen);
        return (ranks, Some(boxes));
    }
    // A worker follows the order that it is given, but tests boxes only where that changes no result, and pays.
    // The unit tests need small problems to be tested too.
    let partitions_per_signs = ranks.block(ranks.most_units()).end.unbounded_shr(ranks.most_units() as u32);
    let pays = cfg!(test) || partitions_per_signs >= FEW_PARTITIONS * (ranks.most_units() as u64).pow(2);
    let boxes = (order == Order::Boxes).then(|| tables().testing(options.order() == Order::Boxes && pays));
    (ranks, boxes)
}
