//! The tasks that keep runs moving.

mod health;
pub mod leasing;
mod merger;
pub mod reaper;
pub mod settling;

use futures_util::future::BoxFuture;
use tokio::sync::mpsc::UnboundedReceiver;
use tonic::Status;

use crate::Coordinator;

/// The work that a coordinator does besides answering calls.
pub struct Background {
    pub(crate) coordinator: Coordinator,
    pub(crate) waiting: UnboundedReceiver<leasing::Waiter>,
    pub(crate) reported: UnboundedReceiver<settling::Report>,
}

impl Background {
    /// Leases, settles, reaps and merges. It returns only when the patience of the settings runs out, or the store
    /// is too damaged to end a run.
    pub fn run(self) -> BoxFuture<'static, Status> {
        Box::pin(async move {
            let Self { coordinator, waiting, reported } = self;
            tokio::select! {
                never = leasing::run(&coordinator, waiting) => match never {},
                never = settling::run(&coordinator, reported) => match never {},
                never = reaper::run(&coordinator) => match never {},
                never = health::run(&coordinator) => match never {},
                status = merger::run(&coordinator) => status,
            }
        })
    }
}

fn stopping<E>(_closed_channel: E) -> Status {
    Status::unavailable("the coordinator is stopping")
}
