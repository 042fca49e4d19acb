use std::fs::File;

use super::{Desk, Outcome};

const PROBLEM: &str = "-L 1 --lambda 1/10 --json";

#[test]
fn a_file_as_people_save_it_gives_the_bytes_of_a_clean_one() {
    let desk = Desk::new();
    let clean = desk.run(&format!("solve paper-two.csv {PROBLEM}")).success();
    desk.write("excel.csv", "\u{feff}Two points\r\n\r\n;y;site;x\r\n1;−0,44;a;−0,17\r\n2;0,95;b;0,44\r\n");
    let outcome = desk.run(&format!("solve excel.csv --x X --y Y {PROBLEM}"));
    assert!(outcome.stderr.contains("excel.csv: 2 rows; x is \"x\"; y is \"y\"\n"), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("note: not used: column 1 (row names), \"site\"\n"));
    assert_eq!(outcome.success(), clean);

    desk.write(
        "dump.txt",
        "-1.700000000000000122e-01 -4.400000000000000022e-01\n4.400000000000000022e-01 9.499999999999999556e-01\n",
    );
    let mut piped = desk.program(&format!("solve - --round 6 {PROBLEM}"));
    assert_eq!(Outcome::of(piped.stdin(File::open(desk.path("dump.txt")).unwrap())).success(), clean);
}

#[test]
fn bad_data_exits_with_2_and_leaves_no_store() {
    let desk = Desk::new();
    desk.write("gap.csv", "x,y\n1,2\n3,n/a\n");
    desk.write("doubt.csv", "x;y\n1,234;2\n");
    for (line, message) in [
        (
            "gap.csv -L 1 --lambda 1",
            "gap.csv line 3, column \"y\": \"n/a\" is not a number; fill it in or delete the row",
        ),
        ("doubt.csv -L 1 --lambda 1", "--decimal"),
        ("absent.csv -L 1 --lambda 1", "cannot read absent.csv"),
        (". -L 1 --lambda 1", "cannot read ."),
        ("xor.csv -L 1 --lambda -1/10", "lambda must be positive"),
        ("xor.csv -L 1 --lambda 1e999999999", "exponent beyond"),
        ("xor.csv -L 1 --lambda 1 --y z", "the columns are \"x1\", \"x2\", \"y\""),
        ("xor.csv -L 1 --lambda 1 --header 0", "counted from 1"),
    ] {
        desk.run(&format!("solve {line}")).assert_fails(2, message);
    }
    assert!(!desk.path("relu-minima.db").exists());
    assert!(desk.run(&format!("solve doubt.csv --decimal comma {PROBLEM}")).success().contains("617/500"));
}

#[test]
fn a_result_file_is_checked_before_it_is_used() {
    let desk = Desk::new();
    desk.solve("paper-two.csv -L 1 --lambda 1/10");
    let result = desk.read("result.json");
    desk.write("newer.json", r#"{"format": 99}"#);
    desk.write("cut.json", &result[..result.len() / 2]);
    desk.write("odd.json", result.replace("\"b\": [", "\"b\": [1, "));
    desk.write("binary.json", b"SQLite format 3\0");
    for command in ["report", "sample"] {
        desk.run(&format!("{command} newer.json")).assert_fails(2, "has format 99");
        desk.run(&format!("{command} cut.json")).assert_fails(2, "cut.json is not a result file");
        desk.run(&format!("{command} binary.json")).assert_fails(2, "binary.json is not a result file");
        desk.run(&format!("{command} odd.json")).assert_fails(2, "odd.json is damaged: minimum 1");
    }
    desk.write(
        "powershell.json",
        format!("\u{feff}{result}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    assert_eq!(desk.run("sample powershell.json").success(), desk.run("sample result.json").success());
}

#[test]
fn an_incomplete_result_is_shown_but_exits_with_1() {
    let desk = Desk::new();
    desk.solve("paper-two.csv -L 1 --lambda 1/10");
    desk.write("short.json", desk.read("result.json").replace("\"complete\": true", "\"complete\": false"));
    desk.run("report short.json").assert_fails(1, "INCOMPLETE");
    assert!(desk.read("short-report/index.html").contains("INCOMPLETE"));
    let outcome = desk.run("sample short.json --count 3");
    outcome.assert_fails(1, "INCOMPLETE");
    assert_eq!(outcome.stdout.lines().count(), 4);
}
