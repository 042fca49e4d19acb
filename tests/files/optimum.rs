//! `optimum`, and the other commands on its file.

use serde_json::Value;

use super::{Desk, json};

#[test]
fn every_command_reads_an_optimum_whether_or_not_it_has_an_entry() {
    let desk = Desk::new();
    // The second network has too many units to be made an entry.
    for (problem, entries, verdict) in [
        ("ridge-32.csv --lambda 1/10 --output-bias free", 1, "minimum"),
        ("wave-100.csv --lambda 1/10000 --hidden-bias free --skip --leak 0.1", 0, "best"),
    ] {
        let table = desk.run(&format!("optimum {problem}")).success();
        assert!(table.contains("The least loss at any width is"), "{table}");
        desk.run(&format!("optimum {problem} -o result.json")).success();
        let result = json(&desk.read("result.json"));
        assert!(result["format"] == 3 && result["kind"] == "optimum" && result["complete"] == false);
        assert_eq!(result["minima"].as_array().unwrap().len(), entries);
        assert!(desk.run("verify result.json").success().contains("no network of any width has a loss below"));

        desk.run("report result.json").success();
        assert!(desk.read("result-report/index.html").contains("<h2>The best network</h2>"));
        assert!(desk.read("result-report/fits.svg").contains("The best network found"));
        let units = result["network"]["units"].as_array().unwrap().len();
        assert_eq!(desk.run(&format!("optimum {problem} --csv")).success().lines().count(), units + 1);

        desk.write("networks.csv", desk.run("sample result.json --count 1").success());
        let location = &json(&desk.run("locate result.json networks.csv --json").success())[0];
        assert!(location["verdict"] == verdict && location["minimum"] == entries, "{location}");
        assert!(location["above_optimum"].as_f64().unwrap() < 1e-9);
        assert!(desk.run("locate result.json networks.csv").success().contains("1 of 1 network reached"));

        let mut raised = result.clone();
        raised["lower_bound"] = result["network"]["loss"].clone();
        desk.write("raised.json", raised.to_string());
        desk.run("verify raised.json").assert_fails(1, "lower_bound is stated as");
        raised["network"]["units"][0]["b"] = Value::Array(Vec::new());
        desk.write("damaged.json", raised.to_string());
        desk.run("report damaged.json").assert_fails(2, "is damaged");
    }
}

#[test]
fn an_open_gap_is_reported_and_bad_arguments_are_refused() {
    let desk = Desk::new();
    assert!(desk.run("optimum ridge-32.csv --lambda 1/10 --time-limit 1e-9").success().contains("NOT"));
    desk.write("line.csv", "x,y\n0,0.1\n3,0.2\n6,0.3\n");
    assert!(desk.run("optimum line.csv --lambda 1 --skip").success().contains("0 but for rounding"));
    desk.run("optimum ridge-32.csv --lambda 0").assert_fails(2, "needs a lambda above 0");
    desk.run("optimum ridge-32.csv --lambda 1 --time-limit -1").assert_fails(2, "seconds above 0");
}

#[test]
fn other_commands_say_how_far_a_network_is_from_the_optimum() {
    let desk = Desk::new();
    desk.solve("paper-five.csv -L 2 --lambda 1/100 --max-degree 0");
    desk.write("networks.csv", desk.run("sample result.json --count 2").success());
    let best = json(&desk.run("optimum paper-five.csv --lambda 1/100 --json").success());
    let location = &json(&desk.run("locate result.json networks.csv --optimum --json").success())[0];
    let above = location["loss"].as_f64().unwrap() - best["lower_bound"].as_f64().unwrap();
    assert!(above > 0.01 && location["above_optimum"] == above, "{location}");

    desk.run("report result.json --optimum").success();
    assert!(desk.read("result-report/index.html").contains("Beside the best of any width"));
    let certify = "certify paper-five.csv networks.csv --lambda 1/100 --optimum";
    assert!(desk.run(certify).success().contains("The least loss at any width"));
    desk.run(&format!("{certify} -o certified.json")).success();
    let proved = desk.run("verify certified.json").success();
    assert!(proved.contains("has a loss below") && proved.contains("each verdict"), "{proved}");
}
