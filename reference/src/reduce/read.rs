//! From text to printable terms.

use super::code::{Code, Namespace, Position, Printable, UNCHECKED};
use super::rules::{Kind, initial};
use llc_frontend::llang::lexer::{Lexer, Token, TokenKind};
use llc_frontend::llang::operators::{Fixity, Grouping, Operator};
use llc_frontend::llang::predefined::{ANONYMOUS, REG_OUT};
use llc_frontend::{Span, literal};
use llc_reducer::priority::MINUS_INFINITY;
use llc_runtime::Fault;

/// A declared operator.
pub type Row = (String, Fixity);

/// A sign lies between `*` and the operators above it.
const SIGN: i8 = 2;

impl Code {
    /// Appends the tokens that `lexer` has of `source`, without the imports. Gives the operators that they declare.
    pub fn append(
        &mut self,
        source: &str,
        mut lexer: Lexer,
        namespace: Namespace,
        in_prelude: bool,
    ) -> Result<Vec<Row>, Fault> {
        let (start, reg_out) = (self.tokens.len(), self.intern(namespace, REG_OUT));
        self.reg_outs.push((start as Position, reg_out));
        let (mut open, mut rows, mut declaration) = (Vec::new(), Vec::new(), None);
        let (mut previous, mut sign_priority) = (Kind::Semi, SIGN);
        while previous != Kind::Eof {
            let Token { kind: token, span } = lexer.next_token();
            if token == TokenKind::Import {
                lexer.next_token();
                continue;
            }
            let printable = |token, span| {
                let ((kind, priority), span) =
                    (initial(token).ok_or(UNCHECKED)?, if in_prelude { Span::NONE } else { span });
                Ok::<_, Fault>(Printable {
                    kind,
                    priority,
                    span,
                    token,
                    link: 0,
                    tag: 0,
                    sign_priority,
                    is_lone: false,
                })
            };
            if token.starts_statement() && !matches!(previous, Kind::Semi | Kind::LBrace) {
                self.tokens.push(printable(TokenKind::Semicolon, Span { end: span.start, ..span })?);
            }
            let (mut term, here) = (printable(token, span)?, self.tokens.len());
            if token == TokenKind::Str && previous != Kind::Infix {
                term.kind = Kind::Value;
            }
            match term.kind {
                Kind::Name | Kind::LeftOp | Kind::RightOp => {
                    term.link = self.intern(namespace, &source[span.range()])
                }
                Kind::Lambda => term.link = self.intern(namespace, ANONYMOUS),
                _ if token == TokenKind::Str => {
                    term.link =
                        self.intern(namespace, &literal::string_value(source, span).map_err(|_| UNCHECKED)?);
                }
                Kind::LParen | Kind::LBrack | Kind::LBrace | Kind::Switch => open.push(here),
                Kind::RParen | Kind::RBrack | Kind::RBrace | Kind::End => {
                    self.tokens[open.pop().ok_or(UNCHECKED)?].link = here as Position;
                }
                Kind::Infix | Kind::Type => declaration = Some(here),
                Kind::Semi | Kind::Eof if open.is_empty() => {
                    if let Some(first) = declaration.take_if(|first| self.tokens[*first].kind == Kind::Type) {
                        self.tokens[first].link = here as Position - 1;
                    } else if let Some(first) = declaration.take() {
                        let (spelling, fixity) = self.row(first).ok_or(UNCHECKED)?;
                        lexer.operators.declare(&spelling, span.end, Some(fixity));
                        rows.push((spelling, fixity));
                    }
                }
                _ => {}
            }
            sign_priority = match token {
                TokenKind::Operator(Operator::MINUS) | TokenKind::Bang => sign_priority,
                TokenKind::Operator(Operator::Declared(fixity)) => fixity.priority.max(SIGN),
                _ => SIGN,
            };
            self.tokens.push(term);
            previous = term.kind;
        }
        let linked = open.is_empty()
            && (start..self.tokens.len()).all(|at| self.mark_patterns(at as Position).is_some())
            && (start..self.tokens.len()).rev().all(|at| self.link_choice(at).is_some());
        if linked { Ok(rows) } else { Err(UNCHECKED) }
    }

    /// Tells a `let` that has a pattern from one that has a name, and the `if` of a guard from any other.
    fn mark_patterns(&mut self, at: Position) -> Option<()> {
        let kind = |code: &Code, at: Position| code.tokens.get(at as usize).map(|token| token.kind);
        match self.at(at).kind {
            Kind::Let
                if kind(self, at + 1)? != Kind::Name
                    || !matches!(kind(self, at + 2)?, Kind::Equal | Kind::Period) =>
            {
                self.tokens[at as usize].kind = Kind::LetPattern;
            }
            Kind::Switch if kind(self, at + 1)? != Kind::Bar && kind(self, at + 1)? != Kind::End => {
                let mut next = self.after_operand(at + 1, MINUS_INFINITY);
                while kind(self, next)? == Kind::Bar {
                    next = self.pattern_end(next + 1);
                    if kind(self, next)? == Kind::If {
                        self.tokens[next as usize].kind = Kind::When;
                        next = self.after_operand(next, MINUS_INFINITY);
                    }
                    if kind(self, next)? == Kind::Arrow {
                        next = (kind(self, next + 1)? == Kind::LBrace).then(|| self.at(next + 1).link + 1)?;
                    }
                }
            }
            _ => {}
        }
        Some(())
    }

    fn row(&self, first: usize) -> Option<Row> {
        let row = |spelling: &Printable, grouping: Grouping, priority: f64| {
            (self.name(spelling.link).to_owned(), Fixity { priority: priority as i8, grouping })
        };
        let [keyword, spelling, rest @ ..] = &self.tokens[first..] else { return None };
        match (keyword.token, rest.first()?.token, rest.get(1)?.token) {
            (TokenKind::Infix(grouping), TokenKind::Number(n), _) => Some(row(spelling, grouping, n)),
            (TokenKind::Infix(grouping), _, TokenKind::Number(n)) => Some(row(spelling, grouping, -n)),
            _ => None,
        }
    }

    /// If an `if` is `at`, finds its `else` and its end. Those after it have theirs already.
    fn link_choice(&mut self, at: usize) -> Option<()> {
        if self.tokens[at].kind != Kind::If {
            return Some(());
        }
        let mut last = self.atom_end(self.atom_end(at + 1)? + 1)?;
        let (next, after) = (self.tokens.get(last + 1)?, self.tokens.get(last + 2).map(|token| token.kind));
        let mut is_lone = next.kind != Kind::LBrace;
        if next.kind == Kind::Name
            && self.name(next.link) == "else"
            && matches!(after, Some(Kind::LBrace | Kind::If))
        {
            self.tokens[last + 1].kind = Kind::Else;
            (is_lone, last) = (self.tokens[last + 2].is_lone, self.atom_end(last + 2)?);
        } else if !is_lone {
            last = self.atom_end(last + 1)?;
        }
        (self.tokens[at].link, self.tokens[at].is_lone) = (last as Position, is_lone);
        Some(())
    }

    fn atom_end(&self, at: usize) -> Option<usize> {
        let link = |at: usize| self.tokens.get(at).map(|token| token.link as usize);
        match self.tokens.get(at)?.kind {
            Kind::LParen | Kind::LBrack | Kind::LBrace | Kind::Switch | Kind::If => link(at),
            Kind::Lambda => link(link(at + 1)? + 1),
            _ => Some(at),
        }
    }
}
