//! NumPy's files, and gzip.

use std::io::{Cursor, Write};

use flate2::{Compression, write::GzEncoder};
use relu_minima_input::{MAX_BYTES, Options, read};
use zip::{ZipWriter, write::SimpleFileOptions};

use super::{POINTS, data, points, with};

const X: [f64; 3] = [-0.17, 0.44, -1.0];
const Y: [f64; 3] = [0.05, 1.02, 0.61];

fn npy(descr: &str, is_by_columns: bool, shape: &str, body: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if is_by_columns { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), &Vec::from_iter(body)].concat()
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
    let train = [("X_train", doubles("(2, 2)", &[1.0, 2.0, 3.0, 4.0])), ("y_train", doubles("(2,)", &[5.0, 6.0]))];
    let file =
        npz(&[&train[..], &[("X_test", doubles("(1, 2)", &[0.0; 2])), ("y_test", doubles("(1,)", &[0.0]))]].concat());
    assert!(refusal(&file).contains("\"X_train\" has 2 rows"));
    let chosen = with(|options| (options.x, options.y) = (vec!["X_train".to_owned()], Some("y_train".to_owned())));
    assert_eq!(points(&data(file, &chosen)), "1 2 5, 3 4 6");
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
