//! The L-Lang front end.
