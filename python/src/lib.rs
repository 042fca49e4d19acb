//! `relu_minima._native`. The package in `python/relu_minima` converts its arguments, and gives the results their
//! Python form. Structured values cross as JSON text.
#![cfg(feature = "extension")]

mod listing;
mod problem;
mod waiting;

use std::{ffi::OsString, path::PathBuf, time::Duration};

use listing::Listing;
use pyo3::{exceptions::PyValueError, prelude::*};
use relu_minima::{
    Control, Options, certify_with, explore_with,
    internal::{LAUNCHER, Place, Request, bad_input, read_sound_result},
    optimum_with, solve_with,
};
use waiting::wait_for;

fn value_error(cause: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// A coordinator's URL, its token and the folder of its certificate.
type Cluster = (String, Option<String>, Option<PathBuf>);

/// Where a run is kept, unless that is in memory.
fn place(db: Option<String>, threads: Option<usize>, cluster: Option<Cluster>) -> Option<Place> {
    match cluster {
        Some((url, token, tls)) => Some(Place::Cluster { url, token, tls }),
        None => db.map(|db| Place::Here { db, threads }),
    }
}

#[pyfunction]
fn solve(
    problem: &str,
    max_degree: Option<u64>,
    db: Option<String>,
    threads: Option<usize>,
    cluster: Option<Cluster>,
    listener: &Bound<PyAny>,
) -> PyResult<Listing> {
    let (problem, place) = (problem.to_owned(), place(db, threads, cluster));
    let solve = move |control: Control| {
        let problem = problem::parse(&problem)?;
        match place {
            Some(place) => Request { problem, max_degree, place }.solve(&control),
            None => {
                let options = Options::new().max_degree(max_degree.unwrap_or(u64::MAX));
                Ok(solve_with(problem, options, &control.threads(threads.unwrap_or(0)))?)
            }
        }
    };
    wait_for(listener, solve).map(Listing::new)
}

#[pyfunction]
fn explore(
    problem: String,
    starts: u64,
    seed: u64,
    db: Option<String>,
    threads: Option<usize>,
    cluster: Option<Cluster>,
    listener: &Bound<PyAny>,
) -> PyResult<Listing> {
    let explore = move |control: Control| {
        let problem = problem::parse(&problem)?;
        match place(db, threads, cluster) {
            Some(place) => place.explore(problem, starts, seed, &control),
            None => Ok(explore_with(problem, starts, seed, &control.threads(threads.unwrap_or(0)))?),
        }
    };
    wait_for(listener, explore).map(Listing::new)
}

/// The result, and a warning if the networks do not seem to be of the model. `networks` is JSON, as `sample` gives it.
#[pyfunction]
fn certify(
    problem: String,
    networks: String,
    threads: Option<usize>,
    listener: &Bound<PyAny>,
) -> PyResult<(Listing, Option<String>)> {
    wait_for(listener, move |control| {
        let problem = problem::parse(&problem)?;
        let networks = report::read_networks("", networks.as_bytes(), &problem).map_err(bad_input)?;
        let warning = report::bias_warning(&problem, &networks);
        Ok((Listing::new(certify_with(problem, &networks, &control.threads(threads.unwrap_or(0)))?), warning))
    })
}

#[pyfunction]
fn optimum(problem: String, seconds: f64, threads: Option<usize>, listener: &Bound<PyAny>) -> PyResult<Listing> {
    wait_for(listener, move |control| {
        let control = control.threads(threads.unwrap_or(0));
        Ok(Listing::new(optimum_with(problem::parse(&problem)?, time_limit(seconds), &control)?))
    })
}

fn time_limit(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

#[pyfunction]
fn load(py: Python, path: PathBuf) -> PyResult<Listing> {
    py.detach(|| read_sound_result(&path)).map(Listing::new).map_err(value_error)
}

/// The networks in JSON text, with their layers found and checked, as JSON with the keys a, B, c, bias and skip.
#[pyfunction]
fn layers(networks: &str) -> PyResult<String> {
    serde_json::to_string(&report::read_layers("", networks.as_bytes()).map_err(value_error)?).map_err(value_error)
}

/// A number as a fraction. `name` stands for it in an error.
#[pyfunction]
fn number(text: &str, name: &str) -> PyResult<String> {
    problem::number(text, name).map(|number| number.to_string()).map_err(value_error)
}

/// Says how a child process starts the command, since this process's own file is the interpreter.
#[pyfunction]
fn set_launcher(program: PathBuf, arguments: Vec<String>) {
    LAUNCHER.set((program, arguments)).ok();
}

/// Runs the command line, and returns its exit code.
#[pyfunction]
fn run_command(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| relu_minima::internal::run(words))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("TOLERANCE", report::TOLERANCE)?;
    module.add_class::<Listing>()?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(certify, module)?)?;
    module.add_function(wrap_pyfunction!(optimum, module)?)?;
    module.add_function(wrap_pyfunction!(explore, module)?)?;
    module.add_function(wrap_pyfunction!(load, module)?)?;
    module.add_function(wrap_pyfunction!(layers, module)?)?;
    module.add_function(wrap_pyfunction!(number, module)?)?;
    module.add_function(wrap_pyfunction!(set_launcher, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
