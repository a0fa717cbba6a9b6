//! L-Lang's style.

mod data;

use super::Layout;
use super::printer::{Break, Item};
use super::writer::Writer;
use llc_frontend::llang::lexer::{Lexer, TokenKind};
use llc_frontend::llang::syntax::{
    Arm, Block, Expr, ExprKind, Function, If, Otherwise, Sign, StatementKind, Target,
};
use llc_frontend::llang::{self, Bump, Syntax};
use llc_frontend::source::ROOT;
use llc_frontend::{Diagnostic, SourceMap, Span};

const STEP: usize = 4;
/// Elements of up to this many bytes are packed into rows.
const SHORT_ELEMENT: usize = 12;
/// So many bytes of other arguments may share their lines with the ends of one that has many lines.
const BESIDE_HUGGED: usize = 40;
/// The most spaces that align a guard's arrow with the others.
const MAX_PAD: usize = 16;

pub fn lay_out(files: &SourceMap) -> Result<Layout, Vec<Diagnostic>> {
    let arena = Bump::new();
    let Syntax { tree, errors, operators, .. } = llang::parse(&arena, files);
    if !errors.is_empty() {
        return Err(errors);
    }
    let has_operators = !operators.is_empty();
    let mut lexer = Lexer::new(files.text(), files[ROOT].span());
    lexer.operators = operators;
    // A string stays as it is written, so it counts as one token.
    let tokens = std::iter::from_fn(|| {
        let mut span = Some(lexer.next_token()).filter(|token| token.kind != TokenKind::Eof)?.span;
        while lexer.is_in_string() {
            span = span.to(lexer.next_token().span);
        }
        Some(span)
    });
    let out = Writer::new(files.text(), tokens.collect(), &tree.comments);
    let mut style = Style { out, has_operators };
    style.statements(tree.body, Break::Hard);
    Ok(style.out.finish(STEP))
}

struct Style<'a> {
    out: Writer<'a>,
    /// Two signs side by side might then spell one.
    has_operators: bool,
}

impl<'a> Style<'a> {
    fn statements(&mut self, block: &Block, between: Break) {
        let has_stray = self.semicolons();
        for (index, statement) in block.statements.iter().enumerate() {
            if index > 0 || has_stray {
                self.out.split(between);
            }
            self.out.node(statement.span());
            self.statement(&statement.kind);
            self.semicolons();
        }
    }

