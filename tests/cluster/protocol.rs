//! The coordinator as other gRPC clients see it, faulty ones included.

use landscape::{Scratch, SearchName};
use proto::{RunId, Shard, Spec};
use testbed::{Database, Link, block_on, on_both_stores};
use tonic::{Code, transport::Endpoint};
use tonic_health::pb::{HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient};
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
    server_reflection_request::MessageRequest,
};

use super::{
    bed::{Bed, PROBLEM, TINY, json, solved, worker},
    puppet::Puppet,
};

on_both_stores!(messages_above_four_megabytes_arrive_whole);

#[test]
fn a_faulty_worker_cannot_add_a_minimum() {
    let bed = Bed::with_flags(Database::sqlite(), "--job-time 0");
    let run = bed.submit(PROBLEM);
    let forgeries: [fn(&mut Shard); 8] = [
        |shard| shard.candidates.push(shard.candidates[0].clone()),
        |shard| shard.candidates[0].truncate(20),
        |shard| shard.tally = None,
        |shard| shard.stages.as_mut().unwrap().by_boxes += 1,
        |shard| shard.candidates[0] = r#"{"faces": ["+++++", "++++0"]}"#.into(),
        |shard| shard.end = u64::MAX,
        |shard| (shard.start, shard.end) = (shard.start + 1, shard.end + 1),
        |shard| {
            let mut point = json(std::str::from_utf8(&shard.candidates[0]).unwrap());
            point["scale"] = format!("{}1", point["scale"].as_str().unwrap()).into();
            shard.candidates[0] = point.to_string().into();
        },
    ];
    block_on(async {
        let puppet = Puppet::new(&bed);
        let landscape = puppet.landscape(&run).await;
        for (index, forge) in forgeries.into_iter().enumerate() {
            let (job, mut shard) = puppet.find_candidate(&landscape).await;
            forge(&mut shard);
            assert!(!puppet.report(job, shard).await, "forgery {index} was accepted");
        }
    });
    let _worker = bed.worker("");
    bed.assert_undisturbed();
}

/// A worker that knows only the sweep compares fingerprints, and reports with no order.
#[test]
fn workers_and_runs_of_different_orders_refuse_each_other() {
    let (bed, problem) =
        (Bed::with_flags(Database::sqlite(), ""), "examples/wave-20.csv -L 3 --lambda 1/10 --max-degree 0");
    let run = bed.submit(problem);
    block_on(async {
        let puppet = Puppet::new(&bed);
        let reply = puppet.client.jobs().get_spec(RunId::of(&run)).await.unwrap().into_inner();
        let sweep = reply.search().unwrap().as_recorded(&SearchName::default(), None).unwrap();
        assert!(reply.fingerprint.starts_with("boxes:") && reply.fingerprint != sweep.fingerprint());

        let job = puppet.lease().await.unwrap();
        let shard = sweep.solve(&job, &mut Scratch::default(), &mut |_| true).unwrap();
        puppet.report(job, shard).await;
    });
    bed.coordinator().wait_for_log("a worker ranked the partitions in another order");
    assert_eq!(bed.run()["partitions"]["done"], "0");

    let _worker = bed.worker("");
    assert_eq!(bed.result(), solved(problem));
    let stages = bed.run()["stages"].take();
    let count = |stage: &serde_json::Value| stage.as_str().unwrap().parse::<u64>().unwrap();
    assert!(
        stages.as_object().unwrap().values().map(count).sum::<u64>() == 11_480 && count(&stages["by_boxes"]) > 10_000
    );
}

/// In the sweep the ranks are those of the paper's model, so only the fingerprint stops a worker that knows no other.
#[test]
fn a_cluster_solves_another_model_under_another_fingerprint() {
    let (bed, model) = (Bed::new(Database::sqlite()), format!("{TINY} --stationary --output-bias free --loss mean"));
    let fingerprint = |problem: &str| {
        let run = RunId::of(bed.submit(problem));
        block_on(async { Puppet::new(&bed).client.jobs().get_spec(run).await.unwrap().into_inner().fingerprint })
    };
    assert_ne!(fingerprint(&format!("{TINY} --stationary")), fingerprint(&model));
    let _worker = bed.worker("");
    assert_eq!(bed.result(), solved(&model));
    let status = bed.ask("status").success();
    assert!(status.lines().all(|line| line.chars().count() <= 100), "{status}");
    assert!(Vec::from_iter(status.split_whitespace()).join(" ").contains("λ = 1/10, --output-bias free --loss mean"));
}

