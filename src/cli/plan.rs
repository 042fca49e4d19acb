//! `plan`.

use std::io::{self, Write};

use landscape::{
    Effort, Forecast, MaxDegree, Plan,
    numbers::{cpu_time, grouped},
};
use num_rational::BigRational;

use super::{
    args::{LOSS, SearchArgs, parse_lambda},
    solve::RunningArgs,
};

/// Count a problem's faces, partitions and supports and estimate its cost, without solving it
///
/// It accepts every argument of `solve`, and ignores those that do not change the problem.
#[derive(clap::Args)]
#[command(after_help = format!("{LOSS}\n\nExample:\n  relu-minima plan data.csv -L 4 --lambda 1/10"))]
#[command(mut_args = hide_if_ignored)]
pub struct Args {
    #[command(flatten)]
    search: SearchArgs,
    /// The ridge weight. The counts do not depend on it, but a smaller one costs more
    #[arg(long, value_name = "Q", value_parser = parse_lambda, allow_hyphen_values = true, help_heading = None)]
    #[arg(default_value = "1/100")]
    lambda: BigRational,
    /// Print JSON
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten)]
    _ignored: RunningArgs,
}

fn hide_if_ignored(argument: clap::Arg) -> clap::Arg {
    let ignored = <RunningArgs as clap::Args>::augment_args(clap::Command::new("ignored"));
    let is_ignored = ignored.get_arguments().any(|other| other.get_id() == argument.get_id());
    if is_ignored { argument.hide(true) } else { argument }
}

#[derive(serde::Serialize)]
struct Estimated {
    #[serde(flatten)]
    plan: Plan,
    /// The search, the proofs, the merge, and the polynomials up to `max_degree`.
    estimated_cpu_seconds: f64,
    lambda: String,
    max_degree: u64,
    /// What all the other polynomials would add.
    other_polynomials_cpu_seconds: f64,
    /// A list by fit has none.
    #[serde(skip)]
    has_polynomials: bool,
    #[serde(skip)]
    is_every_width: bool,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let (lambda, max_degree) = (self.lambda.to_string(), self.search.max_degree.map_or(MaxDegree::NONE, MaxDegree));
        let posed = self.search.pose(self.lambda)?;
        let (has_polynomials, is_every_width) = (!posed.problem.is_listed_by_fit(), posed.problem.is_at_every_width());
        let estimated = posed.with_landscape(|landscape, meter| {
            meter.begin("sampling the search", 1);
            let Forecast { profile, other_polynomial_seconds, .. } =
                explore::forecast(&landscape, max_degree, Effort::Alone);
            Estimated {
                plan: landscape.plan(),
                estimated_cpu_seconds: profile.seconds(),
                lambda,
                max_degree: max_degree.0,
                other_polynomials_cpu_seconds: other_polynomial_seconds,
                has_polynomials,
                is_every_width,
            }
        })?;
        let text = if self.json { serde_json::to_string_pretty(&estimated)? + "\n" } else { describe(&estimated) };
        Ok(write!(io::stdout(), "{text}")?)
    }
}

fn describe(estimated: &Estimated) -> String {
    let Estimated { plan, lambda, max_degree, .. } = estimated;
    let with_interior = &plan.coverage.indicator_matrices - &plan.coverage.no_interior;
    let polynomials = match max_degree {
        _ if !estimated.has_polynomials => String::new(),
        0 => ", with no polynomials".to_owned(),
        degree => format!(", with polynomials up to degree {degree}"),
    };
    let others = cpu_time(estimated.other_polynomials_cpu_seconds);
    let width = if estimated.is_every_width { "all".to_owned() } else { plan.width.to_string() };
    let lines = [
        ("problem", format!("n = {}, d = {}, L = {width}", grouped(plan.rows), plan.features)),
        ("live faces", grouped(plan.live_faces)),
        ("cells", grouped(plan.cells)),
        ("indicator matrices", format!("2^{}", plan.rows * plan.width)),
        ("  with an interior", grouped(with_interior)),
        ("partitions", grouped(plan.partitions)),
        ("supports", grouped(plan.supports)),
        ("estimated cost", format!("{} at λ = {lambda}{polynomials}", cpu_time(estimated.estimated_cpu_seconds))),
        (
            if *max_degree == 0 { "polynomials" } else { "other polynomials" },
            format!("{others}, very roughly; --json computes them all unless --max-degree is given"),
        ),
    ];
    // A search of sets counts no matrices, partitions or supports.
    let is_counted = |name: &str| !plan.by_sets || ["problem", "live faces", "cells", "estimated cost"].contains(&name);
    let is_shown = |name: &str| is_counted(name) && (estimated.has_polynomials || !name.ends_with("polynomials"));
    let shown = lines.iter().filter(|(name, _)| is_shown(name));
    shown.map(|(name, value)| report::wrapped(&format!("{name:20}"), value)).collect()
}
