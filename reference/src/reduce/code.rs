//! The program as printable terms. A code capture is a position here, so capturing copies nothing.

use super::rules::Kind;
use llc_frontend::Span;
use llc_frontend::llang::lexer::TokenKind;
use llc_reducer::Priority;
use llc_runtime::Fault;
use rustc_hash::FxHashMap;

pub type Symbol = u32;
/// Each file has symbols of its own, so that it sees no other file's names.
pub type Namespace = usize;
pub const PREDEFINED: Namespace = 0;
/// That of the program's own file, and of all of a REPL's inputs.
pub const PROGRAM: Namespace = 1;
/// An index into [`Code::tokens`].
pub type Position = u32;

pub const UNCHECKED: Fault = Fault::Malformed("`reduce` was given a program that does not compile");

#[derive(Clone, Copy)]
pub struct Printable {
    pub kind: Kind,
    pub priority: Priority,
    /// [`Span::NONE`] in the prelude.
    pub span: Span,
    pub token: TokenKind,
    /// The symbol of a name or a declared operator, or the position of the last token of what this one opens.
    pub link: u32,
    /// That of a constructor.
    pub tag: u32,
    /// What it waits at, if it turns out to be a sign.
    pub sign_priority: i8,
    /// It is an `if` that lacks its last branch.
    pub is_lone: bool,
}

/// What a `fun` captures from the text: its parameters and its code.
#[derive(Default)]
pub struct Function {
    pub name: Symbol,
    /// As [`llc_runtime::Runtime::destructure`] takes it.
    pub pattern: Vec<u32>,
    /// Where each leaf of that pattern starts.
    pub parameters: Vec<Position>,
    /// The position of its `{`.
    pub code: Position,
    /// The other names in its code, sorted. A closure holds one value for each.
    pub mentions: Vec<Symbol>,
    pub in_prelude: bool,
    /// The tag, if it is a constructor. That has a pattern, and no code.
    pub constructs: Option<u32>,
}

#[derive(Default)]
pub struct Code {
    pub tokens: Vec<Printable>,
    pub names: Vec<Box<str>>,
    symbols: Vec<FxHashMap<Box<str>, Symbol>>,
    /// Where each file's tokens start, and its `_reg_out`.
    pub reg_outs: Vec<(Position, Symbol)>,
}

impl Code {
    pub fn new_namespace(&mut self) -> Namespace {
        self.symbols.push(FxHashMap::default());
        self.symbols.len() - 1
    }

    pub fn find(&self, namespace: Namespace, name: &str) -> Option<Symbol> {
        self.symbols[namespace].get(name).copied()
    }

    pub fn intern(&mut self, namespace: Namespace, name: &str) -> Symbol {
        self.find(namespace, name).unwrap_or_else(|| {
            self.symbols[namespace].insert(name.into(), self.names.len() as Symbol);
            self.names.push(name.into());
            self.names.len() as Symbol - 1
        })
    }

    pub fn reg_out_at(&self, position: Position) -> Symbol {
        self.reg_outs[self.reg_outs.partition_point(|&(start, _)| start <= position) - 1].1
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol as usize]
    }

    #[inline]
    pub fn at(&self, position: Position) -> &Printable {
        &self.tokens[position as usize]
    }

    /// The token after the operand that starts `at`, and belongs to an operator of this priority.
    pub fn after_operand(&self, mut at: Position, priority: Priority) -> Position {
        use Kind::*;
        loop {
            let token = self.at(at);
            at = 1 + match token.kind {
                Op | Logic | LeftOp | RightOp if token.priority <= priority => return at,
                RParen | RBrack | RBrace | Comma | Semi | Arrow | Bar | Eof => return at,
                LParen | LBrack | LBrace | Switch => token.link,
                _ => at,
            };
        }
    }

    /// The function whose name, or else its `fun`, is at `name`, and whose `{` is at `code`.
    pub fn function(&self, name: Position, code: Position) -> Function {
        let (pattern, parameters) = self.products(name + 1);
        let own = self.at(name);
        let mut bound: Vec<Symbol> =
            parameters.iter().filter_map(|&leaf| self.lone_name(leaf)).chain([own.link]).collect();
        bound.sort_unstable();
        let body = &self.tokens[code as usize..self.at(code).link as usize];
        let is_name = |token: &&Printable| {
            matches!(token.kind, Kind::Name | Kind::Field | Kind::LeftOp | Kind::RightOp)
        };
        let mut mentions: Vec<Symbol> = body.iter().filter(is_name).map(|token| token.link).collect();
        mentions.sort_unstable();
        mentions.dedup();
        mentions.retain(|symbol| bound.binary_search(symbol).is_err());
        Function {
            name: own.link,
            pattern,
            parameters,
            code,
            mentions,
            in_prelude: own.span == Span::NONE,
            constructs: None,
        }
    }
}
