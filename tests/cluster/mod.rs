//! The coordinator, the workers and their commands, as real processes.
#![cfg(target_os = "linux")]

mod bed;
mod by_fit;
mod commands;
mod cut;
mod damage;
mod degrees;
mod faults;
mod health;
mod limits;
mod monitoring;
mod polynomials;
mod postgres;
mod protocol;
mod puppet;
mod released;
mod security;
mod soak;
mod solve;
mod starts;
