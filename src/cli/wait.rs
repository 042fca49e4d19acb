//! `wait`.

use super::args::{RunArgs, latest, print_run};
use crate::session::{
    calls::require_complete_run,
    failure,
    progress::{Follower, follow},
};

pub fn run(RunArgs { run, json, source }: RunArgs) -> anyhow::Result<()> {
    source.with_client(false, async |client| {
        let run = latest(client, run.as_deref()).await?;
        let run = follow(client, &run.id, Follower::Onlooker).await.map_err(failure)?;
        let printed = print_run(&run, json);
        require_complete_run(&run).and(printed)
    })
}
