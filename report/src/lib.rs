//! Tables, figures and sampled networks from relu-minima results.
