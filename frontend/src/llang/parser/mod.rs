//! Feeds tokens to the reducer. `actions` holds what the grammar's rules do to build syntax.

mod actions;
mod data;
mod declarations;
mod patterns;
mod recovery;
mod stuck;

use super::data::is_capitalised;
use super::grammar::{self, Kind};
use super::lexer::{Lexer, Token, TokenKind};
use super::operators::{Fixity, Operator, Operators, SIGN};
use super::syntax::{Block, Expr, ExprKind, MatchArm, Pattern, Statement, Symbol, Symbols, Tree};
use super::table::{Futures, KINDS};
use crate::{Diagnostic, FileId, MAX_NESTING, MAX_REPORTS, SourceMap, Span, literal};
use bumpalo::Bump;
use llc_reducer::priority::{INFINITY, MINUS_INFINITY};
use llc_reducer::{Language, Priority, Reducer, Rules, Term};
use rustc_hash::FxHashMap;
use std::convert::Infallible;

pub use stuck::invalid;

/// Parses any number of files into one arena, each after those that it imports.
pub struct Reader<'a> {
    rules: Rules<Parser<'a>>,
    futures: &'a Futures,
    arena: &'a Bump,
    pub shared: Shared<'a>,
}

/// What lasts from one file to the next.
#[derive(Default)]
pub struct Shared<'a> {
    pub symbols: Symbols<'a>,
    /// The tree is only to be compiled, so arithmetic on written numbers, however long, need take no room.
    pub folds: bool,
    blocks: u32,
    /// The operators that each file declares.
    declared: FxHashMap<FileId, Vec<(&'a str, Fixity)>>,
}

pub struct Parsed<'a> {
    pub tree: Tree<'a>,
    pub errors: Vec<Diagnostic>,
    /// More text might mend the first error.
    pub stops_too_soon: bool,
    /// The rows at the end of the file.
    pub operators: Operators,
}

impl<'a> Reader<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        let (rules, futures) = grammar::rules();
        Reader { rules, futures: arena.alloc(futures), arena, shared: Shared::default() }
    }

    pub fn intern_copy(&mut self, text: &str) -> Symbol {
        self.shared.symbols.intern(self.arena.alloc_str(text))
    }

    /// Parses a `part` of a file. It may use `operators`, and may declare them again.
    pub fn parse(
        &mut self,
        files: &'a SourceMap,
        file: FileId,
        part: Span,
        operators: Operators,
    ) -> Parsed<'a> {
        let mut lexer = Lexer::new(files.text(), part);
        lexer.operators = operators;
        let parser = Parser {
            files,
            file,
            lexer,
            arena: self.arena,
            futures: self.futures,
            shared: std::mem::take(&mut self.shared),
            token: Token { kind: TokenKind::Semicolon, span: Span { end: part.start, ..part } },
            held: false,
            depth: 0,
            blocks: Vec::new(),
            statements: Vec::new(),
            items: Vec::new(),
            patterns: Vec::new(),
            arms: Vec::new(),
            first_alternative: 0,
            owners: FxHashMap::default(),
            errors: Vec::new(),
            last_slip: None,
            stops_too_soon: false,
            gave_up: false,
        };
        let mut reducer = Reducer::new(&self.rules, parser);
        let Ok(program) = reducer.finish() else { unreachable!("recovery reduces any string to a program") };
        let Parser { shared, lexer, errors, stops_too_soon, .. } = reducer.into_language();
        self.shared = shared;
        let tree = Tree { file, body: block(&program.value.expr), comments: lexer.comments };
        Parsed { tree, errors, stops_too_soon, operators: lexer.operators }
    }
}

/// A term's value. In a token or a partly read form, `expr` gives only the first token's span.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    expr: Expr<'a>,
    /// Where an operator starts in the text, or a form's items in [`Parser::items`] or [`Parser::patterns`].
    /// In a token that may be a sign, the priority that it would wait at.
    mark: u32,
    operator: Operator,
    /// That of the operator, in bytes.
    length: u8,
}

pub struct Parser<'a> {
    files: &'a SourceMap,
    file: FileId,
    lexer: Lexer<'a>,
    arena: &'a Bump,
    futures: &'a Futures,
    shared: Shared<'a>,
    /// The last one read.
    token: Token,
    /// `token` has not been given to the reducer yet.
    held: bool,
    depth: usize,

    /// The open blocks, and the finished parts of every open form, innermost last.
    blocks: Vec<OpenBlock>,
    statements: Vec<Statement<'a>>,
    items: Vec<Expr<'a>>,
    patterns: Vec<Pattern<'a>>,
    arms: Vec<MatchArm<'a>>,
    /// Where the patterns start of the arm that is being read.
    first_alternative: usize,
    /// The file that declares each of this file's operators.
    owners: FxHashMap<&'a str, FileId>,

    errors: Vec<Diagnostic>,
    /// Where the last syntax error was.
    last_slip: Option<usize>,
    stops_too_soon: bool,
    /// An error has taken the rest of the file with it, so blocks that are still open are no news.
    gave_up: bool,
}

/// How much the parser held when a block opened.
#[derive(Clone, Copy)]
struct OpenBlock {
    statements: usize,
    items: usize,
    patterns: usize,
    arms: usize,
    depth: usize,
}

pub type SyntaxTerm<'a> = Term<Kind, Part<'a>>;

impl<'a> Language for Parser<'a> {
    type Kind = Kind;
    type Value = Part<'a>;
    /// Errors are noted, and the parse goes on.
    type Error = Infallible;
    const KINDS: usize = KINDS;

    fn index(kind: Kind) -> usize {
        kind as usize
    }

