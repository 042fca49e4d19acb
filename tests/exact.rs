//! The reference cases, and the `plan` and `verify` commands.

use std::{
    fs,
    io::Write,
    path::Path,
    process::{Command, Output, Stdio},
};

use relu_minima::{Problem, solve_up_to_degree, verify};
use serde_json::{Value, json};

fn run(arguments: &str, input: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relu-minima"));
    command.args(arguments.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

fn solved(data: &str, width: u64, lambda: &str) -> Value {
    solved_up_to(u64::MAX, data, width, lambda)
}

fn solved_up_to(degree: u64, data: &str, width: u64, lambda: &str) -> Value {
    let bytes = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(data)).unwrap();
    let points = input::read(data, &bytes, &Default::default()).unwrap();
    let problem = Problem::new(points.x, points.y, width as usize, lambda.parse().unwrap()).unwrap();
    let result = solve_up_to_degree(problem, degree).unwrap();
    verify(&result).unwrap();
    serde_json::to_value(result).unwrap()
}

fn faces(minimum: &Value) -> Vec<&str> {
    minimum["units"].as_array().unwrap().iter().map(|unit| unit["face"].as_str().unwrap()).collect()
}

fn weights(minimum: &Value) -> Vec<f64> {
    let units = minimum["units"].as_array().unwrap().iter();
    let numbers = units.flat_map(|unit| [&unit["a"], &unit["c"]].into_iter().chain(unit["b"].as_array().unwrap()));
    numbers.map(|number| number.as_f64().unwrap()).collect()
}

/// The lists in `tests/cases` come from a floating-point convex solver, and are good to about six digits.
#[test]
fn every_reference_list_is_matched() {
    let paths = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap().map(|e| e.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "json")).collect();
    assert_eq!(paths.len(), 26);
    for path in paths {
        let case: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let result = solved_up_to(
            64,
            case["data"].as_str().unwrap(),
            case["width"].as_u64().unwrap(),
            case["lambda"].as_str().unwrap(),
        );
        let (wanted, found) = (case["minima"].as_array().unwrap(), result["minima"].as_array().unwrap());
        assert_eq!(wanted.len(), found.len(), "{path:?}");
        let loss = |minimum: &Value| minimum["loss"].as_f64().unwrap();
        for want in wanted {
            let got = found.iter().find(|minimum| faces(minimum) == faces(want)).expect("the support is listed");
            assert!((loss(want) - loss(got)).abs() < 1e-6, "{path:?}");
            assert!(["dimension", "flat", "unimprovable"].iter().all(|&key| want[key] == got[key]), "{path:?}");
            assert_eq!(got["global"], loss(want) < loss(&wanted[0]) + 1e-8, "{path:?}");
            let close = weights(want).iter().zip(weights(got)).all(|(a, b)| (a - b).abs() < 1e-4 * (1.0 + a.abs()));
            assert!(close || want["flat"] == true, "{path:?}");
        }
    }
}

#[test]
fn lambda_ten_to_the_minus_thirty_below_the_threshold_gives_three_minima() {
    let result = solved("threshold.csv", 2, "1199999999999999999999999999999/1000000000000000000000000000000");
    let minima = result["minima"].as_array().unwrap();
    assert_eq!(minima.iter().map(|minimum| faces(minimum).len()).collect::<Vec<_>>(), [2, 1, 1]);
    assert_eq!(minima.iter().map(|minimum| minimum["global"] == true).collect::<Vec<_>>(), [true, false, false]);
    for unit in minima.iter().flat_map(|minimum| minimum["units"].as_array().unwrap()) {
        assert!((unit["a"].as_f64().unwrap().abs() / (5e-15 / 6.0) - 1.0).abs() < 1e-15);
    }
}

