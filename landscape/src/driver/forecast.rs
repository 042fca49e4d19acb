//! What a run will cost, from a sample of its search. The constants are fits to times on one machine.

use std::{
    collections::{BTreeMap, HashSet},
    time::Duration,
};

use num_traits::ToPrimitive;

use super::{
    Landscape, MaxDegree, Profile,
    screening::{Screened, Screens},
};
use crate::{
    arrangement::{CellId, Order, choose, limits::UpperCounts},
    boxes::{self, Sample, probe, probe_sets},
    proof::degree,
};

/// The screen's CPU time for a support of k faces in rank r is about this times (k · r)^1.5.
const SCREEN_SECONDS: f64 = 6e-8;
/// Among the supports that boxes leave it is so many times that, and in twice the precision so many.
const HARD_FACTOR: f64 = 2.0;
const WIDE_FACTOR: f64 = 25.0;

/// Preparing a face for the screen takes about this times r⁴, once.
const FACE_SECONDS: f64 = 2e-6;

/// Exact algebra takes about this times (2r)^(1.5 k) for a support, if it has to settle them all.
const ALGEBRA_SECONDS: f64 = 2e-6;

/// A polynomial takes about this times the square of its degree, and this times the cube.
const POLYNOMIAL_SECONDS: [f64; 2] = [4e-6, 1e-7];

/// Those are the times for rows of integers of this many bits, and they grow in proportion.
const USUAL_BITS: f64 = 8.0;

/// A small sample may reach no minimum, but there is rarely less than one for each so many boxes tested.
const BOXES_PER_MINIMUM: f64 = 1000.0;

/// A wide network can have more supports than a double holds. With this many, every estimate is still finite.
const MOST_SUPPORTS: f64 = 1e100;

/// Below this, sampling the search would cost about as much as the search.
const TOO_SHORT_TO_SAMPLE: f64 = 0.05;

/// The number of boxes that the first sample keeps of each level, and the most time for a second.
const FIRST_WIDTH: usize = 24;
const LONGEST_SAMPLE: f64 = 0.8;

/// A forecast gives a climb at most this long to end. A run in the same process goes on from where it stops.
const LONGEST_CLIMB: Duration = Duration::from_secs(5);

/// The estimated CPU time of a run.
#[derive(Debug, Clone, Default)]
pub struct Forecast {
    /// The search, the proofs, the merge and the polynomials.
    pub profile: Profile,
    /// The polynomials' part of that. It is the least certain, since their degrees are not known in advance.
    pub polynomial_seconds: f64,
    /// What the polynomials that were not asked for would add.
    pub other_polynomial_seconds: f64,
    /// The [ceiling](Landscape::ceiling) under which the search was sampled.
    pub ceiling: Option<f64>,
}

impl UpperCounts {
    /// About how long it takes to screen every support.
    pub fn sweep_seconds(&self) -> f64 {
        self.supports.unwrap_or(0) as f64 * SCREEN_SECONDS * (self.unknowns as f64).powf(1.5)
    }
}

/// How much of a run's own time its forecast may take.
#[derive(Debug, Clone, Copy)]
pub enum Effort {
    /// Little, since the run follows.
    BeforeRun,
    /// Up to all of it.
    Alone,
}

/// The costs of one block of ranks.
#[derive(Default)]
struct Block {
    costs: Vec<(u64, f64)>,
    polynomial_seconds: f64,
    /// About how many candidates it has.
    points: f64,
    /// What it took to find them.
    sampling_seconds: f64,
}

impl Block {
    /// Adds candidates whose place is not known. Their cost is spread like that of the search.
    fn add_points(&mut self, points: f64, proof_seconds: f64, polynomial_seconds: f64) {
        let search = self.costs.iter().map(|cost| cost.1).sum::<f64>().max(f64::MIN_POSITIVE);
        let added = points * (proof_seconds + polynomial_seconds);
        self.costs.iter_mut().for_each(|cost| cost.1 += cost.1 / search * added);
        self.points += points;
        self.polynomial_seconds += points * polynomial_seconds;
    }
}

