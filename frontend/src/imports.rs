//! Which file imports which, for both languages. The caller does the reading, through an [`Importer`].

use crate::ir::Lang;
use crate::llang::modules;
use crate::source::ROOT;
use crate::{Code, Diagnostic, FileId, MAX_REPORTS, SourceMap, Span, core, llang, text};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Component, Path, PathBuf};

/// Grants a program its imports. An error is the reason, in a few words.
pub trait Importer {
    /// The same for every path to one file. That file's own imports are relative to it.
    fn identify(&mut self, path: &Path) -> Result<PathBuf, String>;
    fn read(&mut self, identity: &Path) -> Result<Vec<u8>, String>;
}

/// Gets each file's text from a function of its [normalised](normalise) path.
pub struct ByPath<F>(pub F);

impl<F: FnMut(&Path) -> Result<String, String>> Importer for ByPath<F> {
    fn identify(&mut self, path: &Path) -> Result<PathBuf, String> {
        Ok(normalise(path))
    }

    fn read(&mut self, identity: &Path) -> Result<Vec<u8>, String> {
        self.0(identity).map(String::into_bytes)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    pub path: String,
    /// Of the string.
    pub span: Span,
    /// The file, or why it cannot be had.
    pub file: Result<FileId, String>,
}

impl SourceMap {
    /// A program whose files are at hand, and import each other by their positions: `"0"` is its own.
    pub fn of_texts(lang: Lang, texts: &[&str]) -> SourceMap {
        let mut files = SourceMap::new("0", texts[ROOT]);
        let text =
            |path: &Path| texts.get(path.to_str()?.parse::<usize>().ok()?).map(|&text| text.to_owned());
        files.load_imports(
            ROOT,
            Some("0".as_ref()),
            lang,
            &mut ByPath(|path: &Path| text(path).ok_or("no such file".to_owned())),
        );
        files
    }

    /// Adds the files that `root`, the last one so far, needs. What fails is reported when it is compiled.
    /// A root that has no `path` imports from the working folder.
    pub fn load_imports(
        &mut self,
        root: FileId,
        path: Option<&Path>,
        lang: Lang,
        importer: &mut dyn Importer,
    ) {
        if self.header(root, lang).is_empty() {
            return;
        }
        let mut known = self.unchanged_imports(importer);
        self[root].identity = path.and_then(|path| importer.identify(path).ok());
        known.extend(self[root].identity.clone().map(|identity| (identity, root)));
        let mut file = root;
        while file < self.files.len() {
            for (path, span) in self.header(file, lang) {
                let mut found = Err(String::new());
                if !self.is_module(file) {
                    found = self.load(file, &path, &mut known, importer);
                }
                if found.is_err() && lang == Lang::L && path.starts_with(modules::PREFIX) {
                    found = self.load_module(file, &path);
                }
                self[file].imports.push(Import { path, span, file: found });
            }
            file += 1;
        }
    }

    /// For a program that may import no file: adds llc's own modules, if those are all that it asks for.
    pub fn load_modules(&mut self, lang: Lang) {
        if lang == Lang::L
            && self.header(ROOT, lang).iter().all(|(path, _)| path.starts_with(modules::PREFIX))
        {
            self.load_imports(ROOT, None, lang, &mut ByPath(|_: &Path| Err(String::new())));
        }
    }

    /// Says which file each of `file`'s imports is, for files that were stored. Gives whether that fits its text.
    pub fn restore_imports(&mut self, file: FileId, lang: Lang, targets: &[FileId]) -> bool {
        let header = self.header(file, lang);
        let fits = header.len() == targets.len() && targets.iter().all(|&target| target < self.files.len());
        let import = |((path, span), &target)| Import { path, span, file: Ok(target) };
        self[file].imports = header.into_iter().zip(targets).map(import).collect();
        fits
    }

    fn header(&self, file: FileId, lang: Lang) -> Vec<(String, Span)> {
        match lang {
            Lang::L => llang::lexer::imports(self.text(), self[file].span()),
            Lang::Core => core::lexer::imports(self.text(), self[file].span()),
        }
    }

    /// What a REPL's earlier inputs imported. After an edit to one file they are all read, and run, again.
    fn unchanged_imports(&mut self, importer: &mut dyn Importer) -> FxHashMap<PathBuf, FileId> {
        let imported = (0..self.files.len()).flat_map(|file| self.imported_by(file));
        let known: FxHashMap<PathBuf, FileId> =
            imported.filter_map(|file| Some((self[file].identity.clone()?, file))).collect();
        let is_same = |(identity, &file): (&PathBuf, &FileId)| {
            read(importer, identity).is_ok_and(|text| text == self.text_of(file))
        };
        if known.iter().all(is_same) {
            return known;
        }
        known.into_values().for_each(|file| self[file].identity = None);
        FxHashMap::default()
    }

    fn load(
        &mut self,
        from: FileId,
        path: &str,
        known: &mut FxHashMap<PathBuf, FileId>,
        importer: &mut dyn Importer,
    ) -> Result<FileId, String> {
        let folder = self[from].identity.as_deref().and_then(Path::parent).unwrap_or("".as_ref());
        let identity = importer.identify(&folder.join(path))?;
        if let Some(&file) = known.get(&identity) {
            return Ok(file);
        }
        let text = read(importer, &identity)?;
        text::check_size(self.text().len() + text.len()).map_err(|error| error.message)?;
        // Through a symbolic link, the short name may be that of another file.
        let short = beside(&self[from].name, path);
        let name = if importer.identify(&short).is_ok_and(|it| it == identity) { &short } else { &identity };
        let file = self.add(name.display().to_string(), &text);
        (self[file].identity, self[file].is_imported) = (Some(identity.clone()), true);
        known.insert(identity, file);
        Ok(file)
    }

