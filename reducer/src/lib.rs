//! Linear reduction as a generic engine: rules, priorities and states.
