//! Long work on a thread of its own, while Python's thread stays free to show progress and to be interrupted.

use std::{
    sync::{
        Mutex,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};
use relu_minima::{
    Cancel, Control, Error, Progress,
    internal::{BadInput, Message, divert},
};

use crate::value_error;

/// How often signals are checked.
const POLL: Duration = Duration::from_millis(50);

/// How long an interrupted run gets to store what it has solved. It then goes on with that unattended.
const GRACE: Duration = Duration::from_millis(500);

enum Event<T> {
    Message(Message),
    End(anyhow::Result<T>),
}

/// The outcome of `work`. Its control uses every core, reports to `listener`, and is cancelled by Ctrl-C.
pub fn wait_for<T: Send + 'static>(
    listener: &Bound<PyAny>,
    work: impl FnOnce(Control) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, events), cancel) = (mpsc::channel(), Cancel::new());
    let (messages, readings) = (sender.clone(), sender.clone());
    let forward = move |progress: &Progress| drop(readings.send(Event::Message(Message::Progress(progress.clone()))));
    let control = Control::new().threads(0).on_progress(forward).cancelled_by(&cancel);
    thread::Builder::new().stack_size(worker::STACK_BYTES).spawn(move || {
        divert(move |message| drop(messages.send(Event::Message(message))));
        sender.send(Event::End(work(control))).ok();
    })?;
    let (py, events) = (listener.py(), Mutex::new(events));
    let next = || py.detach(|| events.lock().expect("no other thread has it").recv_timeout(POLL));
    let interruption = loop {
        let heard = match next() {
            Ok(Event::End(outcome)) => return outcome.map_err(python_error),
            Ok(Event::Message(Message::Note(note))) => listener.call1((None::<f64>, note)).map(drop),
            Ok(Event::Message(Message::Progress(progress))) => tell(listener, &progress),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the solver crashed")),
        };
        if let Err(error) = heard.and_then(|()| py.check_signals()) {
            break error;
        }
    };
    cancel.cancel();
    let deadline = Instant::now() + GRACE;
    while Instant::now() < deadline && !matches!(next(), Ok(Event::End(_)) | Err(RecvTimeoutError::Disconnected)) {}
    Err(interruption)
}

fn tell(listener: &Bound<PyAny>, progress: &Progress) -> PyResult<()> {
    let stage = format!("{:?}", progress.stage).to_lowercase();
    listener.call1((progress.fraction, progress.to_string(), stage, progress.seconds_left)).map(drop)
}

fn python_error(error: anyhow::Error) -> PyErr {
    let is_bad_input =
        error.is::<BadInput>() || matches!(error.downcast_ref(), Some(Error::Problem(_) | Error::Networks(_)));
    if is_bad_input { value_error(error) } else { PyRuntimeError::new_err(format!("{error:#}")) }
}
