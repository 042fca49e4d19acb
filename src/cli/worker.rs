//! `worker`.

use std::time::Duration;

use anyhow::Result;

use super::args::{COORDINATOR_VARIABLE, LogArgs, SecurityArgs, SlotArgs, parse_positive_seconds};
use crate::session::{
    failure,
    runtime::{block_on, stop_signal},
};

#[derive(clap::Args)]
pub struct Args {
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

impl Args {
    pub fn run(self) -> Result<()> {
        self.logs.start();
        let mut settings = self.slots.settings()?;
        (settings.name, settings.only_run, settings.idle_exit) = (self.name, self.run, self.exit_when_idle);
        block_on(async {
            ::worker::run(self.security.client(&self.coordinator)?, settings, stop_signal()?).await.map_err(failure)
        })
    }
}