impl Landscape {
    /// Estimates the cost of a run that computes the polynomials up to a degree. It takes about a second at most, or
    /// more with many features or hundreds of points in the plane, where it has to cut large cones first. Sets and a
    /// climb can take some seconds.
    pub fn forecast(&self, max_degree: MaxDegree, effort: Effort) -> Forecast {
        if let Some(tables) = self.boxes.as_ref().filter(|_| self.order() == Order::Sets) {
            return self.forecast_race(tables, effort);
        }
        let sizes = || 1..=self.ranks.most_units();
        let total = |blocks: &[Block]| blocks.iter().flat_map(|block| &block.costs).map(|cost| cost.1).sum::<f64>();
        let mut blocks: Vec<Block> = sizes().map(|units| self.sweep_costs(units, max_degree)).collect();
        let search = total(&blocks) - blocks.iter().map(|block| block.polynomial_seconds).sum::<f64>();
        if let Some(tables) = self.boxes.as_ref().filter(|tables| tables.is_testing && search > TOO_SHORT_TO_SAMPLE) {
            let sample = |width| sizes().map(|units| self.box_costs(tables, units, width, max_degree)).collect();
            blocks = sample(FIRST_WIDTH);
            let share = match effort {
                Effort::BeforeRun => 0.04,
                Effort::Alone => 1.0,
            };
            let spent: f64 = blocks.iter().map(|block| block.sampling_seconds).sum();
            let widening = (share * total(&blocks)).min(LONGEST_SAMPLE) / spent.max(1e-3);
            // With no ceiling yet, the sample is of the whole list, which costs far more than the lowest.
            if widening >= 2.0 && !self.lacks_ceiling() {
                blocks = sample((widening * FIRST_WIDTH as f64) as usize);
            }
        }
        let (mut forecast, whole) = (Forecast { ceiling: self.ceiling(), ..Forecast::default() }, total(&blocks));
        for (units, block) in sizes().zip(blocks) {
            forecast.profile.extend(block.costs, self.ranks.block(units).end, whole);
            forecast.polynomial_seconds += block.polynomial_seconds;
            let [all, wanted] =
                [MaxDegree::ALL, max_degree].map(|degree| self.typical_polynomial_seconds(units, degree));
            forecast.other_polynomial_seconds += block.points * (all - wanted);
        }
        forecast
    }

    /// That of the boxes, unless a climb ends within a few seconds. Its own time is then known.
    fn forecast_race(&self, tables: &boxes::Tables, effort: Effort) -> Forecast {
        if let Some(time) = self.climb_ahead(LONGEST_CLIMB) {
            let profile = Profile::even(self.partitions(), time.as_secs_f64());
            return Forecast { profile, ceiling: self.ceiling(), ..Forecast::default() };
        }
        match effort {
            Effort::BeforeRun => self.forecast_sets(tables, 8 * FIRST_WIDTH),
            Effort::Alone => self.forecast_sets(tables, 40 * FIRST_WIDTH),
        }
    }

    /// About how long the boxes of sets take, from a small sample.
    pub(super) fn rough_seconds_of_sets(&self) -> f64 {
        self.boxes.as_ref().map_or(0.0, |tables| self.forecast_sets(tables, FIRST_WIDTH).profile.seconds())
    }

    /// The boxes of sets and the screen of what they leave. The proofs are few beside those.
    fn forecast_sets(&self, tables: &boxes::Tables, width: usize) -> Forecast {
        let (mut costs, mut forecast) = (Vec::new(), Forecast { ceiling: self.ceiling(), ..Forecast::default() });
        probe_sets(tables, &self.ranks, width, &mut |Sample { rank, weight, seconds, left }| {
            let screening =
                |cells: Vec<CellId>| HARD_FACTOR * self.screen_seconds(cells.len()) * self.most_supports(&cells);
            costs.push((rank, weight * (seconds + left.map_or(0.0, screening))));
        });
        let whole = costs.iter().map(|cost| cost.1).sum();
        forecast.profile.extend(costs, self.partitions(), whole);
        forecast
    }

