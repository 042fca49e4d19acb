//! The job store and coordinator of relu-minima.
