//! Which processes serve a run, so that one that nobody works on can be told from one that is slow.

use proto::{Role, RunState};

use super::{Result, Store, database::Param::*};

/// A coordinator announces itself at least once a second, and counts as gone after this long.
const SILENCE_MILLIS: i64 = 5000;

/// For the live processes: whether each is a worker, and the run that it is bound to, which is empty if it serves all.
pub struct Presence(Vec<(bool, String)>);

impl Presence {
    /// The process that a run lacks. A live worker's heartbeats prove a coordinator too.
    pub fn lack(&self, run: &str, state: RunState) -> Option<Role> {
        let serving = || self.0.iter().filter(|(_, only)| only.is_empty() || only == run);
        if state.has_ended() || serving().any(|&(is_worker, _)| is_worker) {
            None
        } else if serving().next().is_some() {
            (state == RunState::Running).then_some(Role::Worker)
        } else {
            Some(Role::Coordinator)
        }
    }
}

impl Store {
    pub(super) async fn presence(&self) -> Result<Presence> {
        let sql = if self.0.has_first_schema() {
            "SELECT DISTINCT TRUE, '' FROM workers WHERE expires_at > {now}"
        } else {
            "SELECT TRUE, only_run FROM workers WHERE expires_at > {now}
             UNION SELECT FALSE, only_run FROM coordinators WHERE expires_at > {now}"
        };
        Ok(Presence(self.0.fetch(sql, &[]).await?))
    }

    /// Whether a live worker would take the run's polynomial jobs. The coordinator of a killed `solve` is missed
    /// sooner than its worker, so one must be alive too.
    pub(crate) async fn has_polynomial_worker(&self, run: &str) -> Result<bool> {
        let sql = "SELECT id FROM workers WHERE takes_polynomials AND expires_at > {now} AND only_run IN ('', $1)
                       AND EXISTS (SELECT 1 FROM coordinators WHERE expires_at > {now} AND only_run IN ('', $1))
                   LIMIT 1";
        Ok(!self.0.fetch::<()>(sql, &[Text(run)]).await?.is_empty())
    }

    /// Records that a coordinator is alive, and forgets those that are not.
    pub(crate) async fn announce(&self, coordinator: &str, only_run: Option<&str>) -> Result<()> {
        let sql = "INSERT INTO coordinators (id, only_run, expires_at) VALUES ($1, $2, {now} + $3)
                   ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at";
        let params = [Text(coordinator), Text(only_run.unwrap_or_default()), Integer(SILENCE_MILLIS)];
        let mut connection = self.0.connect().await?;
        connection.execute(sql, &params).await?;
        connection.execute("DELETE FROM coordinators WHERE expires_at < {now}", &[]).await
    }

    pub(crate) async fn retire(&self, coordinator: &str) -> Result<()> {
        self.0.connect().await?.execute("DELETE FROM coordinators WHERE id = $1", &[Text(coordinator)]).await
    }
}
