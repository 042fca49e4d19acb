//! The flags that choose a model, and the tables that state it.

use std::fs;

use serde_json::{Value, json};

use super::Desk;

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/models");

fn result(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("result.json")).unwrap()
}

/// The lists come from a floating-point convex solver, and are good to about six digits.
#[test]
fn every_reference_list_of_a_model_is_matched_and_verified() {
    let paths = fs::read_dir(CASES).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "json")).collect();
    assert_eq!(paths.len(), 9);
    for path in paths {
        let (desk, case) = (Desk::new(), serde_json::from_slice::<Value>(&fs::read(&path).unwrap()).unwrap());
        let [data, lambda, flags] = ["data", "lambda", "flags"].map(|key| case[key].as_str().unwrap());
        desk.write("data.csv", fs::read(format!("{CASES}/{data}")).unwrap());
        desk.solve(&format!("data.csv -L {} --lambda {lambda} {flags} --max-degree 64", case["width"]));
        desk.run("verify result.json").success();
        let (result, wanted) = (result(&desk), case["minima"].as_array().unwrap());
        let faces =
            |minimum: &Value| Vec::from_iter(minimum["units"].as_array().unwrap().iter().map(|u| u["face"].clone()));
        let found = result["minima"].as_array().unwrap();
        assert_eq!((found.len(), &result["format"]), (wanted.len(), &json!(2)), "{path:?}");
        for want in wanted {
            let got = found.iter().find(|minimum| faces(minimum) == faces(want)).expect("the support is listed");
            let float = |minimum: &Value, key: &str| minimum[key].as_f64().unwrap();
            assert!(["loss", "bias"].iter().all(|key| (float(want, key) - float(got, key)).abs() < 1e-5), "{path:?}");
            assert!(["dimension", "flat", "unimprovable"].iter().all(|&key| want[key] == got[key]), "{path:?}");
            assert!((float(got, "squared_error") + float(got, "penalty") - float(got, "loss")).abs() < 1e-14);
        }
    }
}

#[test]
fn the_papers_model_keeps_its_format_however_it_is_asked_for() {
    let desk = Desk::new();
    let solved = |flags: &str| desk.run(&format!("solve paper-two.csv -L 1 --lambda 1/10 {flags}")).success();
    assert_eq!(solved("--json --output-bias mean --loss sum"), solved("--json"));
    assert_eq!(solved("--json --hidden-bias penalized --leak 0"), solved("--json"));
    assert_eq!(solved("--json --hidden-bias none"), solved("--json --no-hidden-bias"));
    assert_eq!(solved("--json --output-bias none"), solved("--json --no-center"));
    assert!(solved("--json --no-center").contains("\"format\": 1") && solved("--json").contains("\"bias\": 0.255,"));
    for (flags, heading) in [
        ("--loss sum", "0.255 + Σ a·relu(b·x + c), with the output bias fixed at the mean of y\nloss = sum of"),
        (
            "--no-center --no-hidden-bias",
            "y ≈ Σ a·relu(b·x), with no output bias\nloss = sum of squared errors + λ (‖a‖² + ‖B‖²)\n",
        ),
        (
            "--output-bias penalized --loss mean",
            "trained and penalised\nloss = mean of squared errors + λ (‖a‖² + ‖B‖² + ‖c‖² + bias²)",
        ),
        ("--standardize", "standardized to (x − 0.14) / 0.31, (y − 0.26) / 0.7\n"),
    ] {
        assert!(solved(flags).contains(heading), "{}", solved(flags));
    }
}

#[test]
fn a_model_that_cannot_be_posed_is_refused() {
    let desk = Desk::new();
    desk.write("zero.csv", "x,y\n0,1\n0,2\n");
    for (line, message) in [
        ("solve xor.csv -L 1 --lambda 1 --hidden-bias free --output-bias mean", "must be free too"),
        ("plan xor.csv -L 1 --hidden-bias free --output-bias penalized", "must be free too"),
        ("solve xor.csv -L 1 --lambda 1 --hidden-bias free --no-hidden-bias", "give only one"),
        ("solve xor.csv -L 1 --lambda 1 --leak 1", "at least 0 and below 1"),
        ("solve xor.csv -L 1 --lambda 1 --leak -0.1", "at least 0 and below 1"),
        ("solve xor.csv -L 1 --lambda 1 --leak small", "write it like"),
        ("solve xor.csv -L 1 --lambda 1 --negative-slope 0.1", "with --leak 0.01"),
        ("ideal paper-two.csv --lambda 0 --partition=++", "cannot take --lambda 0"),
        ("ideal paper-two.csv --lambda 1 --partition=++ --leak 0.1", "cannot take --leak 1/10"),
        ("solve xor.csv -L 1 --lambda 1 --no-center --output-bias free", "give only one"),
        ("solve zero.csv -L 1 --lambda 1 --no-hidden-bias", "every x is zero"),
        ("ideal paper-two.csv --lambda 1 --partition=++ --loss mean", "only the paper's model"),
        ("solve xor.csv -L 1 --lambda 1 --json --top 3", "cannot be used with"),
    ] {
        desk.run(line).assert_fails(2, message);
    }
}

