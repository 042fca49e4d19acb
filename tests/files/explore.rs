//! `explore`, and the other commands on its file.

use super::{Desk, json};

#[test]
fn every_command_reads_an_exploration() {
    let desk = Desk::new();
    for problem in ["wave-20.csv -L 5 --lambda 1/10", "ridge-32.csv -L 3 --lambda 0 --output-bias free"] {
        let table = desk.run(&format!("explore {problem} --starts 20")).success();
        assert!(table.contains("from 20 starts") && table.contains("Adam"), "{table}");
        assert!(table.lines().all(|line| line.chars().count() <= 100), "{table}");
        assert!(desk.run(&format!("explore {problem} --starts 20 --csv")).success().contains(",starts,saddles,"));

        desk.run(&format!("explore {problem} --starts 20 -o result.json")).success();
        let mut result = json(&desk.read("result.json"));
        assert!(result["format"] == 3 && result["kind"] == "explored" && result["complete"] == false);
        let minima = result["minima"].as_array().unwrap();
        let elsewhere = ["collapsed", "undecided"].map(|key| &result["exploration"][key]);
        let counts = minima.iter().map(|minimum| &minimum["starts"]).chain(elsewhere);
        assert_eq!(counts.map(|count| count.as_u64().unwrap()).sum::<u64>(), 20);
        assert!(desk.run("verify result.json").success().contains("Not checked: which starts"));
        desk.run("report result.json").success();

        desk.write("networks.csv", desk.run("sample result.json --count 2").success());
        let location = &json(&desk.run("locate result.json networks.csv --json").success())[0];
        assert!(location["verdict"] == "minimum" && location["minimum"] == 1, "{location}");

        result["minima"][0]["starts"] = 21.into();
        desk.write("changed.json", result.to_string());
        desk.run("verify changed.json").assert_fails(1, "minimum 1: its counts of starts");
    }
}

#[test]
fn bad_arguments_are_refused_and_leave_no_store() {
    let desk = Desk::new();
    for (line, message) in [
        ("explore wave-20.csv -L 3 --lambda 1 --starts 0", "at least one start"),
        ("explore wave-20.csv -L 3 --lambda 1 --starts 100000001", "use fewer starts"),
        ("explore wave-20.csv -L 3000 --lambda 1 --starts 1", "hidden weights"),
        ("submit wave-20.csv -L all --lambda 1 --starts 1", "-L all"),
        ("submit wave-20.csv -L 3 --lambda 1 --starts 1 --by-fit", "--by-fit"),
        ("submit wave-20.csv -L 3 --lambda 1 --seed 1", "--starts"),
    ] {
        desk.run(line).assert_fails(2, message);
    }
    assert!(!desk.path("relu-minima.db").exists());
}
