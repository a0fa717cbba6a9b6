//! How the grammar's rules build declarations of types, fields that are given by name, and a `switch` with a subject.

use super::{Parser, Part, SyntaxTerm, block};
use crate::llang::data::is_capitalised;
use crate::llang::syntax::{
    Construct, Expr, ExprKind, Match, MatchArm, Pattern, StatementKind, TypeDeclaration, Variant,
};
use crate::llang::table::{Made, Rewritten};
use crate::{Code, Diagnostic};

impl<'a> Parser<'a> {
    pub fn type_name(&mut self, open: Part<'a>, name: Part<'a>) -> Made<'a> {
        self.name(Part { mark: self.patterns.len() as u32, ..open }, name)
    }

    /// Until the type is whole, a constructor's name is followed by a group with its fields.
    pub fn variant(&mut self, open: Part<'a>, name: Part<'a>) -> Made<'a> {
        self.name(open, name)?;
        self.patterns.push(Pattern::Group(&[], name.expr.span));
        Ok(open)
    }

    pub fn variant_fields(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let group = self.patterns.iter().rposition(|it| it.name().is_none()).expect("`variant` has made it");
        let fields = self.take_patterns(group + 1);
        self.patterns[group] = Pattern::Group(fields, self.patterns[group].span().to(self.token.span));
        Ok(open)
    }

    pub fn type_statement(&mut self, open: SyntaxTerm<'a>, last: SyntaxTerm<'a>) -> Rewritten<'a> {
        let name_of = |pattern: &Pattern| pattern.name().expect("the grammar puts a name here");
        let (pairs, _) = self.take_patterns(open.value.mark as usize + 1).as_chunks();
        let variants = &*self.arena.alloc_slice_fill_iter(pairs.iter().map(|[name, group]| {
            let fields = if let Pattern::Group(fields, _) = group { *fields } else { &[] };
            let fields = self.arena.alloc_slice_fill_iter(fields.iter().map(name_of));
            Variant { name: name_of(name), fields, span: group.span() }
        }));
        let span = variants.iter().fold(open.value.expr.span, |span, variant| span.to(variant.span));
        let declaration = TypeDeclaration { name: self.pop_name(), variants, span };
        if self.blocks.len() > 1 {
            let error = Diagnostic::error(
                Code::BadType,
                "a type is declared at the top level only",
                open.value.expr.span,
            );
            self.report(error.with_hint("move it out of the braces; it holds in the whole file"));
        }
        for (name, what) in
            [(declaration.name, "type")].into_iter().chain(variants.iter().map(|it| (it.name, "constructor")))
        {
            if !is_capitalised(self.text(name.span)) {
                let message = format!("the name of a {what} starts with a capital letter");
                self.report(Diagnostic::error(Code::BadType, message, name.span));
            }
        }
        self.add(StatementKind::Type(self.arena.alloc(declaration)));
        self.leave_closer(last)
    }

    /// `Rect (width = 1, height = 2)`
    pub fn construct(&mut self, head: Part<'a>, fields: Part<'a>) -> Made<'a> {
        let values = self.take_items(fields);
        let names = self.take_patterns(self.patterns.len() - values.len());
        let parentheses = self.since(fields);
        let Some(constructor) = head.expr.name() else {
            let message = "fields that are given by name must be a constructor's own argument";
            let hint = "application goes from the left; put the constructor and its fields in parentheses";
            self.report(Diagnostic::error(Code::Syntax, message, parentheses).with_hint(hint));
            let product = Expr { kind: ExprKind::Product(self.arena.alloc(values)), span: parentheses };
            return self.apply(head, Part { expr: product, ..fields });
        };
        let names = names.iter().map(|name| name.name().expect("the grammar puts a name here"));
        let fields = self.arena.alloc_slice_fill_iter(names.zip(values.iter().copied()));
        let construct = self.arena.alloc(Construct { constructor, fields, parentheses });
        head.with(ExprKind::Construct(construct), head.expr.span.to(parentheses))
    }

    /// From here on, the `switch` counts its arms.
    pub fn subject(&mut self, open: Part<'a>, subject: Part<'a>) -> Made<'a> {
        self.item(open, subject)?;
        self.start_arm(Part { mark: self.arms.len() as u32, ..open }, subject)
    }

    pub fn start_arm(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        self.first_alternative = self.patterns.len();
        Ok(open)
    }

    /// An arm's patterns wait as one group, since its guard and its block may hold other arms.
    pub fn alternatives(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let patterns = self.take_patterns(self.first_alternative);
        self.patterns.push(Pattern::Group(patterns, self.token.span));
        Ok(open)
    }

    /// This `if` has no branches, and so is no level of nesting.
    pub fn when(&mut self, open: Part<'a>, token: Part<'a>) -> Made<'a> {
        self.rise(1);
        self.alternatives(open, token)
    }

    pub fn arm(&mut self, open: Part<'a>, code: Part<'a>, has_guard: bool) -> Made<'a> {
        let Pattern::Group(patterns, _) = self.pop_pattern() else {
            unreachable!("`alternatives` has made it")
        };
        let guard = has_guard.then(|| self.pop_item());
        self.arms.push(MatchArm { patterns, guard, body: block(&code.expr) });
        Ok(open)
    }

    pub fn match_switch(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let arms = self.arena.alloc_slice_copy(&self.arms[open.mark as usize..]);
        self.arms.truncate(open.mark as usize);
        let matching = Match { subject: self.pop_item(), arms };
        open.with(ExprKind::Match(self.arena.alloc(matching)), self.since(open))
    }
}
