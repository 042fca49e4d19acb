//! Reads data files as exact rationals for relu-minima.
