//! The statements that add rows to the table of initial priorities: `infixl`, `infixr` and `import`.

use super::{Parser, Part, SyntaxTerm};
use crate::llang::lexer::{Lexer, TokenKind};
use crate::llang::operators::{Fixity, MAX_SPELLING, Operator, PRIORITIES, is_symbol};
use crate::llang::syntax::{Expr, ExprKind, Import, Infix, Name, StatementKind};
use crate::llang::table::{Made, Rewritten};
use crate::{Code, Diagnostic, FileId, Span, imports};

impl<'a> Parser<'a> {
    /// Until its number is read, a declaration's priority is just its sign.
    pub fn priority_sign(&mut self, mut open: Part<'a>, _: Part<'a>) -> Made<'a> {
        open.operator = Operator::Declared(Fixity { priority: -1, ..open.operator.fixity() });
        Ok(open)
    }

    pub fn declare(&mut self, open: SyntaxTerm<'a>, last: SyntaxTerm<'a>) -> Rewritten<'a> {
        let (number, (text, at)) = (self.pop_item(), self.pop_string());
        let mut fixity = open.value.operator.fixity();
        fixity.priority *= magnitude(number).map_err(|error| self.report(error)).unwrap_or(0);
        match check_spelling(text, at) {
            Ok(()) => self.add_row(text, fixity, self.file, at),
            Err(error) => self.report(error),
        }
        let (spelling, value) =
            (Name { symbol: self.shared.symbols.intern(text), span: at }, last.value.expr);
        let span = open.value.expr.span.to(value.span);
        self.add(StatementKind::Infix(self.arena.alloc(Infix { spelling, fixity, value, span })));
        self.leave_closer(last)
    }

    pub fn import(&mut self, open: SyntaxTerm<'a>, last: SyntaxTerm<'a>) -> Rewritten<'a> {
        let (path, path_span) = self.pop_string();
        let span = open.value.expr.span.to(path_span);
        let is_first =
            self.statements.last().is_none_or(|last| matches!(last.kind, StatementKind::Import(_)));
        match self.files.import_at(self.file, path_span).map(|import| import.file.as_ref()) {
            Ok(Ok(&from)) => {
                for (text, fixity) in self.shared.declared.get(&from).cloned().unwrap_or_default() {
                    self.add_row(text, fixity, from, path_span);
                }
            }
            // `run_order` reports a file that cannot be read.
            Ok(Err(_)) => {}
            Err(_) if !is_first => self.report(imports::misplaced(span)),
            Err(refusal) if self.errors.is_empty() => self.report(refusal),
            Err(_) => {}
        }
        self.add(StatementKind::Import(self.arena.alloc(Import { path, path_span, span })));
        self.leave_closer(last)
    }

    fn pop_string(&mut self) -> (&'a str, Span) {
        match self.pop_item() {
            Expr { kind: ExprKind::Str(text), span } => (text, span),
            _ => unreachable!("the grammar puts a string here"),
        }
    }

    fn add_row(&mut self, text: &'a str, fixity: Fixity, owner: FileId, at: Span) {
        let name = |file: FileId| &self.files[file].name;
        let message = match self.owners.insert(text, owner) {
            Some(first) if first == self.file => format!("`{text}` is already declared"),
            Some(first) if owner == self.file => format!("`{text}` is already declared, by {}", name(first)),
            Some(first) if first != owner => {
                format!("both {} and {} declare `{text}`", name(first), name(owner))
            }
            _ => {
                if owner == self.file {
                    self.shared.declared.entry(owner).or_default().push((text, fixity));
                }
                return self.lexer.operators.declare(text, self.token.span.end, Some(fixity));
            }
        };
        self.report(
            Diagnostic::error(Code::Duplicate, message, at).with_hint("give one of them another spelling"),
        );
    }
}

fn magnitude(number: Expr) -> Result<i8, Diagnostic> {
    match number.kind {
        ExprKind::Number(n) if n.fract() == 0.0 && PRIORITIES.contains(&(n as i8)) => Ok(n as i8),
        _ => {
            let message =
                format!("a priority is a whole number from {} to {}", PRIORITIES.start(), PRIORITIES.end());
            let hint = "`||` has -2, `&&` has -1, the comparisons 0, `+` has 1 and `*` has 2";
            Err(Diagnostic::error(Code::BadOperator, message, number.span).with_hint(hint))
        }
    }
}

fn check_spelling(text: &str, at: Span) -> Result<(), Diagnostic> {
    let error = |message: &str| Diagnostic::error(Code::BadOperator, message, at);
    if text.is_empty() || !text.chars().all(is_symbol) {
        let hint = "use `+ - * / % @ < > = ! & | ^ ~ ? $` and Unicode's mathematical symbols";
        return Err(error("an operator's spelling must be made of symbols").with_hint(hint));
    }
    if text.chars().count() > MAX_SPELLING {
        return Err(error(&format!("this spelling is longer than the limit of {MAX_SPELLING} characters")));
    }
    if text.contains("//") {
        return Err(error("a spelling cannot hold `//`, which starts a comment"));
    }
    let whole = Span::new(0, text.len());
    let first = Lexer::new(text, whole).next_token();
    if first.span == whole && first.kind != TokenKind::Invalid {
        return Err(error(&format!("`{text}` is built in, and cannot be declared"))
            .with_hint("choose another spelling"));
    }
    Ok(())
}
