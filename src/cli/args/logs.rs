//! The arguments that shape the logs of a server.

use std::io;

use tracing::Level;
use tracing_subscriber::fmt;

use crate::session::runtime::start_logs;

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Logs")]
pub struct LogArgs {
    /// The form of the lines on standard error
    #[arg(long, value_name = "FORMAT", env = "RELU_MINIMA_LOG_FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// error, warn, info or debug
    #[arg(long, value_name = "LEVEL", env = "RELU_MINIMA_LOG_LEVEL", default_value = "info")]
    log_level: Level,
}

impl LogArgs {
    pub fn start(&self) {
        let layer = fmt::layer().with_target(false).with_writer(io::stderr).log_internal_errors(false);
        match self.log_format {
            LogFormat::Text => start_logs(self.log_level, layer),
            LogFormat::Json => start_logs(self.log_level, layer.json().flatten_event(true)),
        }
    }
}
