//! `certify`, and the other commands on its result.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::Desk;

/// Writes random networks to `networks.json`.
fn write_networks(desk: &Desk, count: usize, width: usize, features: usize) {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let mut random = |count: usize| Vec::from_iter((0..count).map(|_| rng.random_range(-1.0..1.0_f64)));
    let mut network = || {
        let b: Vec<_> = (0..width).map(|_| random(features)).collect();
        json!({"a": random(width), "B": b, "c": random(width), "bias": 0.5})
    };
    desk.write("networks.json", Value::from_iter((0..count).map(|_| network())).to_string());
}

/// Writes 200 points with ten features to `ten.csv`, which is far beyond any list of faces.
fn write_ten_features(desk: &Desk) {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let row = |_| {
        let x: Vec<f64> = (0..10).map(|_| f64::from(rng.random_range(-150..150)) / 100.0).collect();
        let y = x[0].abs() + x[1] * x[2] + rng.random_range(-0.3..0.3);
        format!("{},{y:.3}\n", Vec::from_iter(x.iter().map(f64::to_string)).join(","))
    };
    let header = Vec::from_iter((1..=10).map(|number| format!("a_long_name_{number}"))).join(",");
    desk.write("ten.csv", format!("{header},y\n{}", String::from_iter((0..200).map(row))));
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// `verify`, `report`, `sample` and `locate` all work on `result.json`, and sampled networks are at their entries.
fn assert_every_command_reads_it(desk: &Desk) {
    assert!(desk.run("verify result.json").success().contains("each verdict"));
    desk.run("report result.json").success();
    let page = desk.read("result-report/index.html");
    assert!(page.contains("<h2>Networks</h2>") && !page.contains("INCOMPLETE") && !page.contains("indicator"));

    let samples = desk.run("sample result.json --count 12 --json").success();
    desk.write("samples.json", &samples);
    let located = parsed(&desk.run("locate result.json samples.json --json").success());
    for (sample, location) in parsed(&samples).as_array().unwrap().iter().zip(located.as_array().unwrap()) {
        let near = |key: &str, value: f64| (location[key].as_f64().unwrap() - value).abs() < 1e-6;
        assert!(location["verdict"] == "minimum" && near("distance", 0.0), "{location}");
        assert!(near("loss", sample["loss"].as_f64().unwrap()), "{location}");
    }
}

#[test]
fn a_wide_network_on_one_feature_reaches_the_optimum_of_any_width() {
    let desk = Desk::new();
    write_networks(&desk, 4, 100, 1);
    desk.run("certify wave-100.csv networks.json --lambda 1/10 --output-bias free -o result.json").success();
    let result = parsed(&desk.read("result.json"));
    assert_eq!(
        [&result["format"], &result["complete"], &result["kind"]],
        [&json!(3), &json!(false), &json!("certified")]
    );
    let best = &result["minima"][0];
    assert!((best["loss"].as_f64().unwrap() - 10.1899485538).abs() < 1e-10, "{}", best["loss"]);
    assert!(best["global"] == true && best["flat"] == true && best["exact"]["free_units"].is_array());
    assert_every_command_reads_it(&desk);
}

#[test]
fn ten_features_get_a_table_that_fits_and_a_file_that_every_command_reads() {
    let desk = Desk::new();
    write_ten_features(&desk);
    write_networks(&desk, 3, 24, 10);
    let line = "certify ten.csv networks.json --lambda 0.02 --output-bias penalized --loss mean";
    let table = desk.run(line).success();
    assert!(table.lines().all(|line| line.chars().count() <= 100), "{table}");
    for part in ["kink on rows", "loss left", "a zero unit gains by growing", "3 networks: ", "much loss was left"] {
        assert!(table.contains(part), "{part}: {table}");
    }
    let file = desk.run(&format!("{line} --json --threads 1")).success();
    assert_eq!(file, desk.run(&format!("{line} --json --threads 2")).success());
    desk.write("result.json", &file);
    assert_every_command_reads_it(&desk);

    let mut altered = parsed(&file);
    let saddle = altered["networks"].as_array_mut().unwrap().iter_mut().find(|own| own["verdict"] == "saddle").unwrap();
    (saddle["verdict"], saddle["descent"]) = (json!("minimum"), Value::Null);
    desk.write("altered.json", altered.to_string());
    desk.run("verify altered.json").assert_fails(1, "it has a zero unit");
}

#[test]
fn networks_on_a_solved_problem_are_its_listed_minima() {
    let desk = Desk::new();
    desk.solve("paper-five.csv -L 3 --lambda 1/100 --max-degree 0");
    desk.write("networks.csv", desk.run("sample result.json --count 40").success());
    let outcome = desk.run("certify paper-five.csv networks.csv --lambda 1/100 --json");
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    let (result, listed) = (parsed(&outcome.success()), parsed(&desk.read("result.json")));
    let units =
        |result: &Value| Vec::from_iter(result["minima"].as_array().unwrap().iter().map(|own| own["units"].clone()));
    assert_eq!(units(&result), units(&listed));
    for (network, line) in result["networks"].as_array().unwrap().iter().zip(desk.read("networks.csv").lines().skip(1))
    {
        assert!(network["verdict"] == "minimum" && line.starts_with(&format!("{},", network["minimum"])), "{network}");
    }
}

#[test]
fn a_network_with_no_live_unit_is_a_saddle_with_no_entry() {
    let desk = Desk::new();
    desk.write("zero.json", r#"{"a": [0, 0], "B": [[0], [0]], "c": [0, 0], "bias": 3}"#);
    let outcome = desk.run("certify paper-five.csv zero.json --lambda 1/100");
    assert!(outcome.stderr.contains("fixes the output bias at 0, but 1 network has another"), "{}", outcome.stderr);
    assert!(outcome.success().contains("every unit is zero, and a zero unit gains"));
    desk.run("certify paper-five.csv zero.json --lambda 1/100 -o result.json").success();
    assert_eq!(parsed(&desk.read("result.json"))["networks"][0]["minimum"], Value::Null);
    desk.run("verify result.json").success();
    desk.run("report result.json").success();
}

#[test]
fn unfit_and_oversized_networks_are_refused_by_name() {
    let desk = Desk::new();
    let run = || desk.run("certify paper-five.csv networks.json --lambda 1/100 --output-bias free");
    write_networks(&desk, 1, 3, 2);
    run().assert_fails(2, "it takes 2 features, but the data has 1");
    write_networks(&desk, 1, 3000, 1);
    run().assert_fails(2, "6000 hidden weights and biases and the limit is 4096");
    let network = |width: usize| json!({"a": vec![1; width], "B": vec![[1]; width], "c": vec![0; width], "bias": 0});
    desk.write("networks.json", json!([network(2), network(3)]).to_string());
    run().assert_fails(2, "network 2 has 3 units, but the first has 2");
}
