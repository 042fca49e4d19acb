//! `retry`.

use proto::{Run, RunState};

use super::args::{RunArgs, only, print_run};
use crate::session::calls::ask;

pub fn run(RunArgs { run, json, source }: RunArgs) -> anyhow::Result<()> {
    let is_stuck =
        |run: &Run| run.state() != RunState::Complete && (run.state().has_ended() || !run.failures.is_empty());
    source.with_client(false, async |client| {
        let id = only(client, run, "retry", is_stuck).await?;
        print_run(&ask(client, || async { client.runs().retry(id.clone()).await }).await?, json)
    })
}
