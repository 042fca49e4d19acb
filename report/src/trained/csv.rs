//! Networks in CSV as `sample` writes them, one to a line. Other columns are ignored.

use std::collections::HashMap;

use ::csv::{Position, ReaderBuilder, StringRecord, Trim};
use input::{Tensor, quoted};
use landscape::numbers::counted;

use super::layers::Layers;

/// Where the values of one array are.
struct Columns {
    name: &'static str,
    shape: Vec<usize>,
    indices: Vec<usize>,
}

pub fn networks(text: &str) -> Result<Vec<Layers>, String> {
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    let delimiter = [b',', b';', b'\t'].into_iter().find(|&mark| first_line.as_bytes().contains(&mark));
    let mut reader = ReaderBuilder::new();
    reader.delimiter(delimiter.unwrap_or(b' ')).trim(Trim::All).flexible(true);
    // NumPy writes its header as a comment.
    let mut reader = reader.from_reader(text.trim_start_matches(['#', ' ', '\n']).as_bytes());
    let header = reader.headers().map_err(|error| error.to_string())?.clone();
    let arrays = arrays(&header)?;
    let mut networks = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|error| error.to_string())?;
        if !record.as_slice().is_empty() {
            networks.push(network(&record, &header, &arrays, delimiter == Some(b';'))?);
        }
    }
    Ok(networks)
}

/// The columns of a and B, and of c, the bias and the skip if it has them. The highest numbers in the names give the shapes.
fn arrays(header: &StringRecord) -> Result<Vec<Columns>, String> {
    let (mut indices, mut units, mut features) = (HashMap::new(), 0, 0);
    for (index, name) in header.iter().enumerate() {
        let Some((unit, feature)) = unit_and_feature(name) else { continue };
        (units, features) = (units.max(unit), features.max(feature));
        if indices.insert(name, index).is_some() {
            return Err(format!("it has the column {name} twice"));
        }
    }
    if units == 0 || features == 0 {
        return Err(
            "its first line must name the columns a1…aL, b1_1…bL_d, c1…cL and bias, as `sample` does".to_owned()
        );
    } else if let Some(name) = header.iter().find(|&name| ["a0", "c0", "b0_0"].contains(&name)) {
        return Err(format!("it has the column {name}, but units and features are counted from 1"));
    }
    let columns = |name, shape, names: &mut dyn Iterator<Item = String>| {
        let index = |name: String| indices.get(name.as_str()).copied().ok_or(format!("it has no column {name}"));
        Ok::<_, String>(Columns { name, shape, indices: names.map(index).collect::<Result<_, _>>()? })
    };
    let mut slopes = (1..=units).flat_map(|unit| (1..=features).map(move |feature| format!("b{unit}_{feature}")));
    let mut arrays = vec![
        columns("a", vec![units], &mut (1..=units).map(|unit| format!("a{unit}")))?,
        columns("B", vec![units, features], &mut slopes)?,
    ];
    if indices.keys().any(|name| name.starts_with('c')) {
        arrays.push(columns("c", vec![units], &mut (1..=units).map(|unit| format!("c{unit}")))?);
    }
    arrays.extend(indices.get("bias").map(|&index| Columns { name: "bias", shape: vec![], indices: vec![index] }));
    if let count @ 1.. = indices.keys().filter(|name| name.starts_with("skip")).count() {
        arrays.push(columns("skip", vec![count], &mut (1..=count).map(|feature| format!("skip{feature}")))?);
    }
    Ok(arrays)
}

/// The numbers in the name of a weight's column, with 0 for one that it lacks.
fn unit_and_feature(name: &str) -> Option<(usize, usize)> {
    match name.split_at_checked(1)? {
        ("b", "ias") => Some((0, 0)),
        ("s", rest) => rest.strip_prefix("kip")?.parse::<usize>().ok().map(|_| (0, 0)),
        ("a" | "c", unit) => Some((unit.parse().ok()?, 0)),
        ("b", numbers) => {
            numbers.split_once('_').and_then(|(unit, feature)| unit.parse().ok().zip(feature.parse().ok()))
        }
        _ => None,
    }
}

fn network(
    record: &StringRecord,
    header: &StringRecord,
    arrays: &[Columns],
    has_decimal_commas: bool,
) -> Result<Layers, String> {
    let line = record.position().map_or(0, Position::line);
    if record.len() != header.len() {
        return Err(format!(
            "line {line} has {} where the header has {}",
            counted(record.len(), "field"),
            header.len()
        ));
    }
    let value = |&index: &usize| {
        let text = if has_decimal_commas { record[index].replace(',', ".") } else { record[index].to_owned() };
        text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            let (column, text) = (&header[index], quoted(&text));
            format!("line {line}, column {column}: {text} is not a finite number; leave out networks whose training diverged")
        })
    };
    let tensor = |Columns { name, shape, indices }: &Columns| {
        let values = indices.iter().map(value).collect::<Result<_, _>>()?;
        Ok(Tensor { name: (*name).to_owned(), shape: shape.clone(), values: Ok(values) })
    };
    let tensors = arrays.iter().map(tensor).collect::<Result<Vec<_>, String>>()?;
    let named = |name: &str| tensors.iter().find(|tensor| tensor.name == name);
    Layers::new(&tensors[0], &tensors[1], named("c"), named("bias"))
        .and_then(|layers| layers.with_skip(named("skip"), None))
        .map_err(|cause| format!("line {line}: {cause}"))
}
