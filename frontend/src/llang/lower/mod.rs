//! Resolved syntax to IR, in one pass: variables get their places, and functions are lifted, as they are met.

mod capture;
mod data;
mod expr;
mod files;
mod function;
mod matching;
mod scope;
mod statement;

pub use files::imported_global_name;

use super::operators::Operators;
use super::parser::Reader;
use super::predefined::{PRELUDE, REG_OUT};
use super::resolve::Resolver;
use super::syntax::{Expr, StatementKind, Symbol, Tree};
use crate::ir::{self, FuncId, GlobalId, GlobalKind, Local, Op, Site};
use crate::source::ROOT;
use crate::{Diagnostic, FileId, SourceMap, Span};
use capture::Source;
use function::Frame;
use rustc_hash::FxHashMap;
use scope::{Place, Scope, Var, VarId};
use std::sync::LazyLock;

struct Lowerer<'a> {
    /// These two go on to the prelude's functions, as those are needed.
    reader: Reader<'a>,
    resolver: Resolver<'a>,
    /// `None` is a function whose number is given out, and whose body is not yet lowered.
    functions: Vec<Option<ir::Function>>,
    globals: Vec<ir::Global>,
    names: Vec<String>,
    name_numbers: FxHashMap<Symbol, u32>,
    /// The function that checks each `let` pattern.
    matchers: FxHashMap<Vec<u32>, FuncId>,
    /// The tag and the number of fields of each function that is a constructor.
    constructors: FxHashMap<FuncId, (u32, u32)>,
    error: Option<Diagnostic>,

    /// The open functions and scopes, outermost first, and the scopes' variables.
    frames: Vec<Frame>,
    scopes: Vec<Scope>,
    vars: Vec<Var>,
    /// By symbol, the variables that have it, outermost first.
    declared: Vec<Vec<VarId>>,
    /// The globals that hold copies of `main`'s locals.
    exported: FxHashMap<Local, GlobalId>,
    predefined: FxHashMap<Symbol, Place>,
    /// The names of an embedder's functions, and the function that calls each one that is used.
    granted: &'a [String],
    callers: FxHashMap<usize, FuncId>,
    /// Prelude functions that are used and not yet lowered.
    wanted: Vec<(FuncId, Span)>,

    files: &'a SourceMap,
    /// The program's own file, and the one that the pass is in.
    root: FileId,
    file: FileId,
    /// What each imported file gives.
    exports: FxHashMap<(FileId, Symbol), Source>,
    /// A REPL's globals, by name.
    shared: FxHashMap<String, GlobalId>,

    reg_out: Symbol,
    in_session: bool,
    in_prelude: bool,
    /// How deep in expressions the pass is, and the links of the chains around it that are still to come.
    depth: usize,
    links: Vec<&'a Expr<'a>>,
    /// How deeply the tests of the matches nest that have been lowered since the arm in hand began.
    match_depth: usize,
    /// How many more scopes the search for names' places may look at.
    budget: usize,
}

/// Lowers a program, or one input of a REPL. Its files have no errors, and are in the order they run.
pub fn lower<'a>(
    mut reader: Reader<'a>,
    resolver: Resolver<'a>,
    trees: &[Tree<'a>],
    files: &'a SourceMap,
    in_session: bool,
) -> Result<ir::Program, Diagnostic> {
    let (root, imported) = trees.split_last().expect("a program has a file");
    let mut lowerer = Lowerer {
        reg_out: reader.shared.symbols.intern(REG_OUT),
        reader,
        resolver,
        functions: Vec::new(),
        globals: Vec::new(),
        names: Vec::new(),
        name_numbers: FxHashMap::default(),
        matchers: FxHashMap::default(),
        constructors: FxHashMap::default(),
        error: None,
        frames: vec![Frame::default()],
        scopes: Vec::new(),
        vars: Vec::new(),
        declared: Vec::new(),
        exported: FxHashMap::default(),
        predefined: FxHashMap::default(),
        files,
        granted: &files.granted,
        callers: FxHashMap::default(),
        wanted: Vec::new(),
        root: root.file,
        file: root.file,
        exports: FxHashMap::default(),
        shared: FxHashMap::default(),
        in_session,
        in_prelude: false,
        depth: 0,
        links: Vec::new(),
        match_depth: 0,
        budget: capture::BUDGET + 4 * trees.iter().map(|tree| tree.body.span.range().len()).sum::<usize>(),
    };
    let main = lowerer.reserve_function();
    let imports = imported.iter().map(|tree| lowerer.imported_file(tree)).collect();
    lowerer.file = root.file;
    lowerer.open_scope(root.body);
    lowerer.scope().code = imports;
    if in_session {
        lowerer.share_top_level(root);
    }
    lowerer.bind_declared(root.body);
    let (body, span) = (lowerer.finish_scope(root.body), root.body.span);
    let locals = lowerer.frames[0].locals;
    let function = ir::Function { name: "main".into(), span, arity: 0, pattern: Vec::new(), locals, body };
    lowerer.functions[main as usize] = Some(function);
    lowerer.lower_prelude();
    let Lowerer { functions, globals, names, error, resolver, .. } = lowerer;
    let functions = functions.into_iter().map(|f| f.expect("every reserved function is lowered")).collect();
    error.map_or(
        Ok(ir::Program {
            lang: ir::Lang::L,
            functions,
            globals,
            main,
            names,
            constructors: resolver.names.data.types.table,
        }),
        Err,
    )
}

impl<'a> Lowerer<'a> {
    /// Runs when the program's scopes are closed, so the prelude sees none of its names.
    fn lower_prelude(&mut self) {
        static FILES: LazyLock<SourceMap> = LazyLock::new(|| PRELUDE.into());
        (self.in_prelude, self.in_session, self.budget) = (true, false, capture::BUDGET);
        while let Some((id, text)) = self.wanted.pop() {
            let tree = self.reader.parse(&FILES, ROOT, text, Operators::default()).tree;
            self.resolver.prelude(&tree, &self.reader.shared.symbols);
            let StatementKind::Fun(function) = tree.body.statements[0].kind else {
                unreachable!("the prelude holds only functions")
            };
            self.function(id, function);
        }
    }

    fn text(&self, symbol: Symbol) -> &'a str {
        self.reader.shared.symbols.text(symbol)
    }

    fn site(&self, span: Span) -> Site {
        Site::from(if self.in_prelude { Span::NONE } else { span })
    }

    fn op(&self, op: Op, operands: impl Into<Vec<ir::Expr>>, span: Span) -> ir::Expr {
        ir::Expr::op(op, operands, self.site(span))
    }

    fn reserve_function(&mut self) -> FuncId {
        self.functions.push(None);
        self.functions.len() as FuncId - 1
    }

    fn new_global(&mut self, symbol: Symbol, kind: GlobalKind) -> GlobalId {
        self.globals.push(ir::Global { name: self.text(symbol).to_owned(), kind });
        self.globals.len() as GlobalId - 1
    }

    /// The innermost function's index in `frames`.
    fn level(&self) -> usize {
        self.frames.len() - 1
    }

    fn new_local(&mut self, level: usize) -> Local {
        self.frames[level].locals += 1;
        self.frames[level].locals - 1
    }
}
