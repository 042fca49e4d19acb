//! Which processes serve a run, so that one that nobody works on can be told from one that is slow.

use proto::{Role, RunState};

use super::{Result, Store, database::Param::*};

/// A coordinator announces itself at least once a second, and counts as gone after this long.
const SILENCE_MILLIS: i64 = 5000;

/// The run that each live process is bound to. It is empty for one that serves every run.
pub struct Presence {
    workers: Vec<(String,)>,
    coordinators: Vec<(String,)>,
}

impl Presence {
    /// The process that a run lacks. A live worker's heartbeats prove a coordinator too.
    pub fn lack(&self, run: &str, state: RunState) -> Option<Role> {
        let any = |processes: &[(String,)]| processes.iter().any(|(only,)| only.is_empty() || only == run);
        if state.has_ended() || any(&self.workers) {
            None
        } else if any(&self.coordinators) {
            (state == RunState::Running).then_some(Role::Worker)
        } else {
            Some(Role::Coordinator)
        }
    }
}

impl Store {
    pub(super) async fn presence(&self) -> Result<Presence> {
        if self.0.has_first_schema() {
            let workers = self.0.fetch("SELECT DISTINCT '' FROM workers WHERE expires_at > {now}", &[]).await?;
            return Ok(Presence { workers, coordinators: Vec::new() });
        }
        let workers = self.0.fetch("SELECT DISTINCT only_run FROM workers WHERE expires_at > {now}", &[]).await?;
        let coordinators = self.0.fetch("SELECT only_run FROM coordinators WHERE expires_at > {now}", &[]).await?;
        Ok(Presence { workers, coordinators })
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