#[test]
fn standardized_data_is_recorded_and_gives_the_list_of_its_new_values() {
    let desk = Desk::new();
    desk.write("raw.csv", "year,level\n1990,0.012\n2001,0.031\n2024,0.02\n");
    desk.write("new.csv", "year,level\n-15/14,-90/78\n-4/14,100/78\n19/14,-10/78\n");
    let outcome = desk.run("solve raw.csv -L 2 --lambda 1/10 --standardize --json");
    assert!(outcome.stderr.contains("(year − 2005) / 14, (level − 0.021) / 0.0078. That changes the problem"));
    let standardized: Value = serde_json::from_str(&outcome.success()).unwrap();
    assert_eq!(standardized["problem"]["standardized"][0], json!({"center": "2005", "scale": "14"}));
    desk.solve("new.csv -L 2 --lambda 1/10");
    assert_eq!((&standardized["minima"], &standardized["format"]), (&result(&desk)["minima"], &json!(2)));
}

#[test]
fn the_table_can_be_short_or_tidy() {
    let desk = Desk::new();
    desk.write("named.csv", "\"=dose, mg\",y\n-0.17,-0.44\n0.44,0.95\n");
    let short = desk.run("solve named.csv -L 2 --lambda 1/10 --top 1").success();
    assert!(short.starts_with("3 local minima") && short.contains("and 2 more") && !short.contains("\n2 "), "{short}");
    let tidy = desk.run("result --csv").success();
    let lines: Vec<&str> = tidy.lines().collect();
    assert!(lines.len() == 5 && lines[0].ends_with(",complete,unit,face,a,\"b_=dose, mg\",c"), "{tidy}");
    assert!(
        lines[1].starts_with("1,0.4203608215320127,")
            && lines[1].contains(",0.255,0,TRUE,TRUE,FALSE,TRUE,1,[+0],-0.96")
    );
    assert_eq!(desk.run("result --csv --top 1").success().lines().count(), 3);
    assert!(desk.run("solve named.csv -L 2 --lambda 9 --csv").success().ends_with("TRUE,,,,,\n"));
}

#[test]
fn plan_accepts_whatever_solve_does() {
    let desk = Desk::new();
    let flags = |verb| {
        let help = desk.run(&format!("{verb} -h")).success();
        let flag = |line: &str| line.split_whitespace().take(2).find(|word| word.starts_with("--")).map(str::to_owned);
        help.lines().filter_map(flag).collect::<std::collections::BTreeSet<_>>()
    };
    let is_known = |flag: &String| !desk.run(&format!("plan {flag}")).stderr.contains("unexpected argument");
    assert!(flags("solve").len() > 20 && flags("solve").iter().all(is_known) && !is_known(&"--none".to_owned()));
    desk.run("plan xor.csv -L 2 --lambda 1 --db runs.db --threads 2 --top 3 --output-bias free --standardize")
        .success();
    assert!(!desk.path("runs.db").exists());
}

#[test]
fn no_message_shows_a_rust_type() {
    let desk = Desk::new();
    desk.write("table.txt", desk.run("solve paper-two.csv -L 1 --lambda 1/10").success());
    desk.run("report table.txt").assert_fails(2, "it is not a JSON object");
    desk.solve("paper-two.csv -L 1 --lambda 1/10");
    for (path, wrong, message) in [
        ("/coverage", json!(7), "found integer `7`, expected an object"),
        ("/problem/width", json!("two"), "expected a whole number"),
        ("/minima/0/loss", json!(null), "expected a number"),
        ("/minima/0/exact", json!(1), "none of the forms"),
        ("/minima/0/units/0/a", json!(0.5), "a is stated as 0.5 but is"),
    ] {
        let mut changed = result(&desk);
        *changed.pointer_mut(path).unwrap() = wrong;
        desk.write("changed.json", changed.to_string());
        let said = desk.run("verify changed.json").stderr;
        assert!(said.contains(message), "{said}");
    }
}
