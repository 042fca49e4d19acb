//! What a run solves, and the id that follows from it.

use landscape::{MaxDegree, Options, Problem};
use prost::Message;

use crate::{RunId, Spec, hex, sha256};

const ID_BYTES: usize = 6;

impl Spec {
    /// The canonical spec: equal problems and options give equal bytes.
    pub fn new(problem: &Problem, options: Options) -> Self {
        let problem = serde_json::to_string(problem).expect("a problem serialises");
        Self { problem, no_screen: !options.screen, stationary: options.stationary, ..Self::default() }
    }

    /// The id of the run of a canonical spec. It is the same in every store, so it is safe to cache by.
    pub fn run_id(&self) -> String {
        let unnamed = Self { data_file: String::new(), max_degree: None, starts: None, ..self.clone() };
        hex(&sha256(&unnamed.encode_to_vec()).as_ref()[..ID_BYTES])
    }

    /// How the problem is searched.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.screen, options.stationary) = (!self.no_screen, self.stationary);
        options
    }
}

impl RunId {
    pub fn of(run: impl Into<String>) -> Self {
        Self { id: run.into(), max_degree: None }
    }
}

/// What a `max_degree` field asks for.
pub fn max_degree(field: Option<u64>) -> MaxDegree {
    field.map_or(MaxDegree::ALL, MaxDegree)
}
