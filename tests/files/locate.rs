use serde_json::{Value, json};

use super::Desk;

const TRAINED: &str = include_str!("../cases/trained-paper-five.csv");

fn located(desk: &Desk, networks: &str) -> Vec<Value> {
    serde_json::from_str(&desk.run(&format!("locate result.json {networks} --json")).success()).unwrap()
}

#[test]
fn each_sampled_network_is_located_on_its_own_entry() {
    let desk = Desk::new();
    for problem in [
        "paper-five.csv -L 3",
        "paper-five.csv -L 200",
        "flat.csv -L 6",
        "flat.csv -L 6 --output-bias free",
        "xor.csv -L 3 --output-bias penalized --loss mean",
        "plane-six.csv -L 3 --output-bias free --no-hidden-bias",
        "wave-10.csv -L 2 --standardize",
    ] {
        desk.solve(&format!("{problem} --lambda 1/10 --max-degree 0"));
        let sample = |flags| desk.run(&format!("sample result.json --count 150 {flags}")).success();
        desk.write("networks.csv", sample("--seed 0"));
        desk.write("networks.json", sample("--json"));
        let (networks, locations) =
            (serde_json::from_str::<Vec<Value>>(&sample("--json")), located(&desk, "networks.csv"));
        assert!(locations.len() == 150 && locations == located(&desk, "networks.json"));
        for (network, location) in networks.unwrap().iter().zip(locations) {
            assert_eq!(
                (&location["minimum"], &location["verdict"]),
                (&network["minimum"], &json!("minimum")),
                "{problem}"
            );
            let gap = location["loss"].as_f64().unwrap() - network["loss"].as_f64().unwrap();
            assert!(location["distance"].as_f64().unwrap() < 1e-9 && gap.abs() < 1e-12, "{problem}: {location}");
        }
    }
}

/// The networks were trained by Adam, and labelled by their loss.
#[test]
fn trained_networks_are_located_and_counted() {
    let desk = Desk::new();
    desk.solve("paper-five.csv -L 3 --lambda 1/100");
    desk.write("trained.csv", TRAINED);
    let expected = TRAINED.lines().skip(1).map(|line| line.split(',').next().unwrap().parse::<u64>().unwrap());
    let locations = located(&desk, "trained.csv");
    assert!(locations.iter().map(|location| location["minimum"].as_u64().unwrap()).eq(expected));
    assert!(locations.iter().all(|location| location["verdict"] != "not_converged"));
    let text = desk.run("locate result.json trained.csv").success();
    assert!(text.contains("at minimum 6\n") && text.contains(" of 30 networks reached "), "{text}");
}

#[test]
fn saddles_unbalanced_and_unconverged_networks_are_told_apart() {
    let desk = Desk::new();
    desk.solve("paper-five.csv -L 2 --lambda 1/100");
    let networks = json!([
        {"a": [1.2543, 0], "B": [[1.22705], [0]], "c": [0.260054, 0], "note": "the end of the paper's curve"},
        {"a": [-0.228433, 26.1374], "B": [[16.1526], [0.21312]], "c": [16.1526, 0.151315]},
        {"a": [2.61374, -2.28433], "B": [[2.4312], [1.61526]], "c": [1.51315, 1.61526]},
        {"a": [2.61374, -2.28433], "B": [[2.1312], [1.61526]], "c": [1.51315, 1.61526], "bias": 0.5},
    ]);
    desk.write("networks.json", networks.to_string());
    let locations = located(&desk, "networks.json");
    let summary = |at: &Value| format!("{} {} {}", at["minimum"], at["verdict"].as_str().unwrap(), at["unbalanced"]);
    let summaries: Vec<String> = locations.iter().map(summary).collect();
    assert_eq!(summaries, ["4 saddle false", "1 minimum true", "1 not_converged true", "1 not_converged false"]);
    assert!(
        locations[1]["loss"].as_f64() > Some(10.0) && (locations[3]["distance"].as_f64().unwrap() - 0.5).abs() < 1e-6
    );

    desk.write("dead.csv", "a1,a2,b1_1,b2_1,c1,c2\n1e-9,0,-1e-9,0,1e-12,0\n");
    let text = desk.run("locate result.json dead.csv").success();
    assert!(text.contains("a saddle: every unit is zero") && text.contains("0 of 6 minima; 1 on a saddle"), "{text}");

    // Where no network has a lower loss, a zero unit cannot gain.
    desk.solve("paper-two.csv -L 3 --lambda 1/10");
    desk.write(
        "end.csv",
        "a1;a2;a3;b1_1;b2_1;b3_1;c1;c2;c3\n-0,96124;0;0,93765;-0,87984;0;0,92438;0,38713;0;0,15715\n",
    );
    let text = desk.run("locate result.json end.csv").success();
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
    assert!(
        Vec::from_iter(text.split_whitespace()).join(" ").contains("at minimum 1, with 1 zero unit that cannot gain")
    );
}

