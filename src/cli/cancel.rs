//! `cancel`.

use super::args::{RunArgs, only, print_run};
use crate::session::calls::ask;

pub fn run(RunArgs { run, json, source }: RunArgs) -> anyhow::Result<()> {
    source.with_client(false, async |client| {
        let id = only(client, run, "cancel", |run| !run.state().has_ended() || run.has_polynomial_jobs()).await?;
        print_run(&ask(client, || async { client.runs().cancel(id.clone()).await }).await?, json)
    })
}
