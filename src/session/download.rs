//! Fetching a run's result, which can take long if polynomials are still to be computed.

use std::io::{self, Write};

use anyhow::Result;
use proto::{Client, RunId, StatusRequest};
use tokio::sync::Mutex;
use tonic::{Response, Status};

use super::{
    calls::ask,
    display::{Display, advise},
    progress::progress_of,
};

/// Where a file goes, and how much of it has gone there.
struct Sink<W> {
    out: W,
    written: u64,
    total_bytes: Option<u64>,
}

/// Writes the file as it arrives. After a broken connection it goes on where it was.
pub async fn download<W: Write>(client: &Client, request: RunId, out: W) -> Result<W> {
    let sink = Mutex::new(Sink { out, written: 0, total_bytes: None });
    ask(client, || async { attempt(client, &request, &mut *sink.lock().await).await.map(Response::new) }).await??;
    Ok(sink.into_inner().out)
}

async fn attempt(client: &Client, request: &RunId, sink: &mut Sink<impl Write>) -> Result<io::Result<()>, Status> {
    let mut runs = client.runs();
    let mut parts = tokio::select! {
        parts = runs.get_result(request.clone()) => parts?.into_inner(),
        never = show_steps(client, &request.id) => match never {},
    };
    let mut received = 0;
    while let Some(part) = parts.message().await? {
        if *sink.total_bytes.get_or_insert(part.total_bytes) != part.total_bytes {
            return Err(Status::failed_precondition("the result changed while it was read"));
        }
        let fresh = part.json.get((sink.written - received) as usize..).unwrap_or_default();
        if let Err(error) = sink.out.write_all(fresh) {
            return Ok(Err(error));
        }
        (received, sink.written) = (received + part.json.len() as u64, sink.written + fresh.len() as u64);
        if received == part.total_bytes {
            return Ok(Ok(()));
        }
    }
    Err(Status::aborted("the result was cut short"))
}

/// Shows what the coordinator is doing for a run.
async fn show_steps(client: &Client, run: &str) -> std::convert::Infallible {
    let (display, mut advice) = (Display::new(), Some("--max-degree N leaves out the polynomials of higher degree"));
    loop {
        tokio::time::sleep(display.pause()).await;
        let reply = client.runs().status(StatusRequest { run: Some(run.to_owned()) }).await;
        let Some(run) = reply.ok().and_then(|cluster| cluster.into_inner().runs.pop()) else { continue };
        if run.step.is_none() && !run.has_polynomial_jobs() {
            continue;
        }
        if let Some(advice) = advice.take_if(|_| run.has_polynomial_jobs()) {
            advise(format!("note: the search is done, but not all of its polynomials, which can take long; {advice}"));
        }
        display.show(progress_of(&run));
    }
}
