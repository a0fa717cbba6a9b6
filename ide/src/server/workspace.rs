//! The open documents, which hide the files of the same names, and the programs that they are part of.

use super::document::{Buffer, Document};
use super::positions::Unit;
use super::sources::{Search, lang_of_script};
use super::uris::{self, Spellings, path_of, uri_of};
use super::wire::part;
use crate::index::Index;
use llc_frontend::imports::normalise;
use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, Importer, SourceMap, text};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Workspace {
    /// By URI.
    pub documents: BTreeMap<String, Document>,
    /// Their URIs.
    pub folders: Vec<String>,
    disk: Box<dyn Importer>,
    last_precedence: u64,
}

/// The programs that hold some file, each with the URI of its own file.
pub struct Importers {
    pub programs: Vec<(String, Rc<Index>)>,
    /// A folder that may hold more.
    pub unfinished: Option<PathBuf>,
}

impl Workspace {
    pub fn new(disk: Box<dyn Importer>) -> Workspace {
        Workspace { documents: BTreeMap::new(), folders: Vec::new(), disk, last_precedence: 0 }
    }

    pub fn open(&mut self, uri: &str, item: &Value) {
        let is_core = part(item, "/languageId").is_some_and(|id: &str| id.ends_with("core"));
        let lang = if is_core { Lang::Core } else { Lang::of_path(uri.as_ref()).unwrap_or(Lang::L) };
        let identity = path_of(uri).map(|path| self.disk.identify(&path).unwrap_or_else(|_| unsaved(&path)));
        let (mut buffer, version) = (Buffer::default(), part(item, "/version"));
        buffer.change(item, Unit::default());
        let document =
            Document { buffer, version, lang, identity, index: None, is_unpublished: true, precedence: 0 };
        self.documents.insert(uri.into(), document);
        self.prefer(uri);
    }

    /// Makes a document count as its file, which may also be open under another path.
    pub fn prefer(&mut self, uri: &str) {
        self.last_precedence += 1;
        if let Some(document) = self.documents.get_mut(uri) {
            document.precedence = self.last_precedence;
        }
    }

    /// Imports are read each time, so that no change on the disk is missed. They are resolved only after one.
    pub fn index(&mut self, uri: &str) -> Option<Rc<Index>> {
        let Document { buffer, lang, identity, .. } = self.documents.get(uri)?;
        let (text, path) = (buffer.text()?, identity.clone());
        let (mut files, lang) =
            (SourceMap::new(name_of(uri), text), lang_of_script(text, *lang).unwrap_or(*lang));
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

    /// For the answer to a request about the document `root`, which is this program's own file.
    pub fn spellings(&self, root: &str, index: &Index) -> Spellings {
        let mut spellings = Spellings::new(&self.folders);
        spellings.learn(root);
        let folder = uris::join(root, "..".as_ref());
        for name in index.files.relative_names().iter().skip(1) {
            spellings.learn(&uris::join(&folder, name.as_ref()));
        }
        self.folders.iter().chain(self.documents.keys()).for_each(|uri| spellings.learn(uri));
        spellings
    }

    /// That of the document whose text the program has for this file, if it is open. `root` is that of its own.
    pub fn uri(&self, index: &Index, file: FileId, root: &str, spellings: &Spellings) -> String {
        let Some(path) = index.files[file].identity.as_ref().filter(|_| file != ROOT) else {
            return root.into();
        };
        self.document_at(path).map_or_else(|| spellings.uri(path), |(uri, _)| uri.clone())
    }

    /// It looks among the documents, in the client's folders, and beside the `wanted` files and the `asker`.
    pub fn importers(&mut self, wanted: &[PathBuf], asker: &Index, spellings: &mut Spellings) -> Importers {
        let (lang, mut programs) = (asker.lang, Vec::new());
        let holds = |files: &SourceMap| {
            files.files().iter().filter_map(|file| file.identity.as_ref()).any(|path| wanted.contains(path))
        };
        let counts = |(uri, it): &(&String, &Document)| {
            it.identity
                .as_ref()
                .and_then(|path| self.document_at(path))
                .is_none_or(|(first, _)| first == *uri)
        };
        for uri in Vec::from_iter(self.documents.iter().filter(counts).map(|(uri, _)| uri.clone())) {
            let index = self.index(&uri).filter(|index| index.lang == lang && holds(&index.files));
            programs.extend(index.map(|index| (uri, index)));
        }
        let mut search = Search::default();
        let near = wanted.iter().chain(&asker.files[ROOT].identity).filter_map(|path| path.parent());
        let near = near.filter_map(|folder| path_of(&spellings.uri(folder)));
        for folder in self.folders.iter().filter_map(|uri| path_of(uri)).chain(near) {
            search.add_folder(&folder, lang);
        }
        search.links.iter().for_each(|link| spellings.learn(&uri_of(link)));
        for path in BTreeSet::from_iter(search.found.iter().filter_map(|path| self.disk.identify(path).ok()))
        {
            if self.document_at(&path).is_some() {
                continue;
            }
            let Some(text) = self.disk.read(&path).ok().and_then(|bytes| text::decode(&bytes).ok()) else {
                continue;
            };
            let uri = spellings.uri(&path);
            let mut files = SourceMap::new(name_of(&uri), text);
            files[ROOT].identity = Some(path.clone());
            files.load_imports(ROOT, Some(&path), lang, self);
            if holds(&files) {
                programs.push((uri, Rc::new(Index::new(files, lang))));
            }
        }
        Importers { programs, unfinished: search.unfinished }
    }

    fn document_at(&self, identity: &Path) -> Option<(&String, &Document)> {
        let same = self.documents.iter().filter(|(_, it)| it.identity.as_deref() == Some(identity));
        same.max_by_key(|(_, it)| it.precedence)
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
            Some((uri, document)) => document.buffer.text().map(Vec::from).ok_or_else(|| out_of_step(uri)),
            None => self.disk.read(identity),
        }
    }
}

/// What messages call a document.
fn name_of(uri: &str) -> String {
    path_of(uri).map_or(uri.into(), |path| path.display().to_string())
}

pub fn out_of_step(uri: &str) -> String {
    format!("a change to {} could not be read; close it and open it again", name_of(uri))
}

/// The identity that a file will have once it is saved, though its folder may not exist yet either.
fn unsaved(path: &Path) -> PathBuf {
    let real = |folder: &Path| Some(folder.canonicalize().ok()?.join(path.strip_prefix(folder).ok()?));
    normalise(&path.ancestors().skip(1).find_map(real).unwrap_or_else(|| path.into()))
}
