//! After a syntax error: reports it, and gives up on the one statement that it is in.

use super::{Parser, SyntaxTerm, stuck};
use crate::MAX_REPORTS;
use crate::llang::grammar::Kind::{self, *};
use crate::llang::lexer::TokenKind as T;
use crate::llang::syntax::{Broken, Pattern, StatementKind};
use crate::llang::table::Rewritten;
use llc_reducer::Rewrite::One;
use llc_reducer::Term;
use llc_reducer::priority::MINUS_INFINITY;

impl<'a> Parser<'a> {
    /// `string` ends in a pair that can never reduce. Gives the term that takes its statement away.
    #[cold]
    pub(super) fn fail(&mut self, string: &[SyntaxTerm<'a>]) -> SyntaxTerm<'a> {
        self.complain(string);
        let first = string.iter().rposition(|term| matches!(term.kind, Top | Block)).map_or(0, |at| at + 1);
        let (terms, block) = (&string[first..], self.innermost());
        let binds = matches!(terms[0].kind, LetVar | LetPeriod | LetEq | FunName | FunVars);
        let name = self.patterns.drain(block.patterns..).next().filter(|_| binds).and_then(Pattern::name);
        self.arms.truncate(block.arms);
        let mut parts = self.items.split_off(block.items);
        parts.extend(terms.iter().filter(|term| holds_operand(term.kind)).map(|term| term.value.expr));
        parts.sort_by_key(|part| part.span.start);

        let mut span = terms[0].value.expr.span;
        span.end = terms.iter().map(|term| term.value.expr.span.end).fold(span.end, u32::max);
        span.end = span.end.max(self.skip_statement(&terms[..terms.len() - 1]));
        (self.depth, self.held) = (block.depth, true);
        let parts = self.arena.alloc_slice_copy(&parts);
        self.add(StatementKind::Broken(self.arena.alloc(Broken { name, parts, span })));
        Term::new(Error, MINUS_INFINITY, self.part())
    }

    pub fn discard(&mut self, _: SyntaxTerm<'a>, error: SyntaxTerm<'a>) -> Rewritten<'a> {
        Ok(One(error))
    }

    pub fn recover(&mut self, block: SyntaxTerm<'a>, _: SyntaxTerm<'a>) -> Rewritten<'a> {
        Ok(One(block))
    }

    /// A second error on a line most often follows from the first, and is not reported.
    fn complain(&mut self, string: &[SyntaxTerm<'a>]) {
        let (at, source) = (self.token.span.start as usize, self.files.text());
        let follows = self.last_slip.replace(at).is_some_and(|last| !source[last..at].contains('\n'));
        let at_end = self.token.kind == T::Eof;
        self.stops_too_soon |= at_end && self.errors.is_empty();
        if !(follows || at_end && self.gave_up) && self.errors.len() < MAX_REPORTS {
            self.errors.push(stuck::explain(self.files, self.file, string, self.token));
        }
    }

    /// Reads up to the token that ends the statement or starts the next, and gives the end of the one before.
    fn skip_statement(&mut self, before: &[SyntaxTerm<'a>]) -> u32 {
        let bracket = |term: &SyntaxTerm| match stuck::closer(term.kind) {
            Some(")") => Some(T::LParen),
            Some("]") => Some(T::LBrack),
            _ => None,
        };
        let mut open: Vec<T> = before.iter().filter_map(bracket).collect();
        // A keyword that stands for a name starts nothing.
        let mut is_name =
            before.last().is_some_and(|term| matches!(term.kind, Let | Fun | Params | ParamComma));
        let (mut braces, mut end, mut after_braces) = (0, 0, false);
        loop {
            match self.token.kind {
                T::Eof => break self.gave_up = true,
                // An open string may have taken a closing brace.
                T::Invalid if self.text(self.token.span).starts_with('"') => self.gave_up = true,
                T::LBrace => braces += 1,
                T::RBrace if braces > 0 => braces -= 1,
                T::RBrace if self.blocks.len() > 1 => break,
                _ if braces > 0 => {}
                kind @ (T::LParen | T::LBrack) => open.push(kind),
                T::RParen | T::RBrack => drop(open.pop()),
                T::Semicolon if open.last() != Some(&T::LBrack) => break,
                kind if kind.starts_statement() && !is_name => break,
                T::Name | T::If | T::Switch if after_braces && open.is_empty() && self.starts_line(end) => {
                    break;
                }
                _ => {}
            }
            (end, after_braces, is_name) = (self.token.span.end, self.token.kind == T::RBrace, false);
            self.token = self.lexer.next_token();
        }
        self.lexer.abandon(open.len());
        end
    }

    fn starts_line(&self, previous_end: u32) -> bool {
        self.files.text()[previous_end as usize..self.token.span.start as usize].contains('\n')
            && !self.lexer.is_else(self.token)
    }
}

fn holds_operand(kind: Kind) -> bool {
    matches!(kind, Value | Lead | Lone | PeriodV)
        || stuck::waits(kind) && kind != Sign
        || stuck::is_finished(kind)
}
