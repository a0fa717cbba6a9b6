//! Patterns: those of a `switch` with a subject, of `let` and of parameters.

use super::Lowerer;
use super::expr::{NOTHING, Position, number};
use super::scope::{Place, block_of};
use crate::Span;
use crate::ir::{self, Const, Lang, Local, Mismatch, Op, Stmt};
use crate::llang::data::Converter;
use crate::llang::syntax::{ExprKind, Match, MatchArm, Name, Pattern, Symbol};
use crate::patterns::{self, Arm, ArmCode, Subject, Target};
use rustc_hash::FxHashMap;

impl Target for Lowerer<'_> {
    fn local(&mut self) -> Local {
        self.new_local(self.level())
    }

    fn text(&mut self, text: &str) -> Const {
        let symbol = self.reader.shared.symbols.find(text).unwrap_or_else(|| self.reader.intern_copy(text));
        Const::Str(self.name_number(symbol))
    }
}

impl<'a> Lowerer<'a> {
    fn convert(
        &self,
        pattern: Pattern,
        is_arm: bool,
        variable: &mut dyn FnMut(Name) -> patterns::Pattern,
    ) -> patterns::Pattern {
        let text = |symbol| self.text(symbol);
        Converter { data: &self.resolver.names.data, text: &text, is_arm, variable }.pattern(pattern)
    }

    fn in_local(&mut self, value: ir::Expr, statements: &mut Vec<Stmt>) -> Local {
        let local = self.local();
        statements.push(Stmt::Let(local, value));
        local
    }

    fn compile_match(
        &mut self,
        subject: Subject,
        arms: Vec<(Arm, ArmCode)>,
        what: Mismatch,
        at: Span,
    ) -> ir::Expr {
        let (arms, code): (Vec<Arm>, Vec<ArmCode>) = arms.into_iter().unzip();
        // Only Core's matches ask which tags are declared.
        let declared = &ir::Constructors::default();
        let matching =
            patterns::Match { lang: Lang::L, declared, subject, arms: &arms, what, site: self.site(at) };
        let (code, depth) = patterns::lower(&matching, code, self).unwrap_or_else(|too_deep| {
            self.error.get_or_insert(too_deep.error(at));
            (NOTHING, 0)
        });
        self.match_depth = self.match_depth.max(depth);
        code
    }

    pub fn match_switch(&mut self, matching: &'a Match<'a>, span: Span, position: Position) -> ir::Expr {
        let mut statements = Vec::new();
        let subject = match matching.subject.bare().kind {
            ExprKind::Product(items @ [_, _, ..]) => {
                let values = self.all_needed(items);
                Subject::Parts(
                    values.into_iter().map(|value| self.in_local(value, &mut statements)).collect(),
                )
            }
            _ => {
                let value = self.needed(&matching.subject, position.first_part());
                Subject::Whole(self.in_local(value, &mut statements))
            }
        };
        let level = self.level();
        self.frames[level].open_branches += 1;
        let arms = matching.arms.iter().map(|arm| self.arm(arm)).collect();
        self.frames[level].open_branches -= 1;
        ir::Expr::block(statements, self.compile_match(subject, arms, Mismatch::Arms, matching.head(span)))
    }

