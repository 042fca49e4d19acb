//! The ideals of Fukasaku, Kabata and Okuno's Algorithm 1, for relu-minima.