/// A long column name makes the problem and the result large, and white space the candidate.
fn messages_above_four_megabytes_arrive_whole(database: Database) {
    let (bed, padding) = (Bed::with_flags(database, "--job-time 0"), " ".repeat(5 << 20));
    let mut expected = json(&solved(TINY));
    expected["problem"]["columns"]["x"][0] = format!("x{padding}x").into();
    block_on(async {
        let puppet = Puppet::new(&bed);
        let spec = Spec { problem: expected["problem"].to_string(), ..Spec::default() };
        let run = puppet.client.runs().submit(spec).await.unwrap().into_inner().id;
        let (job, mut shard) = puppet.find_candidate(&*puppet.landscape(&run).await).await;
        shard.candidates[0].splice(0..0, padding.bytes());
        assert!(puppet.report(job, shard).await);
    });
    let _worker = bed.worker("");
    assert!(json(&bed.result()) == expected);
}

/// The report takes longer to pass than a ping may, and nothing but flow control keeps it out of the link's buffer.
#[test]
fn a_long_report_passes_a_slow_link() {
    let bed = Bed::with_flags(Database::sqlite(), "--lease 3600 --job-time 0");
    let (run, link) = (bed.submit(TINY), Link::slow(bed.port, 40_000.0));
    block_on(async {
        let puppet = Puppet::at(&format!("http://127.0.0.1:{}", link.port));
        let (job, mut shard) = puppet.find_candidate(&*puppet.landscape(&run).await).await;
        shard.candidates[0].splice(0..0, " ".repeat(720_000).bytes());
        assert!(puppet.report(job, shard).await);
    });
    assert_ne!(bed.run()["candidates"], 0);
}

#[test]
fn a_worker_gives_up_a_report_that_its_link_cannot_carry() {
    let (bed, problem) = (Bed::new(Database::sqlite()), "examples/wave-10.csv -L 3 --lambda 1/10");
    let link = Link::brittle(bed.port, 12_000);
    bed.submit(problem);
    let stranded = worker(link.port, "");
    stranded.wait_for_log("the link to the coordinator cannot carry a report");
    bed.coordinator().wait_for_log("cannot carry a report");
}

