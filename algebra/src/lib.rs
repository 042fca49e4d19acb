//! Multi-modular Gröbner bases and exact real solving for relu-minima.
