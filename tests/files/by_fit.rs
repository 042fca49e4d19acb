//! Lists by fit as a user sees them: in tables, reports, samples and `locate`.

use landscape::{
    Enumeration,
    network::{Scorer, Weights},
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::Desk;

const LINE: &str = "x,y\n1,5\n2,8\n3,11\n4,14\n5,17\n";
const ZIGZAG: &str = "x,y\n-4,2\n-3,-4\n-2,2\n2,-1\n3,2\n4,-1\n";

const PROBLEMS: [&str; 9] = [
    "paper-five.csv -L 3 --lambda 0 --output-bias free",
    "paper-five.csv -L 3 --lambda 1/100 --hidden-bias free",
    "paper-five.csv -L 3 --lambda 1/100 --skip --loss mean",
    "paper-five.csv -L 2 --lambda 1/100 --leak 1/10 --output-bias penalized",
    "paper-five.csv -L 2 --lambda 1/100 --leak 1/10 --hidden-bias free --skip",
    "wave-10.csv -L 2 --lambda 0 --skip --standardize",
    "plane-six.csv -L 2 --lambda 1/10 --skip --hidden-bias free",
    "xor.csv -L 2 --lambda 0 --leak 1/4 --output-bias free",
    "line.csv -L 2 --lambda 0 --no-hidden-bias --output-bias none",
];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("line.csv", LINE);
    desk.write("zigzag.csv", ZIGZAG);
    desk
}

