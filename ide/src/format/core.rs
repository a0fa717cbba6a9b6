//! Core's style.

use super::Layout;
use super::printer::{Break, Item};
use super::writer::Writer;
use llc_frontend::core::lexer::Lexer;
use llc_frontend::core::syntax::{Alternative, Declaration, Definition, Expr, Form, Head};
use llc_frontend::core::{self, Syntax};
use llc_frontend::source::ROOT;
use llc_frontend::{Diagnostic, SourceMap, Span};

const STEP: usize = 2;

pub fn lay_out(files: &SourceMap) -> Result<Layout, Vec<Diagnostic>> {
    let Syntax { unit, errors, .. } = core::parse(files, ROOT, false);
    if !errors.is_empty() {
        return Err(errors);
    }
    let tokens = Lexer::new(files.text(), files[ROOT].span().range()).map(|token| token.span);
    let mut style =
        Style { source: files.text(), out: Writer::new(files.text(), tokens.collect(), &unit.comments) };
    for _ in &unit.imports {
        style.out.words(1);
        style.out.token();
        style.separator();
        style.out.split(Break::Hard);
    }
    let (mut declarations, mut definitions) =
        (unit.declarations.iter().peekable(), unit.definitions.iter().peekable());
    loop {
        let next = definitions.peek().map_or(u32::MAX, |definition| definition.span.start);
        match declarations.next_if(|declaration| declaration.span.start < next) {
            Some(declaration) => style.declaration(declaration),
            None if let Some(definition) = definitions.next() => style.definition(definition),
            None => break,
        }
        style.separator();
        style.out.split(Break::Hard);
    }
    Ok(style.out.finish(STEP))
}

struct Style<'a> {
    source: &'a str,
    out: Writer<'a>,
}

