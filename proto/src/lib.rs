//! The gRPC protocol of relu-minima.
