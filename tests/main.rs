//! The tests of the whole program. They share one binary, because each binary links all of it again.

mod certified;
mod cluster;
mod exact;
mod files;
mod independent;
mod library;
mod optimum;
mod paper;
