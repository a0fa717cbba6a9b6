//! The book's `rename`, for a program that is printed as one file. No name in that hides another.

use super::tree;
use llc_frontend::core::checked::{Builtin, Expr, Pattern, Program, Variable};
use llc_frontend::core::{lexer, prelude};
use llc_frontend::{Code, Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Longer names are cut, since each may be written many more times than it was in the source.
const LONGEST: usize = 100;

#[derive(Default)]
pub struct Names {
    /// For each definition.
    pub globals: Vec<String>,
    /// Whether each is printed. The prelude's need not be, unless a constructor has taken its name.
    pub is_printed: Vec<bool>,
    /// The declared types that the program mentions.
    pub types: BTreeSet<u32>,
    taken: FxHashSet<String>,
    constructors: FxHashSet<String>,
    /// The last number that was put after each name.
    suffixes: FxHashMap<String, u32>,
    locals: FxHashMap<Variable, String>,
}

/// What a program mentions, besides its own definitions and variables.
#[derive(Default)]
struct Mentions {
    predefined: Vec<String>,
    /// Tags, with the place of a mention, and how a pattern writes one of the prelude's.
    tags: Vec<(u32, Span)>,
    patterns: Vec<(String, Span)>,
}

impl Names {
    /// Fails if two files give one name to different constructors, for a constructor prints by its name.
    pub fn new(program: &Program, source: &str) -> Result<Names, Diagnostic> {
        let (mut names, table, mentions) =
            (Names::default(), &program.constructors, mentions(program, source));
        for &(tag, span) in &mentions.tags {
            if let Some(constructor) = table.get(tag).filter(|it| names.types.insert(it.of_type)) {
                let tags = table.types()[constructor.of_type as usize].tags.clone();
                if let Some(it) = tags
                    .filter_map(|tag| table.get(tag))
                    .find(|it| !names.constructors.insert(it.name.clone()))
                {
                    return Err(clash(&it.name, span));
                }
            }
        }
        if let Some((name, span)) =
            mentions.patterns.iter().find(|(name, _)| names.constructors.contains(name))
        {
            return Err(clash(name, *span));
        }
        names.taken =
            names.constructors.iter().cloned().chain(mentions.predefined).chain(["main".into()]).collect();
        let predefined = program.definitions.iter().filter(|it| it.prelude.is_some());
        names.taken.extend(predefined.map(|it| it.name.clone()));
        for (definition, index) in program.definitions.iter().zip(0..) {
            let is_printed = definition.prelude.is_none() || names.constructors.contains(&definition.name);
            let name = match is_printed {
                _ if index == program.main => "main".into(),
                true => names.unused(&definition.name),
                false => definition.name.clone(),
            };
            names.globals.push(name);
            names.is_printed.push(is_printed);
        }
        Ok(names)
    }

    /// The prelude's name for a `Pack`, if the source has that at `span`, and it means the same here.
    pub fn predefined<'s>(&self, tag: u32, arity: u32, span: Span, source: &'s str) -> Option<&'s str> {
        written_name(tag, arity, span, source).filter(|name| !self.constructors.contains(*name))
    }

    /// Names a variable, and tells whether it needed that: a lambda binds again those that it has abstracted.
    pub fn bind(&mut self, variable: Variable, wanted: &str) -> bool {
        let is_new = !self.locals.contains_key(&variable);
        if is_new {
            let name = self.unused(wanted);
            self.locals.insert(variable, name);
        }
        is_new
    }

    pub fn unbind(&mut self, variable: Variable) {
        self.locals.remove(&variable).map(|name| self.taken.remove(&name));
    }

    pub fn local(&self, variable: Variable) -> &str {
        &self.locals[&variable]
    }

    /// Lets the numbers after local names start again.
    pub fn end_definition(&mut self) {
        self.suffixes = FxHashMap::default();
    }

    fn unused(&mut self, wanted: &str) -> String {
        let stem: String =
            wanted.chars().take(LONGEST).map(|c| if lexer::is_in_name(c) { c } else { '_' }).collect();
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    }
}

fn written_name(tag: u32, arity: u32, span: Span, source: &str) -> Option<&str> {
    source.get(span.range()).filter(|name| prelude::constructor(name) == Some((tag, arity)))
}

fn mentions(program: &Program, source: &str) -> Mentions {
    let mut mentions = Mentions::default();
    for definition in program.definitions.iter().filter(|it| it.prelude.is_none()) {
        tree::visit(&mut definition.body.clone(), |expr| match *expr {
            Expr::Builtin(Builtin::Pack { tag, arity }, span) => {
                mentions.tags.push((tag, span));
                mentions.predefined.extend(written_name(tag, arity, span, source).map(String::from));
            }
            Expr::Builtin(builtin, _) => mentions.predefined.push(builtin.name(&program.constructors)),
            Expr::Match(_, ref clauses, _) => {
                let mut pending = Vec::from_iter(clauses.iter().map(|clause| &clause.pattern));
                while let Some(pattern) = pending.pop() {
                    let &Pattern::Constructor(tag, ref fields, span) = pattern else { continue };
                    mentions.tags.push((tag, span));
                    mentions.patterns.extend(
                        written_name(tag, fields.len() as u32, span, source).map(|it| (it.into(), span)),
                    );
                    pending.extend(fields);
                }
            }
            _ => {}
        });
    }
    mentions
}

fn clash(name: &str, span: Span) -> Diagnostic {
    let message =
        format!("one file cannot hold this program, in which `{name:.LONGEST$}` is two constructors");
    Diagnostic::error(Code::AmbiguousName, message, span).with_hint("rename one of them")
}
