//! A checked program as Core text.

use super::levels::Levels;
use super::names::Names;
use super::{Excess, tree};
use llc_frontend::core::checked::{Binary, Builtin, Definition, Expr, Lambda, Pattern, Program, Variable};
use llc_frontend::ir::Arith;
use llc_frontend::source::ROOT;
use llc_frontend::{Diagnostic, SourceMap, core};
use std::fmt::Write;

/// Deeper code is not indented further, so that the text stays linear in size.
const MAX_INDENT: usize = 20;

/// What the comments beside the lambdas and the local definitions say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notes {
    None,
    Free,
    Levels,
}

/// How tightly a form holds together, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Open,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

/// Fails unless llc can read the text again.
pub fn readable_program(lifted: &Program, source: &str) -> Result<String, Diagnostic> {
    let (text, starts) = with_starts(lifted, source, Notes::None, &[])?;
    let files = SourceMap::from(text.as_str());
    match core::parse(&files, ROOT, false).errors.first() {
        None => Ok(text),
        Some(error) => {
            let index = starts.partition_point(|&start| start <= error.span.start as usize).saturating_sub(1);
            Err(Excess::Nesting.at(lifted, index))
        }
    }
}

pub fn program(
    program: &Program,
    source: &str,
    notes: Notes,
    levels: &[Levels],
) -> Result<String, Diagnostic> {
    Ok(with_starts(program, source, notes, levels)?.0)
}

/// Also gives where each definition starts in the text.
fn with_starts(
    program: &Program,
    source: &str,
    notes: Notes,
    levels: &[Levels],
) -> Result<(String, Vec<usize>), Diagnostic> {
    let (mut names, mut text, mut starts) = (Names::new(program, source)?, String::new(), Vec::new());
    for data_type in names.types.iter().map(|&index| &program.constructors.types()[index as usize]) {
        let constructors = data_type.tags.clone().filter_map(|tag| program.constructors.get(tag));
        let constructors =
            Vec::from_iter(constructors.map(|it| it.name.clone() + &" *".repeat(it.fields.len())));
        let _ = writeln!(text, "{} ::= {} ;", data_type.name, constructors.join(" | "));
    }
    for (index, definition) in program.definitions.iter().enumerate() {
        starts.push(text.len());
        if names.is_printed[index] {
            let levels = levels.get(index).map_or(&[][..], |levels| &levels.variables);
            let notes = if definition.prelude.is_some() { Notes::None } else { notes };
            let is_used = used_variables(definition);
            text += &names.globals[index];
            Printer {
                program,
                source,
                definition,
                notes,
                levels,
                is_used,
                names: &mut names,
                text: &mut text,
                indent: 0,
            }
            .definition();
        }
    }
    Ok((text, starts))
}

fn used_variables(definition: &Definition) -> Vec<bool> {
    let mut is_used = tree::table(definition);
    tree::visit(&mut definition.body.clone(), |expr| {
        if let Expr::Variable(variable) = expr {
            is_used[*variable as usize] = true;
        }
    });
    is_used
}

struct Printer<'p> {
    program: &'p Program,
    source: &'p str,
    definition: &'p Definition,
    notes: Notes,
    levels: &'p [u32],
    is_used: Vec<bool>,
    names: &'p mut Names,
    text: &'p mut String,
    indent: usize,
}