#[test]
fn another_width_is_matched_by_fit_and_a_dead_unit_is_named() {
    let desk = Desk::new();
    desk.solve("paper-five.csv -L 4 --lambda 1/100 --max-degree 0");
    desk.write("wide.json", desk.run("sample result.json --count 100 --json").success());
    let wide: Vec<Value> = serde_json::from_str(&desk.read("wide.json")).unwrap();
    desk.solve("paper-five.csv -L 2 --lambda 1/100");
    let mut reached = std::collections::BTreeSet::new();
    for (network, at) in wide.iter().zip(located(&desk, "wide.json")) {
        let is_listed = (network["loss"].as_f64().unwrap() - at["minimum_loss"].as_f64().unwrap()).abs() < 1e-12;
        assert_eq!(at["verdict"], if is_listed { "minimum" } else { "unlisted" }, "{at}");
        reached.extend(at["same_fit"].as_u64());
    }
    assert_eq!(reached.len(), 6);

    let networks = json!([
        {"a": [1.2543], "B": [[1.22705]], "c": [0.260054]},
        {"a": [1.2543, 1], "B": [[1.22705], [1]], "c": [0.260054, -2]},
        {"a": [1.2543, 1, 0], "B": [[1.22705], [1], [0]], "c": [0.260054, -2, 0]},
    ]);
    desk.write("networks.json", networks.to_string());
    let summary = |at: &Value| format!("{} {} {}", at["same_fit"], at["verdict"].as_str().unwrap(), at["dead_units"]);
    let summaries: Vec<String> = located(&desk, "networks.json").iter().map(summary).collect();
    assert_eq!(summaries, ["4 minimum []", "4 not_converged [2]", "4 saddle [2]"]);
    assert!(desk.run("locate result.json networks.json").success().contains("Unit 2 is dead"));
}

#[test]
fn a_wrong_shape_or_a_nan_is_named() {
    let desk = Desk::new();
    desk.solve("paper-two.csv -L 1 --lambda 1/10 --output-bias free");
    for (networks, message) in [
        ("a1,b1_1,c1,bias\n1,2,3,4\n1,nan,3,4\n", "line 3, column b1_1: \"nan\" is not a finite number"),
        ("a1,b1_1,b1_2,c1,bias\n1,1,1,1,1\n", "it takes 2 features, but the data has 1"),
        ("a1,b1_1,c1\n1,1,1\n", "it has no output bias"),
        ("a1,b1_1,c1,bias\n1,1\n", "line 2 has 2 fields"),
        ("1,2,3,4\n", "must name the columns"),
        ("a1,b1_1,c1,bias\n", "it has no network"),
        (r#"[{"a": [NaN], "B": [[1]], "c": [1], "bias": 0}]"#, "\"a\"[0] is NaN or infinite"),
        (r#"{"a": [1], "B": [[1]], "c": [1, 2], "bias": 0}"#, "\"c\" (2,) is for 2 units"),
        (r#"{"a": [1e200], "B": [[1]], "c": [1], "bias": 0}"#, "diverged"),
    ] {
        desk.write("networks", networks);
        desk.run("locate result.json networks").assert_fails(2, message);
    }
}
