//! Postgres as sites set it up: with TLS, password files, ordinary roles and poolers.

use std::{fs, os::unix::fs::PermissionsExt};

use tempfile::TempDir;
use testbed::{Database, Output, PASSWORD, Pooler, Process};

use super::{
    bed::{Bed, PROBLEM, TINY, command, run, spawn},
    released,
};

/// Submits a run as a user whose home is `home`, and who has set only these of Postgres's variables.
fn submit(db: &str, home: &TempDir, variables: &[(&str, &str)]) -> Output {
    let mut submit = command(&format!("submit {TINY} --db {db}"));
    let output = Process::spawn(submit.env_clear().env("HOME", home.path()).envs(variables.iter().copied())).finish();
    assert!(!output.stderr.contains(PASSWORD), "{output:?}");
    output
}

#[track_caller]
fn assert_warns(output: Output, saying: &str) {
    output.fails(0, saying);
}

#[test]
fn the_server_is_checked_where_psql_checks_it() {
    let Some(mut database) = Database::postgres() else { return };
    let home = TempDir::new().unwrap();
    let [right, wrong] = ["right", "wrong"].map(|name| {
        let directory = home.path().join(name);
        run(&format!("credentials {} --host elsewhere.invalid", directory.display())).success();
        directory.join("cert.pem").display().to_string()
    });
    database.serve_tls(&home.path().join("right"));
    let connect = |query: &str, variables: &[(&str, &str)]| {
        submit(&database.location().replace("sslmode=disable", query), &home, variables)
    };
    let refused = "the server's certificate is refused";
    connect("sslmode=require", &[]).success();
    connect(&format!("sslmode=require&sslrootcert={right}"), &[]).success();
    connect(&format!("sslmode=require&sslrootcert={wrong}"), &[]).fails(1, refused);
    connect("", &[("PGSSLMODE", "require"), ("PGSSLROOTCERT", &wrong)]).fails(1, refused);
    connect("ssl_mode=verify-full", &[]).fails(2, "unknown parameter \"ssl_mode\"");
    connect(&format!("password=a&{PASSWORD}"), &[]).fails(2, "unknown parameter after its password");
    connect("", &[("PGSSLMODE", "verify_full")]).fails(2, "PGSSLMODE must be");
    assert_warns(connect(&format!("sslrootcert={wrong}"), &[]), "add sslmode=verify-full");
    assert_warns(connect("sslmode=require&sslrootcert=missing.pem", &[]), "names no file");
    assert_warns(connect("connect_timeout=5", &[]), "connect_timeout of the store's URL is not supported");

    fs::create_dir(home.path().join(".postgresql")).unwrap();
    fs::copy(&wrong, home.path().join(".postgresql/root.crt")).unwrap();
    connect("sslmode=require", &[]).fails(1, refused);
}

#[test]
fn the_systems_roots_mean_a_full_check() {
    let Some(mut database) = Database::postgres() else { return };
    let home = TempDir::new().unwrap();
    let [here, elsewhere] = ["here", "elsewhere"].map(|name| {
        let directory = home.path().join(name);
        run(&format!("credentials {}", directory.display())).success();
        directory.join("cert.pem").display().to_string()
    });
    let db = database.location();
    let connect =
        |query: &str, variables: &[(&str, &str)]| submit(&db.replace("sslmode=disable", query), &home, variables);
    let (trusting, refused) = (("SSL_CERT_FILE", &here[..]), "the server's certificate is refused");
    connect("sslrootcert=system", &[trusting]).fails(1, "does not support TLS");

    database.serve_tls(&home.path().join("here"));
    connect("sslrootcert=system", &[trusting]).success();
    connect("sslmode=verify-full", &[trusting, ("PGSSLROOTCERT", "system")]).success();
    connect("sslrootcert=system", &[]).fails(1, refused);
    connect("", &[("PGSSLROOTCERT", "system"), ("SSL_CERT_FILE", &elsewhere)]).fails(1, refused);
    connect("sslrootcert=system&sslmode=require", &[trusting]).fails(2, "needs sslmode=verify-full");
    connect("sslrootcert=system", &[trusting, ("PGSSLMODE", "verify-ca")]).fails(2, "needs sslmode=verify-full");
}

#[test]
fn an_ignored_password_file_is_named() {
    let Some(mut database) = Database::postgres() else { return };
    database.require_password();
    let (home, db) = (TempDir::new().unwrap(), database.location().replace(&format!(":{PASSWORD}"), ""));
    let with_file = |text: String, mode| {
        let file = home.path().join(".pgpass");
        fs::write(&file, text).unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
        submit(&db, &home, &[])
    };
    with_file(format!("*:*:*:relu:{PASSWORD}\n"), 0o644).fails(1, "others may read it; run `chmod 600");
    with_file(format!("*:*:relu:{PASSWORD}\n"), 0o600).fails(1, ".pgpass line 1 is ignored");
    assert!(!with_file(format!("*:*:*:relu:{PASSWORD}\n"), 0o600).success().is_empty());
}

#[test]
fn an_ordinary_role_is_told_how_to_get_a_schema() {
    let Some(database) = Database::postgres() else { return };
    database.execute("CREATE ROLE ada LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    let (home, db) = (TempDir::new().unwrap(), database.location().replace("//relu:", "//ada:"));
    submit(&db, &home, &[]).fails(1, "CREATE SCHEMA AUTHORIZATION");
    database.execute("CREATE SCHEMA AUTHORIZATION ada");
    submit(&db, &home, &[]).success();

    let chosen = format!("{db}&options=-csearch_path%3Dminima");
    submit(&chosen, &home, &[]).fails(1, "create the schema that search_path names");
    database.execute("CREATE SCHEMA minima AUTHORIZATION ada");
    submit(&chosen, &home, &[]).success();
    database.execute("SELECT FROM ada.runs, minima.runs");
}

#[test]
fn pgbouncer_needs_no_setting() {
    // Round robin gives each transaction another session, and the reset leaves nothing in the last.
    let transaction = "pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1";
    let forgetful =
        format!("{transaction}\nserver_reset_query_always = 1\nignore_startup_parameters = extra_float_digits");
    for settings in ["pool_mode = session", transaction, &forgetful] {
        let Some(database) = Database::postgres() else { return };
        let Some(pooler) = Pooler::new(&database, settings) else { return };
        released::load(&database, "half-done");
        let db = Database::url(pooler.port);
        let upgrades = [(); 3].map(|()| spawn(&format!("submit {PROBLEM} --db {db}")));
        upgrades.into_iter().for_each(|upgrade| drop(upgrade.finish().success()));
        run(&format!("status --db {db}&options=-csearch_path%3Dminima")).fails(1, "ALTER ROLE");

        let mut bed = Bed::with_flags(database, "--job-time 0");
        bed.restart_on(&db);
        let _workers = [bed.worker(""), bed.worker("")];
        bed.assert_undisturbed_bytes();
        assert!(!bed.coordinator().log().contains("ERROR"), "{}", bed.coordinator().log());
    }
}