#[test]
fn plan_counts_the_papers_problem() {
    let plan: Value = serde_json::from_slice(&run("plan examples/paper-five.csv -L 3 --json", "").stdout).unwrap();
    assert_eq!(
        [&plan["live_faces"], &plan["partitions"], &plan["supports"]],
        [&json!(17), &json!("220"), &json!("833")]
    );
    let coverage =
        json!({"indicator_matrices": "32768", "no_interior": "31768", "by_symmetry": "780", "solved": "220"});
    assert_eq!(plan["coverage"], coverage);
    assert!(String::from_utf8_lossy(&run("plan examples/wave-20.csv -L 3", "").stdout).contains("76,153"));
}

#[test]
fn problems_past_the_limits_are_refused_with_their_size() {
    let wide: String =
        (0..40).map(|i| (0..31).map(|j| format!("{} ", (i * j + i * i) % 41)).collect::<String>() + "\n").collect();
    for (arguments, input, words) in [
        ("plan examples/wave-100.csv -L 12 --lambda 0", "", "supports"),
        ("plan examples/paper-two.csv -L 1001", "", "1001 hidden units"),
        ("plan - -L 1", wide.as_str(), "faces"),
    ] {
        let output = run(arguments, input);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(words) && message.contains("limit"), "{message}");
    }
}

/// The paths of the values in a document that are neither lists nor objects.
fn leaves(value: &Value, path: String) -> Vec<String> {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().flat_map(|(i, item)| leaves(item, format!("{path}/{i}"))).collect()
        }
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, field)| leaves(field, format!("{path}/{key}"))).collect()
        }
        _ => vec![path],
    }
}

fn changed(value: &Value) -> Value {
    match value {
        Value::Bool(flag) => json!(!flag),
        Value::Number(number) => {
            number.as_i64().map_or_else(|| json!(number.as_f64().unwrap().next_up()), |n| json!(n + 1))
        }
        _ => {
            let (start, last) = value.as_str().unwrap().split_at(value.as_str().unwrap().len() - 1);
            json!(format!(
                "{start}{}",
                match last {
                    "+" => "0",
                    "-" => "+",
                    "3" => "7",
                    _ => "3",
                }
            ))
        }
    }
}

#[test]
fn any_changed_value_fails_verification() {
    let (small, flat) = (solved("paper-two.csv", 2, "1/10"), solved("flat.csv", 6, "1/10"));
    let place = flat["minima"].as_array().unwrap().iter().position(|minimum| minimum["flat"] == true).unwrap();
    let of_flat = ["dimension", "flat", "units/0/a", "exact/vertices/0"].map(|key| format!("/minima/{place}/{key}"));
    let bare = solved_up_to(0, "paper-five.csv", 2, "1/100");
    let every = |result| (result, leaves(result, String::new()));
    for (result, paths) in [every(&small), every(&bare), (&flat, of_flat.into())] {
        for path in paths.iter().filter(|path| !path.starts_with("/problem/columns")) {
            let mut forged = result.clone();
            *forged.pointer_mut(path).unwrap() = changed(result.pointer(path).unwrap());
            assert!(!serde_json::from_value(forged).is_ok_and(|forged| verify(&forged).is_ok()), "{path}");
        }
    }
}

#[test]
fn verify_says_what_it_proved_and_what_is_wrong() {
    let mut result = solved("paper-five.csv", 2, "1/100");
    let output = run("verify -", &result.to_string());
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && text.contains("6 entries") && text.contains("Not proved: that the list is complete")
    );
    assert!(!text.lines().next().unwrap().contains("global") && text.contains("Not proved: that the entries marked"));
    result["minima"][1]["unimprovable"] = json!(true);
    let output = run("verify -", &result.to_string());
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && message.contains("minimum 2") && message.contains("unimprovable"),
        "{message}"
    );
}

#[test]
fn released_result_files_are_read_and_verified() {
    for (command, format) in (1..=3).flat_map(|format| [("verify", format), ("sample", format)]) {
        let output = run(&format!("{command} tests/released/format-{format}.json"), "");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}
