//! A run's row: its state, its size and the sums over its ended jobs.

use landscape::Landscape;
use num_bigint::BigUint;
use proto::{RunState, Shape, Tally};
use serde::{Deserialize, Serialize};

use super::{
    Result, StoreError,
    database::{Connection, Param::*, json},
};

/// The time constant of the average that gives the rate.
const RATE_WINDOW_SECONDS: f64 = 30.0;

/// The size of a run's problem, kept so that status and leasing need no landscape.
#[derive(Debug, Serialize, Deserialize)]
pub struct Plan {
    pub shape: Shape,
    pub partitions: u64,
    pub supports: u64,
    pub estimated_seconds: f64,
    #[serde(with = "proto::decimal")]
    pub indicator_matrices: BigUint,
    #[serde(with = "proto::decimal")]
    pub no_interior: BigUint,
}

impl Plan {
    pub fn of(landscape: &Landscape) -> Self {
        let (problem, options, plan) = (landscape.problem(), landscape.options(), landscape.plan());
        let shape = Shape {
            rows: problem.rows() as u32,
            features: problem.features() as u32,
            width: problem.width() as u32,
            lambda: problem.lambda().to_string(),
            response: crate::tamed(problem.y_name(), 80),
            screen: options.screen,
            stationary: options.stationary,
        };
        Self {
            shape,
            partitions: plan.partitions,
            supports: plan.supports,
            estimated_seconds: plan.estimated_cpu_seconds.clamp(0.0, f64::MAX),
            indicator_matrices: plan.coverage.indicator_matrices,
            no_interior: plan.coverage.no_interior,
        }
    }
}

/// Sums over the attempts that have ended.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Totals {
    /// Partitions that are solved.
    pub solved: u64,
    /// Partitions that are set aside.
    pub set_aside: u64,
    /// The indicator matrices that the solved partitions stand for.
    #[serde(with = "proto::decimal")]
    pub matrices: BigUint,
    pub tally: Tally,
    pub candidates: u64,
    pub jobs_done: u64,
    pub failed_attempts: u64,
    pub work_seconds: f64,
    pub rate: Rate,
}

/// Supports per second, as two sums that fade exponentially: of supports, and of the time that they took.
#[derive(Debug, Default, Clone, Copy, Serialize, Deserialize)]
pub struct Rate {
    supports: f64,
    seconds: f64,
    at: i64,
}

impl Rate {
    /// The rate of a run that starts or resumes `now`.
    pub fn starting(now: i64) -> Self {
        Self { at: now, ..Self::default() }
    }

    /// Adds supports that were solved within the last `job_seconds`. Any earlier wait for workers is not counted.
    pub fn record(&mut self, now: i64, supports: u64, job_seconds: f64) {
        let gap = (now - self.at).max(0) as f64 / 1000.0;
        let fade = |seconds: f64| (-seconds / RATE_WINDOW_SECONDS).exp();
        self.supports = self.supports * fade(gap) + supports as f64;
        self.seconds = self.seconds * fade(gap) + RATE_WINDOW_SECONDS * (1.0 - fade(gap.min(job_seconds + 1.0)));
        self.at = now;
    }

    /// The rate, which fades away when reports stop coming.
    pub fn per_second(mut self, now: i64) -> f64 {
        self.record(now, 0, f64::INFINITY);
        if self.seconds > 0.0 { self.supports / self.seconds } else { 0.0 }
    }
}

/// The columns `id, state, round, plan, totals, {now}`.
pub type RecordRow = (String, String, i64, String, String, i64);

pub struct Record {
    pub id: String,
    pub state: RunState,
    pub round: i64,
    pub plan: Plan,
    pub totals: Totals,
    /// The database's clock when the row was read.
    pub now: i64,
}

impl Record {
    pub fn parse((id, state, round, plan, totals, now): RecordRow) -> Result<Self> {
        let damaged = |error| StoreError::Unusable(format!("the store's row for run {id} is damaged: {error}"));
        let plan = serde_json::from_str(&plan).map_err(damaged)?;
        let totals = serde_json::from_str(&totals).map_err(damaged)?;
        Ok(Self { id, state: RunState::named(&state), round, plan, totals, now })
    }

    /// Reads the row and, inside a transaction, locks it. Whoever locks both a run and its jobs locks the run first.
    pub async fn lock(connection: &mut Connection, run: &str) -> Result<Self> {
        let sql = "SELECT id, state, round, plan, totals, {now} FROM runs WHERE id = $1 {lock}";
        let row = connection.fetch(sql, &[Text(run)]).await?.pop();
        Self::parse(row.ok_or_else(|| StoreError::NoSuchRun(run.to_owned()))?)
    }

    /// The partitions that are in jobs.
    fn open_partitions(&self) -> u64 {
        self.plan.partitions.saturating_sub(self.totals.solved + self.totals.set_aside)
    }

    /// Writes a locked row back, and moves a run with no job left on to its merge.
    pub async fn save(&mut self, transaction: &mut Connection) -> Result<()> {
        if self.state == RunState::Running && self.open_partitions() == 0 {
            self.state = RunState::Merging;
        }
        let sql = "UPDATE runs SET state = $2, round = $3, totals = $4,
                   ended_at = CASE WHEN $5 THEN COALESCE(ended_at, {now}) END WHERE id = $1";
        let (totals, ended) = (json(&self.totals), self.state.has_ended());
        let params = [Text(&self.id), Text(self.state.name()), Integer(self.round), Text(&totals), Bool(ended)];
        transaction.execute(sql, &params).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_ignores_the_wait_for_workers_and_fades_without_them() {
        let mut rate = Rate::starting(0);
        let hour = 3_600_000;
        for second in 1..=20 {
            rate.record(hour + 1000 * second, 500, 1.0);
        }
        assert!((450.0..550.0).contains(&rate.per_second(hour + 20_000)));
        assert!(rate.per_second(2 * hour) < 1e-9);
    }
}
