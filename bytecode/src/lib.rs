//! Internal to llc: the optimiser, G-code and .llbc files.
