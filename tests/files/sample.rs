use std::process::Stdio;

use serde_json::Value;

use super::{Desk, Outcome};

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|entry| entry.as_f64().unwrap()).collect()
}

#[test]
fn a_seed_fixes_the_networks_in_both_formats() {
    let desk = Desk::new();
    desk.solve("xor.csv -L 2 --lambda 1/10");
    let sample = |flags: &str| desk.run(&format!("sample result.json --count 50 {flags}")).success();
    let csv = sample("--seed 7");
    assert!(csv == sample("--seed 7") && csv != sample("--seed 8"));
    assert_eq!(csv.lines().next(), Some("minimum,loss,a1,a2,b1_1,b1_2,b2_1,b2_2,c1,c2,bias"));
    let networks: Vec<Value> = serde_json::from_str(&sample("--seed 7 --json")).unwrap();
    assert_eq!((networks.len(), csv.lines().count()), (50, 51));
    for (network, line) in networks.iter().zip(csv.lines().skip(1)) {
        let weights = [&network["a"], &network["B"][0], &network["B"][1], &network["c"]].map(numbers).concat();
        assert_eq!(line.split(',').map(|text| text.parse().unwrap()).collect::<Vec<f64>>()[2..10], weights);
    }
}

#[test]
fn isolated_minima_come_once_and_continua_are_covered_evenly() {
    let desk = Desk::new();
    desk.solve("paper-five.csv -L 2 --lambda 1/100");
    let networks: Vec<Value> =
        serde_json::from_str(&desk.run("sample result.json --count 6003 --json").success()).unwrap();
    let on = |minimum: u64| networks.iter().filter(move |network| network["minimum"] == minimum);
    assert_eq!([1, 2, 3, 4, 5, 6].map(|minimum| on(minimum).count()), [1, 1, 1, 2000, 2000, 2000]);
    // The paper's curve is a quarter circle in (c1, c2).
    let mut bins = [0; 5];
    for c in on(4).map(|network| numbers(&network["c"])) {
        assert!((c[0].hypot(c[1]) - 0.260054).abs() < 1e-6);
        bins[(c[0].atan2(c[1]).to_degrees() / 18.0) as usize] += 1;
    }
    assert!(bins.iter().all(|bin| (340..460).contains(bin)), "{bins:?}");
}

#[test]
fn numpy_recomputes_the_stated_losses() {
    let desk = Desk::new();
    if !desk.has("python3", "-c __import__('numpy')", "Python with NumPy") {
        return;
    }
    let recompute = || Outcome::of(&mut desk.command("python3", "recompute_loss.py result.json networks.csv"));
    for model in [
        "--lambda 1/10 --output-bias penalized --loss mean --standardize",
        "--lambda 1/10 --hidden-bias free --leak 1/10",
        "--lambda 1/10 --hidden-bias none --output-bias none",
        "--lambda 0 --skip",
    ] {
        desk.solve(&format!("plane-six.csv -L 1 {model}"));
        desk.write("networks.csv", desk.run("sample result.json --count 100").success());
        assert!(recompute().success().starts_with("100 networks"), "{model}");
    }
    for (problem, least) in [
        ("flat.csv -L 6 --lambda 1/10", "5.216594202"),
        ("plane-six.csv -L 2 --lambda 1/10", "2.086868139"),
        ("xor.csv -L 2 --lambda 100", "4.000000000"),
        ("paper-five.csv -L 2 --lambda 1/100", "0.707920003"),
    ] {
        desk.solve(problem);
        desk.write("networks.csv", desk.run("sample result.json --count 2000 --seed 1").success());
        let printed = recompute().success();
        assert!(printed.starts_with(&format!("2000 networks; least loss {least}")), "{printed}");
    }
    desk.write("networks.csv", desk.read("networks.csv").replace("2.6137", "2.6147"));
    assert_eq!(recompute().code, Some(1));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    desk.solve("paper-two.csv -L 2 --lambda 1/10");
    for line in ["sample result.json", "sample result.json --json"] {
        let mut child = desk.program(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}
