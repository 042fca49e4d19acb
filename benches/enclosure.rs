//! The time to prove a minimum with six free kinks, of degree 4,096: `cargo bench --bench enclosure`.
//!
//! Descents on wave-100 propose the supports. The time includes every test of minimality and rounding the weights.

use std::time::Instant;

use landscape::{Candidate, Exact, Landscape, Meter, Options};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use testbed::Training;

mod example;

const WIDTH: usize = 6;
const MINIMA: usize = 3;

fn main() {
    let problem = example::problem("wave-100", WIDTH);
    let (training, landscape) = (example::training(&problem), Landscape::new(problem, Options::default()).unwrap());
    let (mut rng, unsolved) = (ChaCha8Rng::seed_from_u64(0), 0..landscape.partitions());
    let time_proof = |faces: Vec<String>| {
        let (started, candidates) = (Instant::now(), vec![Candidate::Support { faces }]);
        let result = landscape.merge(candidates, std::slice::from_ref(&unsolved), false, &Meter::default()).ok()?;
        let has_full_degree = result.minima.first()?.exact == Exact::Enclosed { degree: 4096 };
        has_full_degree.then(|| (result.minima[0].loss, started.elapsed()))
    };
    let ends = std::iter::repeat_with(|| training.descend(training.random_start(WIDTH, 1.0, &mut rng), 0, &mut rng).0);
    for (loss, time) in ends.filter_map(|weights| cells(&training, &weights)).filter_map(time_proof).take(MINIMA) {
        println!("the minimum of loss {loss:.6} is proved in {time:.1?}");
    }
}

/// The cells of the units, sorted, if they are distinct and no kink is near a point.
fn cells(training: &Training, weights: &[f64]) -> Option<Vec<String>> {
    let cell = |slot: &[f64]| {
        let inputs = training.inputs.iter().map(|x| slot[1] * x[0] + slot[2]);
        inputs.map(|input| (input.abs() > 1e-6).then_some(if input > 0.0 { '+' } else { '-' })).collect()
    };
    let mut cells: Vec<String> = weights.chunks(3).map(cell).collect::<Option<_>>()?;
    cells.sort();
    cells.is_sorted_by(|a, b| a < b).then_some(cells)
}