    fn semicolons(&mut self) -> bool {
        let found = self.out.peek() == ";";
        while self.out.peek() == ";" {
            self.out.token();
        }
        found
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Expr(expr @ Expr { kind: ExprKind::Apply(_), .. }) => self.application(expr, true),
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Fun(function) => self.function(function),
            StatementKind::Let(binding) => {
                self.out.words(1);
                match binding.target {
                    Target::Name(_) => self.out.token(),
                    Target::Pattern(pattern) => self.pattern(&pattern),
                    Target::Element(_, path) => {
                        self.out.token();
                        path.iter().for_each(|index| self.index(index));
                    }
                }
                self.right_side(&binding.value);
            }
            StatementKind::Infix(infix) => {
                self.out.words(2);
                if self.out.peek() == "-" {
                    self.out.token();
                }
                self.out.token();
                self.right_side(&infix.value);
            }
            StatementKind::Import(_) => {
                self.out.words(1);
                self.out.token();
            }
            StatementKind::Type(declaration) => self.declaration(declaration),
            StatementKind::Broken(_) => {}
        }
    }

    fn right_side(&mut self, value: &Expr) {
        self.out.space();
        self.out.token();
        self.out.split(Break::Spill);
        self.expr(value);
    }

    fn function(&mut self, function: &Function) {
        self.out.words(1 + usize::from(function.name.is_some()));
        self.pattern(&function.parameters);
        self.out.space();
        self.block(function.body);
    }

    fn is_spread(&self, block: &Block) -> bool {
        let mut starts = block.statements.iter().map(|statement| statement.span().start);
        starts.any(|start| self.out.starts_line(start))
    }

    fn block(&mut self, block: &Block) {
        self.out.open();
        self.braces(block);
        self.out.close();
    }

    /// A block whose breaks belong to the group around it.
    fn braces(&mut self, block: &Block) {
        self.out.token();
        if self.out.peek() != "}" || self.out.has_comment() {
            let between = if self.is_spread(block) { Break::Hard } else { Break::Line };
            self.out.indent();
            self.out.split(between);
            self.statements(block, between);
            self.out.dedent_after_comments();
            self.out.split(between);
        }
        self.out.token();
    }

    fn expr(&mut self, expr: &Expr) {
        self.out.node(expr.span);
        match expr.kind {
            ExprKind::Number(_) | ExprKind::Str(_) | ExprKind::Name(_) => self.out.token(),
            ExprKind::Parentheses(_) if self.out.peek().starts_with('"') => self.out.token(),
            ExprKind::Parentheses(inner) => self.sequence(expr.span, std::slice::from_ref(inner)),
            ExprKind::Product(items) | ExprKind::List(items) => self.sequence(expr.span, items),
            ExprKind::Block(block) => self.block(block),
            ExprKind::Function(function) => self.function(function),
            ExprKind::If(choice) => self.choice(choice),
            ExprKind::Switch(arms) => self.switch(expr.span, arms),
            ExprKind::Sign(sign, operand) => {
                self.out.token();
                let next = self.out.peek();
                if matches!(next, "-" | "!") && (self.has_operators || sign == Sign::Minus && next == "-") {
                    self.out.space();
                }
                self.expr(operand);
            }
            ExprKind::Apply(_) | ExprKind::Index(_) => self.application(expr, false),
            ExprKind::Binary(_) => self.operators(expr),
            ExprKind::Match(matching) => self.matching(expr.span, matching),
            ExprKind::Construct(construct) => self.construct(construct),
        }
    }

    fn sequence(&mut self, span: Span, items: &[Expr]) {
        if !self.hugs(span, items) {
            return self.bracketed(span, items, |item| item.span, Self::expr);
        }
        self.out.token();
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.words(1);
            }
            self.expr(item);
        }
        self.semicolons();
        self.out.token();
    }

    /// Whether one item does the breaking for its brackets, as the function in `each (fun (x) {` does.
    fn hugs(&self, span: Span, items: &[Expr]) -> bool {
        let has_brackets = |expr: &Expr| {
            use ExprKind::*;
            matches!(
                expr.kind,
                Product(_) | List(_) | Block(_) | Function(_) | Switch(_) | Match(_) | Construct(_)
            )
        };
        let can_hug = |item: &Expr| match item.kind {
            ExprKind::Apply([function, argument]) => function.name().is_some() && has_brackets(argument),
            ExprKind::If(_) => self.out.has_many_lines(item.span),
            _ => has_brackets(item),
        };
        if items.iter().any(|item| self.out.starts_line(item.span.start)) {
            return false;
        }
        match items {
            [only] => can_hug(only),
            _ => items.iter().any(|item| {
                can_hug(item)
                    && self.out.length(span) - self.out.length(item.span) <= BESIDE_HUGGED
                    && self.out.has_many_lines(item.span)
            }),
        }
    }

    /// Items that do not fit go between their brackets: on one line, else in rows if they are short, else one a
    /// line. The author's rows are kept in a list, and after a bracket that ends its line.
    fn bracketed<T>(&mut self, span: Span, items: &[T], span_of: fn(&T) -> Span, write: fn(&mut Self, &T)) {
        self.out.open();
        let is_list = self.out.peek() == "[";
        let has_rows = (items.iter().take(if is_list { items.len() } else { 1 }))
            .any(|item| self.out.starts_line(span_of(item).start));
        self.out.token();
        // Breaking `(n)` would gain nothing.
        if self.out.length(span) <= 3 && !has_rows && !self.out.has_comment() {
            items.iter().for_each(|item| write(self, item));
            self.semicolons();
        } else {
            let is_packed =
                has_rows || items.iter().all(|item| self.out.length(span_of(item)) <= SHORT_ELEMENT);
            self.out.indent();
            self.out.split(if has_rows { Break::Hard } else { Break::Tight });
            self.out.open();
            for (index, item) in items.iter().enumerate() {
                if index > 0 {
                    self.out.token();
                    self.out.split(match is_packed {
                        _ if has_rows && self.out.starts_line(span_of(item).start) => Break::Hard,
                        true => Break::Fill,
                        false => Break::Line,
                    });
                }
                write(self, item);
            }
            self.semicolons();
            self.out.close();
            self.out.dedent_after_comments();
            self.out.split(Break::Tight);
        }
        self.out.token();
        self.out.close();
    }

    /// Branches break together, unless the author has spread some over lines.
    fn choice(&mut self, first: &If) {
        let mut chain = vec![first];
        while let Otherwise::If(choice, _) = chain[chain.len() - 1].otherwise {
            chain.push(choice);
        }
        let is_spread = chain.iter().any(|choice| {
            self.is_spread(choice.then)
                || matches!(choice.otherwise, Otherwise::Block(last) if self.is_spread(last))
        });
        let branch = if is_spread { Self::block } else { Self::braces };
        self.out.open();
        for choice in chain {
            self.out.words(1);
            self.expr(&choice.condition);
            self.out.space();
            branch(self, choice.then);
            if let Otherwise::Block(last) = choice.otherwise {
                self.before_branch(choice);
                branch(self, last);
            } else if let Otherwise::If(..) = choice.otherwise {
                self.before_branch(choice);
            }
        }
        self.out.close();
    }

    fn before_branch(&mut self, choice: &If) {
        if self.out.has_comment() {
            self.out.split(Break::Hard)
        } else {
            self.out.space()
        }
        self.out.words(usize::from(choice.has_else));
    }

    fn switch(&mut self, span: Span, arms: &[Arm]) {
        self.arms(span, None, arms, MAX_PAD, |this, arm| {
            this.expr(&arm.guard);
            arm.body
        });
    }

    /// A `switch` of either kind. `head` writes what stands between an arm's `|` and its arrow, and gives its block.
    fn arms<'t, T>(
        &mut self,
        span: Span,
        subject: Option<&Expr>,
        arms: &[T],
        max_pad: usize,
        head: impl Fn(&mut Self, &T) -> &'t Block<'t>,
    ) {
        let is_spread = self.out.has_many_lines(span);
        let between = if is_spread { Break::Hard } else { Break::Line };
        self.out.open();
        self.out.items.push(Item::Hang);
        self.out.token();
        if let Some(subject) = subject {
            self.out.space();
            self.expr(subject);
        }
        // Where the padding goes in each arm that may stay on one line, and the width before it.
        let mut heads: Vec<(usize, usize)> = Vec::new();
        for arm in arms {
            self.out.split(between);
            self.out.open();
            let start = self.out.items.len();
            self.out.words(1);
            let body = head(self, arm);
            self.out.space();
            let pad = self.out.items.len();
            self.out.items.push(Item::Pad(0));
            self.out.words(1);
            self.block(body);
            self.out.close();
            if is_spread && !self.out.items[start..].iter().any(|item| item.ends_line()) {
                heads.push((pad, self.out.items[start..pad].iter().map(|item| item.width()).sum()));
            }
        }
        let widest = heads.iter().map(|&(_, width)| width).max().unwrap_or(0);
        if heads.iter().all(|&(_, width)| widest - width <= max_pad) {
            heads.into_iter().for_each(|(pad, width)| self.out.items[pad] = Item::Pad(widest - width));
        }
        self.out.split(between);
        self.out.token();
        self.out.dedent();
        self.out.close();
    }

    /// The author's line ends are kept, since `print 1` and `print 2` on two lines are one application.
    fn application(&mut self, chain: &Expr, is_statement: bool) {
        let (mut head, mut links) = (chain, Vec::new());
        while let ExprKind::Apply([left, right]) | ExprKind::Index([left, right]) = head.kind {
            links.push((matches!(head.kind, ExprKind::Index(_)), right));
            head = left;
        }
        self.expr(head);
        // Where the last operand ends, if it is a name that is an argument.
        let mut argument_end = None;
        for (is_index, operand) in links.into_iter().rev() {
            let last_end = std::mem::replace(
                &mut argument_end,
                operand.name().filter(|_| !is_index).map(|it| it.span.end),
            );
            if is_index {
                // `f x .0` shows that the result is indexed, and `f x.0` gets a warning.
                if last_end.is_some_and(|end| end + 1 < operand.span.start) {
                    self.out.space();
                }
                self.index(operand);
                continue;
            }
            let start = operand.span.start;
            if self.out.starts_line(start) {
                let is_level =
                    is_statement && self.out.indentation(start) <= self.out.indentation(chain.span.start);
                self.out.split(if is_level { Break::Hard } else { Break::Continue });
            } else if matches!(operand.kind, ExprKind::Name(_) | ExprKind::Number(_) | ExprKind::Str(_)) {
                self.out.split(Break::Spill);
            } else {
                self.out.space();
            }
            self.expr(operand);
        }
    }

    fn index(&mut self, index: &Expr) {
        // `1.0` would be one number.
        let last = self.out.previous(0);
        if last.starts_with(|c: char| c.is_ascii_digit() || c == '.') && self.out.previous(1) != "." {
            self.out.space();
        }
        self.out.token();
        self.expr(index);
    }

    /// A run of operators of one priority. Tight ones fill their lines; loose ones, like `&&`, get one each.
    fn operators(&mut self, chain: &Expr) {
        let ExprKind::Binary(top) = chain.kind else { return };
        let priority = top.operator.priority();
        let (mut pending, mut operands) = (vec![chain], Vec::new());
        while let Some(expr) = pending.pop() {
            match expr.kind {
                ExprKind::Binary(binary) if binary.operator.priority() == priority => {
                    pending.extend([&binary.right, &binary.left]);
                }
                _ => operands.push(expr),
            }
        }
        let is_spread = operands
            .windows(2)
            .any(|pair| self.out.has_many_lines(Span { start: pair[0].span.end, end: pair[1].span.start }));
        let between = match priority {
            0.. => Break::Fill,
            _ if is_spread => Break::Hard,
            _ if self.out.has_many_lines(chain.span) => Break::Fill,
            _ => Break::Line,
        };
        self.out.open();
        self.expr(operands[0]);
        for operand in &operands[1..] {
            // The lines inside `l @ [` are indented for the bracket alone.
            let hugs = between == Break::Fill && !is_spread && self.out.has_many_lines(operand.span);
            if hugs {
                self.out.split(Break::Spill);
            } else {
                self.out.indent();
                self.out.split(between);
            }
            self.out.words(1);
            self.expr(operand);
            if !hugs {
                self.out.dedent();
            }
        }
        self.out.close();
    }
}