    /// The costs if every support is visited, from the counts alone.
    fn sweep_costs(&self, units: usize, max_degree: MaxDegree) -> Block {
        let (supports, points) = (self.supports_of(units), self.usual_points(units));
        let polynomial_seconds = points * self.typical_polynomial_seconds(units, max_degree);
        let each = match (&self.screen, &self.fits) {
            (_, Some(fits)) if self.options.screen => self.screen_seconds(units) * fits.unmirrored_share(units),
            (Some(_), _) => self.screen_seconds(units),
            _ => ALGEBRA_SECONDS * (2.0 * self.rank()).powf(1.5 * units as f64),
        };
        let seconds = supports * each + points * self.proof_seconds(units) + polynomial_seconds;
        Block { costs: vec![(self.ranks.block(units).end, seconds)], polynomial_seconds, points, sampling_seconds: 0.0 }
    }

    fn supports_of(&self, units: usize) -> f64 {
        choose(self.arrangement.face_count(), units).to_f64().unwrap_or(f64::MAX).min(MOST_SUPPORTS)
    }

    /// A fit to the cases that are known. Stationary points are far more common than minima.
    fn usual_points(&self, units: usize) -> f64 {
        self.supports_of(units).powf(if self.options.stationary { 0.75 } else { 0.22 })
    }

    /// The costs of the box search, from a sample that keeps `width` boxes of each level.
    fn box_costs(&self, tables: &boxes::Tables, units: usize, width: usize, max_degree: MaxDegree) -> Block {
        let (mut block, mut places, mut leaves) = (Block::default(), Vec::new(), Vec::new());
        let mut boxes = 0.0;
        probe(tables, &self.ranks, units, width, &mut |Sample { rank, weight, seconds, left }| {
            boxes += weight;
            block.costs.push((rank, weight * seconds));
            block.sampling_seconds += seconds;
            if let Some(cells) = left {
                places.push((rank, weight));
                leaves.push(cells);
            }
        });
        let count: f64 = places.iter().map(|place| place.1).sum();
        let seen = self.screen_leaves(&leaves, block.sampling_seconds, max_degree);
        let supports = |cells: &Vec<CellId>| self.most_supports(cells);
        let screening = match seen.leaves {
            0.0 => {
                HARD_FACTOR * self.screen_seconds(units) * leaves.iter().map(supports).sum::<f64>()
                    / leaves.len().max(1) as f64
            }
            _ => seen.seconds / seen.leaves,
        };
        // Few leaves hold a minimum, about one in count^0.4. So a guess that is worth half a minimum steadies the sample.
        let steadied = seen.leaves + 0.5 * count.powf(0.4).max(1.0);
        let points = (seen.undecided + 0.5) / steadied;
        let proofs = points * self.proof_seconds(units);
        let polynomials =
            (seen.polynomial_seconds + 0.5 * self.typical_polynomial_seconds(units, max_degree)) / steadied;
        block.costs.extend(places.iter().map(|&(rank, weight)| (rank, weight * (screening + proofs + polynomials))));
        (block.points, block.polynomial_seconds) = (count * points, count * polynomials);
        block.sampling_seconds += seen.seconds;
        let unseen = self.usual_points(units).min(boxes / BOXES_PER_MINIMUM) - block.points;
        block.add_points(
            unseen.max(0.0),
            self.proof_seconds(units),
            self.typical_polynomial_seconds(units, max_degree),
        );
        block
    }

