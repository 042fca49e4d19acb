//! Tokens, TLS and secrets.

use std::{fs, os::unix::fs::PermissionsExt};

use tempfile::TempDir;
use testbed::{Database, PASSWORD, Process, free_port};

use super::bed::{Bed, TINY, command, exchange, get, run, solved};

/// A directory of credentials, its path, and its token.
fn credentials() -> (TempDir, String, String) {
    let directory = TempDir::new().unwrap();
    let path = directory.path().display().to_string();
    run(&format!("credentials {path}")).success();
    let token = fs::read_to_string(format!("{path}/token")).unwrap().trim().to_owned();
    (directory, path, token)
}

#[test]
fn only_loopback_is_served_without_a_token() {
    let database = Database::sqlite();
    for words in ["coordinator".to_owned(), format!("solve {TINY}")] {
        run(&format!("{words} --db {} --listen 0.0.0.0:0", database.location())).fails(2, "needs a token");
    }
    assert!(!fs::exists(database.location()).unwrap());
    assert!(run("coordinator --help").success().contains("[default: 127.0.0.1:"));
}

#[test]
fn the_token_guards_everything_but_healthz() {
    let (_directory, path, token) = credentials();
    let bed = Bed::with_flags(Database::sqlite(), &format!("--token-file {path}/token --log-level trace"));
    for page in ["/", "/status", "/metrics", "/page.js", "/runs/0/result.json", "/runs/0/report.html", "/other"] {
        assert_eq!(get(bed.port, page, "").0, 401, "{page}");
        assert_eq!(get(bed.port, page, &format!("Authorization: Bearer {token}x\r\n")).0, 401, "{page}");
    }
    assert_eq!(get(bed.port, "/healthz", "").0, 200);
    assert_eq!(get(bed.port, "/status", &format!("Authorization: Bearer {token}\r\n")).0, 200);

    bed.ask(&format!("submit {TINY}")).fails(1, "needs its token");
    bed.worker("").finish().fails(1, "needs its token");
    bed.ask(&format!("submit {TINY} --token-file {path}/token")).success();
    let mut worker = command(&format!("worker --coordinator {} --log-level trace", bed.url()));
    let worker = Process::spawn(worker.env("RELU_MINIMA_TOKEN", &token));
    bed.ask(&format!("wait --token-file {path}/token")).success();
    assert!(!(bed.coordinator().log() + &worker.log()).contains(&token));
}

#[test]
fn tls_takes_one_command_and_one_flag() {
    let ((_directory, path, _), (_other, stranger, _)) = (credentials(), credentials());
    run(&format!("credentials {path}")).fails(2, "already there");
    for secret in ["token", "key.pem"] {
        assert_eq!(fs::metadata(format!("{path}/{secret}")).unwrap().permissions().mode() & 0o077, 0);
    }
    let bed = Bed::with_flags(Database::sqlite(), &format!("--tls {path}"));
    let secure = |words: &str, tls: &str| {
        super::bed::spawn(&format!("{words} --coordinator https://127.0.0.1:{} --tls {tls}", bed.port))
    };
    let _worker = secure("worker", &path);
    secure(&format!("submit {TINY}"), &path).finish().success();
    secure("wait", &path).finish().success();
    assert_eq!(secure("result --json", &path).finish().success(), solved(TINY));
    secure("status", &stranger).wait_for_log("certificate");
    assert!(!exchange(bed.port, "GET /status HTTP/1.0\r\n\r\n").contains("runs"));

    // With an authority instead of a pinned certificate, the host's name is checked.
    fs::copy(format!("{path}/cert.pem"), format!("{stranger}/ca.pem")).unwrap();
    secure("status", &stranger).finish().success();
}

#[test]
fn a_database_password_is_never_shown() {
    let unreachable = Database::url(free_port());
    let mut outputs = vec![run(&format!("status --db {}", unreachable.replace("127.0.0.1:", "127.0.0.1:x")))];
    outputs.push(Process::spawn(command("coordinator --help").env("RELU_MINIMA_DB", &unreachable)).finish());
    let Some(database) = Database::postgres() else { return };
    outputs.push(run(&format!(
        "coordinator --listen 127.0.0.1:0 --db {}",
        database.location().replace("/postgres?", "/none?")
    )));
    outputs[2].fails(1, "postgres://relu@127.0.0.1");
    let bed = Bed::with_flags(database, "--log-level trace");
    bed.submit(TINY);
    let shown = format!("{outputs:?} {} {} {:?}", bed.status(), bed.coordinator().log(), get(bed.port, "/", ""));
    assert!(!shown.contains(PASSWORD), "{shown}");
}

#[test]
fn bad_http_is_refused_without_reading_its_body() {
    let bed = Bed::new(Database::sqlite());
    let call = "/relu_minima.v1.Runs/Submit HTTP/1.1\r\nConnection: close\r\nContent-Length: 9000000000\r\n";
    let requests = [
        ("nonsense\r\n\r\n".to_owned(), "400"),
        (format!("GET / HTTP/1.1\r\nLong: {}\r\n\r\n", "x".repeat(200_000)), "431"),
        (format!("GET {call}\r\n"), "405"),
        (format!("POST {call}Content-Type: text/plain\r\n\r\n"), "405"),
        (format!("POST {call}Content-Type: application/grpc\r\nOrigin: null\r\n\r\n"), "405"),
    ];
    for (request, code) in requests {
        assert_eq!(exchange(bed.port, &request).get(9..12), Some(code), "{request:.80}");
    }
    assert_eq!((get(bed.port, "/other", "").0, get(bed.port, "/healthz", "").0), (404, 200));
}
