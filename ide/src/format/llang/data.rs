//! The style of L-Lang's declarations, fields and patterns.

use super::Style;
use crate::format::printer::Break;
use llc_frontend::Span;
use llc_frontend::llang::syntax::{Construct, Match, MatchArm, Pattern, TypeDeclaration, Variant};

/// The most spaces that align a pattern's arrow with the others. `_` often follows much longer ones.
const MAX_PAD: usize = 32;

impl Style<'_> {
    /// Constructors that do not fit get a line each, or fill their lines if none has fields.
    pub(super) fn declaration(&mut self, TypeDeclaration { name, variants, .. }: &TypeDeclaration) {
        let between = if variants.iter().all(|it| it.fields.is_empty()) { Break::Fill } else { Break::Line };
        self.out.open();
        self.out.words(2);
        self.out.token();
        let mut last = name.span;
        for (index, variant) in variants.iter().enumerate() {
            let (has_bar, is_below) = (self.out.peek() == "|", self.is_below(last, variant.name.span));
            last = variant.span;
            if !has_bar && !is_below {
                self.out.split(Break::Spill);
                self.variant(variant);
                continue;
            }
            self.out.indent();
            self.out.split(match index {
                _ if is_below => Break::Hard,
                0 => Break::Line,
                _ => between,
            });
            self.out.words(usize::from(has_bar));
            self.variant(variant);
            self.out.dedent();
        }
        self.out.close();
    }

    /// Whether the author ended a line between the two.
    fn is_below(&self, first: Span, second: Span) -> bool {
        self.out.has_many_lines(Span { start: first.end, end: second.start })
    }

    fn variant(&mut self, variant: &Variant) {
        self.out.token();
        if !variant.fields.is_empty() {
            self.out.space();
            let span = Span { start: variant.name.span.end, ..variant.span };
            self.bracketed(span, variant.fields, |field| field.span, |this, _| this.out.token());
        }
    }

    pub(super) fn construct(&mut self, construct: &Construct) {
        self.out.words(1);
        self.bracketed(
            construct.parentheses,
            construct.fields,
            |(name, value)| name.span.to(value.span),
            |this, (_, value)| {
                this.out.token();
                this.right_side(value);
            },
        );
    }

    pub(super) fn matching(&mut self, span: Span, matching: &Match) {
        self.arms(span, Some(&matching.subject), matching.arms, MAX_PAD, |this, arm| {
            this.alternatives(arm);
            arm.body
        });
    }

    /// The author's line ends are kept, before a `|` and before the guard.
    fn alternatives(&mut self, arm: &MatchArm) {
        self.out.open();
        self.pattern(&arm.patterns[0]);
        for pair in arm.patterns.windows(2) {
            let is_below = self.is_below(pair[0].span(), pair[1].span());
            self.out.split(if is_below { Break::Hard } else { Break::Fill });
            self.out.words(1);
            self.pattern(&pair[1]);
        }
        self.out.close();
        if let Some(guard) = &arm.guard {
            let is_below = self.is_below(arm.patterns_span(), guard.span);
            self.out.indent();
            self.out.split(if is_below { Break::Hard } else { Break::Spill });
            self.out.words(1);
            self.expr(guard);
            self.out.dedent();
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        self.out.node(pattern.span());
        match *pattern {
            Pattern::Name(_) => self.out.token(),
            Pattern::Literal(literal) => self.expr(literal),
            Pattern::Group(parts, span) | Pattern::List(parts, span) => {
                self.bracketed(span, parts, Pattern::span, Self::pattern)
            }
            Pattern::Join(_) => {
                for (index, part) in pattern.parts().enumerate() {
                    if index > 0 {
                        self.out.split(Break::Spill);
                        self.out.words(1);
                    }
                    self.pattern(&part);
                }
            }
            Pattern::Constructor((_, argument)) => {
                self.out.words(1);
                self.pattern(argument);
            }
            Pattern::Fields(fields, span) => self.bracketed(
                span,
                fields,
                |(name, part)| name.span.to(part.span()),
                |this, (_, part)| {
                    this.out.words(2);
                    this.pattern(part);
                },
            ),
        }
    }
}
