//! Internal to llc: values, heap, collector, operators and run-time errors.
