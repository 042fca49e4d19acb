//! The words in which the terminal, the page and JSON describe a run.

use landscape::numbers::{clock, counted, grouped, short, time_left};
use serde::Serializer;

use crate::{Cluster, Failure, Progress, Role, Run, RunState, Shape, Step};

/// The most that is shown of a run that has work left, however little that was estimated to be.
const NEARLY_DONE: f64 = 0.999;

/// Fewer jobs than this are handed back whenever a small worker stops.
const NOTABLE_HAND_BACKS: u64 = 3;

impl Cluster {
    /// The text of `/status`.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a status serialises") + "\n"
    }

    /// The number of live workers, and of their threads.
    pub fn capacity(&self) -> (usize, u64) {
        let alive = self.workers.iter().filter(|worker| worker.alive);
        (alive.clone().count(), alive.map(|worker| u64::from(worker.threads)).sum())
    }
}

impl RunState {
    /// Every state that a run can be in.
    pub const ALL: [Self; 6] =
        [Self::Running, Self::Merging, Self::Complete, Self::Incomplete, Self::Cancelled, Self::Failed];

    /// The name in JSON, in the store and on screen.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unspecified => "unknown",
            Self::Running => "running",
            Self::Merging => "merging",
            Self::Complete => "complete",
            Self::Incomplete => "incomplete",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }

    /// The inverse of [`name`](Self::name).
    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|state| state.name() == name).unwrap_or_default()
    }

    /// Whether the run stays as it is until a user acts.
    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Running | Self::Merging)
    }

    /// Whether there is a result file.
    pub fn has_result(self) -> bool {
        matches!(self, Self::Complete | Self::Incomplete)
    }
}

