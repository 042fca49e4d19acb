//! What each run solves.

use proto::{Spec, SpecReply};

use super::{
    Result, Store, StoreError,
    checksum::{contradicts, with_checksum},
    database::{Connection, Param},
    record::Record,
};

impl Store {
    pub(crate) async fn spec(&self, run: &str) -> Result<SpecReply> {
        read_spec(&mut self.0.connect().await?, run).await
    }
}

fn columns<'a>(run: &'a str, spec: &'a Spec, fingerprint: &'a str) -> [Param<'a>; 5] {
    use Param::*;
    [Text(run), Text(&spec.problem), Bool(spec.no_screen), Bool(spec.stationary), Text(fingerprint)]
}

/// Stores a run's spec, in place of any that it has.
pub async fn put_spec(transaction: &mut Connection, run: &str, spec: &Spec, fingerprint: &str) -> Result<()> {
    transaction.execute("DELETE FROM specs WHERE run = $1", &[Param::Text(run)]).await?;
    let sql = "INSERT INTO specs (run, problem, no_screen, stationary, fingerprint, checksum)
               VALUES ($1, $2, $3, $4, $5, $6)";
    transaction.execute(sql, &with_checksum(&columns(run, spec, fingerprint))).await
}

/// A run's id is a hash of its spec, so even a row with no checksum is checked.
pub async fn read_spec(connection: &mut Connection, run: &str) -> Result<SpecReply> {
    let sql = "SELECT problem, no_screen, stationary, fingerprint, {checksum} FROM specs WHERE run = $1";
    let row: Option<(_, _, _, String, _)> = connection.fetch(sql, &[Param::Text(run)]).await?.pop();
    if let Some((problem, no_screen, stationary, fingerprint, checksum)) = row {
        let spec = Spec { problem, no_screen, stationary, ..Spec::default() };
        if spec.run_id() == run && !contradicts(checksum, &columns(run, &spec, &fingerprint)) {
            return Ok(SpecReply { spec: Some(spec), fingerprint });
        }
    }
    // A run that does not exist is no damage.
    Record::read(connection, run).await?;
    Err(StoreError::Damaged(format!(
        "the stored problem of run {run} is damaged; the same `solve` or `submit` restores it, and keeps what is solved"
    )))
}