#[test]
fn a_problem_may_be_written_loosely() {
    let bed = Bed::new(Database::sqlite());
    let directory = tempfile::TempDir::new().unwrap();
    let data = directory.path().join("data.csv");
    std::fs::write(&data, "x,y\n0.5,0.1\n1,0\n1.5,2\n").unwrap();
    let id_with = |flags| bed.submit(&format!("{} -L 2 --lambda 1/100 {flags}", data.display()));
    let submit = |members: &str| {
        let problem = format!(r#"{{"x": [["0.5"], [1], ["3/2"]], "y": ["1e-1", 0, 2], "width": 2, {members}}}"#);
        let submitted =
            block_on(async { Puppet::new(&bed).client.runs().submit(Spec { problem, ..Spec::default() }).await });
        submitted.map_or_else(|refusal| refusal.message().to_owned(), |run| run.into_inner().id)
    };
    assert_eq!(submit(r#""lambda": "0.01""#), id_with(""));
    assert_eq!(submit(r#""lambda": "0.01", "mean": 0, "columns": {"x": ["x"], "y": "y"}"#), id_with("--no-center"));
    let model = r#""lambda": "0.01", "output_bias": "free", "hidden_bias": false, "loss": "mean""#;
    assert_eq!(submit(model), id_with("--output-bias free --no-hidden-bias --loss mean"));
    assert!(submit(r#""lambda": 0.01"#).contains("lambda must be an integer or a string"));
    assert!(submit(r#""lambda": "0.01", "maen": 0"#).contains("unknown field `maen`"));
    assert!(submit(r#""lambda": "0.01", "mean": 5"#).contains("neither 0 nor the mean"));
}

#[test]
fn incompatible_malformed_and_oversized_calls_are_refused() {
    let bed = Bed::new(Database::sqlite());
    block_on(async {
        let mut puppet = Puppet::new(&bed);
        puppet.worker.version = "99.0.0".to_owned();
        let refusal = puppet.lease().await.unwrap_err();
        assert!(!proto::is_transient(&refusal) && refusal.message().contains("99.0.0, is incompatible"), "{refusal}");

        let submit =
            async |problem| puppet.client.runs().submit(Spec { problem, ..Spec::default() }).await.unwrap_err().code();
        assert_eq!(submit("{\"x\": 1}".to_owned()).await, Code::InvalidArgument);
        assert_eq!(submit(" ".repeat(proto::MAX_RUNS_MESSAGE + 1)).await, Code::OutOfRange);
        let cancelled = puppet.client.runs().cancel(RunId::of("'; --\0")).await;
        assert_eq!(cancelled.unwrap_err().code(), Code::NotFound);
    });
    assert!(bed.run().is_null());
}

#[test]
fn health_and_reflection_answer() {
    let bed = Bed::new(Database::sqlite());
    block_on(async {
        let channel = Endpoint::from_shared(bed.url()).unwrap().connect_lazy();
        let mut health = HealthClient::new(channel.clone());
        assert_eq!(
            health.check(HealthCheckRequest::default()).await.unwrap().get_ref().status(),
            ServingStatus::Serving
        );
        let mut changes = health.watch(HealthCheckRequest::default()).await.unwrap().into_inner();
        assert_eq!(changes.message().await.unwrap().unwrap().status(), ServingStatus::Serving);

        let message_request = Some(MessageRequest::ListServices(String::new()));
        let requests = futures_util::stream::iter([ServerReflectionRequest { message_request, host: String::new() }]);
        let mut replies =
            ServerReflectionClient::new(channel).server_reflection_info(requests).await.unwrap().into_inner();
        let services = format!("{:?}", replies.message().await.unwrap());
        assert!(
            ["relu_minima.v1.Runs", "relu_minima.v1.Jobs", "grpc.health.v1.Health"]
                .iter()
                .all(|name| services.contains(name))
        );
    });
}

#[test]
fn a_misspelt_field_of_an_exact_problem_is_refused_by_name() {
    let (bed, exact) =
        (Bed::new(Database::sqlite()), json(&solved(&format!("{TINY} --standardize")))["problem"].take());
    let submit = |problem: &serde_json::Value| {
        let spec = Spec { problem: problem.to_string(), ..Spec::default() };
        block_on(async { Puppet::new(&bed).client.runs().submit(spec).await })
    };
    for place in ["", "/columns", "/standardized/0"] {
        let mut problem = exact.clone();
        problem.pointer_mut(place).unwrap()["output_bais"] = "free".into();
        let refusal = submit(&problem).unwrap_err();
        assert!(refusal.code() == Code::InvalidArgument && refusal.message().contains("`output_bais`"), "{refusal}");
    }
    assert!(bed.run().is_null() && submit(&exact).is_ok());
}

#[test]
fn an_unknown_order_is_refused_by_name() {
    let bed = Bed::new(Database::sqlite());
    let run = bed.submit(&format!("{TINY} --stationary"));
    block_on(async {
        let puppet = Puppet::new(&bed);
        let (job, shard) = puppet.find_candidate(&*puppet.landscape(&run).await).await;
        assert!(!puppet.report(job, Shard { order: 77, ..shard }).await);
    });
    bed.coordinator().wait_for_log("does not know the order 77");

    let database = Database::sqlite();
    let ask = |verb| super::bed::run(&format!("{verb} {TINY} --db {}", database.location()));
    ask("submit").success();
    database.execute("UPDATE specs SET fingerprint = 'spiral:0123', checksum = NULL");
    ask("solve").fails(1, "the order \"spiral\"");
    let bed = Bed::new(database);
    let _worker = bed.worker("");
    bed.ask("wait").fails(1, "the order \"spiral\"");
}