impl Run {
    /// The state for a reader, who would take "running" to mean that something runs.
    pub fn condition(&self) -> &'static str {
        match self.state() {
            _ if self.waiting_for.is_some() => "idle",
            // Its list is never complete.
            RunState::Complete if self.starts().is_some() => "finished",
            state => state.name(),
        }
    }

    /// How many starts are asked for, if it is a run of `explore`.
    pub fn starts(&self) -> Option<u64> {
        self.problem.as_ref()?.starts
    }

    /// What one of its ranks is called.
    pub fn rank_name(&self) -> &'static str {
        if self.starts().is_some() { "start" } else { "partition" }
    }

    /// That nothing is working on the run and how to resume it, if that is so.
    pub fn idleness(&self) -> Option<&'static str> {
        match self.waiting_for() {
            Role::Unspecified => None,
            Role::Worker => Some("nothing is working on this run; start a `relu-minima worker` for its coordinator"),
            Role::Coordinator => Some(
                "nothing is working on this run; resume it with the command that started it, or \
                 start a coordinator on its store and a worker",
            ),
        }
    }

    /// What may be keeping the run from its end.
    pub fn remarks(&self) -> Vec<String> {
        let churn = (self.handed_back >= NOTABLE_HAND_BACKS && !self.state().has_ended()).then(|| {
            format!(
                "{} were handed back since a {} was last solved; if the workers keep stopping before one \
                 is done, give them longer",
                counted(self.handed_back, "job"),
                self.rank_name()
            )
        });
        self.idleness().map(str::to_owned).into_iter().chain(churn).collect()
    }

    /// The share of the work that is done, from 0 to 1. Only a run that has its result is at 1.
    pub fn fraction(&self) -> f64 {
        let supports = self.supports.unwrap_or_default();
        // A coordinator of the first release sends no estimate.
        let done =
            self.estimate.map_or(supports.done as f64 / supports.total.max(1) as f64, |estimate| estimate.share_done);
        if self.state().has_result() { 1.0 } else { done.min(NEARLY_DONE) }
    }

    /// The share of the work that is done, with the time left while there is progress, or the step that follows it.
    pub fn progress(&self) -> String {
        let percent = format!("{:.1}%", (self.fraction() * 1000.0).floor() / 10.0);
        let merging = || {
            format!("merging {}", counted(self.candidates, if self.starts().is_some() { "end" } else { "candidate" }))
        };
        match (&self.step, self.seconds_left) {
            (Some(step), _) if self.state() == RunState::Merging => format!("{}: {step}", merging()),
            (Some(step), _) => step.to_string(),
            _ if self.state() == RunState::Merging => merging(),
            _ if self.has_outlasted_estimate() && !self.counts_partitions() && self.starts().is_none() => {
                "finishing the last sets".to_owned()
            }
            _ if self.has_outlasted_estimate() => {
                let Progress { total, done } = self.partitions.unwrap_or_default();
                format!("finishing the last {}", counted(total.saturating_sub(done), self.rank_name()))
            }
            (None, Some(left)) => format!("{percent}, {}", time_left(left)),
            (None, None) => percent,
        }
    }

    /// Whether the search goes on though its estimated work is done, so that neither a share nor a time means much.
    fn has_outlasted_estimate(&self) -> bool {
        let is_searching = self.state() == RunState::Running && self.waiting_for.is_none();
        is_searching && self.estimate.is_some_and(|estimate| estimate.share_done >= NEARLY_DONE)
    }

    /// The other facts about the run, each a label and a line of text.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let (jobs, partitions) = (self.jobs.unwrap_or_default(), self.partitions.unwrap_or_default());
        let [done, running, pending, failed] = [jobs.done, jobs.running, jobs.pending, jobs.failed].map(grouped);
        let attempts = counted(self.failed_attempts, "attempt");
        let supports = self.supports.unwrap_or_default();
        let [partitions, supports] =
            [partitions, supports].map(|counts| format!("{} of {}", grouped(counts.done), grouped(counts.total)));
        let others = [
            ("jobs", format!("{done} done, {running} running, {pending} pending, {failed} failed; {attempts} lost")),
            ("partitions", format!("{partitions} solved")),
            ("stages", self.stage_counts()),
            ("supports", format!("{supports} settled")),
            ("matrices", self.matrices()),
            ("time", format!("{} elapsed, {} of solving", clock(self.elapsed_seconds), clock(self.work_seconds))),
        ];
        let caveat = if self.state() == RunState::Complete && self.starts().is_none() { "" } else { " so far" };
        let loss = self.lowest_loss.map(|loss| ("lowest loss", format!("{}{caveat}", short(loss, 9))));
        let is_known = |(label, _): &(&str, String)| self.counts_partitions() || ["jobs", "time"].contains(label);
        loss.into_iter()
            .chain(self.start_counts().map(|counts| ("starts", counts)))
            .chain(others.into_iter().filter(is_known))
            .chain(self.polynomial_counts().map(|counts| ("polynomials", counts)))
            .collect()
    }

    /// In a search of sets the partitions are only addresses, and there is no count of supports.
    pub fn counts_partitions(&self) -> bool {
        self.supports.is_none_or(|supports| supports.total > 0)
    }

    /// Whether some polynomial job is pending or leased.
    pub fn has_polynomial_jobs(&self) -> bool {
        self.polynomials.is_some_and(|jobs| jobs.pending + jobs.running > 0)
    }

    fn start_counts(&self) -> Option<String> {
        let (asked, Progress { total, done }) = (self.starts()?, self.partitions?);
        let first =
            if asked < total { format!("; the result has the first {}", grouped(asked)) } else { String::new() };
        Some(format!("{} of {} ended{first}", grouped(done), grouped(total)))
    }

    fn polynomial_counts(&self) -> Option<String> {
        let jobs = self.polynomials.filter(|jobs| jobs.total > 0)?;
        let [done, running, pending, failed] = [jobs.done, jobs.running, jobs.pending, jobs.failed].map(grouped);
        Some(format!("{done} done, {running} running, {pending} pending, {failed} failed"))
    }

    /// A line for each listed partition that was set aside, and one for the others.
    pub fn failure_lines(&self) -> Vec<String> {
        let listed = self.failures.iter().map(|Failure { rank, partition, attempts, cause }| {
            let name =
                if self.starts().is_some() { partition.clone() } else { format!("partition {rank} ({partition})") };
            format!("{name}, after {}: {cause}", counted(attempts, "attempt"))
        });
        let others = self.jobs.unwrap_or_default().failed.saturating_sub(self.failures.len() as u64);
        listed.chain((others > 0).then(|| format!("and {} more", grouped(others)))).collect()
    }

    /// How many partitions each stage settled.
    fn stage_counts(&self) -> String {
        let stages = self.stages.unwrap_or_default().named();
        let uncounted =
            self.partitions.unwrap_or_default().done.saturating_sub(stages.iter().map(|stage| stage.1).sum());
        let uncounted = (uncounted > 0).then(|| format!("{} not recorded", grouped(uncounted)));
        let counts = stages.map(|(stage, count)| format!("{} by {stage}", grouped(count)));
        counts.into_iter().chain(uncounted).collect::<Vec<_>>().join(", ")
    }

    fn matrices(&self) -> String {
        let (Some(shape), Some(coverage)) = (&self.problem, &self.coverage) else { return String::new() };
        let [no_interior, by_symmetry, solved, remaining] =
            [&coverage.no_interior, &coverage.by_symmetry, &coverage.solved, &coverage.remaining].map(grouped);
        let exponent = u64::from(shape.rows) * u64::from(shape.width);
        let too_many = match coverage.too_many_units.as_str() {
            "" | "0" => String::new(),
            count => format!(" + {} with more units than points", grouped(count)),
        };
        format!(
            "2^{exponent} = {no_interior} with no interior{too_many} + {by_symmetry} by symmetry + {solved} solved \
             + {remaining} remaining"
        )
    }
}

