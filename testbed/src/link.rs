//! A TCP proxy that carries a client's requests badly.

use std::{
    io::{self, Read, Write},
    net::{Shutdown, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc,
    },
    thread,
    time::Duration,
};

use crate::listener;

pub struct Link {
    pub port: u16,
    is_closed: Arc<AtomicBool>,
}

impl Link {
    /// A link to the loopback port `target` that buffers without limit, and passes on so many bytes a second.
    pub fn slow(target: u16, bytes_per_second: f64) -> Self {
        Self::new(target, bytes_per_second, usize::MAX)
    }

    /// A link that breaks each connection once it has been sent this many bytes.
    pub fn brittle(target: u16, bytes: usize) -> Self {
        Self::new(target, f64::INFINITY, bytes)
    }

    fn new(target: u16, bytes_per_second: f64, limit: usize) -> Self {
        let (listener, is_closed) = (listener(), Arc::new(AtomicBool::new(false)));
        let link = Self { port: listener.local_addr().unwrap().port(), is_closed: is_closed.clone() };
        thread::spawn(move || {
            for client in listener.incoming().flatten().take_while(|_| !is_closed.load(Ordering::Relaxed)) {
                if let Ok(server) = TcpStream::connect(("127.0.0.1", target)) {
                    thread::spawn(move || carry(&client, &server, bytes_per_second, limit));
                }
            }
        });
        link
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::Relaxed);
        TcpStream::connect(("127.0.0.1", self.port)).ok();
    }
}

fn carry(mut client: &TcpStream, mut server: &TcpStream, bytes_per_second: f64, limit: usize) {
    let ends = [client, server];
    let hang_up = || ends.iter().for_each(|end| drop(end.shutdown(Shutdown::Both)));
    ends.iter().for_each(|end| drop(end.set_nodelay(true)));
    let (buffer, buffered) = mpsc::channel::<Vec<u8>>();
    thread::scope(|scope| {
        scope.spawn(move || {
            io::copy(&mut server, &mut client).ok();
            hang_up();
        });
        scope.spawn(move || {
            for chunk in buffered {
                thread::sleep(Duration::from_secs_f64(chunk.len() as f64 / bytes_per_second));
                if server.write_all(&chunk).is_err() {
                    break;
                }
            }
        });
        let (mut requests, mut chunk) = (client.take(limit as u64), [0; 1 << 13]);
        while let Ok(count @ 1..) = requests.read(&mut chunk) {
            buffer.send(chunk[..count].to_vec()).ok();
        }
        drop(buffer);
        hang_up();
    });
}
