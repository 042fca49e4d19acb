//! A result, and all that is made from one.

use std::{path::PathBuf, sync::Arc};

use pyo3::{exceptions::PyIndexError, prelude::*};
use relu_minima::{Enumeration, Minimum, internal::bad_input, verify_with, with_optimum};
use report::{Locator, Segments};
use serde_json::json;

use crate::{time_limit, value_error, waiting::wait_for};

#[pyclass(frozen, module = "relu_minima._native")]
pub struct Listing(Arc<Enumeration>);

impl Listing {
    pub fn new(result: Enumeration) -> Self {
        Self(result.into())
    }
}

#[pymethods]
impl Listing {
    /// The problem and the minima, without their exact forms, which can be huge.
    fn outline(&self) -> String {
        let (result, problem) = (&self.0, &self.0.problem);
        let outline = |minimum: &Minimum| {
            let Minimum { loss, dimension, global, unimprovable, flat, units, skip, reached, .. } = minimum;
            json!({
                "loss": loss, "parts": report::parts(problem, minimum), "dimension": dimension, "global": global,
                "unimprovable": unimprovable, "flat": flat, "units": units, "skip": skip, "reached": reached,
            })
        };
        let minima: Vec<_> = result.minima.iter().map(outline).collect();
        let outline = json!({
            "problem": problem, "output_bias": problem.output_bias(), "complete": result.complete, "minima": minima,
            "networks": result.networks, "by_fit": result.by_fit, "hidden_bias": problem.hidden_bias(),
            "resting": report::resting_unit(problem), "lower_bound": result.lower_bound, "network": result.network,
            "is_optimum": result.kind == Some(relu_minima::ListKind::Optimum), "exploration": result.exploration,
        });
        outline.to_string()
    }

    fn exact(&self, index: usize) -> PyResult<String> {
        let minimum = self.0.minima.get(index).ok_or_else(|| PyIndexError::new_err(index))?;
        serde_json::to_string(&minimum.exact).map_err(value_error)
    }

    /// The breakpoints and the slopes, if the data has one feature.
    fn segments(&self, index: usize) -> Option<(Vec<f64>, Vec<f64>)> {
        Segments::of(&self.0.problem, self.0.minima.get(index)?).map(|segments| (segments.breakpoints, segments.slopes))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        Ok(py.detach(|| std::fs::write(path, report::json(&self.0)))?)
    }

    fn table(&self, top: Option<usize>) -> String {
        report::table(&self.0, top.unwrap_or(usize::MAX), false)
    }

    /// The name, caption and SVG text of each figure that shows all the minima.
    fn figures(&self, py: Python) -> Vec<(String, String, String)> {
        py.detach(|| report::overviews(&self.0))
            .into_iter()
            .map(|figure| (figure.name, figure.caption, figure.svg))
            .collect()
    }

    fn sample(&self, py: Python, count: usize, seed: u64) -> PyResult<String> {
        py.detach(|| serde_json::to_string(&Vec::from_iter(report::sample(&self.0, count, seed)))).map_err(value_error)
    }

    /// `networks` is JSON, as `sample` gives it.
    fn locate(&self, py: Python, networks: &str, tolerance: f64) -> PyResult<String> {
        let networks = py.detach(|| report::read_networks("", networks.as_bytes(), &self.0.problem));
        let (networks, locator) =
            (networks.map_err(value_error)?, Locator::new(&self.0, tolerance).map_err(value_error)?);
        let locations: Result<Vec<_>, _> =
            py.detach(|| networks.iter().map(|network| locator.locate(network)).collect());
        serde_json::to_string(&locations.map_err(value_error)?).map_err(value_error)
    }

    fn with_optimum(&self, seconds: f64, listener: &Bound<PyAny>) -> PyResult<Self> {
        let result = Enumeration::clone(&self.0);
        wait_for(listener, move |control| Ok(Self::new(with_optimum(result, time_limit(seconds), &control)?)))
    }

    fn verify(&self, listener: &Bound<PyAny>) -> PyResult<()> {
        let result = self.0.clone();
        wait_for(listener, move |control| verify_with(&result, &control).map_err(bad_input))
    }
}
