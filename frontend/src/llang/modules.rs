//! The modules that come with llc. One whose name starts with `_` serves the others only.

const MODULES: &[(&str, &str)] = &[
    ("std:_place", include_str!("std/_place.ll")),
    ("std:csv", include_str!("std/csv.ll")),
    ("std:heap", include_str!("std/heap.ll")),
    ("std:json", include_str!("std/json.ll")),
];

pub const PREFIX: &str = "std:";

pub fn text(path: &str) -> Option<&'static str> {
    MODULES.iter().find(|(name, _)| *name == path).map(|(_, text)| *text)
}

/// Those that a program may import.
pub fn names() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|(name, _)| *name).filter(|name| !name.starts_with("std:_"))
}

#[cfg(test)]
mod tests {
    use crate::SourceMap;
    use crate::ir::Lang;

    #[test]
    fn each_compiles_without_a_warning() {
        for name in super::names() {
            let files = SourceMap::of_texts(Lang::L, &[&format!("import {name:?};")]);
            assert_eq!(crate::llang::compile_files(&files).unwrap().warnings, []);
        }
    }
}
