//! `--best` and `--max-loss`.

use super::{Desk, json};

const PROBLEM: &str = "wave-10.csv -L 3 --lambda 1/10";

#[test]
fn the_best_few_are_the_first_entries_and_every_command_reads_them() {
    let desk = Desk::new();
    let whole = json(&desk.run(&format!("solve {PROBLEM} --json")).success());
    let first = &whole["minima"].as_array().unwrap()[..3];
    for cut in ["--best 3".to_owned(), format!("--max-loss {}", first[2]["loss"])] {
        desk.run(&format!("solve {PROBLEM} {cut} -o result.json")).success();
        let result = json(&desk.read("result.json"));
        assert!(result["minima"].as_array().unwrap() == first && result["complete"] == false, "{cut}");
        let table = desk.run(&format!("solve {PROBLEM} {cut}")).success();
        assert!(table.contains("every other minimum has a loss above") && !table.contains("INCOMPLETE"), "{table}");
    }
    assert!(desk.run("verify result.json").success().contains("Not proved: that no lower minimum is missing"));
    desk.run("report result.json -o page").success();
    assert!(
        desk.read("page/index.html").contains("The list is cut")
            && !desk.read("page/index.html").contains("INCOMPLETE")
    );
    desk.write("networks.csv", desk.run("sample result.json").success());
    assert!(desk.run("locate result.json networks.csv").success().contains("minimum"));
}

#[test]
fn a_loss_that_nothing_reaches_gives_an_empty_list() {
    let desk = Desk::new();
    let table = desk.run(&format!("solve {PROBLEM} --max-loss 0.001")).success();
    assert!(table.contains("every minimum has a loss above 0.001"), "{table}");
    desk.run(&format!("solve {PROBLEM} --max-loss 0.001 -o result.json")).success();
    desk.run("verify result.json").success();
    desk.run("report result.json -o page").success();
}

#[test]
fn a_cut_that_means_nothing_is_refused() {
    let desk = Desk::new();
    for (flags, cause) in [
        ("--best 0", "at least 1"),
        ("--max-loss -1", "at least 0"),
        ("--best 1 --stationary", "leave out --stationary"),
    ] {
        desk.run(&format!("solve {PROBLEM} {flags}")).assert_fails(2, cause);
    }
}

#[test]
fn a_wide_list_by_entry_is_planned_and_points_to_the_list_by_fit() {
    let desk = Desk::new();
    let wide = desk.run("plan wave-10.csv -L 500 --json");
    assert!(wide.stderr.contains("3^10 entries") && wide.stderr.contains("--by-fit"), "{}", wide.stderr);
    assert!(json(&wide.success())["estimated_cpu_seconds"].as_f64() < Some(60.0));
    assert!(!desk.run("plan wave-10.csv -L 500 --by-fit").stderr.contains("--by-fit"));
}
