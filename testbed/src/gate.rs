//! A TCP proxy that holds back, loses or cuts a server's replies. It stops a run at a chosen point without timing.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpStream},
    sync::{Arc, Condvar, Mutex},
    thread,
};

use crate::{HANG, listener};

#[derive(Default)]
struct State {
    /// The bytes of replies that may still pass.
    allowance: usize,
    is_holding: bool,
    /// Connections made before this many breaks carry nothing more.
    breaks: u32,
    sockets: Vec<TcpStream>,
    /// The next reply that holds these bytes is lost with its connection.
    poison: Option<&'static [u8]>,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

pub struct Gate {
    shared: Arc<Shared>,
    pub port: u16,
}

impl Gate {
    /// A proxy for the loopback port `target`, which holds back every reply until it is told otherwise.
    pub fn new(target: u16) -> Self {
        let (listener, shared) = (listener(), Arc::new(Shared::default()));
        let gate = Self { port: listener.local_addr().unwrap().port(), shared: shared.clone() };
        thread::spawn(move || {
            for client in listener.incoming().flatten().take_while(|_| !shared.state.lock().unwrap().is_closed) {
                if let Ok(server) = TcpStream::connect(("127.0.0.1", target)) {
                    shared.join(client, server);
                }
            }
        });
        gate
    }

    /// Lets about this many bytes of replies through, and waits until one is held back.
    pub fn advance(&self, bytes: usize) {
        self.shared.change(|state| (state.allowance, state.is_holding) = (bytes, false));
        self.shared.wait("a reply to hold back", |state| state.is_holding);
    }

    pub fn open(&self) {
        self.shared.change(|state| state.allowance = usize::MAX);
    }

    /// Closes every connection, losing the replies that are held back.
    pub fn cut(&self) {
        self.silence();
        self.shared.change(|state| state.sockets.drain(..).for_each(|socket| drop(socket.shutdown(Shutdown::Both))));
    }

    /// Leaves the present connections open, but lets nothing more through them.
    pub fn silence(&self) {
        self.shared.change(|state| state.breaks += 1);
    }

    /// Cuts the connection of the first reply that holds these bytes, which `provoke` must bring about.
    pub fn lose_reply(&self, holding: &'static [u8], provoke: impl FnOnce()) {
        self.shared.change(|state| state.poison = Some(holding));
        provoke();
        self.shared.wait("a reply to lose", |state| state.poison.is_none());
    }
}

impl Drop for Gate {
    fn drop(&mut self) {
        self.shared.change(|state| state.is_closed = true);
        self.cut();
        TcpStream::connect(("127.0.0.1", self.port)).ok();
    }
}

impl Shared {
    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state.lock().unwrap());
        self.changed.notify_all();
    }

    fn wait(&self, what: &str, is_done: impl Fn(&State) -> bool) {
        let timeout =
            self.changed.wait_timeout_while(self.state.lock().unwrap(), HANG, |state| !is_done(state)).unwrap().1;
        assert!(!timeout.timed_out(), "gave up waiting for {what}");
    }

    fn join(self: &Arc<Self>, client: TcpStream, server: TcpStream) {
        let mut state = self.state.lock().unwrap();
        for (from, to, is_reply) in [(&client, &server, false), (&server, &client, true)] {
            to.set_nodelay(true).ok();
            state.sockets.push(to.try_clone().unwrap());
            let (shared, born, from, to) =
                (self.clone(), state.breaks, from.try_clone().unwrap(), to.try_clone().unwrap());
            thread::spawn(move || shared.pump(from, to, is_reply, born));
        }
    }

    fn pump(&self, mut from: TcpStream, mut to: TcpStream, is_reply: bool, born: u32) {
        let mut buffer = [0; 1 << 14];
        loop {
            let count = from.read(&mut buffer).unwrap_or(0);
            let passes = count > 0 && (!is_reply || self.admit(&buffer[..count], born));
            if self.state.lock().unwrap().breaks != born {
                return;
            } else if !passes || to.write_all(&buffer[..count]).is_err() {
                return [from, to].into_iter().for_each(|socket| drop(socket.shutdown(Shutdown::Both)));
            }
        }
    }

    /// Waits for the allowance, and says whether the reply may pass.
    fn admit(&self, reply: &[u8], born: u32) -> bool {
        let mut state = self.state.lock().unwrap();
        while state.allowance == 0 && state.breaks == born {
            if !std::mem::replace(&mut state.is_holding, true) {
                self.changed.notify_all();
            }
            state = self.changed.wait(state).unwrap();
        }
        state.allowance = state.allowance.saturating_sub(reply.len());
        let poisoned = state.poison.take_if(|poison| reply.windows(poison.len()).any(|window| window == *poison));
        self.changed.notify_all();
        poisoned.is_none()
    }
}
