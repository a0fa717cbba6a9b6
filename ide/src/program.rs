//! Programs made from other programs, with no file read again.

use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, SourceMap};

/// The program whose own file is `root`, with `text` for each file. The texts must import what the old ones do.
pub fn rebuild<'a>(
    files: &SourceMap,
    root: FileId,
    lang: Lang,
    text: impl Fn(FileId) -> &'a str,
) -> SourceMap {
    let (mut order, _) = files.run_order(root);
    order.sort_unstable_by_key(|&file| (file != root, file));
    let mut rebuilt = SourceMap::default();
    for &file in &order {
        let added = rebuilt.add(&files[file].name, text(file));
        rebuilt[added].identity = files[file].identity.clone();
    }
    let renumber = |file: &FileId| order[1..].binary_search(file).map_or(ROOT, |at| at + 1);
    for (new, &old) in order.iter().enumerate() {
        let targets = files[old].imports.iter().filter_map(|import| import.file.as_ref().ok());
        rebuilt.restore_imports(new, lang, &targets.map(renumber).collect::<Vec<_>>());
    }
    rebuilt
}
