//! Networks in JSON: a list of objects, one object, or an object on each line.

use input::{Tensor, quoted};
use serde_json::{Deserializer, Value};

use super::layers::{Layers, from_tensors, numbered};

pub fn networks(text: &str) -> Result<Vec<Layers>, String> {
    // Python writes these words, which JSON does not have. Where they stand is told once the arrays have names.
    let with_nulls =
        || ["-Infinity", "Infinity", "NaN"].iter().fold(text.to_owned(), |text, word| text.replace(word, "null"));
    let objects = objects(text).or_else(|_| objects(&with_nulls()));
    let objects = objects.map_err(|error| format!("it is not valid JSON: {error}"))?;
    let mut networks = Vec::new();
    for (index, object) in objects.iter().enumerate() {
        networks.extend(from_object(object).map_err(|cause| numbered(cause, index, objects.len()))?);
    }
    Ok(networks)
}

fn objects(text: &str) -> serde_json::Result<Vec<Value>> {
    let mut objects = Vec::new();
    for value in Deserializer::from_str(text).into_iter() {
        match value? {
            Value::Array(items) => objects.extend(items),
            object => objects.push(object),
        }
    }
    Ok(objects)
}

fn from_object(object: &Value) -> Result<Vec<Layers>, String> {
    let members =
        object.as_object().ok_or("it must be an object with the keys a, B, c and bias, as `sample --json` writes")?;
    from_tensors(&members.iter().map(|(name, value)| tensor(name, value)).collect::<Vec<_>>())
}

fn tensor(name: &str, value: &Value) -> Tensor {
    let firsts = std::iter::successors(Some(value), |list| list.get(0));
    let shape: Vec<usize> = firsts.map_while(Value::as_array).map(Vec::len).collect();
    let mut values = Vec::new();
    let values = flatten(value, &shape, &mut values).map(|()| values);
    Tensor { name: name.to_owned(), shape, values }
}

/// Appends the numbers in lists that are nested to this shape, or says what is there instead.
fn flatten(value: &Value, shape: &[usize], values: &mut Vec<f64>) -> Result<(), String> {
    match (value, shape) {
        (Value::Array(items), [length, inner @ ..]) if items.len() == *length => {
            return items.iter().try_for_each(|item| flatten(item, inner, values));
        }
        (Value::Array(_), _) | (_, [_, ..]) => return Err("rows of different lengths".to_owned()),
        (Value::Number(number), []) => values.push(number.as_f64().unwrap_or(f64::NAN)),
        (Value::Null, []) => values.push(f64::NAN),
        (Value::String(text), []) => return Err(format!("the text {}", quoted(text))),
        (Value::Bool(_), []) => return Err("true or false".to_owned()),
        (Value::Object(_), []) => return Err("an object".to_owned()),
    }
    Ok(())
}
