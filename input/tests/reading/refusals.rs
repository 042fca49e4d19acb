use relu_minima_input::{Header, MAX_BYTES, NumberError, Options, number};

use super::{assert_refused, with};

#[test]
fn a_bad_value_is_named_with_its_line_and_column() {
    for (value, cause) in [
        ("", "the value is missing"),
        ("n/a", "\"n/a\" is not a number; fill it in or delete the row"),
        ("NaN", "\"NaN\" is not a number"),
        ("#N/A", "\"#N/A\" is not a number"),
        ("#DIV/0!", "\"#DIV/0!\" is not a number"),
        ("-Inf", "\"-Inf\" is infinite"),
        ("1/0", "\"1/0\" divides by zero"),
        ("(0.5)", "\"(0.5)\" is not a number"),
        ("\"1\"2", "\"\\\"1\\\"2\" is not a number"),
        ("\x1b[2J", "\"\\u{1b}[2J\" is not a number"),
        ("1e999999999", "\"1e999999999\" has an exponent beyond ±1000"),
    ] {
        let options = Options::default();
        assert_refused(format!("x,y\n\n{value},2\n3,4\n"), &options, &format!("f line 3, column \"x\": {cause}"));
        assert_refused(format!("x;y\r\n3;4\r\n2;{value}"), &options, &format!("f line 3, column \"y\": {cause}"));
        assert_refused(format!("{value},2\n3,4\n"), &options, &format!("f line 1, column 1: {cause}"));
    }
}

#[test]
fn a_damaged_row_is_never_taken_for_a_header_or_a_comment() {
    for (file, expected) in [
        ("NaN,NaN\n1,2\n", "line 1, column 1"),
        ("x,y\nNA,NA\n1,2\n", "line 2, column \"x\""),
        ("x y\n#N/A #N/A\n1 2\n", "line 2, column \"x\""),
        ("x,y\n1,2\n####,3\n", "line 3, column \"x\""),
        ("x,y\n1,2\nx,y\n3,4\n", "line 3, column \"x\""),
        ("x,y\n7\n1,2\n", "line 2: the row has 1 field where the header (line 1) has 2"),
        ("1,2\n3,4,5\n", "line 2: the row has 3 fields where the first row (line 1) has 2"),
        ("x,y\n1,2\nTotal\n", "line 3: the row has 1 field"),
        ("x\ty\tz\n1\t\t3\n4\t5\t6\n", "line 2, column \"y\": the value is missing"),
        ("\"a\nb\",y\n1,2\n?,3\n", "line 4, column \"a\\nb\""),
        ("x,y\n1,2\n\"3,4\n5,6\n", "line 3: a quote is opened and never closed"),
        ("1;2 3,4\n5,6\n7,8\n", "line 1"),
        ("1 2\n3,4\n5,6\n", "line 1"),
    ] {
        assert_refused(file, &Options::default(), expected);
    }
}

#[test]
fn ambiguity_names_the_way_out() {
    for (file, expected) in [
        ("x;y\n1,234;5\n", "line 2, column \"x\": \"1,234\" could have decimals or thousands; give --decimal"),
        ("x;y\n1.234;5\n", "--decimal"),
        (
            "x;y\n0.5;0,25\n0.1;2\n",
            "line 2, column \"y\": \"0,25\" is not a number; the file is read with decimal points",
        ),
        ("x,y\n1,0,5\n2,1,5\n", "decimal commas need quotes"),
        ("0,1\n0.5,2.0\n", "give --header none or --header 1"),
        ("1,5 200,5\n", "could be separated by commas or by spaces"),
        ("x,y,\n1,2,\n3,4,5\n", "line 3, column 3: the column has no name"),
        ("name,x,y\nfirst,1,2\n", "choose the others with --x and --y"),
        (",y\n0,1\n1,5\n", "only --x 1 makes it a feature"),
        ("x\n1\n2\n", "only one column"),
        ("x,y\n", "no row of numbers"),
        ("", "no data"),
        ("\0\x01\x02\0\0\0", "save it as CSV"),
    ] {
        assert_refused(file, &Options::default(), expected);
    }
}

#[test]
fn options_must_fit_the_file() {
    let file = "a,A,b,y\n1,2,3,4\n";
    let x = |name: &str| with(|options| options.x = vec![name.to_owned()]);
    assert_refused(file, &x("z"), r#"--x "z" is not a column; the columns are "a", "A", "b", "y""#);
    assert_refused(file, &x("y"), "both x and y");
    assert_refused(file, &x("b,B"), "twice");
    assert_refused("a,a,y\n1,2,3\n", &x("a"), "fits columns 1, 2");
    assert_refused(file, &with(|options| options.sheet = Some("a".into())), "not an xlsx workbook");
    assert_refused(file, &with(|options| options.encoding = Some("morse".into())), "is unknown");
    assert_refused("\nx,y\n1,2", &with(|options| options.header = Header::Line(1)), "empty line");
}

#[test]
fn limits_hold_at_their_edges() {
    assert!(number("1e1000").is_ok() && number("1e-1000").is_ok() && number(&"7".repeat(1000)).is_ok());
    assert_eq!(number("1e-1001"), Err(NumberError::Exponent));
    assert_eq!(number("1e99999999999999999999"), Err(NumberError::Exponent));
    assert_eq!(number(&"7".repeat(1001)), Err(NumberError::Digits));
    assert_refused(vec![b'1'; MAX_BYTES + 1], &Options::default(), "over 16 MiB");
    assert_refused("1,2\n".repeat(500_001), &Options::default(), "more than 1000000 fields");
}

#[test]
fn near_numbers_are_not_numbers() {
    for text in [
        "",
        ".",
        "-",
        "e5",
        "1e",
        "1.2.3",
        "--1",
        "1_000",
        "0x10",
        "1,5",
        "1 2",
        "1 100/300",
        "1/100 300",
        "1/2/3",
        "1d2",
        "٣",
    ] {
        assert_eq!(number(text), Err(NumberError::Malformed), "{text:?}");
    }
}