    /// Screens as many of some partitions as fit in about `budget` seconds.
    fn screen_leaves(&self, leaves: &[Vec<CellId>], budget: f64, max_degree: MaxDegree) -> Seen {
        let (mut screen, mut seen, mut prepared, mut preparing) =
            (Screens::default(), Seen::default(), HashSet::new(), 0.0);
        // A large prime stride spreads the first few over the ranks.
        for cells in (0..leaves.len()).map(|index| &leaves[index * 1_000_003 % leaves.len()]) {
            let each = self.screen_seconds(cells.len());
            let faces =
                cells.iter().filter(|&&cell| prepared.insert(cell)).map(|&cell| self.arrangement.face_count_of(cell));
            preparing += faces.sum::<usize>() as f64 * FACE_SECONDS * self.rank().powi(4);
            if preparing > LONGEST_SAMPLE || seen.seconds + HARD_FACTOR * each * self.most_supports(cells) > budget {
                break;
            }
            let Screened { narrow, wide, undecided, .. } = self.screen_partition(&mut screen, cells);
            seen.leaves += 1.0;
            seen.seconds +=
                each * (HARD_FACTOR * narrow as f64 + WIDE_FACTOR * (wide as usize + undecided.len()) as f64);
            seen.undecided += undecided.len() as f64;
            let degrees = undecided.iter().map(|support| degree(&self.arrangement, support));
            seen.polynomial_seconds += degrees
                .filter(|&degree| max_degree.allows(degree))
                .map(|degree| self.polynomial_seconds(degree))
                .sum::<f64>();
        }
        seen
    }

    fn most_supports(&self, cells: &[CellId]) -> f64 {
        cells.iter().map(|&cell| self.arrangement.face_count_of(cell) as f64).product()
    }

    fn rank(&self) -> f64 {
        self.arrangement.points.rank() as f64
    }

    fn screen_seconds(&self, units: usize) -> f64 {
        SCREEN_SECONDS * (units as f64 * self.rank()).powf(1.5)
    }

    /// One minimum's enclosures by the worker, the coordinator and the merge, and its test against other faces.
    fn proof_seconds(&self, units: usize) -> f64 {
        5e-4 + 1.2e-6 * (units as f64 * (self.rank() + 1.0)).powi(3) + 7e-7 * self.arrangement.face_count() as f64
    }

    /// The mean over supports whose units are as likely to have any size of basis.
    fn typical_polynomial_seconds(&self, units: usize, max_degree: MaxDegree) -> f64 {
        let mut chances = BTreeMap::from([(1_u64, 1.0)]);
        for _ in 0..units {
            for (degree, chance) in std::mem::take(&mut chances) {
                for size in 1..=self.rank() as u64 {
                    *chances.entry(degree.saturating_mul(2 * size)).or_default() += chance / self.rank();
                }
            }
        }
        let wanted = chances.into_iter().filter(|&(degree, _)| max_degree.allows(degree));
        wanted.map(|(degree, chance)| chance * self.polynomial_seconds(degree)).sum()
    }

    /// About how long all the polynomials up to a degree take, from the counts alone.
    pub fn usual_polynomial_seconds(&self, max_degree: MaxDegree) -> f64 {
        let of_block = |units| self.usual_points(units) * self.typical_polynomial_seconds(units, max_degree);
        // Each unit at least doubles the degree, so more units have none that fits in 64 bits.
        (1..=self.ranks.most_units().min(u64::BITS as usize)).map(of_block).sum()
    }

    /// About how long one polynomial takes. A list by fit has none.
    pub fn polynomial_seconds(&self, degree: u64) -> f64 {
        if self.fits.is_some() {
            return 0.0;
        }
        let points = &self.arrangement.points;
        let extremes = [&points.distinct[0], &points.distinct[points.distinct.len() - 1]];
        let bits = extremes.iter().flat_map(|rows| &points.rows[rows[0]]).map(|entry| entry.bits()).max();
        let (degree, length) = (degree as f64, (bits.unwrap_or(0) as f64 / USUAL_BITS).max(1.0));
        length * degree * degree * (POLYNOMIAL_SECONDS[0] + POLYNOMIAL_SECONDS[1] * degree)
    }
}

/// Sums over the sampled partitions that were screened.
#[derive(Default)]
struct Seen {
    leaves: f64,
    seconds: f64,
    undecided: f64,
    polynomial_seconds: f64,
}
