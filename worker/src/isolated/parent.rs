//! The worker's end of a child process.

use std::{
    io,
    process::{ExitStatus, Stdio},
};

use prost::Message;
use proto::{Fault, Job, SpecReply, outcome::Verdict};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    process::{self, Command},
};
use tonic::Status;

use super::{Answer, Setup, framed};
use crate::Settings;

/// A process that solves jobs of one run. Dropping it kills it.
pub struct Child {
    process: process::Child,
    run: String,
    /// Until it has been sent.
    setup: Option<Setup>,
}

impl Child {
    pub fn spawn(settings: &Settings, run: &str, spec: SpecReply) -> Result<Self, Status> {
        let (program, arguments) = &settings.isolated_solver;
        let mut command = Command::new(program);
        let spawned = command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true).spawn();
        let process =
            spawned.map_err(|error| Status::failed_precondition(format!("cannot start a solver: {error}")))?;
        let time_limit_micros = settings.limits.time.map(|time| time.as_micros().try_into().unwrap_or(u64::MAX));
        let setup = Setup { spec, time_limit_micros, memory_limit: settings.limits.memory };
        Ok(Self { process, run: run.to_owned(), setup: Some(setup) })
    }

    pub fn run(&self) -> &str {
        &self.run
    }

    /// The verdict on a job, with the child if it is fit for another.
    pub async fn solve(mut self, job: &Job) -> Result<(Option<Verdict>, Option<Self>), Status> {
        let verdict = match self.exchange(job).await {
            Ok(Answer { unfit: Some(cause), .. }) => {
                return Err(Status::failed_precondition(format!("this worker cannot solve run {}: {cause}", self.run)));
            }
            Ok(Answer { outcome, .. }) => outcome.verdict,
            Err(_) => self.cause_of_death().await.map(|cause| Verdict::Failed(Fault { cause, rank: None })),
        };
        let is_fit = matches!(verdict, Some(Verdict::Solved(_) | Verdict::Polynomial(_)));
        Ok((verdict, is_fit.then_some(self)))
    }

    async fn exchange(&mut self, job: &Job) -> io::Result<Answer> {
        let (input, output) = self.process.stdin.as_mut().zip(self.process.stdout.as_mut()).expect("both are piped");
        if let Some(setup) = self.setup.take() {
            input.write_all(&framed(&setup)).await?;
        }
        input.write_all(&framed(job)).await?;
        let (length, mut bytes) = (output.read_u64_le().await?, Vec::new());
        if output.take(length).read_to_end(&mut bytes).await? as u64 != length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(Answer::decode(bytes.as_slice())?)
    }

    /// None if it was asked to stop: terminals and schedulers signal every process of a job, and that is no crash.
    async fn cause_of_death(&mut self) -> Option<String> {
        match self.process.wait().await {
            Ok(status) if was_asked_to_stop(status) => None,
            Ok(status) => Some(format!("the solver crashed ({status})")),
            Err(error) => Some(format!("the solver was lost: {error}")),
        }
    }
}

#[cfg(unix)]
fn was_asked_to_stop(status: ExitStatus) -> bool {
    const SIGINT: i32 = 2;
    const SIGTERM: i32 = 15;
    matches!(std::os::unix::process::ExitStatusExt::signal(&status), Some(SIGINT | SIGTERM))
}

#[cfg(not(unix))]
fn was_asked_to_stop(_: ExitStatus) -> bool {
    false
}
