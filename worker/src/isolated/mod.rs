//! Solving in a child process, which can be killed and whose crash harms no other job.
//!
//! The parent writes a [`Setup`] and then jobs to the child's standard input. The child answers each job with an
//! [`Answer`], and exits when its input closes, so it never outlives its parent. Each message follows its length.

mod child;
mod parent;

pub use child::solve_for_parent;
pub use parent::Child;
use prost::Message;
use proto::{Outcome, SpecReply};

#[derive(Clone, Message)]
struct Setup {
    #[prost(message, required, tag = 1)]
    spec: SpecReply,
    #[prost(uint64, optional, tag = 2)]
    time_limit_micros: Option<u64>,
    #[prost(uint64, optional, tag = 3)]
    memory_limit: Option<u64>,
}

#[derive(Message)]
struct Answer {
    #[prost(message, required, tag = 1)]
    outcome: Outcome,
    /// Why this build cannot solve the run at all.
    #[prost(string, optional, tag = 2)]
    unfit: Option<String>,
}

fn framed(message: &impl Message) -> Vec<u8> {
    let mut frame = (message.encoded_len() as u64).to_le_bytes().to_vec();
    message.encode(&mut frame).expect("a vector grows");
    frame
}
