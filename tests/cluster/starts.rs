//! A run of starts is the same bytes however it is run, and whenever its starts are asked for.

use std::sync::LazyLock;

use landscape::{Problem, Scratch};
use proto::{RunId, Spec};
use testbed::{Database, Gate, Process, Signal, block_on, on_both_stores};

use super::{
    bed::{Bed, command, get, json, run, spawn, worker},
    puppet::Puppet,
};

on_both_stores!(the_last_submission_decides_the_starts_and_none_is_solved_twice);

const PROBLEM: &str = "examples/wave-20.csv -L 6 --lambda 1/10 --output-bias free --seed 7";

static FORTY: LazyLock<String> = LazyLock::new(|| explored(&format!("{PROBLEM} --starts 40"), ""));

/// The result of a fresh run on one thread, with some vector instructions.
fn explored(problem: &str, lanes: &str) -> String {
    let database = Database::sqlite();
    let mut command = command(&format!("explore {problem} --json --threads 1 --db {}", database.location()));
    Process::spawn(command.env("RELU_MINIMA_LANES", lanes)).finish().success()
}

#[test]
fn lanes_threads_and_workers_give_the_same_bytes() {
    let bed = Bed::with_flags(Database::sqlite(), "--job-time 0");
    let mut portable = command(&format!("worker --coordinator {} --threads 1", bed.url()));
    let _workers = [Process::spawn(portable.env("RELU_MINIMA_LANES", "portable")), bed.worker("--memory-limit 10000")];
    // Flat minima and exact fits keep some floats of the settled point, so they show its last bit.
    for problem in [
        "examples/wave-20.csv -L 20 --lambda 1/10 --output-bias free --starts 12",
        "examples/ridge-32.csv -L 8 --lambda 0 --skip --leak 1/10 --starts 4",
        "examples/ridge-32.csv -L 12 --lambda 1/100 --hidden-bias free --loss mean --starts 6",
    ] {
        bed.submit(problem);
        let result = bed.result();
        assert!(json(&result)["minima"][0]["starts"].as_u64() > Some(0), "{problem}");
        assert!(["portable", "avx2"].into_iter().all(|lanes| explored(problem, lanes) == result), "{problem}");
    }
    let file = json(&FORTY);
    let problem: Problem = serde_json::from_value(file["problem"].clone()).unwrap();
    let in_memory = relu_minima::explore_with(problem, 40, 7, &relu_minima::Control::new().threads(3));
    assert!(report::json(&in_memory.unwrap()) == *FORTY);
}

#[test]
fn a_run_outlives_its_worker_and_its_coordinator_and_is_shown_as_starts() {
    let mut bed = Bed::new(Database::sqlite());
    let id = bed.submit(&format!("{PROBLEM} --starts 40"));
    let gate = Gate::new(bed.port);
    let killed = worker(gate.port, "");
    bed.advance(&gate, 2000);
    drop(killed);
    bed.restart();
    let _worker = bed.worker("");
    assert!(bed.result() == *FORTY && get(bed.port, &format!("/runs/{id}/result.json"), "").1 == *FORTY);
    assert!(bed.ask("result --json --max-degree 1000").success() == *FORTY);
    assert_eq!(get(bed.port, &format!("/runs/{id}/report.html"), "").0, 200);

    let page = get(bed.port, "/", "").1;
    for text in [&bed.ask("status").success(), page.split_once("<main>").unwrap().1] {
        assert!(text.contains("40 of 40 ended") && text.contains("finished"), "{text}");
        assert!(!text.contains("partition") && !text.contains("complete"), "{text}");
    }
}

fn the_last_submission_decides_the_starts_and_none_is_solved_twice(database: Database) {
    let bed = Bed::with_flags(database, "--job-time 0");
    let id = bed.submit(&format!("{PROBLEM} --starts 10000000"));
    assert_eq!(bed.submit(&format!("{PROBLEM} --starts 15")), id);
    let _worker = bed.worker("");
    let fifteen = bed.result();
    assert!(fifteen == explored(&format!("{PROBLEM} --starts 15"), ""));
    for (starts, expected) in [(40, &*FORTY), (15, &fifteen), (40, &*FORTY)] {
        assert_eq!(bed.submit(&format!("{PROBLEM} --starts {starts}")), id);
        assert!(bed.result() == *expected, "{starts}");
        assert_eq!(bed.run()["jobs"]["done"], 40);
    }
    assert_ne!(bed.submit(&format!("{PROBLEM}0 --starts 1")), id);
}

/// Refusing the candidates stops the run with jobs leased.
#[test]
fn an_interrupted_exploration_resumes() {
    let database = Database::sqlite();
    let explore = |starts: u32| format!("explore {PROBLEM} --starts {starts} --json --db {}", database.location());
    run(&explore(10)).success();
    database.block("candidates");
    let interrupted = spawn(&explore(1_000_000));
    interrupted.wait_for_log("blocked");
    interrupted.signal(Signal::INT);
    interrupted.finish().fails(1, "run the same command again to resume");
    database.unblock();
    let resumed = run(&explore(40));
    assert!(resumed.success() == *FORTY);
}

#[test]
fn the_coordinator_proves_what_a_worker_reports() {
    let bed = Bed::with_flags(Database::sqlite(), "--job-time 0");
    let id = bed.submit(&format!("{PROBLEM} --starts 40"));
    block_on(async {
        let puppet = Puppet::new(&bed);
        let search = puppet.client.jobs().get_spec(RunId::of(&id)).await.unwrap().get_ref().search().unwrap();
        for is_honest in [false, true] {
            let job = puppet.lease().await.unwrap();
            let mut shard = search.solve(&job, &mut Scratch::default(), &mut |_| true).unwrap();
            let mut group: serde_json::Value = serde_json::from_slice(&shard.candidates[0]).unwrap();
            if !is_honest {
                *group.pointer_mut("/outcome/proved/proved/minimum/loss").unwrap() = 0.001.into();
            }
            shard.candidates[0] = group.to_string().into();
            assert_eq!(puppet.report(job, shard).await, is_honest);
        }
    });
    let _worker = bed.worker("");
    assert!(bed.result() == *FORTY);
}

/// A release with no `explore` ignores the field `starts`, so the rest must be no problem to it.
#[test]
fn a_spec_of_starts_is_never_taken_for_a_list() {
    let bed = Bed::new(Database::sqlite());
    let loose = r#"{"x": [[0], [1], [3]], "y": [0, 2, 1], "lambda": "0.1", "width": 2}"#;
    let seeded = format!(r#"{{"explore": {loose}, "seed": 3}}"#);
    block_on(async {
        let client = Puppet::new(&bed).client;
        let submit = async |problem: &str, starts| {
            client.runs().submit(Spec { problem: problem.to_owned(), starts, ..Spec::default() }).await
        };
        let id = submit(&seeded, Some(5)).await.unwrap().into_inner().id;
        let stored = client.jobs().get_spec(RunId::of(id)).await.unwrap().into_inner().spec.unwrap().problem;
        for (problem, starts) in [(&stored[..], None), (&seeded, None), (&seeded, Some(0)), (loose, Some(5))] {
            assert_eq!(submit(problem, starts).await.unwrap_err().code(), tonic::Code::InvalidArgument);
        }
    });
    assert_eq!(bed.status()["runs"].as_array().unwrap().len(), 1);
}
