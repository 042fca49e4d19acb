//! `ideal`.

use std::{
    io::{self, Write},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, anyhow};
use num_rational::BigRational;
use paper::{Boundary, Notation, Partition, Peer, System};

use super::args::{DataArgs, parse_lambda};
use crate::session::{bad_input, display::note};

const EXAMPLES: &str = "\
Examples:
  relu-minima ideal examples/paper-five.csv --lambda 1/100 --partition=++---,++---
  relu-minima ideal examples/paper-two.csv --lambda 1/10 --partition=++ --boundary 1,1 --steps --format latex
  relu-minima ideal examples/paper-two.csv --lambda 1/10 --partition=+- --format singular | Singular -q";

/// Run Algorithm 1 of Fukasaku, Kabata and Okuno on one partition, and print its Gröbner basis
///
/// It forms the rational surrogate in the variables (B, c), takes the numerators of its gradient, saturates them, and
/// prints the reduced monic lex basis with its dimension. This reproduces the paper, and so has only the paper's model: a
/// fixed output bias, penalised hidden biases, a positive λ and the summed loss. `solve` lists the minima, for every model.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The ridge weight, as a decimal or a fraction
    #[arg(long, value_name = "Q", value_parser = parse_lambda, allow_hyphen_values = true)]
    lambda: BigRational,
    /// The columns of the indicator matrix: for each unit, + or - for each row of the data
    #[arg(long, value_name = "SIGNS,...", allow_hyphen_values = true)]
    partition: Partition,
    /// Solve the boundary component where unit L has its kink on row I, instead of the interior
    #[arg(long, value_name = "I,L")]
    boundary: Option<Boundary>,
    /// Print the basis, or write the system for another program without solving it
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Print the surrogate, the numerators and what is saturated by, too
    #[arg(long)]
    steps: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    time_limit: Duration,
    #[command(flatten)]
    data: DataArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
    Msolve,
    Singular,
    Magma,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("give a positive number of seconds")
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        if self.steps && !matches!(self.format, Format::Text | Format::Latex) {
            return Err(bad_input(
                "--steps goes with --format text or latex; the other formats hold the system itself",
            ));
        }
        let problem = self.data.problem(self.partition.width(), self.lambda)?;
        if !problem.model().is_the_papers() {
            let flags = problem.model().flags();
            return Err(bad_input(format!(
                "`ideal` has only the paper's model, so it cannot take {flags}; `solve` can"
            )));
        }
        if problem.is_listed_by_fit() {
            return Err(bad_input("`ideal` has only the paper's model, so it cannot take --lambda 0; `solve` can"));
        }
        let clock = Clock { start: Instant::now(), limit: self.time_limit };
        let build = move || System::new(problem, self.partition, self.boundary);
        let system = clock.run("the gradient", "use fewer units", build)?.map_err(bad_input)?;
        match self.format {
            Format::Text => print_basis(system, Notation::Text, self.steps, &clock),
            Format::Latex => print_basis(system, Notation::Latex, self.steps, &clock),
            Format::Singular => print(&system.export(Peer::Singular)),
            Format::Magma => print(&system.export(Peer::Magma)),
            Format::Msolve => {
                note(format!(
                    "note: to eliminate all but B and c, run: msolve -e {} -g 2 -f FILE",
                    system.extra_variables()
                ));
                print(&system.export(Peer::Msolve))
            }
        }
    }
}

fn print_basis(system: System, notation: Notation, steps: bool, clock: &Clock) -> anyhow::Result<()> {
    if steps {
        print(&system.write_steps(notation))?;
    }
    let solve = move || system.solve().map(|solution| system.write_solution(&solution, notation));
    let way_out = "write the system for another program with --format, or list the minima with `solve`";
    print(&clock.run("the Gröbner basis", way_out, solve)?.context("cannot compute the Gröbner basis")?)
}

fn print(text: &str) -> anyhow::Result<()> {
    Ok(io::stdout().write_all(text.as_bytes())?)
}

struct Clock {
    start: Instant,
    limit: Duration,
}

impl Clock {
    /// The outcome of `work`, if it comes within the limit. Algebra cannot be interrupted, so the work gets a thread
    /// of its own, which ends with the process.
    fn run<T: Send + 'static>(
        &self,
        what: &str,
        way_out: &str,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> anyhow::Result<T> {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(work()).ok());
        receiver.recv_timeout(self.limit.saturating_sub(self.start.elapsed())).map_err(|cause| match cause {
            RecvTimeoutError::Timeout => anyhow!(
                "{what} was not computed within the time limit of {} s; raise --time-limit, or {way_out}",
                self.limit.as_secs_f64()
            ),
            RecvTimeoutError::Disconnected => anyhow!("the computation of {what} crashed"),
        })
    }
}
