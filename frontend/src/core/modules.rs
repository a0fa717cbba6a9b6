//! The files that a program imports, and the names that each file is given.

use super::syntax::{Name, Unit};
use super::types::Types;
use super::{Syntax, parse};
use crate::{Diagnostic, FileId, MAX_REPORTS, SourceMap};
use rustc_hash::FxHashMap;

/// Each name, with the files that give it.
pub type Given<'a> = FxHashMap<&'a str, Vec<FileId>>;

pub struct Modules<'a> {
    pub files: &'a SourceMap,
    pub in_session: bool,
    /// Each after those that it imports.
    pub libraries: Vec<Unit<'a>>,
    /// Where each file is among the libraries.
    pub positions: FxHashMap<FileId, usize>,
    pub given: FxHashMap<FileId, Given<'a>>,
    pub types: Types,
    /// The constructors that the program's own file has from earlier inputs of a REPL.
    pub inherited: Vec<Name<'a>>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Modules<'a> {
    pub fn new(files: &'a SourceMap) -> Modules<'a> {
        let (positions, given) = Default::default();
        Modules {
            files,
            in_session: false,
            libraries: Vec::new(),
            positions,
            given,
            types: Types::default(),
            inherited: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Parses the program's own file, after those that it needs.
    pub fn root(&mut self, root: FileId, bare: bool) -> Unit<'a> {
        let (mut order, errors) = self.files.run_order(root);
        self.errors = errors;
        order.pop();
        self.add_libraries(order);
        let unit = self.parse(root, bare);
        self.types.declare(self.libraries.iter().chain([&unit]));
        unit
    }

    /// Gives `file` a name that an earlier input of a REPL has imported.
    pub fn give(&mut self, file: FileId, name: &'a str, givers: &[FileId]) {
        for &giver in givers {
            if !self.positions.contains_key(&giver) {
                self.add_libraries(self.files.run_order(giver).0);
            }
        }
        self.given.entry(file).or_default().insert(name, givers.to_vec());
    }

    fn add_libraries(&mut self, order: Vec<FileId>) {
        for file in order {
            if !self.positions.contains_key(&file) {
                let unit = self.parse(file, false);
                self.positions.insert(file, self.libraries.len());
                self.libraries.push(unit);
            }
        }
    }

    fn parse(&mut self, file: FileId, bare: bool) -> Unit<'a> {
        let Syntax { unit, errors, warnings } = parse(self.files, file, bare);
        let refusal =
            unit.imports.first().and_then(|first| self.files.import_at(file, first.path_span).err());
        self.errors.extend(refusal.filter(|_| errors.is_empty()).into_iter().chain(errors));
        self.errors.truncate(MAX_REPORTS);
        self.warnings.extend(warnings);
        self.warnings.truncate(MAX_REPORTS);

        let given = self.given.entry(file).or_default();
        let libraries = self.files.imported_by(file).filter_map(|giver| self.positions.get(&giver));
        for library in libraries.map(|&position| &self.libraries[position]) {
            let names = library.names().map(|name| name.text);
            for name in names.filter(|&name| super::is_exported(name)) {
                let givers = given.entry(name).or_default();
                givers.extend(Some(library.file).filter(|file| givers.last() != Some(file)));
            }
        }
        unit
    }
}
