//! Generates the messages, clients and servers. The status messages also serialise to the JSON of `/status`.

use std::{env, error::Error, fs, path::PathBuf};

use prost::Message;

const JSON_MESSAGES: [&str; 12] = [
    "Cluster",
    "Run",
    "Shape",
    "JobCounts",
    "Progress",
    "Coverage",
    "Tally",
    "Stages",
    "Estimate",
    "Step",
    "Failure",
    "WorkerStatus",
];

/// Messages that the store keeps as JSON.
const STORED_MESSAGES: [&str; 3] = ["Shape", "Tally", "Stages"];

/// Counts that can outgrow 2^53, which JSON holds as strings.
const LARGE_COUNTS: [&str; 4] = ["Progress", "Tally", "Stages", "Failure.rank"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=relu_minima");
    let descriptors = protox::compile(["relu_minima/v1/jobs.proto", "relu_minima/v1/runs.proto"], ["."])?;
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"), descriptors.encode_to_vec())?;

    let mut builder = tonic_prost_build::configure()
        .field_attribute(".relu_minima.v1.Run.state", r#"#[serde(serialize_with = "crate::status::state_name")]"#)
        .field_attribute(".relu_minima.v1.Run.waiting_for", r#"#[serde(serialize_with = "crate::status::role_name")]"#)
        .field_attribute(".relu_minima.v1.Shape.data_file", "#[serde(default)]")
        .field_attribute(".relu_minima.v1.Shape.model", "#[serde(default)]")
        .field_attribute(".relu_minima.v1.Shape.list", r#"#[serde(default, skip_serializing_if = "String::is_empty")]"#)
        .field_attribute(".relu_minima.v1.Shape.starts", r#"#[serde(skip_serializing_if = "Option::is_none")]"#)
        .field_attribute(".relu_minima.v1.Shape.seed", r#"#[serde(skip_serializing_if = "Option::is_none")]"#);
    for message in JSON_MESSAGES {
        builder = builder.message_attribute(format!(".relu_minima.v1.{message}"), "#[derive(serde::Serialize)]");
    }
    for message in STORED_MESSAGES {
        builder = builder.message_attribute(format!(".relu_minima.v1.{message}"), "#[derive(serde::Deserialize)]");
    }
    for path in LARGE_COUNTS {
        let attribute = r#"#[serde(with = "crate::decimal")]"#;
        builder = builder.field_attribute(format!(".relu_minima.v1.{path}"), attribute);
    }
    Ok(builder.compile_fds(descriptors)?)
}
