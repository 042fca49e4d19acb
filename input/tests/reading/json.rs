use relu_minima_input::Options;

use super::{assert_reads, assert_refused, data, names, points};

const RECORDS: &str = r#"[{"x": -0.17, "y": 0.05}, {"y": 102e-2, "x": "11/25"}, {"x": -1, "y": 0.61}]"#;
const LISTS: &str = "[-0.17, 0.05], [0.44, 1.02], [-1, 0.61]";

#[test]
fn every_shape_gives_the_same_points() {
    for file in [
        RECORDS.to_owned(),
        RECORDS[1..RECORDS.len() - 1].replace("}, ", "}\n"),
        format!("```json\n// points\n{RECORDS}\n```\n"),
        format!(r#"{{"title": "points", "data": {RECORDS}}}"#),
        format!(r#"{{"schema": {{}}, "data": {}}}"#, RECORDS.replace('{', r#"{"index": 4, "#)),
        format!(r#"[["x", "y"], {LISTS}]"#),
        format!(r#"{{"columns": ["x", "y"], "index": [0, 1, 2], "data": [{LISTS}]}}"#),
        r#"{"y": [0.05, 1.02, 0.61], "x": [[-0.17], [0.44], [-1]]}"#.to_owned(),
        r#"{"x": {"0": -0.17, "1": 0.44, "2": -1}, "y": {"2": 0.61, "0": 0.05, "1": 1.02}}"#.to_owned(),
        r#"{"0": {"x": -0.17, "y": 0.05}, "1": {"x": 0.44, "y": 1.02}, "2": {"x": -1, "y": 0.61}}"#.to_owned(),
    ] {
        assert_reads(file, Some("x y"));
    }
    assert_reads(format!("[{LISTS}]"), None);
}

#[test]
fn numbers_never_pass_through_a_float() {
    let data = data(r#"{"x": [[0.1000000000000000000001, 1e400]], "y": [2]}"#, &Options::default());
    assert_eq!(points(&data), format!("1{}1/1{} 1{} 2", "0".repeat(20), "0".repeat(22), "0".repeat(400)));
    assert_eq!(names(&data).unwrap(), "x1 x2 y");
}

#[test]
fn faults_name_their_place() {
    for (file, expected) in [
        ("[\n[1, 2],\n[null, 3]]", "line 3, row 2, column 1: \"null\" is not a number"),
        ("\n[[1, 2],\n[NaN, 3]]", "line 3, row 2, column 1: \"NaN\" is not a number"),
        ("[[1, -Infinity]]", "Infinity is not a finite number"),
        ("[[1, 2],]", "not valid JSON"),
        ("[[1, 2],\n[3]]", "line 2: \"[3]\" has 1 value where the first has 2"),
        (r#"[{"x": 1, "y": 2}, {"x": 3}]"#, "has no \"y\""),
        (r#"[{"x": 1, "x": 2, "y": 2}]"#, "has a key twice"),
        (r#"{"x": [1, 2], "y": [3]}"#, "has 1 value where the first has 2"),
        (r#"[{"x": [1, 2], "y": [3]}, {"x": [1], "y": [2, 3]}]"#, "row 2: a list in this row"),
        (r#"{"0": {"0": 1, "1": 2}, "1": {"0": 3, "1": 4}}"#, "both numbered"),
        ("[1, 2]", "is not a row or a column"),
        ("[]", "no data"),
        ("{}", "empty"),
    ] {
        assert_refused(file, &Options::default(), expected);
    }
    assert_refused("[".repeat(100_000), &Options::default(), "not valid JSON");
}
