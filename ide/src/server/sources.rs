//! The search of the disk for source files.

use llc_frontend::ir::Lang;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A search looks at no more files and folders than this, from each folder that it starts at.
pub const MAX_SEARCHED: usize = 20_000;
const SKIPPED_FOLDERS: [&str; 2] = ["node_modules", "target"];
/// Systems read no more of a `#!` line.
const MAX_SHEBANG: u64 = 512;

#[derive(Default)]
pub struct Search {
    pub found: Vec<PathBuf>,
    /// The links to folders that it followed.
    pub links: Vec<PathBuf>,
    /// The first folder that was too large to search to its end.
    pub unfinished: Option<PathBuf>,
    visited: FxHashSet<PathBuf>,
}

impl Search {
    /// It passes over hidden folders and those it has been in. It follows links last, as they may lead far.
    pub fn add_folder(&mut self, start: &Path, lang: Lang) {
        let (mut folders, mut links, mut budget) =
            (VecDeque::from([start.to_owned()]), VecDeque::new(), 0..MAX_SEARCHED);
        while let Some(folder) = folders.pop_front().or_else(|| links.pop_front()) {
            if !folder.canonicalize().is_ok_and(|real| self.visited.insert(real)) {
                continue;
            }
            self.links.extend(folder.is_symlink().then(|| folder.clone()));
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                if budget.next().is_none() {
                    self.unfinished.get_or_insert_with(|| start.to_owned());
                    return;
                }
                let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
                let Ok(kind) = entry.file_type() else { continue };
                if !(kind.is_dir() || kind.is_symlink() && path.is_dir()) {
                    self.found.extend(Some(path).filter(|path| lang_of_file(path) == Some(lang)));
                } else if !name.starts_with('.') && !SKIPPED_FOLDERS.contains(&&*name) {
                    if kind.is_dir() { &mut folders } else { &mut links }.push_back(path);
                }
            }
        }
    }
}

fn lang_of_file(path: &Path) -> Option<Lang> {
    Lang::of_path(path).or_else(|| {
        // Opening a named pipe could block.
        let metadata = path.metadata().ok().filter(|it| it.is_file())?;
        (path.extension().is_none() || is_executable(&metadata)).then_some(())?;
        let mut start = Vec::new();
        File::open(path).ok()?.take(MAX_SHEBANG).read_to_end(&mut start).ok()?;
        lang_of_script(&String::from_utf8_lossy(&start), Lang::L)
    })
}

#[cfg(unix)]
fn is_executable(metadata: &std::fs::Metadata) -> bool {
    std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &std::fs::Metadata) -> bool {
    false
}

/// `None` unless the text starts with a `#!` line that runs llc.
pub fn lang_of_script(text: &str, default: Lang) -> Option<Lang> {
    let line = text.strip_prefix("#!")?.lines().next().filter(|line| line.contains("llc"))?;
    let words = line.split([' ', '\t', '=']).filter(|word| !word.is_empty());
    Some(match words.skip_while(|&word| word != "--lang").nth(1) {
        Some("core") => Lang::Core,
        Some(_) => Lang::L,
        None => default,
    })
}
