//! Internal to llc: the G-code interpreter.
