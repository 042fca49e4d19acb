//! A run's row: its state, its size and the sums over its ended jobs.

use landscape::{Profile, SearchName};
use num_bigint::BigUint;
use proto::{RunState, Search, Shape, Shared, Stages, Tally};
use serde::{Deserialize, Deserializer, Serialize};

use super::{
    Result, Store, StoreError,
    checksum::checksum,
    database::{Connection, Param::*, json},
    degrees::Degrees,
    rate::Rate,
};

/// An estimate counts for as much as this share of the run would if it were measured, up to so many seconds.
const TRUSTED_SHARE: f64 = 0.05;
const LONGEST_TRUST_SECONDS: f64 = 600.0;

/// The size of a run's problem, kept so that status and leasing need no landscape.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub shape: Shape,
    /// The number of ranks. A run of starts may have more than are asked for.
    pub partitions: u64,
    pub supports: u64,
    #[serde(deserialize_with = "estimate")]
    pub estimated_seconds: f64,
    #[serde(with = "proto::decimal")]
    pub indicator_matrices: BigUint,
    #[serde(with = "proto::decimal")]
    pub no_interior: BigUint,
    #[serde(with = "proto::decimal", default)]
    pub too_many_units: BigUint,
    #[serde(default, rename = "order")]
    pub search: SearchName,
    #[serde(default)]
    pub degrees: Degrees,
    /// Where the estimated seconds lie, and the polynomials' part of them. The first release stored neither.
    #[serde(default)]
    pub profile: Profile,
    #[serde(default, deserialize_with = "estimate")]
    pub polynomial_seconds: f64,
    /// The estimate for the polynomial jobs, which is not in the profile.
    #[serde(default, deserialize_with = "estimate")]
    pub polynomial_job_seconds: f64,
    /// The version that began the run. Version 0.1 stored none.
    #[serde(default)]
    pub version: Option<String>,
}

/// A double that is not finite is written as `null`. An estimate decides nothing, so that must not spoil its row.
fn estimate<'de, D: Deserializer<'de>>(from: D) -> std::result::Result<f64, D::Error> {
    Ok(Option::deserialize(from)?.unwrap_or_default())
}

impl Plan {
    pub fn of(search: &dyn Search) -> Self {
        let (problem, spec, plan) = (search.problem(), search.spec(), search.extent());
        let shape = Shape {
            rows: problem.rows() as u32,
            features: problem.features() as u32,
            width: problem.width() as u32,
            lambda: problem.lambda().to_string(),
            response: crate::tamed(problem.y_name(), 80),
            screen: !spec.no_screen,
            stationary: spec.stationary,
            data_file: String::new(),
            model: problem.model().flags(),
            list: crate::tamed(&problem.list_flags(), 200),
            starts: spec.starts,
            seed: spec.starts.and_then(|_| spec.seed()),
        };
        Self {
            shape,
            partitions: plan.ranks,
            supports: plan.supports,
            indicator_matrices: plan.coverage.indicator_matrices,
            no_interior: plan.coverage.no_interior,
            too_many_units: plan.coverage.too_many_units,
            search: search.name(),
            version: Some(proto::VERSION.to_owned()),
            ..Self::default()
        }
    }

    /// The entries of `explore` have none, whatever a reader asks for.
    pub fn has_polynomials(&self) -> bool {
        self.shape.starts.is_none()
    }

    /// The indicator matrices that the partitions stand for.
    pub fn ranked_matrices(&self) -> BigUint {
        &self.indicator_matrices - &self.no_interior - &self.too_many_units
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
    #[serde(default)]
    pub lowest_loss: Option<f64>,
    /// In a list that is cut, no entry has a greater loss.
    #[serde(default)]
    pub ceiling: Option<f64>,
    /// Candidates that were taken back because their shard was damaged.
    #[serde(default)]
    pub withdrawn: u64,
    /// Jobs that workers gave up since a partition was last solved.
    #[serde(default)]
    pub handed_back: u64,
    /// The run's books cannot be trusted, so none of its work can be built on.
    #[serde(default)]
    pub is_damaged: bool,
    #[serde(default)]
    pub stages: Stages,
    /// The seconds that the plan's profile gives the solved partitions.
    #[serde(default, deserialize_with = "estimate")]
    pub estimated_seconds: f64,
    #[serde(default)]
    pub polynomials: PolynomialTotals,
}

/// Lowers a loss that may not be known yet.
pub fn lower(known: &mut Option<f64>, loss: Option<f64>) {
    *known = known.iter().copied().chain(loss).reduce(f64::min);
}

/// Sums over the polynomial jobs that have ended.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct PolynomialTotals {
    /// Whether the run has ever had one. If not, their table is not read, and need not exist.
    pub were_queued: bool,
    /// Those done since the run last had none.
    pub done: u64,
    /// What the workers took, and what was estimated for the same jobs.
    pub work_seconds: f64,
    #[serde(deserialize_with = "estimate")]
    pub estimated_seconds: f64,
}

