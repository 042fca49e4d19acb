//! The files that trained networks come in.

use serde_json::{Value, json};

use super::Desk;

/// Two units on two features. Every value is exact in bfloat16.
const A: [f64; 2] = [1.5, -2.25];
const B: [f64; 4] = [0.5, -1.0, 3.0, 0.125];
const C: [f64; 2] = [0.25, -0.75];
const BIAS: [f64; 1] = [0.375];

type Array<'a> = (&'a str, &'a [usize], &'a [f64]);

/// The output layer sorts first, and is also written first.
const STATE: [Array; 4] =
    [("head.bias", &[1], &BIAS), ("head.weight", &[1, 2], &A), ("trunk.bias", &[2], &C), ("trunk.weight", &[2, 2], &B)];

fn encoded(dtype: &str, value: f64) -> Vec<u8> {
    let bits = (value as f32).to_bits();
    match dtype {
        "F64" => value.to_le_bytes().into(),
        "F32" => bits.to_le_bytes().into(),
        "BF16" => bits.to_le_bytes()[2..].into(),
        // The sign, the exponent with its smaller offset, and the first ten bits of the rest.
        _ => {
            (((bits >> 16 & 0x8000) | (((bits & 0x7fff_ffff) >> 13) - ((127 - 15) << 10))) as u16).to_le_bytes().into()
        }
    }
}

fn safetensors(dtype: &str, arrays: &[Array]) -> Vec<u8> {
    let (mut header, mut body) = (json!({"__metadata__": {"format": "pt"}}), Vec::new());
    for &(name, shape, values) in arrays {
        let start = body.len();
        body.extend(values.iter().flat_map(|&value| encoded(dtype, value)));
        header[name] = json!({"dtype": dtype, "shape": shape, "data_offsets": [start, body.len()]});
    }
    let header = header.to_string();
    [&(header.len() as u64).to_le_bytes(), header.as_bytes(), &body].concat()
}

fn desk_with_result() -> (Desk, String) {
    let desk = Desk::new();
    desk.solve("xor.csv -L 2 --lambda 1/10 --output-bias free --max-degree 0");
    desk.write("own.json", json!({"a": A, "B": [B[..2], B[2..]], "c": C, "bias": BIAS[0]}).to_string());
    let expected = desk.run("locate result.json own.json --json").success();
    (desk, expected)
}

#[test]
fn safetensors_of_every_precision_give_the_same_network() {
    let (desk, expected) = desk_with_result();
    let own: [Array; 4] = [("a", &[2], &A), ("B", &[2, 2], &B), ("c", &[2], &C), ("bias", &[], &BIAS)];
    for (dtype, arrays) in [("F16", STATE), ("BF16", STATE), ("F32", STATE), ("F64", STATE), ("F32", own)] {
        desk.write("model", safetensors(dtype, &arrays));
        assert_eq!(desk.run("locate result.json model --json").success(), expected, "{dtype}");
    }
    let whole = safetensors("F32", &STATE);
    desk.write("model", &whole[..whole.len() - 1]);
    desk.run("locate result.json model").assert_fails(2, "the safetensors file is damaged or cut short");
}

#[test]
fn files_that_numpy_writes_give_the_same_network() {
    let (desk, expected) = desk_with_result();
    if !desk.has("python3", "-c __import__('numpy')", "Python with NumPy") {
        return;
    }
    let script = r#"
import json, numpy as np
own = {key: np.array(value) for key, value in json.load(open("own.json")).items()}
state = {"out.weight": own["a"][None], "out.bias": own["bias"][None], "l.weight": own["B"], "l.bias": own["c"]}
np.savez("own.npz", **own, remark=np.array([None, "seed 1"]))
np.savez_compressed("half.npz", **{key: value.astype("f2", order="F") for key, value in state.items()})
np.savez("brain.npz", **{key: (value.astype("f4").view("u4") >> 16).astype("u2").view("V2") for key, value in state.items()})
np.savez("stack.npz", **{key: np.asfortranarray([value] * 3, ">f4") for key, value in own.items()})
json.dump({key: value.tolist() for key, value in state.items()}, open("state.json", "w"))
"#;
    desk.write("save.py", script);
    assert!(desk.command("python3", "save.py").status().unwrap().success());
    let located = |text: &str| serde_json::from_str::<Vec<Value>>(text).unwrap();
    for (file, count) in [("own.npz", 1), ("half.npz", 1), ("brain.npz", 1), ("stack.npz", 3), ("state.json", 1)] {
        let found = located(&desk.run(&format!("locate result.json {file} --json")).success());
        assert_eq!(found, vec![located(&expected)[0].clone(); count], "{file}");
    }
}