impl Style<'_> {
    fn separator(&mut self) {
        match self.out.peek() {
            ";" => self.out.space(),
            "," => {}
            _ => return,
        }
        self.out.token();
    }

    fn declaration(&mut self, Declaration { name, constructors, .. }: &Declaration) {
        // The text before each constructor ends in its `::=` or `|`.
        let is_spread = self.out.has_many_lines(name.span.to(constructors[constructors.len() - 1].name.span));
        self.out.open();
        self.phrase(Span { start: name.span.start, end: constructors[0].name.span.start });
        self.out.indent();
        for (index, constructor) in constructors.iter().enumerate() {
            let is_below = index > 0 || self.out.starts_line(constructor.name.span.start);
            self.out.split(if is_spread && is_below {
                Break::Hard
            } else if index > 0 {
                Break::Line
            } else {
                Break::Spill
            });
            self.out.words(usize::from(index > 0));
            let name = constructor.name.span;
            self.phrase(name.to(constructor.fields.last().copied().unwrap_or(name)));
        }
        self.out.dedent();
        self.out.close();
    }

    /// The tokens of a pattern or a type, with spaces between them but not inside brackets or a run of `*`.
    fn phrase(&mut self, span: Span) {
        let mut last: Option<Span> = None;
        for token in Lexer::new(self.source, span.range()).map(|token| token.span) {
            let is_tight = match (self.out.previous(0), self.out.peek()) {
                ("(" | "[", _) | (_, ")" | "]" | ",") => true,
                ("*", "*") => last.is_some_and(|last| last.end == token.start),
                _ => false,
            };
            if last.replace(token).is_some() && !is_tight {
                self.out.split(Break::Spill);
            }
            self.out.token();
        }
    }

    fn definition(&mut self, definition: &Definition) {
        self.out.token();
        self.names(definition.parameters.len());
        self.out.space();
        self.right_side(&definition.body);
    }

    fn names(&mut self, count: usize) {
        for _ in 0..count {
            self.out.split(Break::Spill);
            self.out.token();
        }
    }

    /// The `=`, `->` or `.`, and what follows it. That moves to the next line, unless it starts with a `case`.
    fn right_side(&mut self, body: &Expr) {
        self.out.token();
        let is_below = self.out.starts_line(body.span.start);
        if starts_with_case(body) && !is_below {
            self.out.space();
            return self.expr(body);
        }
        // A comment here is the group's own, so that the body goes below it.
        self.out.items.push(Item::Open);
        self.out.indent();
        self.out.split(if is_below { Break::Hard } else { Break::Line });
        self.expr(body);
        self.out.dedent();
        self.out.close();
    }

    fn expr(&mut self, expr: &Expr) {
        self.out.node(expr.span);
        match &expr.form {
            Form::Name(_) | Form::Number(_) => self.out.token(),
            // `Pack`, `{`, the tag, `,`, the arity and `}`.
            Form::Pack { .. } => (0..6).for_each(|_| self.out.token()),
            Form::Parentheses(inner) => {
                self.out.token();
                self.expr(inner);
                self.out.token();
            }
            Form::Apply(head, arguments) => self.application(head, arguments, true),
            Form::Chain(first, links) => self.operators(first, links.iter().map(|(.., it)| it), Break::Fill),
            Form::And(both, _) | Form::Or(both, _) => {
                let (mut rest, mut last) = (Vec::new(), &both[1]);
                while let (Form::And(..), Form::And(next, _)) | (Form::Or(..), Form::Or(next, _)) =
                    (&expr.form, &last.form)
                {
                    rest.push(&next[0]);
                    last = &next[1];
                }
                self.operators(&both[0], rest.into_iter().chain([last]), Break::Line);
            }
            Form::Let { definitions, body, .. } => self.let_form(definitions, body),
            Form::Case(scrutinee, alternatives, _) => self.case(scrutinee, alternatives),
            Form::Lambda(parameters, body) => {
                self.out.token();
                self.out.token();
                self.names(parameters.len() - 1);
                if self.out.peek() != "." {
                    self.out.space();
                }
                self.right_side(body);
            }
            Form::Broken => {}
        }
    }

    fn operators<'e>(&mut self, first: &Expr, rest: impl Iterator<Item = &'e Expr<'e>>, between: Break) {
        self.out.open();
        self.expr(first);
        self.out.indent();
        for operand in rest {
            self.out.split(between);
            self.out.words(1);
            self.expr(operand);
        }
        self.out.dedent();
        self.out.close();
    }

    /// Arguments fill their lines, but the branches of an `if` get one each. A chain such as `cons a (cons b ...)`
    /// is indented once, for its first link.
    fn application(&mut self, head: &Expr, arguments: &[Expr], indents: bool) {
        let Some((last, others)) = arguments.split_last() else { return };
        let link = next_link(head, last);
        let is_if = matches!(head.form, Form::Name("if")) && arguments.len() == 3 && link.is_none();
        let ends_in_lambda = !is_if && matches!(last.bare().form, Form::Lambda(..));
        let between = |index: usize| match index {
            0 => Break::Spill,
            _ if is_if && indents => Break::Line,
            _ => Break::Fill,
        };
        if others.is_empty() {
            return self.sole_argument(head, last);
        }
        self.out.open();
        self.expr(head);
        if indents {
            self.out.indent();
        }
        for (index, argument) in others.iter().enumerate() {
            self.out.split(between(index));
            self.argument(argument, indents);
        }
        if let Some((head, arguments)) = link {
            self.out.split(Break::Fill);
            self.out.token();
            self.application(head, arguments, false);
            self.out.token();
        } else if !ends_in_lambda {
            self.out.split(between(others.len()));
            self.argument(last, indents);
        }
        if indents {
            self.out.dedent();
        }
        self.out.close();
        if ends_in_lambda {
            self.out.split(Break::Spill);
            self.expr(last);
        }
    }

    /// The argument stays beside the head, but a long chain goes below it, with its links in one column.
    fn sole_argument(&mut self, head: &Expr, argument: &Expr) {
        // Without a group, the application around this would take the break for its own, and measure only the head.
        self.out.open();
        self.expr(head);
        match &argument.form {
            Form::Parentheses(inner)
                if let Form::Apply(first, arguments) = &inner.form
                    && let [_, .., last] = &arguments[..]
                    && next_link(first, last).is_some() =>
            {
                self.out.indent();
                self.out.split(Break::Line);
                self.out.token();
                self.application(first, arguments, false);
                self.out.token();
                self.out.dedent();
            }
            _ => {
                self.out.split(Break::Spill);
                self.expr(argument);
            }
        }
        self.out.close();
    }

    fn argument(&mut self, argument: &Expr, is_indented: bool) {
        if !is_indented {
            self.out.indent();
        }
        self.expr(argument);
        if !is_indented {
            self.out.dedent();
        }
    }

    fn let_form(&mut self, definitions: &[Definition], body: &Expr) {
        let is_listed = definitions.iter().any(|definition| self.out.starts_line(definition.span.start));
        let end = definitions.last().map_or(body.span.start, |last| last.span.end);
        let is_spread = self.out.has_many_lines(Span { start: end, end: body.span.start });
        self.out.open();
        self.out.open();
        self.out.token();
        self.out.indent();
        for definition in definitions {
            match definitions {
                _ if is_listed => self.out.split(Break::Hard),
                [_] => self.out.space(),
                _ => self.out.split(Break::Line),
            }
            self.definition(definition);
            self.separator();
        }
        self.out.dedent();
        self.out.close();
        self.out.split(if is_spread { Break::Hard } else { Break::Line });
        self.out.words(1);
        self.expr(body);
        self.out.close();
    }

    fn case(&mut self, scrutinee: &Expr, alternatives: &[Alternative]) {
        let is_spread =
            alternatives.iter().any(|alternative| self.out.starts_line(alternative.head_span.start));
        self.out.open();
        self.out.words(1);
        self.expr(scrutinee);
        self.out.space();
        self.out.token();
        self.out.indent();
        for (index, alternative) in alternatives.iter().enumerate() {
            if index > 0 {
                self.separator();
            }
            self.out.split(if is_spread { Break::Hard } else { Break::Line });
            match &alternative.head {
                Head::Tag(_, binders) => {
                    // `<`, the tag and `>`.
                    (0..3).for_each(|_| self.out.token());
                    self.names(binders.len());
                }
                Head::Pattern(_) => self.phrase(alternative.head_span),
            }
            self.out.space();
            self.right_side(&alternative.body);
        }
        self.out.dedent();
        self.out.close();
    }
}

fn starts_with_case(mut expr: &Expr) -> bool {
    while let Form::Lambda(_, body) = &expr.bare().form {
        expr = body;
    }
    matches!(expr.bare().form, Form::Case(..))
}

/// The last argument's head and arguments, if it applies the same name again.
fn next_link<'e>(head: &Expr, last: &'e Expr<'e>) -> Option<(&'e Expr<'e>, &'e [Expr<'e>])> {
    let Form::Parentheses(inner) = &last.form else { return None };
    let Form::Apply(next, arguments) = &inner.form else { return None };
    matches!((&head.form, &next.form), (Form::Name(a), Form::Name(b)) if a == b).then_some((next, arguments))
}
