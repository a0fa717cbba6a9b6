//! The program as printable terms. A code capture is a position here, so capturing copies nothing.

use super::rules::{Kind, initial};
use llc_frontend::Span;
use llc_frontend::llang::lexer::{Lexer, TokenKind};
use llc_reducer::Priority;
use llc_reducer::priority::MINUS_INFINITY;
use llc_runtime::Fault;
use rustc_hash::FxHashMap;

pub type Symbol = u32;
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
    /// A name's symbol, or the position of the token that closes this one.
    pub link: u32,
}

/// What a `fun` captures from the text: its parameters and its code.
pub struct Function {
    pub name: Symbol,
    /// As [`llc_runtime::Runtime::destructure`] takes it.
    pub pattern: Vec<u32>,
    /// One for each leaf of the pattern; `None` is `()`.
    pub parameters: Vec<Option<Symbol>>,
    /// The position of its `{`.
    pub code: Position,
    /// The other names in its code, sorted. A closure holds one value for each.
    pub mentions: Vec<Symbol>,
    pub in_prelude: bool,
}

#[derive(Default)]
pub struct Code {
    pub tokens: Vec<Printable>,
    pub names: Vec<Box<str>>,
    symbols: FxHashMap<Box<str>, Symbol>,
}

impl Code {
    pub fn intern(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        self.names.push(name.into());
        self.symbols.insert(name.into(), self.names.len() as Symbol - 1);
        self.names.len() as Symbol - 1
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol as usize]
    }

    #[inline]
    pub fn at(&self, position: Position) -> &Printable {
        &self.tokens[position as usize]
    }

    /// Appends the tokens of `source[from..]`, and gives the position of the first.
    pub fn append(&mut self, source: &str, from: usize, in_prelude: bool) -> Result<Position, Fault> {
        let start = self.tokens.len() as Position;
        let (mut lexer, mut open) = (Lexer::new(source, from), Vec::new());
        let mut previous = Kind::Semi;
        loop {
            let token = lexer.next_token().map_err(|_| UNCHECKED)?;
            let (kind, priority) = initial(token.kind);
            let span = if in_prelude { Span::NONE } else { token.span };
            let mut printable = Printable { kind, priority, span, token: token.kind, link: 0 };
            let here = self.tokens.len();
            match kind {
                Kind::Name => printable.link = self.intern(&source[token.span.range()]),
                Kind::LParen | Kind::LBrace | Kind::Switch => open.push(here),
                Kind::RParen | Kind::RBrace | Kind::End => {
                    self.tokens[open.pop().ok_or(UNCHECKED)?].link = here as Position;
                }
                // These always start a statement, as if a `;` stood before them.
                Kind::Let | Kind::Fun if !matches!(previous, Kind::Semi | Kind::LBrace) => {
                    let (kind, token) = (Kind::Semi, TokenKind::Semicolon);
                    let span = Span { end: span.start, ..span };
                    self.tokens.push(Printable { kind, priority: MINUS_INFINITY, span, token, link: 0 });
                }
                _ => {}
            }
            self.tokens.push(printable);
            if kind == Kind::Eof {
                return if open.is_empty() { Ok(start) } else { Err(UNCHECKED) };
            }
            previous = kind;
        }
    }

    /// The function whose name is at `name`, and whose `{` is at `code`.
    pub fn function(&self, name: Position, code: Position) -> Function {
        let (pattern, parameters) = self.pattern(&self.tokens[name as usize + 1..code as usize]);
        let own = self.at(name);
        let mut bound: Vec<Symbol> = parameters.iter().flatten().copied().chain([own.link]).collect();
        bound.sort_unstable();
        let body = &self.tokens[code as usize..self.at(code).link as usize];
        let mut mentions: Vec<Symbol> =
            body.iter().filter(|token| token.kind == Kind::Name).map(|token| token.link).collect();
        mentions.sort_unstable();
        mentions.dedup();
        mentions.retain(|symbol| bound.binary_search(symbol).is_err());
        Function { name: own.link, pattern, parameters, code, mentions, in_prelude: own.span == Span::NONE }
    }

    fn pattern(&self, tokens: &[Printable]) -> (Vec<u32>, Vec<Option<Symbol>>) {
        let (mut sizes, mut parameters, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for token in tokens {
            if let (Kind::Name | Kind::LParen, Some(&parent)) = (token.kind, open.last()) {
                sizes[parent] += 1;
            }
            match token.kind {
                Kind::Name => {
                    sizes.push(0);
                    parameters.push(Some(token.link));
                }
                Kind::LParen => {
                    open.push(sizes.len());
                    sizes.push(0);
                }
                Kind::RParen if open.pop().is_some_and(|list| sizes[list] == 0) => parameters.push(None),
                _ => {}
            }
        }
        // Parentheses around one pattern only group it.
        sizes.retain(|&size| size != 1);
        (sizes, parameters)
    }
}