impl From<landscape::Reading> for Step {
    fn from(reading: landscape::Reading) -> Self {
        let parts = Some(Progress { total: reading.total, done: reading.done });
        Self { name: reading.step.to_owned(), parts, seconds_left: reading.seconds_left }
    }
}

impl std::fmt::Display for Step {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let parts = self.parts.unwrap_or_default();
        f.write_str(&self.name)?;
        // A step of one part would stand at "0 of 1" until it is over.
        if parts.total > 1 {
            write!(f, ", {} of {}", grouped(parts.done), grouped(parts.total))?;
        }
        self.seconds_left.map_or(Ok(()), |left| write!(f, ", {}", time_left(left)))
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { rows, features, width, lambda, response, data_file, model, list, .. } = self;
        if !data_file.is_empty() {
            write!(f, "{data_file}, ")?;
        }
        let width = if list.starts_with("-L all") { String::new() } else { format!(", L = {width}") };
        write!(f, "{response}: n = {rows}, d = {features}{width}, λ = {lambda}")?;
        for flags in [model, list].into_iter().filter(|flags| !flags.is_empty()) {
            write!(f, ", {flags}")?;
        }
        if let Some((starts, seed)) = self.starts.zip(self.seed) {
            write!(f, ", {} of seed {seed}", counted(starts, "start"))?;
        }
        f.write_str(if self.screen { "" } else { ", no screen" })?;
        f.write_str(if self.stationary { ", stationary points" } else { "" })
    }
}

pub(crate) fn state_name<S: Serializer>(state: &i32, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(RunState::try_from(*state).unwrap_or_default().name())
}

pub(crate) fn role_name<S: Serializer>(role: &Option<i32>, serializer: S) -> Result<S::Ok, S::Error> {
    match role.and_then(|role| Role::try_from(role).ok()) {
        Some(Role::Worker) => serializer.serialize_str("worker"),
        Some(Role::Coordinator) => serializer.serialize_str("coordinator"),
        Some(Role::Unspecified) | None => serializer.serialize_none(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Estimate;

    #[test]
    fn workers_that_stop_too_soon_are_remarked_on() {
        let remarks = |handed_back| Run { state: RunState::Running.into(), handed_back, ..Run::default() }.remarks();
        assert!(remarks(1).is_empty() && remarks(23)[0].starts_with("23 jobs were handed back"));
    }

    #[test]
    fn only_a_step_of_several_parts_counts_them() {
        let step =
            |total| Step { name: "sampling".to_owned(), parts: Some(Progress { total, done: 0 }), seconds_left: None };
        assert_eq!([1, 2000].map(|total| step(total).to_string()), ["sampling", "sampling, 0 of 2,000"]);
    }

    #[test]
    fn an_unfinished_run_is_below_a_hundred_percent() {
        let estimate = Some(Estimate { share_done: 1.0, ..Estimate::default() });
        let (state, partitions) = (RunState::Running.into(), Some(Progress { total: 5000, done: 3000 }));
        let run = Run { state, estimate, partitions, seconds_left: Some(0.0), ..Run::default() };
        assert_eq!((run.fraction(), &run.progress()[..]), (0.999, "finishing the last 2,000 partitions"));
        let first_release = Run { supports: Some(Progress { total: 8, done: 2 }), ..Run::default() };
        assert_eq!(first_release.progress(), "25.0%");
    }
}
