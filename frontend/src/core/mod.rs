//! The Core front end.
