//! The data in `examples/`, as a problem and as a loss to train on.

use num_traits::ToPrimitive;
use relu_minima::{BigRational, Problem};
use testbed::Training;

/// The problem at λ = 1/10.
pub fn problem(name: &str, width: usize) -> Problem {
    let bytes = std::fs::read(format!("examples/{name}.csv")).unwrap();
    let data = input::read(name, &bytes, &input::Options::default()).unwrap();
    Problem::new(data.x, data.y, width, "1/10".parse().unwrap()).unwrap()
}

pub fn training(problem: &Problem) -> Training {
    let float = |value: &BigRational| value.to_f64().unwrap();
    Training {
        inputs: problem.x().iter().map(|x| x.iter().map(float).chain([1.0]).collect()).collect(),
        targets: problem.targets().iter().map(float).collect(),
        lambda: float(problem.lambda()),
        error_weight: 1.0,
        bias_decay: None,
    }
}
