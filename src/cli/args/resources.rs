//! The arguments that limit a worker.

use std::time::Duration;

use anyhow::Result;
use clap::value_parser;
use worker::{Limits, Settings};

use crate::session::runtime::worker_settings;

const LONGEST_SECONDS: f64 = 1e9;

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct SlotArgs {
    /// How many jobs to solve at once, and for `solve` how many threads merge [default: one for each core]
    #[arg(long, value_name = "N", env = "RELU_MINIMA_THREADS", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Give up on a partition or a start that takes longer. The run is then incomplete
    #[arg(long, value_name = "SECONDS", env = "RELU_MINIMA_TIME_LIMIT", value_parser = parse_positive_seconds)]
    time_limit: Option<Duration>,
    /// Give up on a partition or a start that takes one thread past this many megabytes
    #[arg(long, value_name = "MB", env = "RELU_MINIMA_MEMORY_LIMIT", value_parser = value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
}

impl SlotArgs {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = worker_settings(self.threads.map(usize::from))?;
        settings.limits = Limits { time: self.time_limit, memory: self.memory_limit };
        Ok(settings)
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=LONGEST_SECONDS).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "give a number of seconds, such as 30 or 0.5".to_owned())
}

pub fn parse_positive_seconds(text: &str) -> Result<Duration, String> {
    Some(parse_seconds(text)?).filter(|time| !time.is_zero()).ok_or_else(|| "it must be more than 0".to_owned())
}
