//! The status in Prometheus's text format.

use std::fmt::{Display, Formatter, Result};

use proto::{Cluster, JobCounts, Run, RunState, WorkerStatus};

pub struct Metrics<'a>(pub &'a Cluster);

/// The labels after `run`, and a value.
type Sample = (String, f64);

/// A metric's name, type and help, and its samples for one run.
type Family = (&'static str, &'static str, &'static str, fn(&Run) -> Vec<Sample>);

const RUN_FAMILIES: [Family; 17] =
    [
        ("run_state", "gauge", "1 for the state that the run is in.", |run| {
            labelled("state", RunState::ALL.map(|state| (state.name(), u64::from(state == run.state()))))
        }),
        ("jobs", "gauge", "Jobs by state.", |run| by_state(run.jobs.unwrap_or_default())),
        ("polynomial_jobs", "gauge", "Polynomial jobs by state.", |run| by_state(run.polynomials.unwrap_or_default())),
        ("partitions", "gauge", "Partitions of the run.", |run| one(run.partitions.unwrap_or_default().total as f64)),
        ("partitions_solved_total", "counter", "Partitions solved.", |run| {
            one(run.partitions.unwrap_or_default().done as f64)
        }),
        ("partitions_settled_total", "counter", "Partitions solved, by stage.", |run| {
            labelled("stage", run.stages.unwrap_or_default().named())
        }),
        ("work_done_ratio", "gauge", "The estimated share of the work that is done.", |run| one(run.fraction())),
        ("supports", "gauge", "Supports of the run.", |run| one(run.supports.unwrap_or_default().total as f64)),
        ("supports_settled_total", "counter", "Supports settled, by stage.", |run| {
            labelled("stage", run.tally.unwrap_or_default().stages())
        }),
        ("supports_per_second", "gauge", "The recent rate.", |run| one(run.supports_per_second)),
        ("remaining_seconds", "gauge", "The estimated time left.", |run| run.seconds_left.map(one).unwrap_or_default()),
        ("candidates_total", "counter", "Stationary points kept for the merge.", |run| one(run.candidates as f64)),
        ("failed_attempts_total", "counter", "Attempts that failed or expired.", |run| one(run.failed_attempts as f64)),
        ("work_seconds_total", "counter", "Time spent solving, over all threads.", |run| one(run.work_seconds)),
        ("lowest_loss", "gauge", "The lowest loss found so far.", |run| run.lowest_loss.map(one).unwrap_or_default()),
        ("run_idle", "gauge", "1 if the run has not ended and nothing works on it.", |run| {
            one(run.waiting_for.is_some().into())
        }),
        ("jobs_handed_back", "gauge", "Jobs given up since a partition was last solved.", |run| {
            one(run.handed_back as f64)
        }),
    ];

fn one(value: f64) -> Vec<Sample> {
    vec![(String::new(), value)]
}

fn by_state(jobs: JobCounts) -> Vec<Sample> {
    labelled(
        "state",
        [("pending", jobs.pending), ("running", jobs.running), ("done", jobs.done), ("failed", jobs.failed)],
    )
}

fn labelled<const N: usize>(label: &str, counts: [(&str, u64); N]) -> Vec<Sample> {
    counts.map(|(name, count)| (format!(",{label}=\"{}\"", name.replace(' ', "_")), count as f64)).into()
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}

fn header(f: &mut Formatter, name: &str, kind: &str, help: &str) -> Result {
    writeln!(f, "# HELP relu_minima_{name} {help}\n# TYPE relu_minima_{name} {kind}")
}

impl Display for Metrics<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Cluster { runs, workers } = self.0;
        for (name, kind, help, samples) in RUN_FAMILIES {
            header(f, name, kind, help)?;
            for run in runs {
                for (labels, value) in samples(run) {
                    writeln!(f, "relu_minima_{name}{{run=\"{}\"{labels}}} {value}", run.id)?;
                }
            }
        }
        let (alive, threads) = self.0.capacity();
        header(f, "workers", "gauge", "Live workers.")?;
        writeln!(f, "relu_minima_workers {alive}")?;
        header(f, "worker_threads", "gauge", "Threads of the live workers.")?;
        writeln!(f, "relu_minima_worker_threads {threads}")?;
        header(f, "worker_silence_seconds", "gauge", "Time since the worker's last heartbeat.")?;
        for WorkerStatus { id, name, seconds_since_heartbeat: silence, .. } in workers {
            let (id, name) = (escaped(id), escaped(name));
            writeln!(f, "relu_minima_worker_silence_seconds{{worker=\"{id}\",name=\"{name}\"}} {silence}")?;
        }
        Ok(())
    }
}
