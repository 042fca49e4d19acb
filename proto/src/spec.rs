//! What a run solves, and the id that follows from it.

use landscape::{Landscape, Options, Problem};
use prost::Message;

use crate::{Spec, hex, sha256};

const ID_BYTES: usize = 6;

impl Spec {
    /// The canonical spec: equal problems and options give equal bytes.
    pub fn new(problem: &Problem, options: Options) -> Self {
        let problem = serde_json::to_string(problem).expect("a problem serialises");
        Self { problem, no_screen: !options.screen, stationary: options.stationary, data_file: String::new() }
    }

    /// The id of the run of a canonical spec. It is the same in every store, so it is safe to cache by.
    pub fn run_id(&self) -> String {
        let unnamed = Self { data_file: String::new(), ..self.clone() };
        hex(&sha256(&unnamed.encode_to_vec()).as_ref()[..ID_BYTES])
    }

    /// How the problem is searched.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.screen, options.stationary) = (!self.no_screen, self.stationary);
        options
    }

    /// Enumerates the faces, which can take seconds.
    pub fn landscape(&self) -> Result<Landscape, String> {
        let problem = serde_json::from_str(&self.problem).map_err(|error| format!("invalid problem: {error}"))?;
        Landscape::new(problem, self.options()).map_err(|error| error.to_string())
    }
}
