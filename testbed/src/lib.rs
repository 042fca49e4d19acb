//! Throwaway databases, processes and networks for tests and benchmarks. Everything listens on loopback, and is
//! ended when it is dropped. It also trains networks, to have something to compare the lists with.

mod browser;
mod database;
mod gate;
mod link;
mod pooler;
mod postgres;
mod process;
mod training;

use std::{
    net::TcpListener,
    sync::atomic::{AtomicU32, Ordering},
    time::{Duration, Instant},
};

pub use browser::Browser;
pub use database::{Database, PASSWORD};
pub use gate::Gate;
pub use link::Link;
pub use pooler::Pooler;
pub use postgres::unprivileged;
pub use process::{Output, Process};
pub use rustix::process::Signal;
pub use training::Training;

/// How long anything may take before the test is taken to hang. It is no target of speed.
const HANG: Duration = Duration::from_secs(120);

/// Defines, for each function of a [`Database`], a test on SQLite and a test on Postgres.
#[macro_export]
macro_rules! on_both_stores {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            #[test]
            fn sqlite() {
                super::$test($crate::Database::sqlite());
            }

            #[test]
            fn postgres() {
                $crate::Database::postgres().into_iter().for_each(super::$test);
            }
        }
    )*};
}

/// Asks `probe` until it has an answer.
pub fn until<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(answer) = probe() {
            return answer;
        }
        assert!(started.elapsed() < HANG, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Says that a test is skipped for want of a program, which in CI is a failure.
pub fn skip(program: &str) {
    use std::io::Write;
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{program} is not installed, and CI allows no skip");
    // Unlike eprintln!, this is not captured.
    writeln!(std::io::stderr(), "SKIPPED a test: {program} is not installed").ok();
}

/// A port below the ephemeral range, so that no connection takes it while its server restarts.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    until("a free port", || {
        let port = 10_000 + (std::process::id() % 100 * 200 + TAKEN.fetch_add(1, Ordering::Relaxed)) as u16 % 20_000;
        std::net::TcpStream::connect(("127.0.0.1", port)).is_err().then_some(port)
    })
}

fn listener() -> TcpListener {
    TcpListener::bind("127.0.0.1:0").expect("loopback has a free port")
}

/// Runs a future on a runtime of its own.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().expect("a runtime starts").block_on(future)
}