#[test]
fn a_network_of_another_kind_is_refused_by_name() {
    let (desk, _) = desk_with_result();
    let with = |more: &[Array<'static>]| {
        let kept = STATE.into_iter().filter(|array| more.iter().all(|new| new.0 != array.0));
        kept.chain(more.iter().copied()).collect::<Vec<_>>()
    };
    for (arrays, message) in [
        (with(&[("act.weight", &[1], &BIAS)]), "as a PReLU or a BatchNorm would: \"act.weight\" (1,)"),
        (with(&[("norm.running_var", &[2], &C)]), "\"norm.running_var\" (2,)"),
        (with(&[("middle.weight", &[2, 2], &B)]), "more than one hidden layer"),
        (with(&[("head.weight", &[2, 2], &B)]), "gives 2 outputs"),
        (with(&[("head.weight", &[1, 4], &B)]), "neither takes the other's outputs"),
        (with(&[("trunk.weight", &[2, 1], &A)]), "it takes 1 feature, but the data has 2"),
        (with(&[("trunk.bias", &[4], &B)]), "\"trunk.bias\" (4,) is for 4 units"),
        (with(&[("trunk.weight", &[2, 2], &[0.0, 1.0, f64::NAN, 1.0])]), "\"trunk.weight\"[1, 0] is NaN or infinite"),
        (with(&[("head.bias", &[1], &[f64::INFINITY])]), "\"head.bias\"[0] is NaN or infinite"),
        (STATE[1..].to_vec(), "it has no output bias"),
        (STATE[2..].to_vec(), "it has only one layer"),
        (vec![("a", &[2], &A), ("B", &[1, 2], &C)], "so transpose it"),
        (vec![("W1", &[2, 2], &B)], "name the arrays a, B, c and bias"),
    ] {
        desk.write("model", safetensors("F32", &arrays));
        desk.run("locate result.json model").assert_fails(2, message);
    }
    for (text, message) in [
        ("a1,a3,b1_1,b1_2,b3_1,b3_2,bias\n1,1,1,1,1,1,1\n", "it has no column a2"),
        ("a0,a1,b0_0,b0_1,b1_0,b1_1,bias\n1,1,1,1,1,1,1\n", "counted from 1"),
        (r#"{"a": [1, 2], "B": [[1, 2], [3]]}"#, "\"B\" holds rows of different lengths"),
        (r#"[{"a": [1], "B": [[1]]}, {"a": [1], "B": [[1]], "bias": -Infinity}]"#, "network 2: \"bias\" is NaN or inf"),
    ] {
        desk.write("model", text);
        desk.run("locate result.json model").assert_fails(2, message);
    }
    desk.write("model.pt", b"\x80\x02\x8a\x0al\xfc\x9cF\xf9 j\xa8P\x19.");
    desk.run("locate result.json model.pt").assert_fails(2, "only Python can read");
    desk.run("solve model.pt -L 1 --lambda 1").assert_fails(2, "only Python can read");
}

#[test]
fn the_names_order_two_layers_of_one_weight_each() {
    let desk = Desk::new();
    desk.solve("paper-two.csv -L 1 --lambda 1/10 --no-hidden-bias");
    let locate = |network: Value| {
        desk.write("model", network.to_string());
        desk.run("locate result.json model --json")
    };
    let expected = locate(json!({"a": [2], "B": [[-3]]})).success();
    for [first, last] in [["0", "2"], ["fc9", "fc10"], ["hidden", "fc_out"], ["trunk", "head"]] {
        let state = json!({format!("{first}.weight"): [[-3]], format!("{last}.weight"): [[2]]});
        assert_eq!(locate(state).success(), expected, "{first}");
    }
    locate(json!({"p.weight": [[-3]], "q.weight": [[2]]})).assert_fails(2, "say which comes first");
}
