//! Files that are read, though probably not as they were meant.

use relu_minima_input::{Options, read};

use super::{data, points, with};

const MISSING: &str = include_str!("../../../tests/cases/missing.csv");
const TINY_X: &str = include_str!("../../../tests/cases/tiny-x.csv");

#[test]
fn row_numbers_and_responses_among_the_features_are_named() {
    let warnings = |file: &str| data(file, &Options::default()).warnings.join("\n");
    let numbered = include_str!("../../../tests/cases/row-numbers.csv");
    assert!(
        warnings(numbered).contains("column \"rownames\" looks like row numbers") && warnings(numbered).contains("--x")
    );
    assert!(warnings("0,5,2\n1,3,1\n2,9,4\n3,4,4\n").contains("column 1 looks like row numbers"));
    assert!(warnings("y_train,x_train\n1,2\n3,4\n").contains("\"y_train\" is named like a response"));
    assert_eq!([warnings("x,y\n1,5\n2,3\n3,9\n4,4\n"), warnings("year,y\n1,2\n")], ["", ""]);
    assert!(data(numbered, &with(|options| options.x = vec!["rownames".to_owned()])).warnings.is_empty());
}

#[test]
fn incomplete_rows_are_counted_or_dropped() {
    let refusal = read("f", MISSING.as_bytes(), &Options::default()).unwrap_err().to_string();
    assert!(refusal.contains("3 of the 7 rows are incomplete (lines 3, 5, 7), and --drop-missing"), "{refusal}");
    let dropping = with(|options| options.drop_missing = true);
    let kept = data(MISSING, &dropping);
    assert_eq!(points(&kept), "1 1/2, 3 3/2, 5 1/4, 7 3");
    assert!(kept.summary.starts_with("4 rows") && kept.notes[0].starts_with("dropped 3 rows of 7"));
    assert_eq!(points(&data(r#"{"a \"NaN\\": [1, NaN, 3], "y": [2, 3, null]}"#, &dropping)), "1 2");
    assert!(read("f", b"x,y\n1,NA\n2,\n", &dropping).unwrap_err().to_string().contains("No row is complete"));
    assert!(read("f", b"x,y\n1,2\n2,two\n", &dropping).unwrap_err().to_string().contains("\"two\" is not a number"));
}

#[test]
fn rounding_is_advised_by_scale_and_warns_when_points_merge() {
    assert!(data(TINY_X, &Options::default()).notes[0].contains("--round 11 keeps"));
    let warnings = |places| data(TINY_X, &with(|options| options.round = Some(places))).warnings.concat();
    assert!(warnings(6).contains("merged 8 distinct points into 3; --round 11") && warnings(11).is_empty());
    assert!(data("1,1e-9\n2,3e-9\n", &with(|options| options.round = Some(6))).warnings[0].contains("made y constant"));
}
