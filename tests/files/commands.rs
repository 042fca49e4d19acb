//! What a new user meets: the help, the tips, `-o` and `plan`.

use std::fs;

use super::Desk;

const PROBLEM: &str = "paper-two.csv -L 2 --lambda 1/10";

#[test]
fn the_help_states_the_loss_and_fits_a_terminal() {
    let desk = Desk::new();
    for line in ["solve --help", "solve -h", "submit --help", "plan --help"] {
        let help = desk.run(line).success();
        assert!(help.contains("Σ (f(x) − y)² + λ (‖a‖²") && help.contains("with λ = w/2"), "{help}");
        assert!(help.lines().all(|line| line.chars().count() <= 100), "{help}");
    }
}

#[test]
fn flags_from_training_code_get_their_own_tip() {
    let desk = Desk::new();
    for (flag, tip) in [
        ("--weight-decay 0.1", "half of PyTorch's weight_decay"),
        ("--weight_decay=0.1", "half of PyTorch's weight_decay"),
        ("--alpha 0.1", "the penalty is --lambda"),
        ("--hidden 3", "the number of hidden units is -L"),
    ] {
        let outcome = desk.run(&format!("solve paper-two.csv {flag}"));
        outcome.assert_fails(2, tip);
        assert!(!outcome.stderr.contains("similar"), "{}", outcome.stderr);
    }
    desk.run("solve paper-two.csv --lamda 0.1").assert_fails(2, "a similar argument exists: '--lambda'");
    desk.run("solve xor.csv -L 1 --lambda 1 --y 2 --y 3").assert_fails(2, "the network has one output");
}

#[test]
fn a_file_gets_what_would_have_been_printed() {
    let desk = Desk::new();
    for (to_file, file, to_screen) in [
        ("-o", "result.json", " --json"),
        ("--json --out", "result", " --json"),
        ("--top 1 -o", "units.CSV", " --csv --top 1"),
        ("--output", "table.txt", ""),
    ] {
        for command in [&format!("solve {PROBLEM}"), "result"] {
            desk.write(file, "an earlier result");
            assert_eq!(desk.run(&format!("{command} {to_file} {file}")).success(), "");
            assert_eq!(desk.read(file), desk.run(&format!("{command}{to_screen}")).success(), "{command} {file}");
        }
    }
    desk.run("verify result.json").success();
    assert_eq!(desk.run("result -o -").success(), desk.read("table.txt"));
    desk.run("result -o new.txt").success();
    let permissions = |file| fs::metadata(desk.path(file)).unwrap().permissions();
    assert_eq!(permissions("new.txt"), permissions("table.txt"));
}

#[test]
fn a_file_that_is_unfit_is_refused_before_the_run_and_none_is_harmed() {
    let desk = Desk::new();
    let (data, files) = (desk.read("paper-two.csv"), || fs::read_dir(desk.path(".")).unwrap().count());
    desk.write("kept.json", "an earlier result");
    let before = files();
    for (flags, message) in [
        ("-o nowhere/result.json", "its directory does not exist"),
        ("-o .", "is a directory"),
        ("-o ./paper-two.csv", "would replace the data or the store"),
        ("-o relu-minima.db", "would replace the data or the store"),
        ("-o kept.json --top 1", "leave out --top"),
        ("-o kept.json --y none", "is not a column"),
    ] {
        desk.run(&format!("solve {PROBLEM} {flags}")).assert_fails(2, message);
    }
    assert!(files() == before && desk.read("paper-two.csv") == data && desk.read("kept.json") == "an earlier result");
}

#[test]
fn plan_takes_the_flags_of_solve_but_lists_only_its_own() {
    let desk = Desk::new();
    let help = desk.run("plan --help").success();
    let ignored =
        "--top 1 --db runs.db --listen 127.0.0.1:0 --threads 1 --time-limit 1 --memory-limit 9 --tls none --out plan";
    for flag in ignored.split(' ').step_by(2).chain(["--csv", "--token-file"]) {
        assert!(!help.contains(&format!("{flag} ")), "{flag} in {help}");
    }
    let outcome = desk.run(&format!("plan wave-20.csv -L 3 --csv {ignored}"));
    assert!(!outcome.stderr.contains("0 of 1\n") && !desk.path("plan").exists() && !desk.path("runs.db").exists());
    let text = outcome.success();
    assert!(text.contains("partitions          11,480\n"), "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
}

#[test]
fn one_of_a_thing_is_singular() {
    let desk = Desk::new();
    desk.write("one.csv", "1,2\n");
    desk.run("solve one.csv -L 1 --lambda 1 --no-hidden-bias").assert_fails(0, "2 partitions, 1 support, ");
}
