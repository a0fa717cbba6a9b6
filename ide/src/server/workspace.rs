//! The open documents, which hide the files of the same names, and the programs that they are part of.

use super::positions::{Unit, path_of, uri_of};
use crate::encoding;
use crate::index::Index;
use line_index::LineIndex;
use llc_frontend::imports::normalise;
use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, Importer, SourceMap, text};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The search for a file's importers looks at no more files and folders than this.
const MAX_SEARCHED: usize = 20_000;
const SKIPPED_FOLDERS: [&str; 2] = ["node_modules", "target"];

pub struct Document {
    /// With every line end as LF.
    text: String,
    pub line_end: &'static str,
    pub version: Value,
    lang: Lang,
    identity: Option<PathBuf>,
    index: Option<Rc<Index>>,
    /// The client has not seen the diagnostics of this version, or of this index.
    pub is_unpublished: bool,
}

pub struct Workspace {
    /// By URI.
    pub documents: BTreeMap<String, Document>,
    pub folders: Vec<PathBuf>,
    disk: Box<dyn Importer>,
}

impl Document {
    /// A change with no range replaces the whole text.
    pub fn change(&mut self, change: &Value, unit: Unit) -> Option<()> {
        let (new, range) = (change["text"].as_str()?, &change["range"]);
        let replaced = if range.is_null() {
            self.line_end = encoding::line_end(new.as_bytes());
            0..self.text.len()
        } else {
            let lines = LineIndex::new(&self.text);
            let [start, end] = ["start", "end"].map(|side| unit.offset(&self.text, &lines, &range[side]));
            start?..end.max(start)?
        };
        self.text.replace_range(replaced, &new.replace("\r\n", "\n").replace('\r', "\n"));
        self.is_unpublished = true;
        Some(())
    }
}

impl Workspace {
    pub fn new(disk: Box<dyn Importer>) -> Workspace {
        Workspace { documents: BTreeMap::new(), folders: Vec::new(), disk }
    }

    pub fn open(&mut self, item: &Value) -> Option<()> {
        let uri = item["uri"].as_str()?;
        let is_core = item["languageId"].as_str().is_some_and(|id| id.ends_with("core"));
        let lang = if is_core { Lang::Core } else { Lang::of_path(uri.as_ref()).unwrap_or(Lang::L) };
        let identity = path_of(uri).map(|path| self.disk.identify(&path).unwrap_or_else(|_| unsaved(&path)));
        let version = item["version"].clone();
        let mut document = Document {
            text: String::new(),
            line_end: "\n",
            version,
            lang,
            identity,
            index: None,
            is_unpublished: true,
        };
        document.change(item, Unit::default())?;
        self.documents.insert(uri.into(), document);
        Some(())
    }

    /// Imports are read each time, so that no change on the disk is missed. They are resolved only after one.
    pub fn index(&mut self, uri: &str) -> Option<Rc<Index>> {
        let Document { text, lang, identity, .. } = self.documents.get(uri)?;
        let name = identity.as_ref().map_or(uri.into(), |path| path.display().to_string());
        let (mut files, lang, path) = (SourceMap::new(name, text), *lang, identity.clone());
        files[ROOT].identity = path.clone();
        files.load_imports(ROOT, path.as_deref(), lang, self);
        let document = self.documents.get_mut(uri)?;
        let is_same = |old: &Rc<Index>| {
            let mut pairs = old.files.files().iter().zip(files.files());
            old.files.text() == files.text()
                && pairs.all(|(a, b)| a.imports == b.imports && a.identity == b.identity)
        };
        if !document.index.as_ref().is_some_and(is_same) {
            (document.index, document.is_unpublished) = (Some(Rc::new(Index::new(files, lang))), true);
        }
        document.index.clone()
    }

    /// The client's own spelling, if it has the file open. `root` is that of the program's own file.
    pub fn uri(&self, index: &Index, file: FileId, root: &str) -> String {
        let Some(path) = &index.files[file].identity else { return root.into() };
        let open = self.documents.iter().find(|(_, document)| document.identity.as_ref() == Some(path));
        open.map_or_else(|| uri_of(path), |(uri, _)| uri.clone())
    }

    /// The programs that hold one of these files, each with the URI of its own file. They are looked for among
    /// the documents and in the client's folders, or with none of those, beside the files.
    pub fn programs_with(&mut self, wanted: &[PathBuf], lang: Lang) -> Vec<(String, Rc<Index>)> {
        let holds = |files: &SourceMap| {
            files.files().iter().filter_map(|file| file.identity.as_ref()).any(|path| wanted.contains(path))
        };
        let mut programs = Vec::new();
        for uri in self.documents.keys().cloned().collect::<Vec<_>>() {
            let index = self.index(&uri).filter(|index| index.lang == lang && holds(&index.files));
            programs.extend(index.map(|index| (uri, index)));
        }
        let beside = wanted.iter().filter_map(|path| Some(path.parent()?.to_owned()));
        let folders = if self.folders.is_empty() { beside.collect() } else { self.folders.clone() };
        let found = sources_in(folders, lang).into_iter().filter_map(|path| self.disk.identify(&path).ok());
        for path in found.collect::<BTreeSet<_>>() {
            if self.document_at(&path).is_some() {
                continue;
            }
            let Some(text) = self.disk.read(&path).ok().and_then(|bytes| text::decode(&bytes).ok()) else {
                continue;
            };
            let mut files = SourceMap::new(path.display().to_string(), text);
            files.load_imports(ROOT, Some(&path), lang, self);
            if holds(&files) {
                programs.push((uri_of(&path), Rc::new(Index::new(files, lang))));
            }
        }
        programs
    }

    fn document_at(&self, identity: &Path) -> Option<&Document> {
        self.documents.values().find(|document| document.identity.as_deref() == Some(identity))
    }
}

impl Importer for Workspace {
    fn identify(&mut self, path: &Path) -> Result<PathBuf, String> {
        let saved = self.disk.identify(path);
        saved.or_else(|reason| {
            Some(unsaved(path)).filter(|path| self.document_at(path).is_some()).ok_or(reason)
        })
    }

    fn read(&mut self, identity: &Path) -> Result<Vec<u8>, String> {
        match self.document_at(identity) {
            Some(document) => Ok(document.text.clone().into_bytes()),
            None => self.disk.read(identity),
        }
    }
}

/// The identity that a file will have once it is saved.
fn unsaved(path: &Path) -> PathBuf {
    let real = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    real().unwrap_or_else(|| normalise(path))
}

/// It follows no link to a folder, and passes over hidden ones.
fn sources_in(folders: Vec<PathBuf>, lang: Lang) -> Vec<PathBuf> {
    let (mut folders, mut found, mut budget) = (VecDeque::from(folders), Vec::new(), 0..MAX_SEARCHED);
    while let Some(folder) = folders.pop_front().filter(|_| !budget.is_empty()) {
        for (entry, _) in folder.read_dir().into_iter().flatten().flatten().zip(&mut budget) {
            let name = entry.file_name().to_string_lossy().into_owned();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                found.extend(Some(entry.path()).filter(|path| Lang::of_path(path) == Some(lang)));
            } else if !name.starts_with('.') && !SKIPPED_FOLDERS.contains(&&*name) {
                folders.push_back(entry.path());
            }
        }
    }
    found
}
