use std::io::{Cursor, Write};

use relu_minima_input::Options;
use zip::{ZipWriter, write::SimpleFileOptions};

use super::{POINTS, assert_reads, assert_refused, data, points, with};

/// As Excel stores them, with 17 digits.
pub const CELLS: &str = "B2='x C2='y B3=-0.17000000000000001 C3=5.0000000000000003E-2 B5=0.44 C5=1.02 B6=-1 C6='0.61";

/// The parts of a workbook. A cell is `A1=number`, `A1='text`, `A1=#error` or `A1==formula`.
pub fn parts(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    let each = |part: &dyn Fn(usize, &str) -> String| {
        sheets.iter().enumerate().map(|(id, (name, _))| part(id, name)).collect::<String>()
    };
    let relation = |id: &str, kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationship Id="{id}" Type="{kind}" Target="{target}"/>"#)
    };
    let root = relation("book", "officeDocument", "xl/workbook.xml");
    let links = each(&|id, _| relation(&format!("r{id}"), "worksheet", &format!("worksheets/{id}.xml")));
    let list = each(&|id, name| format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#));
    let mut parts = vec![
        ("_rels/.rels".to_owned(), format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels".to_owned(), format!("<Relationships>{links}</Relationships>")),
        ("xl/workbook.xml".to_owned(), format!("<workbook><sheets>{list}</sheets></workbook>")),
    ];
    for (id, (_, cells)) in sheets.iter().enumerate() {
        let rows: String = cells.split(' ').map(cell).collect();
        parts
            .push((format!("xl/worksheets/{id}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    parts
}

fn cell(entry: &str) -> String {
    let (at, value) = entry.split_once('=').unwrap();
    match value.split_at(1) {
        ("'", text) => format!(r#"<row><c r="{at}" t="inlineStr"><is><t>{text}</t></is></c></row>"#),
        ("#", _) => format!(r#"<row><c r="{at}" t="e"><v>{value}</v></c></row>"#),
        ("=", formula) => format!(r#"<row><c r="{at}"><f>{formula}</f></c></row>"#),
        _ => format!(r#"<row><c r="{at}"><v>{value}</v></c></row>"#),
    }
}

pub fn zipped(parts: &[(String, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored)).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    zipped(&parts(sheets))
}

#[test]
fn a_spreadsheet_holds_what_it_shows() {
    assert_reads(workbook(&[("Notes", "A1='about A2=7"), ("Data", CELLS)]), Some("x y"));
    let sum = data(workbook(&[("S", "A1=0.30000000000000004 B1=1.234")]), &Options::default());
    assert_eq!(points(&sum), "3/10 617/500");
    assert!(sum.notes[0].contains("15 significant digits"));
    let index = workbook(&[("S", "B1='x C1='y A2=0 B2=5 C2=6")]);
    assert_eq!(points(&data(index, &Options::default())), "5 6");
}

#[test]
fn one_of_several_tables_must_be_named() {
    let file = workbook(&[("Old", "A1=1 B1=2"), ("New", CELLS)]);
    assert_refused(&file, &Options::default(), r#"give --sheet with one of "Old", "New""#);
    assert_refused(&file, &with(|options| options.sheet = Some("other".into())), r#"no sheet "other""#);
    let data = data(&file, &with(|options| options.sheet = Some("new".into())));
    assert_eq!(
        (points(&data).as_str(), data.summary.as_str()),
        (POINTS, r#"3 rows of sheet "New"; x is "x"; y is "y""#)
    );
}

#[test]
fn cells_with_no_number_are_refused() {
    for (cells, expected) in [
        ("B7=1", r#"sheet "S" row 7, column "y": the value is missing"#),
        ("B7=#DIV/0! C7=1", r##"row 7, column "x": "#DIV/0!" is not a number"##),
        ("B7==B6+1 C7==C6+1", r#"row 7, column "x": "=B6+1" is not a number"#),
        ("XFD1048576=1", "row 1048576, column 16384: the column has no name"),
    ] {
        assert_refused(workbook(&[("S", &format!("{CELLS} {cells}"))]), &Options::default(), expected);
    }
}

#[test]
fn other_archives_are_refused() {
    assert_refused(zipped(&[("content.xml".to_owned(), "")]), &Options::default(), "not a readable xlsx workbook");
    assert_refused(b"\xd0\xcf\x11\xe0", &Options::default(), "xls workbook");
    let mut huge = workbook(&[("S", CELLS)]);
    let entry = huge.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    huge[entry + 27] = 0x7f; // The top byte of the first part's unpacked size.
    assert_refused(huge, &Options::default(), "unpacks to over 64 MiB");
}
