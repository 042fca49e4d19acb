//! Long work on a thread of its own, while Python's thread stays free to show progress and to be interrupted.

use std::{
    sync::{
        Arc, Mutex,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};
use relu_minima::internal::{BadInput, Message, divert};
use tokio::sync::Notify;

use crate::value_error;

/// How often signals are checked.
const POLL: Duration = Duration::from_millis(50);

/// How long an interrupted run gets to store what it has solved. It then goes on with that unattended.
const GRACE: Duration = Duration::from_millis(500);

enum Event<T> {
    Message(Message),
    End(anyhow::Result<T>),
}

/// The outcome of `work`. `listener` is called with the share that is done and a line, or with None and a note.
pub fn wait_for<T: Send + 'static>(
    listener: &Bound<PyAny>,
    work: impl FnOnce(&Notify) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, events), stop) = (mpsc::channel(), Arc::new(Notify::new()));
    let (messages, own_stop) = (sender.clone(), stop.clone());
    thread::Builder::new().stack_size(worker::STACK_BYTES).spawn(move || {
        divert(move |message| drop(messages.send(Event::Message(message))));
        sender.send(Event::End(work(&own_stop))).ok();
    })?;
    let (py, events) = (listener.py(), Mutex::new(events));
    let next = || py.detach(|| events.lock().expect("no other thread has it").recv_timeout(POLL));
    let interruption = loop {
        let heard = match next() {
            Ok(Event::End(outcome)) => return outcome.map_err(python_error),
            Ok(Event::Message(Message::Note(note))) => listener.call1((None::<f64>, note)).map(drop),
            Ok(Event::Message(Message::Progress(share, line))) => listener.call1((share, line)).map(drop),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the solver crashed")),
        };
        if let Err(error) = heard.and_then(|()| py.check_signals()) {
            break error;
        }
    };
    stop.notify_one();
    let deadline = Instant::now() + GRACE;
    while Instant::now() < deadline && !matches!(next(), Ok(Event::End(_)) | Err(RecvTimeoutError::Disconnected)) {}
    Err(interruption)
}

fn python_error(error: anyhow::Error) -> PyErr {
    if error.is::<BadInput>() { value_error(error) } else { PyRuntimeError::new_err(format!("{error:#}")) }
}
