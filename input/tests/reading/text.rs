use relu_minima_input::{Decimal, Header, Options, number};

use super::{POINTS, assert_reads, data, names, points, with};

const CLEAN: &str = "x,y\n-0.17,0.05\n0.44,1.02\n-1,0.61\n";

#[test]
fn every_layout_gives_the_same_points() {
    let body = &CLEAN[4..];
    for file in [
        CLEAN.to_owned(),
        CLEAN.trim_end().replace('\n', "\r"),
        CLEAN.replace('\n', "\r\n") + "\x1a",
        CLEAN.replace('\n', ",\n,\n \n"),
        CLEAN.replace(',', " ,\t"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " \t  "),
        CLEAN.replace(',', "\u{a0}"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t").replace('.', ","),
        CLEAN.replace(',', " ").replace('.', ","),
        CLEAN.replace('-', "−"),
        CLEAN.replace("0.05\n", "0.05 # first, 3\n# 9,9\n"),
        CLEAN.replace(',', " ").replace("0.05\n", "0.05 # first 3\n"),
        format!("```csv\n{CLEAN}```\n"),
        format!("Run 7 of 12 March 2024\n\n{CLEAN}"),
        format!("[Data]\n{CLEAN}"),
        format!("Author,Lab\nRows,3\n\n{CLEAN}"),
        format!("x,y\n(m),[kg]\n{body}"),
        format!("# made by a script\n# x,y\n{body}"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("Run 7 of 12\n{}", CLEAN.replace(',', " ")),
        format!("My data\n{}", CLEAN.replace(',', " ")),
        "\"x\",\"y\"\n\"-0,17\",\"0,05\"\n\"0,44\",\"1,02\"\n\"-1\",\"0,61\"\n".to_owned(),
        "x,y\n-17/100,5%\n+.44,102E-2\n-1.,6.1D-1\n".to_owned(),
        "| x | y |\n|---|--:|\n| -0.17 | 0.05 |\n| 0.44 | 1.02 |\n| -1 | 0.61 |\n".to_owned(),
    ] {
        assert_reads(file, Some("x y"));
    }
}

#[test]
fn a_header_is_optional() {
    assert_reads(&CLEAN[4..], None);
    assert_reads(format!("Some points\n{}", &CLEAN[4..]), None);
    assert_reads("-0,17;0,05\n0,44;1,02\n-1;0,61", None);
    assert_reads("-0,17 0,05\n0,44 1,02\n-1 0,61", None);
    assert_eq!(data(&CLEAN[4..], &Options::default()).summary, "3 rows; x is column 1; y is column 2");
    assert_eq!(points(&data("0,1\n1,0\n2,0.5", &Options::default())), "0 1, 1 0, 2 1/2");
}

#[test]
fn row_names_are_never_a_feature() {
    for file in [
        "\"\",\"x\",\"y\"\n\"1\",-0.17,0.05\n\"2\",0.44,1.02\n\"3\",-1,0.61\n",
        "\"\";\"x\";\"y\"\n\"1\";-0,17;0,05\n\"2\";0,44;1,02\n\"3\";-1;0,61\n",
        "\"x\" \"y\"\n\"4\" -0.17 0.05\n\"7\" 0.44 1.02\n\"9\" -1 0.61\n",
        "x\ty\n1\t-0.17\t0.05\n2\t0.44\t1.02\n3\t-1\t0.61\n",
        "      x     y\n0 -0.17  0.05\n1  0.44  1.02\n2 -1.00  0.61\n",
        ",x,y\n5,-0.17,0.05\n1,0.44,1.02\n8,-1,0.61\n",
        "\tx\ty\n5\t-0.17\t0.05\n1\t0.44\t1.02\n8\t-1\t0.61\n",
        "#,x,y\n1,-0.17,0.05\n2,0.44,1.02\n3,-1,0.61\n",
        ",Unnamed: 0,x,y\n0,0,-0.17,0.05\n1,1,0.44,1.02\n2,2,-1,0.61\n",
    ] {
        assert_reads(file, Some("x y"));
        assert!(data(file, &Options::default()).notes.concat().contains("column 1 (row names)"));
    }
    assert_reads(",0,1\n0,-0.17,0.05\n1,0.44,1.02\n2,-1.0,0.61\n", Some("0 1"));
}

#[test]
fn encodings_are_detected_or_named() {
    let text = CLEAN.replacen('x', "é", 1);
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for text in [text.clone(), format!("\u{feff}{text}")] {
        assert_reads(&text, Some("é y"));
        assert_reads(utf16(&text, u16::to_le_bytes), Some("é y"));
        assert_reads(utf16(&text, u16::to_be_bytes), Some("é y"));
    }
    let legacy = |name: &[u8]| [name, &CLEAN.as_bytes()[1..]].concat();
    assert_reads(legacy(b"\xe9"), Some("é y"));
    let japanese = data(legacy(b"\x89\xb7\x93\x78"), &with(|options| options.encoding = Some("Shift_JIS".into())));
    assert_eq!(names(&japanese).unwrap(), "温度 y");
}

#[test]
fn columns_are_chosen_by_name_in_any_case_or_by_number() {
    let file = "Größe,id,\"a, b\",Y\n1,first,2,3\n";
    let choose = |x: &[&str], y: Option<&str>| {
        data(file, &with(|options| (options.x, options.y) = (x.iter().map(|&x| x.into()).collect(), y.map(Into::into))))
    };
    assert_eq!(points(&choose(&["GRÖßE"], None)), "1 3");
    assert_eq!(points(&choose(&["y,3"], Some("größe"))), "3 2 1");
    let chosen = choose(&["A, B", "1"], None);
    assert_eq!(chosen.summary, r#"1 row; x is "a, b", "Größe"; y is "Y""#);
    assert_eq!(chosen.notes, [r#"not used: "id""#]);
    assert!(data("y,x\n1,2\n", &Options::default()).notes[0].contains("give --y y"));
}

#[test]
fn quotes_hold_delimiters_line_ends_and_quotes() {
    assert_reads(CLEAN.replacen('x', "\"a,\n\"\"b\"\"\"", 1), Some("a,\n\"b\" y"));
}

#[test]
fn what_is_skipped_is_told() {
    let notes = data(format!("Title\n{CLEAN}#9,9\n"), &Options::default()).notes;
    assert_eq!(notes, [r#"skipped 1 line above the data: "Title""#, "skipped 1 comment line: 6"]);
}

#[test]
fn options_settle_what_the_file_does_not() {
    let marked = |decimal| points(&data("x;y\n1,234;5\n", &with(|options| options.decimal = Some(decimal))));
    assert_eq!([marked(Decimal::Point), marked(Decimal::Comma)], ["1234 5", "617/500 5"]);
    let headed = |header| points(&data("0,1\n0.5,2.0\n", &with(|options| options.header = header)));
    assert_eq!([headed(Header::Line(1)), headed(Header::None)], ["1/2 2", "0 1, 1/2 2"]);
}

#[test]
fn thousands_separators_follow_the_decimal_mark() {
    for file in ["x;y\n1.234,5;2.000", "x,y\n\"1,234.5\",\"2,000\"", "x;y\n1 234,5;2\u{202f}000", "x;y\n1'234.5;2000"] {
        let data = data(file, &Options::default());
        assert_eq!(points(&data), "2469/2 2000");
        assert!(data.notes[0].contains("thousands separator"));
    }
    assert_eq!(points(&data("x,y\n1.234,2.000", &Options::default())), "617/500 2");
}

#[test]
fn a_float_dump_is_exact_until_it_is_rounded() {
    let file = "# x y\n-1.700000000000000122e-01 5.000000000000000278e-02\n\
                4.400000000000000022e-01 1.020000000000000018e+00\n-1.000000000000000000e+00 6.099999999999999867e-01\n";
    let exact = data(file, &Options::default());
    assert_eq!(exact.x[0][0], number("-1700000000000000122/10000000000000000000").unwrap());
    assert!(exact.notes[0].contains("19 significant digits") && exact.notes[0].contains("--round"));
    let rounded = data(file, &with(|options| options.round = Some(6)));
    assert_eq!((points(&rounded).as_str(), names(&rounded).unwrap().as_str()), (POINTS, "x y"));
    assert_eq!(rounded.notes, ["rounding to 6 decimal places changed 5 values"]);
    assert_eq!(points(&data("-0.25,2/3", &with(|options| options.round = Some(1)))), "-3/10 7/10");
}
