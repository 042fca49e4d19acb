//! NumPy's files, and gzip.

use std::io::{Cursor, Write};

use flate2::{Compression, write::GzEncoder};
use relu_minima_input::{MAX_BYTES, Options, read};
use zip::{ZipWriter, write::SimpleFileOptions};

use super::{POINTS, assert_refused, data, names, points, with};

const X: [f64; 3] = [-0.17, 0.44, -1.0];
const Y: [f64; 3] = [0.05, 1.02, 0.61];

fn npy(descr: &str, is_by_columns: bool, shape: &str, body: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if is_by_columns { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let latin_1: Vec<u8> = header.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let length = (latin_1.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], &latin_1, &Vec::from_iter(body)].concat()
}

fn doubles(shape: &str, values: &[f64]) -> Vec<u8> {
    npy("'<f8'", false, shape, values.iter().flat_map(|value| value.to_le_bytes()))
}

fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        archive.start_file(format!("{name}.npy"), SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn refusal(file: &[u8]) -> String {
    read("f", file, &Options::default()).unwrap_err().to_string()
}

#[test]
fn every_layout_and_precision_gives_the_shortest_decimals() {
    let (by_rows, by_columns) = ([X[0], Y[0], X[1], Y[1], X[2], Y[2]], [X, Y].concat());
    let record = X.iter().zip(Y).flat_map(|(&x, y)| [&(x as f32).to_le_bytes()[..], &y.to_le_bytes()].concat());
    for file in [
        doubles("(3, 2)", &by_rows),
        npy("'>f4'", true, "(3, 2)", by_columns.iter().flat_map(|&value| (value as f32).to_be_bytes())),
        npy("'<f2'", false, "(3, 2)", by_rows.iter().flat_map(|&value| half::f16::from_f64(value).to_le_bytes())),
        npy("[('dose', '<f4'), ('response', '<f8')]", false, "(3,)", record),
        npz(&[("y", doubles("(3,)", &Y)), ("X", doubles("(3, 1)", &X)), ("seed", doubles("()", &[7.0]))]),
        gzip(&doubles("(3, 2)", &by_rows)),
        gzip(b"x,y\n-0.17,0.05\n0.44,1.02\n-1,0.61\n"),
    ] {
        assert_eq!(points(&data(file, &Options::default())), POINTS);
    }
    assert_eq!(points(&data(npy("'<i2'", false, "(1, 2)", [254, 255, 0, 1]), &Options::default())), "-2 256");
}

#[test]
fn arrays_of_different_lengths_are_chosen_by_name() {
    let chosen = with(|options| (options.x, options.y) = (vec!["X_train".to_owned()], Some("y_train".to_owned())));
    for (rows, expected) in [(2, "1 2 1, 3 4 2"), (3, "1 2 1, 3 4 2, 5 6 3")] {
        let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let file = npz(&[
            ("X_train", doubles(&format!("({rows}, 2)"), &values[..2 * rows])),
            ("y_train", doubles(&format!("({rows},)"), &values[..rows])),
            ("X_test", doubles("(1, 2)", &[0.0; 2])),
            ("y_test", doubles("(1,)", &[0.0])),
        ]);
        assert!(refusal(&file).contains(&format!("\"X_train\" ({rows}, 2)")));
        assert_eq!(points(&data(file, &chosen)), expected);
    }
}

#[test]
fn what_is_no_table_of_numbers_is_named() {
    for (file, message) in [
        (doubles("(2, 2)", &[1.0, 2.0, f64::NAN, 4.0]), "row 2, column 1: \"NaN\" is not a number"),
        (doubles("(1, 2)", &[1.0, f64::INFINITY]), "is infinite"),
        (doubles("(1, 1, 2)", &[1.0, 2.0]), "two dimensions"),
        (doubles("(2, 2)", &[1.0]), "cut short"),
        (doubles("(999999999, 2)", &[1.0]), "the limit"),
        (npy("'|O'", false, "(1, 2)", []), "Python objects"),
        (npy(&"[".repeat(9000), false, "(1, 2)", []), "nested"),
        (npy("'<c8'", false, "(1, 2)", [0; 16]), "a complex number"),
        (gzip(&vec![b' '; MAX_BYTES + 1]), "unpacks to over 16 MiB"),
        (gzip(b"1,2\n3,4\n")[..15].to_vec(), "gzip file is damaged"),
    ] {
        assert!(refusal(&file).contains(message), "{message}: {}", refusal(&file));
    }
    let whole = npz(&[("X", doubles("(3, 1)", &X)), ("y", doubles("(3,)", &Y))]);
    for file in [doubles("(1, 2)", &[1.0, 2.0]), whole] {
        assert!((0..file.len() - 1).all(|length| read("f", &file[..length], &Options::default()).is_err()));
    }
}

#[test]
fn row_vectors_are_read_as_columns() {
    let setting = ("lam", doubles("(1, 1)", &[0.5]));
    for (x, y) in [("(1, 3)", "(1, 3)"), ("(1, 3)", "(3,)"), ("(3, 1)", "(1, 3)")] {
        for response in ["y", "arr_1"] {
            let file = npz(&[("x", doubles(x, &X)), (response, doubles(y, &Y)), setting.clone()]);
            let data = data(file, &Options::default());
            assert_eq!(points(&data), POINTS);
            assert!(data.notes[0].starts_with("read as columns") && data.notes[0].contains("(1, 3)"));
        }
    }
    let one_point = npz(&[("X", doubles("(1, 2)", &[1.0, 2.0])), ("y", doubles("(1,)", &[3.0]))]);
    assert_eq!(points(&data(one_point, &Options::default())), "1 2 3");
}

#[test]
fn a_matrix_on_its_side_is_refused_with_the_shapes() {
    let lying = npz(&[("X", doubles("(2, 3)", &[X, X].concat())), ("y", doubles("(1, 3)", &Y))]);
    for options in [Options::default(), with(|options| options.y = Some("y".to_owned()))] {
        assert_refused(
            &lying,
            &options,
            "\"X\" (2, 3) has 2 rows, \"y\" (1, 3) has 3 rows; each point needs a row, so save X.T",
        );
    }
    let square = npz(&[("X", doubles("(3, 3)", &[X, X, X].concat())), ("y", doubles("(1, 3)", &Y))]);
    assert!(refusal(&square).contains("the rows or the columns of \"X\" (3, 3)"));
    assert!(refusal(br#"{"x": [[1, 2, 3]], "y": [[4, 5, 6]]}"#).contains("\"y\" has the shape (1, 3)"));
    for file in [doubles("(2, 4)", &[1.0, 3.0, 2.0, 7.0, 5.0, 1.0, 8.0, 2.0]), b"1 3 2 7\n5 1 8 2\n".to_vec()] {
        assert!(data(file, &Options::default()).warnings[0].contains("2 points with 3 features"));
    }
}

#[test]
fn records_are_read_as_numpy_writes_them() {
    let records = |gap: usize| {
        X.iter().zip(Y).flat_map(move |(x, y)| [&x.to_le_bytes()[..], &vec![0; gap], &y.to_le_bytes()].concat())
    };
    for (descr, shape, gap, expected) in [
        ("[('T °C', '<f8'), ('y', '<f8')]", "(3,)", 0, "T °C y"),
        ("[('x', '<f8'), ('', '|V8'), ('y', '<f8')]", "(3,)", 8, "x y"),
        ("[('a) L [[[[[', '<f8'), (\"it's\", '<f8')]", "(3L,)", 0, "a) L [[[[[ it's"),
        ("[('p', '<f8', (2,))]", "(1, 3)", 0, "p1 p2"),
    ] {
        let data = data(npy(descr, false, shape, records(gap)), &Options::default());
        assert_eq!((points(&data).as_str(), names(&data).unwrap().as_str()), (POINTS, expected));
    }
}

#[test]
fn arrays_that_are_not_needed_may_hold_anything() {
    let beside = |other| npz(&[("X", doubles("(3, 1)", &X)), ("y", doubles("(3,)", &Y)), ("columns", other)]);
    for other in
        [npy("'|O'", false, "(1,)", *b"pickle"), npy("'<U1'", false, "(2,)", [0; 8]), npy("'|O'", false, "()", [])]
    {
        let data = data(beside(other), &Options::default());
        assert!(points(&data) == POINTS && data.notes[0].contains("not used, for their shape or type: \"columns\""));
    }
    // With a value for each point it may be a feature, so only the user can leave it out.
    let file = beside(npy("'|O'", false, "(3,)", []));
    assert!(refusal(&file).contains("array \"columns\": the array holds Python objects"));
    let chosen = with(|options| (options.x, options.y) = (vec!["X".to_owned()], Some("y".to_owned())));
    assert_eq!(points(&data(file, &chosen)), POINTS);
}

#[test]
fn the_array_that_is_named_as_the_response_is_fitted() {
    for [y, x] in [["y", "arr_0"], ["y", "dose"], ["Y", "X"], ["y_train", "X_train"], ["target", "data"]] {
        let file = npz(&[(y, doubles("(3,)", &Y)), (x, doubles("(3,)", &X))]);
        assert_eq!(points(&data(file, &Options::default())), POINTS, "{y}, {x}");
    }
    let read = |keys: [&str; 3]| data(npz(&keys.map(|key| (key, doubles("(3,)", &X)))), &Options::default());
    assert_eq!(names(&read(["x", "y", "z"])).unwrap(), "x y z");
    let weighted = read(["X", "y", "weights"]);
    assert!(names(&weighted).unwrap() == "X weights y" && weighted.warnings[0].contains("\"weights\" is a feature"));
}

#[test]
fn several_outputs_are_refused_with_the_way_to_choose_one() {
    let with_y = |y: &str| with(|options| options.y = Some(y.to_owned()));
    let advice = "but the network has one output; fit one column at a time, as with --y \"y1\" --x \"x\"";
    let (text, archive) =
        ("x,y1,y2\n0,1,4\n1,0,4\n", npz(&[("y", doubles("(3, 2)", &[Y, Y].concat())), ("x", doubles("(3,)", &X))]));
    assert_refused(text, &with_y("y1,y2"), &format!("--y names 2 columns, {advice}"));
    assert_refused(text, &with_y("y1,y3"), "is not a column");
    assert_refused(&archive, &with_y("y"), advice);
    assert_refused(&archive, &Options::default(), &format!("\"y\" has the shape (3, 2), {advice}"));
    assert!(data(text, &with_y("y1")).warnings[0].contains("\"y2\" is named like a response"));
}