    #[inline(always)]
    fn read(&mut self, string: &[SyntaxTerm<'a>]) -> Result<Option<SyntaxTerm<'a>>, Infallible> {
        Ok(match string {
            // Stopping at the first hopeless pair leaves the error at the token that caused it.
            [.., left, right] if !self.futures.can_wait(left.kind, right.kind) => Some(self.fail(string)),
            [only] if only.kind == Kind::Program => None,
            [.., last] => Some(self.next_term(last)),
            [] => {
                self.begin_block();
                Some(Term::new(Kind::Top, INFINITY, self.part()))
            }
        })
    }
}

impl<'a> Parser<'a> {
    #[inline(always)]
    fn next_term(&mut self, left: &SyntaxTerm<'a>) -> SyntaxTerm<'a> {
        use TokenKind as T;
        let (last, previous) = (left.kind, self.token);
        if !std::mem::take(&mut self.held) {
            self.token = self.lexer.next_token();
            if last == Kind::IfThen && self.lexer.is_else(self.token) {
                return Term::new(Kind::Else, INFINITY, self.part());
            }
            if self.token.kind.starts_statement()
                || last == Kind::IfThen && !matches!(self.token.kind, T::LBrace)
            {
                self.held = true;
                return Term::new(Kind::Break, MINUS_INFINITY, self.part());
            }
        }
        let (mut part, span) = (self.part(), self.token.span);
        match self.token.kind {
            T::Number(n) => {
                part.expr.kind = ExprKind::Number(n);
                let kind = if self.futures.has_rule(last, Kind::Number) { Kind::Number } else { Kind::Value };
                return Term::new(kind, INFINITY, part);
            }
            T::Name => {
                part.expr.kind = ExprKind::Name(self.shared.symbols.intern(self.text(span)));
                let kind = match (
                    self.futures.has_rule(last, Kind::Name),
                    self.futures.has_rule(last, Kind::Word),
                ) {
                    // This saves the `atom` step that would follow, for the commonest of tokens.
                    (false, false) => Kind::Value,
                    (true, may_be_pattern)
                        if !may_be_pattern || !self.lexer.continues_pattern(self.token) =>
                    {
                        Kind::Name
                    }
                    _ => Kind::Word,
                };
                return Term::new(kind, INFINITY, part);
            }
            T::Str => part.expr.kind = self.string(span),
            T::Operator(Operator::MINUS) | T::Bang => part.mark = sign_priority(left) as u32,
            T::Operator(Operator::Join) if self.futures.has_rule(last, Kind::At) => {
                return Term::new(Kind::At, INFINITY, part);
            }
            T::Operator(operator) => part.operator = operator,
            T::Infix(grouping) => part.operator = Operator::Declared(Fixity { priority: 1, grouping }),
            // Recovery goes back to the innermost block, so a misplaced `{` must not open one.
            T::LBrace if !self.futures.can_wait(last, Kind::LBrace) => {
                return Term::new(Kind::Invalid, INFINITY, part);
            }
            T::LParen
                if matches!(last, Kind::Value | Kind::Capital)
                    && is_capitalised(self.text(previous.span))
                    && self.lexer.is_before_binding() =>
            {
                self.deepen();
                return Term::new(Kind::Fields, INFINITY, part);
            }
            T::LParen | T::LBrack | T::LBrace | T::If | T::Switch => self.deepen(),
            T::RParen | T::RBrack | T::RBrace | T::End => self.rise(1),
            T::Eof if self.gave_up && last == Kind::Block => {
                return Term::new(Kind::RBrace, MINUS_INFINITY, part);
            }
            _ => {}
        }
        let (kind, priority) = grammar::initial(self.token.kind);
        Term::new(kind, priority, part)
    }

    fn part(&self) -> Part<'a> {
        let expr = Expr { kind: ExprKind::Number(0.0), span: self.token.span };
        Part { expr, mark: self.items.len() as u32, operator: Operator::MINUS, length: 0 }
    }

    fn text(&self, span: Span) -> &'a str {
        &self.files.text()[span.range()]
    }

    #[inline(never)]
    fn string(&mut self, span: Span) -> ExprKind<'a> {
        let value = literal::string_value(self.files.text(), span).map_err(|error| self.report(error));
        ExprKind::Str(self.arena.alloc(&*self.arena.alloc_str(&value.unwrap_or_default())))
    }

    fn begin_block(&mut self) {
        let (statements, items, patterns) = (self.statements.len(), self.items.len(), self.patterns.len());
        self.blocks.push(OpenBlock { statements, items, patterns, arms: self.arms.len(), depth: self.depth });
    }

    fn innermost(&self) -> OpenBlock {
        *self.blocks.last().expect("the file is a block")
    }

    #[inline]
    fn deepen(&mut self) {
        self.depth += 1;
        if self.depth > MAX_NESTING && !self.gave_up {
            self.report(stuck::too_deep(self.token));
            self.lexer.stop();
            self.gave_up = true;
        }
    }

    fn rise(&mut self, levels: usize) {
        self.depth = self.depth.saturating_sub(levels);
    }

    #[cold]
    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_REPORTS {
            self.errors.push(error);
        }
    }
}

/// A sign takes the operators that are tighter than both it and the one on its left.
fn sign_priority(left: &SyntaxTerm) -> Priority {
    match left.kind {
        Kind::OpV | Kind::Grouped => left.value.operator.priority().max(SIGN),
        Kind::Sign => left.priority,
        _ => SIGN,
    }
}

fn block<'a>(code: &Expr<'a>) -> &'a Block<'a> {
    match code.kind {
        ExprKind::Block(block) => block,
        _ => unreachable!("the grammar puts a block here"),
    }
}
