//! Finds the layers of a PyTorch state dict. Its order means nothing: it is the order in which the layers were
//! made, and files sort it.

use input::{Tensor, listed, quoted};

const ONLY_TWO_LAYERS: &str = "the network must be two linear layers with a ReLU between them";

/// Words in the names of first and of last layers.
const FIRST_WORDS: [&str; 6] = ["hidden", "in", "input", "first", "inner", "encoder"];
const LAST_WORDS: [&str; 9] = ["out", "output", "head", "last", "final", "second", "outer", "readout", "decoder"];
/// Words in the name of a skip connection, which its shape does not tell from a last layer.
const SKIP_WORDS: [&str; 4] = ["skip", "shortcut", "residual", "bypass"];

/// One `Linear`. Its weight has a row for each output and a column for each input.
#[derive(Clone, Copy)]
pub struct Linear<'a> {
    name: &'a str,
    pub weight: &'a Tensor,
    pub bias: Option<&'a Tensor>,
    outputs: usize,
    inputs: usize,
}

/// The hidden layer and the output layer, and the skip connection if there is one.
pub fn layers(tensors: &[Tensor]) -> Result<([Linear<'_>; 2], Option<Linear<'_>>), String> {
    let mut linears: Vec<Linear> = tensors.iter().filter_map(|tensor| Linear::with_weight(tensor, tensors)).collect();
    let is_linear = |tensor: &&Tensor| {
        linears
            .iter()
            .flat_map(|linear| [Some(linear.weight), linear.bias])
            .flatten()
            .any(|own| own.name == tensor.name)
    };
    let others = listed(tensors.iter().filter(|tensor| !is_linear(tensor)).map(Tensor::described));
    let weights = listed(linears.iter().map(|linear| linear.weight.described()));
    let is_skip = |linear: &Linear| linear.outputs == 1 && has_word(linear.name, &SKIP_WORDS);
    let skip = linears.iter().position(is_skip).filter(|_| linears.len() == 3).map(|index| linears.remove(index));
    let layers = match linears[..] {
        [] => Err(format!(
            "it has {}, and no layer; name the arrays a, B, c and bias, or save the state dict of two linear layers",
            if others.is_empty() { "no array" } else { &others }
        )),
        _ if !others.is_empty() => Err(format!(
            "it has parameters of no linear layer, as a PReLU or a BatchNorm would: {others}; {ONLY_TWO_LAYERS}"
        )),
        [_] => Err(format!("it has only one layer, {weights}; {ONLY_TWO_LAYERS}")),
        [first, second] => in_order(first, second).map_err(|cause| format!("its layers are {weights}: {cause}")),
        _ => Err(format!(
            "it has more than one hidden layer: {weights}; {ONLY_TWO_LAYERS}, and a skip connection must be named skip"
        )),
    };
    Ok((layers?, skip))
}

fn in_order<'a>(first: Linear<'a>, second: Linear<'a>) -> Result<[Linear<'a>; 2], String> {
    let orders = [[first, second], [second, first]];
    let chained: Vec<_> = orders.into_iter().filter(|[hidden, output]| hidden.outputs == output.inputs).collect();
    let with_one_output: Vec<_> = chained.iter().copied().filter(|[_, output]| output.outputs == 1).collect();
    match (&chained[..], &with_one_output[..]) {
        ([], _) => {
            Err("neither takes the other's outputs; a weight needs a row for each output, as in PyTorch".to_owned())
        }
        ([[_, output], ..], []) => Err(format!(
            "{} gives {} outputs, but the network must have one output; keep one of its rows",
            quoted(&output.weight.name),
            output.outputs
        )),
        (_, &[order]) => Ok(order),
        // With one feature and one unit, the shapes are the same.
        _ => orders.into_iter().find(|[hidden, output]| is_named_before(hidden.name, output.name)).ok_or_else(|| {
            "neither their shapes nor their names say which comes first; name the arrays a, B, c and bias".to_owned()
        }),
    }
}

fn words(name: &str) -> Vec<String> {
    name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

fn has_word(name: &str, known: &[&str]) -> bool {
    words(name).iter().any(|word| known.contains(&word.as_str()))
}

/// As `fc1` is before `fc2`, and `hidden` before `out`.
fn is_named_before(first: &str, second: &str) -> bool {
    let numbers = |name: &str| -> Vec<u64> { name.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse).collect() };
    let depth = |name: &str| i32::from(has_word(name, &LAST_WORDS)) - i32::from(has_word(name, &FIRST_WORDS));
    if words(first) == words(second) { numbers(first) < numbers(second) } else { depth(first) < depth(second) }
}

impl<'a> Linear<'a> {
    fn with_weight(weight: &'a Tensor, tensors: &'a [Tensor]) -> Option<Self> {
        let (name, &[outputs, inputs]) = (weight.name.strip_suffix("weight")?, &weight.shape[..]) else { return None };
        let bias = tensors.iter().find(|tensor| tensor.name.strip_suffix("bias") == Some(name));
        Some(Self { name, weight, bias, outputs, inputs })
    }
}
