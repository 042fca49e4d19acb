//! The groups of arguments that several commands share.

mod connection;
mod data;
mod destination;
mod logs;
mod model;
mod networks;
mod output;
mod problem;
mod resources;
mod run;

pub use connection::{COORDINATOR_VARIABLE, DEFAULT_STORE, STORE_VARIABLE, SecurityArgs, SourceArgs, parse_address};
pub use data::{DataArgs, parse_lambda};
pub use logs::LogArgs;
pub use model::LOSS;
pub use networks::read_networks;
pub use output::{OutputArgs, Printout};
pub use problem::{ProblemArgs, SearchArgs};
pub use resources::{SlotArgs, parse_positive_seconds, parse_seconds};
pub use run::{RunArgs, describe, latest, only, print_run};