impl Printer<'_> {
    fn definition(&mut self) {
        let definition = self.definition;
        let bound = self.binders(0..definition.arity);
        self.put(" =");
        self.right_side(&definition.body, None, false);
        self.put(" ;\n");
        self.unbind(bound);
        self.names.end_definition();
    }

    /// What follows `=`, `->` or a lambda's `.`
    fn right_side(&mut self, body: &Expr, note: Option<String>, is_followed: bool) {
        let is_below = note.is_some() || matches!(body, Expr::Let { .. });
        self.text.extend(note.map(|note| format!(" -- {note}")));
        self.indent += usize::from(is_below);
        if is_below {
            self.new_line()
        } else {
            self.put(" ")
        }
        // An inner `case` would take the alternatives that follow.
        self.expr(body, if is_followed && ends_in_case(body) { Tightness::Atom } else { Tightness::Open });
        self.indent -= usize::from(is_below);
    }

    /// In parentheses, if it is looser than `least`.
    fn expr(&mut self, expr: &Expr, least: Tightness) {
        let (open, close) = if tightness(expr) < least { ("(", ")") } else { ("", "") };
        self.put(open);
        match expr {
            Expr::Number(number) => self.put(&number.to_string()),
            Expr::Variable(variable) => *self.text += self.names.local(*variable),
            Expr::Global(global) => *self.text += &self.names.globals[*global as usize],
            &Expr::Builtin(Builtin::Pack { tag, arity }, span) => self.constructor(tag, arity, span),
            Expr::Builtin(builtin, _) => self.put(&builtin.name(&self.program.constructors)),
            Expr::Apply(head, arguments, _) => {
                self.expr(head, Tightness::Application);
                for argument in arguments {
                    self.put(" ");
                    self.expr(argument, Tightness::Atom);
                }
            }
            Expr::Chain(first, links) => {
                let least = match tightness(expr) {
                    Tightness::Comparison => Tightness::Sum,
                    Tightness::Sum => Tightness::Product,
                    _ => Tightness::Application,
                };
                self.expr(first, least);
                for (operator, _, operand) in links {
                    self.text.extend([" ", operator.symbol(), " "]);
                    self.expr(operand, least);
                }
            }
            Expr::Let { recursive, bindings, body } => self.let_form(*recursive, bindings, body),
            Expr::Case(scrutinee, alternatives, _) => {
                self.case(scrutinee, alternatives, |this, alternative| {
                    this.put(&format!("<{}>", alternative.tag));
                    (this.binders(alternative.binders.iter().copied()), &alternative.body)
                })
            }
            Expr::Match(scrutinee, clauses, _) => self.case(scrutinee, clauses, |this, clause| {
                let mut bound = Vec::new();
                this.pattern(&clause.pattern, false, &mut bound);
                (bound, &clause.body)
            }),
            Expr::Lambda(lambda) => self.lambda(lambda),
        }
        self.put(close);
    }

    fn let_form(&mut self, recursive: bool, bindings: &[(Variable, Expr)], body: &Expr) {
        for (variable, value) in bindings {
            let unnamed = if matches!(value, Expr::Lambda(_)) { "sc" } else { "v" };
            self.names.bind(*variable, self.written(*variable).unwrap_or(unnamed));
        }
        self.put(if recursive { "letrec" } else { "let" });
        let is_listed = bindings.len() > 1;
        self.indent += usize::from(is_listed);
        for (index, (variable, value)) in bindings.iter().enumerate() {
            self.put(if index > 0 { " ;" } else { "" });
            if is_listed {
                self.new_line()
            } else {
                self.put(" ")
            }
            self.text.extend([self.names.local(*variable), " ="]);
            self.right_side(value, self.level(*variable), false);
        }
        self.indent -= usize::from(is_listed);
        self.new_line();
        self.put("in ");
        self.expr(body, Tightness::Open);
        self.unbind(bindings.iter().map(|(variable, _)| *variable).collect());
    }

    /// `head` writes what stands before an alternative's `->`, and gives its variables and its body.
    fn case<A>(
        &mut self,
        scrutinee: &Expr,
        alternatives: &[A],
        head: for<'a> fn(&mut Self, &'a A) -> (Vec<Variable>, &'a Expr),
    ) {
        self.put("case ");
        self.expr(scrutinee, Tightness::Open);
        self.put(" of");
        self.indent += 1;
        for (index, alternative) in alternatives.iter().enumerate() {
            let is_followed = index + 1 < alternatives.len();
            self.new_line();
            let (bound, body) = head(self, alternative);
            self.put(" ->");
            self.right_side(body, None, is_followed);
            self.put(if is_followed { " ;" } else { "" });
            self.unbind(bound);
        }
        self.indent -= 1;
    }

    fn pattern(&mut self, pattern: &Pattern, is_field: bool, bound: &mut Vec<Variable>) {
        match *pattern {
            Pattern::Any => self.put("_"),
            Pattern::Number(number) => self.put(&number.to_string()),
            Pattern::Variable(variable) => self.binder(variable, bound),
            Pattern::Constructor(tag, ref fields, span) => {
                let (open, close) = if is_field && !fields.is_empty() { ("(", ")") } else { ("", "") };
                self.put(open);
                self.constructor(tag, fields.len() as u32, span);
                for field in fields {
                    self.put(" ");
                    self.pattern(field, true, bound);
                }
                self.put(close);
            }
        }
    }

    fn constructor(&mut self, tag: u32, arity: u32, span: llc_frontend::Span) {
        match self.names.predefined(tag, arity, span, self.source) {
            Some(name) => self.put(name),
            None => self.put(&self.program.constructors.core_name(tag, arity as usize)),
        }
    }

    fn lambda(&mut self, Lambda { parameters, free, body, .. }: &Lambda) {
        let mut bound = Vec::new();
        for (index, &parameter) in parameters.iter().enumerate() {
            self.put(if index == 0 { "\\" } else { " " });
            self.binder(parameter, &mut bound);
        }
        self.put(".");
        let free = || Vec::from_iter(free.iter().map(|&variable| self.names.local(variable))).join(", ");
        let note = (self.notes == Notes::Free).then(|| format!("free: {{{}}}", free()));
        self.right_side(body, note.or(self.level(parameters[0])), false);
        self.unbind(bound);
    }

    /// Each after a space. Gives those that have come into scope.
    fn binders(&mut self, variables: impl Iterator<Item = Variable>) -> Vec<Variable> {
        let mut bound = Vec::new();
        for variable in variables {
            self.put(" ");
            self.binder(variable, &mut bound);
        }
        bound
    }

    fn binder(&mut self, variable: Variable, bound: &mut Vec<Variable>) {
        let wanted = self.written(variable).unwrap_or("v");
        if wanted == "_" && !self.is_used[variable as usize] {
            return self.put("_");
        }
        // A `_` that is read gets a name that no other `_` can hide.
        bound.extend(self.names.bind(variable, if wanted == "_" { "v" } else { wanted }).then_some(variable));
        *self.text += self.names.local(variable);
    }

    fn unbind(&mut self, variables: Vec<Variable>) {
        variables.into_iter().for_each(|variable| self.names.unbind(variable));
    }

    fn level(&self, variable: Variable) -> Option<String> {
        (self.notes == Notes::Levels).then(|| format!("level {}", self.levels[variable as usize]))
    }

    fn new_line(&mut self) {
        self.put("\n");
        self.put(&"  ".repeat(self.indent.min(MAX_INDENT)));
    }

    fn put(&mut self, text: &str) {
        *self.text += text;
    }
}

impl<'p> Printer<'p> {
    fn written(&self, variable: Variable) -> Option<&'p str> {
        self.definition
            .prelude
            .unwrap_or(self.source)
            .get(self.definition.variables[variable as usize].range())
    }
}

fn tightness(expr: &Expr) -> Tightness {
    match expr {
        Expr::Number(_) | Expr::Variable(_) | Expr::Global(_) | Expr::Builtin(..) => Tightness::Atom,
        Expr::Apply(..) => Tightness::Application,
        Expr::Chain(_, links) => match links[0].0 {
            Binary::Compare(_) => Tightness::Comparison,
            Binary::Arith(Arith::Add | Arith::Sub) => Tightness::Sum,
            Binary::Arith(_) => Tightness::Product,
        },
        Expr::Let { .. } | Expr::Case(..) | Expr::Match(..) | Expr::Lambda(_) => Tightness::Open,
    }
}

fn ends_in_case(mut expr: &Expr) -> bool {
    loop {
        match expr {
            Expr::Let { body, .. } => expr = body,
            Expr::Lambda(lambda) => expr = &lambda.body,
            _ => return matches!(expr, Expr::Case(..) | Expr::Match(..)),
        }
    }
}