fn located(desk: &Desk, networks: &str) -> Vec<Value> {
    serde_json::from_str(&desk.run(&format!("locate result.json {networks} --json")).success()).unwrap()
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn weights(network: &Value) -> Weights {
    let numbers = |key: &str| network.get(key).map_or(Vec::new(), |list| serde_json::from_value(list.clone()).unwrap());
    let (b, bias) = (serde_json::from_value(network["B"].clone()).unwrap(), network["bias"].as_f64().unwrap());
    Weights { a: numbers("a"), b, c: numbers("c"), bias, skip: numbers("skip") }
}

/// The network after a small step in about half of the weights that the model trains.
fn stepped(network: &Weights, result: &Enumeration, random: &mut ChaCha8Rng) -> Weights {
    let (mut moved, problem) = (network.clone(), &result.problem);
    let Weights { a, b, c, bias, skip } = &mut moved;
    let biases = c.iter_mut().filter(|_| problem.has_hidden_bias());
    let weights = a.iter_mut().chain(b.iter_mut().flatten()).chain(skip).chain(biases);
    for weight in weights.chain(problem.output_bias().is_trained().then_some(bias)) {
        *weight += f64::from(random.random::<bool>()) * random.random_range(-1e-5..1e-5);
    }
    moved
}

#[test]
fn samples_are_local_minima_and_are_located_on_their_entries() {
    let (desk, mut random) = (desk(), ChaCha8Rng::seed_from_u64(1));
    for problem in PROBLEMS {
        desk.solve(problem);
        let result: Enumeration = serde_json::from_str(&desk.read("result.json")).unwrap();
        let sample = |flags| desk.run(&format!("sample result.json --count 80 {flags}")).success();
        desk.write("networks.csv", sample("--seed 0"));
        desk.write("networks.json", sample("--json"));
        let networks: Vec<Value> = serde_json::from_str(&desk.read("networks.json")).unwrap();
        let (locations, scorer) = (located(&desk, "networks.csv"), Scorer::new(&result.problem));
        assert!(locations.len() == 80 && locations == located(&desk, "networks.json"), "{problem}");
        for (network, at) in networks.iter().zip(locations) {
            assert_eq!((&at["minimum"], &at["verdict"]), (&network["minimum"], &json!("minimum")), "{problem}: {at}");
            let (weights, stated) = (weights(network), network["loss"].as_f64().unwrap());
            assert!((scorer.loss(&weights) - stated).abs() < 1e-11, "{problem}: {network}");
            let least = (0..100).map(|_| scorer.loss(&stepped(&weights, &result, &mut random))).fold(stated, f64::min);
            assert!(least > stated - 1e-12 * stated.max(1.0), "{problem}: {network} falls to {least}");
        }
    }
}

#[test]
fn tables_and_reports_state_the_model_and_fit_a_terminal() {
    let desk = desk();
    for problem in PROBLEMS {
        let table = desk.run(&format!("solve {problem}")).success();
        assert!(table.lines().all(|line| line.chars().count() <= 100 && !line.ends_with(' ')), "{table}");
        desk.solve(problem);
        desk.run("report result.json").success();
        for text in [table, desk.read("result-report/index.html")] {
            assert!(text.contains("listed by fit") && !text.contains("NaN"), "{problem}");
            assert_eq!(text.contains("leaky_relu"), problem.contains("--leak"), "{problem}");
            assert_eq!(text.contains("w·"), problem.contains("--skip"), "{problem}");
        }
    }
}

#[test]
fn a_broken_line_shows_its_breakpoints_and_slopes() {
    let desk = desk();
    desk.write("broken.csv", "t,y\n0,0\n1,1\n2,2\n3,1\n4,-3\n5,-7\n6,-20/3\n7,-19/3\n8,-6\n");
    let line = "breakpoints 2.6, 5; slopes 1, -4, 0.333333";
    for flags in ["--skip -L 2", "--skip -L 2 --standardize", "--output-bias free -L 3"] {
        let table = desk.run(&format!("solve broken.csv --lambda 0 {flags} --top 1")).success();
        assert!(table.contains(line), "{table}");
    }
    let table = desk.run("solve broken.csv -L 2 --lambda 0 --skip").success();
    assert!(table.contains("the linear fit, with no unit in use") && !table.contains("penalty"), "{table}");
    let tidy = desk.run("solve broken.csv -L 2 --lambda 0 --skip --csv").success();
    assert!(tidy.lines().next().unwrap().ends_with("complete,skip_t,unit,face,a,b_t,c"), "{tidy}");
    desk.solve("broken.csv -L 2 --lambda 0 --skip");
    desk.run("report result.json").success();
    let page = desk.read("result-report/index.html");
    assert!(
        page.contains(line) && page.contains("loss = 0\n") && page.contains("b = 13/3") != page.contains("b = -13/3")
    );
}

#[test]
fn slopes_are_those_of_the_function() {
    let desk = desk();
    for problem in PROBLEMS.iter().filter(|problem| problem.starts_with("paper-five")) {
        desk.solve(problem);
        let result: Enumeration = serde_json::from_str(&desk.read("result.json")).unwrap();
        let leak = Scorer::new(&result.problem).leak;
        for minimum in &result.minima {
            let segments = report::Segments::of(&result.problem, minimum).unwrap();
            let ends = [&[-1.0], &segments.breakpoints[..], &[0.44]].concat();
            assert!(ends.is_sorted_by(|a, b| a < b) && segments.slopes.len() == ends.len() - 1, "{segments:?}");
            for (piece, slope) in ends.windows(2).zip(&segments.slopes) {
                let factor = |b: f64, c: f64| if b * piece[0].midpoint(piece[1]) + c > 0.0 { 1.0 } else { leak };
                let units: f64 = minimum.units.iter().map(|u| u.a * u.b[0] * factor(u.b[0], u.c)).sum();
                assert!((units + minimum.skip.iter().sum::<f64>() - slope).abs() < 1e-9, "{problem}: {segments:?}");
            }
        }
    }
}

#[test]
fn a_dead_unit_and_an_exact_fit_are_named() {
    let desk = desk();
    desk.solve("line.csv -L 1 --lambda 0 --output-bias free");
    let networks = json!([
        {"a": [0.8], "B": [[-0.7]], "c": [-0.2], "bias": 11},
        {"a": [1], "B": [[3]], "c": [1], "bias": 1},
        {"a": [0], "B": [[0]], "c": [0], "bias": 11},
        {"a": [0], "B": [[1]], "c": [-2.5], "bias": 11},
        {"a": [1], "B": [[1]], "c": [1], "bias": 1},
    ]);
    desk.write("networks.json", networks.to_string());
    let summary = |at: &Value| {
        let fields = ["same_fit", "verdict", "exact_fit", "dead_units", "linear_units"].map(|key| at[key].to_string());
        fields.join(" ").replace('"', "")
    };
    assert_eq!(
        Vec::from_iter(located(&desk, "networks.json").iter().map(summary)),
        [
            "4 minimum false [1] []",
            "1 minimum true [] [1]",
            "4 saddle false [] []",
            "4 saddle false [] []",
            "null not_converged false [] [1]"
        ]
    );
    let text = on_one_line(&desk.run("locate result.json networks.json").success());
    assert!(
        text.contains("Network 1: It is stuck at local minimum 4, with a loss of 90 where minimum 1 has 0"),
        "{text}"
    );
    assert!(text.contains("Unit 1 is dead") && text.contains("Network 2: It is an exact fit"), "{text}");
}

#[test]
fn units_that_cancel_are_named_in_a_network_wider_than_the_list() {
    let desk = desk();
    desk.solve("zigzag.csv -L 2 --lambda 0 --output-bias free");
    let networks = json!([
        {"a": [1, -1, 1, -1], "B": [[1], [1], [-1], [-1]], "c": [0.5, 0.5, 0.5, 0.5], "bias": 0},
        {"a": [1, 2, -3], "B": [[1], [1], [1]], "c": [0.5, 0.5, 0.5], "bias": 0},
        {"a": [1, 2, -3], "B": [[1], [1], [1]], "c": [3.5, 0, -2.5], "bias": 0},
        {"a": [1, -1], "B": [[1], [1]], "c": [-2.5, -2.5], "bias": 0},
    ]);
    desk.write("networks.json", networks.to_string());
    let at = located(&desk, "networks.json");
    assert_eq!((&at[0]["minimum"], &at[0]["verdict"]), (&json!(16), &json!("minimum")));
    let sets = Vec::from_iter(at.iter().map(|at| at["cancelling_units"].clone()));
    assert_eq!(sets, [json!([[1, 2], [3, 4]]), json!([[1, 2, 3]]), json!([]), json!([[1, 2]])]);
    // On their face the residual is not zero on average, so these two gain by parting.
    assert_eq!((&at[3]["same_fit"], &at[3]["verdict"]), (&json!(16), &json!("not_converged")));
    assert!(at[0]["why"].as_str().unwrap().contains("Units 1 and 2 cancel each other, as do 3 and 4"));
    assert!(at[2]["verdict"] == "unlisted" && at[2]["why"].as_str().unwrap().contains("Solve with -L 3"));
}

#[test]
fn a_skip_is_read_in_every_form_and_must_fit_the_model() {
    let desk = desk();
    desk.solve("line.csv -L 1 --lambda 0 --skip");
    let state = json!({
        "hidden.weight": [[-1], [-1]], "hidden.bias": [0, 0], "out.weight": [[1, 1]], "out.bias": [0.5],
        "skip.weight": [[3]], "skip.bias": [1.5],
    });
    for networks in [state.to_string(), "skip1,a1,b1_1,c1,bias\n3,1,-1,0,2\n".to_owned()] {
        desk.write("networks", networks);
        assert_eq!(located(&desk, "networks")[0]["loss"], 0.0);
    }
    desk.write("plain", "a1,b1_1,c1,bias\n1,1,1,1\n");
    desk.run("locate result.json plain").assert_fails(2, "it has no skip weights");
    desk.write("long", r#"{"a": [1], "B": [[1]], "c": [1], "bias": 0, "skip": [1, 2]}"#);
    desk.run("locate result.json long").assert_fails(2, "one number for each feature");
    desk.solve("line.csv -L 1 --lambda 1");
    desk.run("locate result.json networks").assert_fails(2, "give --skip");
}