    fn arm(&mut self, arm: &'a MatchArm<'a>) -> (Arm, ArmCode) {
        let (mut symbols, mut numbers): (Vec<Symbol>, _) = (Vec::new(), FxHashMap::default());
        let mut variable = |Name { symbol, .. }| match Lowerer::text(self, symbol) {
            "_" => patterns::Pattern::Any,
            _ => patterns::Pattern::Variable(*numbers.entry(symbol).or_insert_with(|| {
                symbols.push(symbol);
                symbols.len() as u32 - 1
            })),
        };
        let patterns =
            arm.patterns.iter().map(|pattern| self.convert(*pattern, true, &mut variable)).collect();

        let outer_depth = std::mem::take(&mut self.match_depth);
        self.open_scope(arm.body);
        let variables: Vec<Local> = symbols.iter().map(|_| self.local()).collect();
        symbols.iter().zip(&variables).for_each(|(symbol, local)| self.preset(*symbol, Place::Local(*local)));
        let retry = arm.guard.map(|_| self.local());
        let value = match arm.guard.as_ref().zip(retry) {
            Some((guard, label)) => {
                self.guarded(guard, arm.body, Position::Last, |_, _| ir::Expr::Jump(label, Vec::new()))
            }
            None => self.statements(arm.body, Position::Last),
        };
        let (code, depth) =
            (block_of(self.close_scope(), value), std::mem::replace(&mut self.match_depth, outer_depth));
        (Arm { patterns, has_guard: retry.is_some() }, ArmCode { variables, code, retry, depth })
    }

    /// Matches a part of the pattern of a `let` or a parameter, and adds its names with the locals that hold them.
    pub fn match_leaf(
        &mut self,
        pattern: Pattern,
        value: Local,
        found: &mut Vec<(Name, Local)>,
        code: &mut Vec<Stmt>,
    ) {
        match pattern {
            Pattern::Name(name) => return found.push((name, value)),
            Pattern::Group([], _) => return,
            _ => {}
        }
        let mut names = Vec::new();
        let converted = self.convert(pattern, false, &mut |name| {
            names.push(name);
            patterns::Pattern::Variable(names.len() as u32 - 1)
        });
        // What follows is not put in the match's arm, or a long row of `let`s would nest.
        let (variables, mut assignments): (Vec<Local>, _) =
            (names.iter().map(|_| self.local()).collect(), Vec::new());
        for (name, variable) in names.into_iter().zip(&variables) {
            let local = self.in_local(ir::Expr::Const(Const::Unbound), code);
            assignments.push(Stmt::Assign(local, ir::Expr::Local(*variable)));
            found.push((name, local));
        }
        let arm = Arm { patterns: vec![converted], has_guard: false };
        let assign =
            ArmCode { variables, code: ir::Expr::block(assignments, NOTHING), retry: None, depth: 0 };
        code.push(Stmt::Do(self.compile_match(
            Subject::Whole(value),
            vec![(arm, assign)],
            Mismatch::Pattern,
            pattern.span(),
        )));
    }

    /// `let pattern = value`. The products at its top are checked first, as a call checks them. Nothing is bound
    /// unless all of it matches.
    pub fn let_pattern(
        &mut self,
        pattern: Pattern,
        value: ir::Expr,
        position: Position,
        nested: &mut Vec<Stmt>,
    ) {
        let (mut code, mut found) = (Vec::new(), Vec::new());
        let whole = self.in_local(value, &mut code);
        if let Pattern::Group(..) = pattern.bare() {
            let matcher = self.matcher(pattern);
            let matcher = self.op(Op::Closure(matcher), [], pattern.span());
            code.push(Stmt::Do(self.op(Op::Apply, [matcher, ir::Expr::Local(whole)], pattern.span())));
        }
        self.take_apart(pattern, whole, &mut found, &mut code);
        code.into_iter().for_each(|statement| self.emit(statement, position, nested));
        found
            .into_iter()
            .for_each(|(name, local)| self.bind_name(name, ir::Expr::Local(local), position, nested));
    }

    fn take_apart(
        &mut self,
        pattern: Pattern,
        value: Local,
        found: &mut Vec<(Name, Local)>,
        code: &mut Vec<Stmt>,
    ) {
        let Pattern::Group(parts, span) = pattern.bare() else {
            return self.match_leaf(pattern.bare(), value, found, code);
        };
        for (part, index) in parts.iter().zip(0u32..) {
            let element = self.op(Op::Index, [ir::Expr::Local(value), number(index.into())], span);
            let element = self.in_local(element, code);
            self.take_apart(*part, element, found, code);
        }
    }
}
