//! The coordinator, the workers and their commands, as real processes.
#![cfg(target_os = "linux")]

mod bed;
mod commands;
mod faults;
mod limits;
mod monitoring;
mod protocol;
mod security;
mod soak;
mod solve;