    fn load_module(&mut self, from: FileId, path: &str) -> Result<FileId, String> {
        let is_allowed = self.is_module(from) || modules::names().any(|name| name == path);
        let Some(text) = modules::text(path).filter(|_| is_allowed) else {
            return Err(format!("the modules of llc are {}", Vec::from_iter(modules::names()).join(", ")));
        };
        let is_same = |file: &FileId| self[*file].name == path && self.text_of(*file) == text;
        if let Some(file) = (0..self.files.len()).filter(|file| self[*file].is_imported).find(is_same) {
            return Ok(file);
        }
        text::check_size(self.text().len() + text.len()).map_err(|error| error.message)?;
        let file = self.add(path, text);
        self[file].is_imported = true;
        Ok(file)
    }

    /// Whether the file is one that comes with llc.
    pub fn is_module(&self, file: FileId) -> bool {
        file != ROOT && self[file].identity.is_none() && modules::text(&self[file].name).is_some()
    }

    /// The files that `file` itself imports, each once.
    pub fn imported_by(&self, file: FileId) -> impl Iterator<Item = FileId> {
        let mut seen = FxHashSet::default();
        let found = self[file].imports.iter().filter_map(|import| import.file.as_ref().ok().copied());
        found.filter(move |&file| seen.insert(file))
    }

    /// The import of `file` whose string is at `span`. It is missing if nobody has granted imports.
    pub fn import_at(&self, file: FileId, span: Span) -> Result<&Import, Diagnostic> {
        let imports = &self[file].imports;
        let index = imports.binary_search_by_key(&span.start, |import| import.span.start);
        index
            .map(|index| &imports[index])
            .map_err(|_| Diagnostic::error(Code::ImportFailed, "this program may not import files", span))
    }

    /// The files that `root` needs, each after its imports, and then `root`. Also the imports that fail.
    pub fn run_order(&self, root: FileId) -> (Vec<FileId>, Vec<Diagnostic>) {
        let (mut order, mut errors) = (Vec::new(), Vec::new());
        let mut is_done = FxHashMap::from_iter([(root, false)]);
        let mut path = vec![(root, self[root].imports.iter())];
        while let Some((file, imports)) = path.last_mut() {
            let Some(import) = imports.next() else {
                is_done.insert(*file, true);
                order.push(*file);
                path.pop();
                continue;
            };
            let failed = |reason: &str| {
                Diagnostic::error(
                    Code::ImportFailed,
                    format!("cannot import {:?}: {reason}", text::shorten(&import.path)),
                    import.span,
                )
            };
            match import.file.as_ref().map(|next| (*next, is_done.get(next))) {
                Ok((_, Some(true))) => {}
                Ok((next, None)) => {
                    is_done.insert(next, false);
                    path.push((next, self[next].imports.iter()));
                }
                Ok((next, Some(false))) => errors.push(if next == *file {
                    failed("a file cannot import itself")
                } else {
                    failed("it imports this file, which makes a cycle")
                        .with_hint("move what both files need to a third one")
                }),
                Err(reason) => errors.push(failed(reason)),
            }
        }
        errors.truncate(MAX_REPORTS);
        (order, errors)
    }

    /// The files' names as they are from the root's folder, which are the same wherever that lies.
    pub fn relative_names(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.files.len()];
        names[ROOT] = Path::new(&self[ROOT].name).file_name().unwrap_or_default().to_string_lossy().into();
        for (from, file) in self.files.iter().enumerate() {
            for import in &file.imports {
                if let Ok(file) = import.file
                    && names[file].is_empty()
                {
                    let from = if self.is_module(file) { "" } else { &names[from] };
                    names[file] = beside(from, &import.path).display().to_string();
                }
            }
        }
        names
    }
}

fn read(importer: &mut dyn Importer, identity: &Path) -> Result<String, String> {
    text::decode(&importer.read(identity)?).map_err(|error| error.message)
}

fn beside(file: &str, path: &str) -> PathBuf {
    normalise(&Path::new(file).parent().unwrap_or("".as_ref()).join(path))
}

/// Without `.`, and with `..` only at the start. It looks at no disk.
pub fn normalise(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match (part, plain.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(plain.pop()),
            _ => plain.push(part),
        }
    }
    plain
}

/// The error for the mention of a name that two imported files give.
pub(crate) fn ambiguous(files: &SourceMap, name: &str, givers: [FileId; 2], at: Span) -> Diagnostic {
    let [first, second] = givers.map(|file| &files[file].name);
    Diagnostic::error(
        Code::AmbiguousName,
        format!("both {first} and {second} give the name `{}`", text::shorten(name)),
        at,
    )
    .with_hint("rename it in one of them, or start its name with `_` to keep it there")
}

pub(crate) fn misplaced(at: Span) -> Diagnostic {
    Diagnostic::error(Code::MisplacedImport, "`import` must stand at the start of the file", at)
        .with_hint("move it to the top")
}
