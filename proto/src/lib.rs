//! The gRPC protocol of relu-minima, and what both of its ends need to speak it.

mod client;
pub mod decimal;
mod retry;
mod search;
mod shard;
mod spec;
mod status;
mod token;

pub use client::{Client, ConnectError, PINNED_NAME};
pub use generated::*;
pub use retry::{Backoff, describe, is_transient, retry};
pub use search::{Extent, Search, Searches, Seeded, Shared, search_of_landscape, search_of_starts};
pub use shard::{order_of, search_of};
pub use spec::max_degree;
pub use token::{Token, TokenError};

mod generated {
    tonic::include_proto!("relu_minima.v1");
}

/// The encoded descriptors of the protocol, for gRPC reflection.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");

/// The release that this end of a connection belongs to.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The most bytes in a message of the `Jobs` service. It bounds the candidates of one partition.
pub const MAX_JOBS_MESSAGE: usize = 256 << 20;

/// The most bytes in a message of the `Runs` service. It bounds the data of a problem.
pub const MAX_RUNS_MESSAGE: usize = 64 << 20;

/// The most bytes of one message that are on their way at once.
///
/// Pings and heartbeats queue behind these bytes in the buffers of a slow link. With a larger window they would come
/// too late, and the connection would be given up each time that a long message was sent.
pub const WINDOW_BYTES: u32 = 64 << 10;

/// Whether a worker of this release may work for us. An earlier one may, since the protocol only grows. A later one
/// may rely on what we lack, unless only its patch number is higher.
pub fn is_compatible(version: &str) -> bool {
    release(version).is_some_and(|theirs| ((0, 1)..=release(VERSION).unwrap_or(theirs)).contains(&theirs))
}

/// Reads a result file. The reader is large, and through this function it is compiled only once.
pub fn parse_result(file: &[u8]) -> serde_json::Result<landscape::Enumeration> {
    serde_json::from_slice(file)
}

/// Whether a version is 0.1, with any patch number.
pub fn is_first_version(version: &str) -> bool {
    release(version) == Some((0, 1))
}

/// The major and minor numbers of a version.
fn release(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version.split('.').map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn sha256(bytes: &[u8]) -> ring::digest::Digest {
    ring::digest::digest(&ring::digest::SHA256, bytes)
}
