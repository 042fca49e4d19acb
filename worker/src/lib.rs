//! The stateless worker of relu-minima.
