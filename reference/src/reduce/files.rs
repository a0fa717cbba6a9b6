//! A program of several files is one run: each file is reduced in turn, after those that it imports.

use super::Session;
use super::code::{Namespace, PROGRAM, Position, UNCHECKED};
use super::machine::{Machine, Rewritten, ValuedTerm};
use super::rules::Kind;
use llc_frontend::llang::data::{Data, Declared};
use llc_frontend::llang::lexer::Lexer;
use llc_frontend::llang::operators::{Operators, is_symbol};
use llc_frontend::llang::{self, predefined};
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, SourceMap, Span};
use llc_reducer::priority::MINUS_INFINITY;
use llc_reducer::{Rewrite, Term};
use llc_runtime::{Fault, Value};
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// What to run: a whole program, or in a REPL some statements of one input.
pub struct Input<'a> {
    pub(super) files: Cow<'a, SourceMap>,
    part: Span,
    operators: Operators,
    data: Cow<'a, Data>,
}

impl<'a> Input<'a> {
    /// `operators` has those that the text before `part` declares, and `data` is that of all inputs so far.
    pub fn part(files: &'a SourceMap, part: Span, operators: Operators, data: &'a Data) -> Input<'a> {
        Input { files: Cow::Borrowed(files), part, operators, data: Cow::Borrowed(data) }
    }

    /// A text that mentions no constructor in a pattern and no field, and declares no type.
    pub fn without_data(text: &str) -> Input<'a> {
        let files = SourceMap::from(text);
        Input {
            part: files[ROOT].span(),
            files: Cow::Owned(files),
            operators: Operators::default(),
            data: Cow::default(),
        }
    }

    /// This runs the resolver, which needs the stack that the compiler does.
    fn whole(files: Cow<'a, SourceMap>) -> Input<'a> {
        let data = Cow::Owned(llang::analyse(&llang::Bump::new(), &files).names.data);
        Input { part: files[ROOT].span(), files, operators: Operators::default(), data }
    }
}

impl<'a> From<&'a SourceMap> for Input<'a> {
    fn from(files: &'a SourceMap) -> Input<'a> {
        Input::whole(Cow::Borrowed(files))
    }
}

impl From<&str> for Input<'_> {
    fn from(text: &str) -> Self {
        Input::whole(Cow::Owned(text.into()))
    }
}

/// A file that has been read, and waits for its turn.
pub struct Unit {
    start: Position,
    namespace: Namespace,
    /// `None` for the program's own.
    file: Option<FileId>,
    imports: Vec<FileId>,
    /// Its types and constructors, in the order of the text.
    declared: Vec<Declared>,
}

impl Session {
    /// Reads the input and the imports that have not run yet. The first to run is the last.
    pub(super) fn read(&mut self, Input { files, part, operators, data }: Input) -> Result<Vec<Unit>, Fault> {
        let root = files.file_at(part.start as usize).ok_or(UNCHECKED)?;
        let (mut units, start) = (Vec::new(), self.code.tokens.len() as Position);
        if files[root].imports.iter().any(|import| part.contains(import.span.start)) {
            for file in files.run_order(root).0 {
                if file != root && !self.state.exports.contains_key(&file) {
                    units.push(self.read_file(&files, file, files[file].span(), None)?);
                }
            }
        }
        units.push(self.read_file(&files, root, part, Some(operators))?);
        units.reverse();

        self.runtime.declare(&data.types.table)?;
        self.code.mark_data(start, &data);
        // They hold in their whole file, so also in a part that is repeated without them.
        let declarations =
            BTreeMap::from_iter(data.declarations.iter().map(|(&at, &declared)| (at, declared)));
        for unit in &mut units {
            let Span { start, end } = files[unit.file.unwrap_or(root)].span();
            unit.declared.extend(declarations.range(start..end).map(|(_, &declared)| declared));
        }
        Ok(units)
    }

    /// Only the program's own file has `earlier` operators.
    fn read_file(
        &mut self,
        files: &SourceMap,
        file: FileId,
        part: Span,
        earlier: Option<Operators>,
    ) -> Result<Unit, Fault> {
        let imported = earlier.is_none().then_some(file);
        let namespace = imported.map_or(PROGRAM, |_| self.code.new_namespace());
        let (mut lexer, mut imports, mut seen) =
            (Lexer::new(files.text(), part), Vec::new(), FxHashSet::default());
        lexer.operators = earlier.unwrap_or_default();
        for import in files[file].imports.iter().filter(|import| part.contains(import.span.start)) {
            let giver = import.file.clone().map_err(|_| UNCHECKED)?;
            for (spelling, fixity) in self.rows.get(&giver).ok_or(UNCHECKED)? {
                lexer.operators.declare(spelling, import.span.end, Some(*fixity));
            }
            imports.extend(seen.insert(giver).then_some(giver));
        }
        let start = self.code.tokens.len() as Position;
        let rows = self.code.append(files.text(), lexer, namespace, false)?;
        if let Some(debug) = self.code.find(namespace, predefined::DEBUG) {
            let tokens = (start..).zip(&self.code.tokens[start as usize..]);
            for (at, token) in tokens.filter(|(_, token)| token.kind == Kind::Name && token.link == debug) {
                self.debug_places
                    .insert(at, self.runtime.literal(&predefined::debug_place(files, token.span)));
            }
        }
        self.rows.extend(imported.map(|file| (file, rows)));
        Ok(Unit { start, namespace, file: imported, imports, declared: Vec::new() })
    }
}

impl Machine<'_, '_> {
    /// Moves to the next file, whose imported names join the predefined ones, and binds its types and constructors.
    pub fn begin_file(&mut self) {
        let Some(unit) = self.units.last() else { return };
        let session = &mut *self.session;
        self.cursor = unit.start;
        if unit.file.is_some() {
            session.state.push();
        }
        for (theirs, value) in
            Vec::from_iter(unit.imports.iter().flat_map(|file| session.state.exports[file].clone()))
        {
            let name = session.code.name(theirs).to_owned();
            let symbol = session.intern(unit.namespace, &name);
            session.state.import(symbol, value);
            // In a REPL it replaces what earlier inputs have bound, as a definition would.
            session.state.unbind(symbol, &mut session.runtime.heap);
            // A function keeps the operator that it was written for, even if a REPL declares that again.
            if unit.file.is_none() && name.starts_with(is_symbol) {
                session.state.bind(symbol, value, &mut session.runtime.heap);
            }
        }
        for &declared in &unit.declared {
            let name = session.declared_name(declared).to_owned();
            let (symbol, value) = (session.intern(unit.namespace, &name), session.declared_value(declared));
            session.state.bind(symbol, value, &mut session.runtime.heap);
        }
    }

    pub fn finish(&mut self, top: ValuedTerm, end: ValuedTerm) -> Rewritten {
        let Some(file) = self.units.pop().and_then(|unit| unit.file) else {
            let last = if end.kind == Kind::EofV { end } else { top };
            return Ok(Rewrite::One(Term::new(Kind::Done, MINUS_INFINITY, last.value)));
        };
        let Session { state, code, .. } = &mut *self.session;
        let bindings = state.visible().next().unwrap_or_default().iter().map(|it| (it.symbol, it.value));
        let given: Vec<(_, Value)> =
            bindings.filter(|&(symbol, _)| !predefined::is_hidden(code.name(symbol))).collect();
        state.exports.insert(file, given);
        state.pop();
        self.begin_file();
        Ok(Rewrite::Empty)
    }
}
