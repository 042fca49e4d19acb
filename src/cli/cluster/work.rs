//! `worker`.

use std::{path::PathBuf, time::Duration};

use anyhow::{Context, Result};
use clap::value_parser;
use worker::{Limits, Settings};

use super::{
    args::{COORDINATOR_VARIABLE, SecurityArgs, parse_positive_seconds},
    failure,
    process::{LogArgs, block_on, stop_signal},
};

/// The hidden command that a worker's child processes run.
pub const ISOLATED_SOLVER: &str = "isolated-solver";

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct SlotArgs {
    /// How many jobs to solve at once, and for `solve` how many threads merge [default: one for each core]
    #[arg(long, value_name = "N", env = "RELU_MINIMA_THREADS", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Give up on a partition that takes longer. The run is then incomplete
    #[arg(long, value_name = "SECONDS", env = "RELU_MINIMA_TIME_LIMIT", value_parser = parse_positive_seconds)]
    time_limit: Option<Duration>,
    /// Give up on a partition that takes one thread past this many megabytes
    #[arg(long, value_name = "MB", env = "RELU_MINIMA_MEMORY_LIMIT", value_parser = value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
}

impl SlotArgs {
    pub fn settings(&self) -> Result<Settings> {
        let threads = self.threads.map_or_else(cores, usize::from);
        let mut settings = Settings::new(threads, (this_program()?, vec![ISOLATED_SOLVER.to_owned()]));
        settings.limits = Limits { time: self.time_limit, memory: self.memory_limit };
        Ok(settings)
    }
}

/// The cores that this process may use, which heeds the affinity mask and the cgroup's quota.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Linux's link stays this very build even if the file is replaced during a run.
fn this_program() -> Result<PathBuf> {
    match PathBuf::from("/proc/self/exe") {
        link if link.exists() => Ok(link),
        _ => std::env::current_exe().context("cannot find this program's file"),
    }
}

#[derive(clap::Args)]
pub struct Work {
    /// The coordinator, which need not be up yet
    #[arg(long, value_name = "URL", env = COORDINATOR_VARIABLE)]
    coordinator: String,
    /// What status calls this worker [default: HOST:PID]
    #[arg(long, env = "RELU_MINIMA_NAME")]
    name: Option<String>,
    /// Work on this run alone [default: every run]
    #[arg(long, value_name = "RUN", env = "RELU_MINIMA_RUN")]
    run: Option<String>,
    /// Exit after having no job for this long
    #[arg(long, value_name = "SECONDS", env = "RELU_MINIMA_EXIT_WHEN_IDLE", value_parser = parse_positive_seconds)]
    #[arg(num_args = 0..=1, default_missing_value = "10")]
    exit_when_idle: Option<Duration>,
    #[command(flatten)]
    slots: SlotArgs,
    #[command(flatten)]
    security: SecurityArgs,
    #[command(flatten)]
    logs: LogArgs,
}

impl Work {
    pub fn run(self) -> Result<()> {
        self.logs.start();
        let mut settings = self.slots.settings()?;
        (settings.name, settings.only_run, settings.idle_exit) = (self.name, self.run, self.exit_when_idle);
        block_on(async {
            worker::run(self.security.client(&self.coordinator)?, settings, stop_signal()?).await.map_err(failure)
        })
    }
}