impl Totals {
    /// The number that the next candidate gets.
    pub fn next_candidate(&self) -> i64 {
        (self.candidates + self.withdrawn) as i64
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
    /// A damaged row reads as a failed run, so that it stops no other run and can be retried or deleted.
    pub fn parse((id, state, round, plan, totals, now): RecordRow) -> Self {
        let matches_checksum = unsealed(&totals).is_none_or(|body| sealed(&id, &state, &plan, &body) == totals);
        let (state, plan) = (RunState::named(&state), serde_json::from_str(&plan));
        match (plan, serde_json::from_str(&totals)) {
            (Ok(plan), Ok(totals)) if matches_checksum && state != RunState::Unspecified => {
                Self { id, state, round, plan, totals, now }.with_some_profile()
            }
            (plan, _) => {
                let totals = Totals { is_damaged: true, ..Totals::default() };
                Self { id, state: RunState::Failed, round, plan: plan.unwrap_or_default(), totals, now }
            }
        }
    }

    /// The work of a run with no profile is taken to be even over its partitions.
    fn with_some_profile(mut self) -> Self {
        if self.plan.profile == Profile::default() {
            self.plan.profile = Profile::even(self.plan.partitions, self.plan.estimated_seconds.max(1e-3));
            self.totals.estimated_seconds = self.plan.profile.seconds_in(&(0..self.totals.solved));
        }
        self
    }

    /// How many times longer than estimated the work takes. Until some is done, the estimate is believed.
    pub fn slowdown(&self) -> f64 {
        let trust = (TRUSTED_SHARE * self.plan.profile.seconds()).clamp(1e-3, LONGEST_TRUST_SECONDS);
        (self.totals.work_seconds + trust) / (self.totals.estimated_seconds.max(0.0) + trust)
    }

    /// Reads the row, which takes no right to write.
    pub async fn read(connection: &mut Connection, run: &str) -> Result<Self> {
        Self::select(connection, "SELECT id, state, round, plan, totals, {now} FROM runs WHERE id = $1", run).await
    }

    /// Reads the row and locks it until the transaction ends. Whoever locks both a run and its jobs locks the run first.
    pub async fn lock(transaction: &mut Connection, run: &str) -> Result<Self> {
        let sql = "SELECT id, state, round, plan, totals, {now} FROM runs WHERE id = $1 {lock}";
        Self::select(transaction, sql, run).await
    }

    async fn select(connection: &mut Connection, sql: &'static str, run: &str) -> Result<Self> {
        let row = connection.fetch(sql, &[Text(run)]).await?.pop();
        row.map(Self::parse).ok_or_else(|| StoreError::NoSuchRun(run.to_owned()))
    }

    /// The run's own search, from any that has its id.
    pub fn search(&self, search: &dyn Search) -> Result<Shared> {
        search.as_recorded(&self.plan.search, self.plan.shape.starts).map_err(StoreError::Refused)
    }

    /// The partitions that are in jobs.
    pub fn open_partitions(&self) -> u64 {
        self.plan.partitions.saturating_sub(self.totals.solved + self.totals.set_aside)
    }

    /// Whether every job is in, so that the run has or can be given a result.
    pub fn is_all_in(&self) -> bool {
        self.state == RunState::Merging || self.state.has_result()
    }

    /// Ends the run of a locked row with no result.
    pub async fn fail(&mut self, transaction: &mut Connection, error: &str) -> Result<()> {
        transaction.execute("UPDATE runs SET error = $2 WHERE id = $1", &[Text(&self.id), Text(error)]).await?;
        self.state = RunState::Failed;
        self.save(transaction).await
    }

    /// Writes a locked row back, and moves a run with no job left on to its merge.
    pub async fn save(&mut self, transaction: &mut Connection) -> Result<()> {
        if self.state == RunState::Running && self.open_partitions() == 0 {
            self.state = RunState::Merging;
        }
        let sql = "UPDATE runs SET state = $2, round = $3, plan = $4, totals = $5,
                   ended_at = CASE WHEN $6 THEN COALESCE(ended_at, {now}) END WHERE id = $1";
        let (state, plan, ended) = (self.state.name(), json(&self.plan), self.state.has_ended());
        let totals = sealed(&self.id, state, &plan, &json(&self.totals));
        let params = [Text(&self.id), Text(state), Integer(self.round), Text(&plan), Text(&totals), Bool(ended)];
        transaction.execute(sql, &params).await
    }
}

impl Store {
    pub(crate) async fn record(&self, run: &str) -> Result<Record> {
        Record::read(&mut self.0.connect().await?, run).await
    }
}

/// The JSON of the totals, with the row's checksum as its first member.
///
/// In a column of its own, the checksum would go stale under an older coordinator that still has the store open.
/// Here, such a coordinator drops it.
fn sealed(id: &str, state: &str, plan: &str, totals: &str) -> String {
    let checksum = checksum(&[Text(id), Text(state), Text(plan), Text(totals)]);
    format!("{{\"checksum\":\"{checksum:016x}\",{}", &totals[1..])
}

/// The JSON of the totals without the checksum, if they have one.
fn unsealed(totals: &str) -> Option<String> {
    let (_checksum, members) = totals.strip_prefix("{\"checksum\":")?.split_once(',')?;
    Some(format!("{{{members}"))
}

#[test]
fn an_estimate_that_overflows_reads_as_none() {
    let plan = Plan { estimated_seconds: f64::INFINITY, polynomial_job_seconds: f64::NAN, ..Plan::default() };
    let plan: Plan = serde_json::from_str(&json(&plan)).unwrap();
    assert_eq!((plan.estimated_seconds, plan.polynomial_job_seconds), (0.0, 0.0));
}
