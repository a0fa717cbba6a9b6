//! Internal to llc: the papers' own machines, reduce and template.
