//! Turns a checked program into globals. After lambda lifting, each `case` becomes one too, applied to the variables
//! that it uses. The template machine runs these bodies as they are, and the other two compile them.

use super::pattern::{Clause, Match, Shape, Test};
use crate::lifting::Lifter;
use llc_frontend::Span;
use llc_frontend::core::checked::{self, Binary, Builtin, Expr, Pattern, Variable};
use llc_frontend::ir::Constructors;
use rustc_hash::FxHashMap;

/// An index into the environment of one instantiation.
pub type Slot = u32;
/// An index into [`Lifted::sites`].
pub type SiteId = u32;
/// An index into [`Lifted::globals`].
pub type GlobalId = u32;

pub struct Lifted {
    pub globals: Vec<Global>,
    /// How many of the globals, from the first on, are top-level definitions.
    pub definitions: usize,
    pub sites: Vec<Site>,
    pub main: GlobalId,
    pub constructors: Constructors,
}

/// A place in the source, and the global whose body holds it.
pub struct Site {
    pub span: Span,
    pub global: GlobalId,
}

#[derive(Default)]
pub struct Global {
    /// What errors call it.
    pub name: String,
    /// What traces and listings call it: `f.case`, or `f.lambda~2` for the second of that name.
    pub label: String,
    pub is_from_prelude: bool,
    pub site: SiteId,
    /// The site of the top-level definition that it is part of.
    pub owner: SiteId,
    /// Where each argument goes. For a `case`, those after the scrutinee.
    pub parameters: Vec<Slot>,
    pub slots: u32,
    pub body: Body,
    /// The globals that instantiating it can reach.
    pub mentions: Vec<GlobalId>,
}

pub enum Body {
    Supercombinator(Template),
    /// Sorted by tag.
    Case(Vec<Alternative>),
    Match(Match),
}

impl Default for Body {
    fn default() -> Body {
        Body::Case(Vec::new())
    }
}

pub struct Alternative {
    pub tag: u32,
    pub binders: Vec<Slot>,
    pub body: Template,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Builtin(Builtin),
    Binary(Binary),
    /// One `case` of the program.
    Case(GlobalId),
}

pub enum Template {
    Number(i64),
    Local(Slot),
    Global(GlobalId),
    Primitive(Primitive, SiteId),
    /// Has at least one argument.
    Apply(Box<Template>, Vec<Template>, SiteId),
    /// Has at least one link.
    Chain(Box<Template>, Vec<(Binary, SiteId, Template)>),
    Let {
        recursive: bool,
        bindings: Vec<(Slot, Template)>,
        body: Box<Template>,
    },
}

impl Global {
    /// A `case` also takes its scrutinee.
    pub fn arity(&self) -> usize {
        self.parameters.len() + usize::from(self.is_case())
    }

    pub fn is_case(&self) -> bool {
        !matches!(self.body, Body::Supercombinator(_))
    }
}

impl Lifted {
    pub fn global(&self, global: GlobalId) -> &Global {
        &self.globals[global as usize]
    }

    pub fn arity(&self, primitive: Primitive) -> usize {
        match primitive {
            Primitive::Builtin(builtin) => builtin.arity() as usize,
            Primitive::Binary(_) => 2,
            Primitive::Case(global) => self.global(global).arity(),
        }
    }

    pub fn label(&self, primitive: Primitive) -> String {
        match primitive {
            Primitive::Builtin(builtin) => builtin.name(&self.constructors),
            Primitive::Binary(operator) => operator.symbol().into(),
            Primitive::Case(global) => self.global(global).label.clone(),
        }
    }

    pub fn span(&self, site: SiteId) -> Span {
        self.sites[site as usize].span
    }

    /// Any lambdas that it still has go through the simple lifter.
    pub fn new(program: &checked::Program) -> Lifted {
        let program = &Lifter::Simple.lift(program.clone(), "").expect("its captures are within the limit");
        let (definitions, constructors) = (program.definitions.len(), program.constructors.clone());
        let code =
            Lifted { globals: Vec::new(), definitions, sites: Vec::new(), main: program.main, constructors };
        let mut builder =
            Builder { code, scope: Scope::default(), labels: FxHashMap::default(), is_in_prelude: false };
        for definition in &program.definitions {
            builder.is_in_prelude = definition.prelude.is_some();
            builder.declare(&definition.name, definition.name.clone(), definition.span);
        }
        for (definition, global) in program.definitions.iter().zip(0..) {
            builder.scope = Scope {
                global,
                owner: builder.code.global(definition.part_of.unwrap_or(global)).site,
                ..Scope::default()
            };
            builder.is_in_prelude = definition.prelude.is_some();
            let parameters = (0..definition.arity).map(|variable| builder.scope.bind(variable)).collect();
            let body = Body::Supercombinator(builder.template(&definition.body));
            let scope = std::mem::take(&mut builder.scope);
            builder.define(scope, parameters, body);
        }
        builder.code
    }
}

struct Builder {
    code: Lifted,
    scope: Scope,
    /// How often each label has been given.
    labels: FxHashMap<String, u32>,
    is_in_prelude: bool,
}

/// The global being built.
#[derive(Default)]
struct Scope {
    global: GlobalId,
    owner: SiteId,
    slots: FxHashMap<Variable, Slot>,
    /// How many slots are given out. The parts of a pattern have some without being variables.
    size: u32,
    /// The variables that it has used without binding them.
    free: Vec<(Variable, Slot)>,
    mentions: Vec<GlobalId>,
}

impl Scope {
    fn fresh(&mut self) -> Slot {
        self.size += 1;
        self.size - 1
    }

    fn bind(&mut self, variable: Variable) -> Slot {
        let slot = self.slots.get(&variable).copied().unwrap_or_else(|| self.fresh());
        self.slots.insert(variable, slot);
        slot
    }

    /// Adds the tests that a pattern makes of what `subject` holds, and binds its variables.
    fn flatten(&mut self, pattern: &Pattern, subject: Slot, tests: &mut Vec<Test>) {
        match *pattern {
            Pattern::Any => {}
            Pattern::Variable(variable) => _ = self.slots.insert(variable, subject),
            Pattern::Number(number) => {
                tests.push(Test { subject, shape: Shape::Number(number), fields: Vec::new() })
            }
            Pattern::Constructor(tag, ref parts, _) => {
                let fields: Vec<Slot> = parts.iter().map(|_| self.fresh()).collect();
                tests.push(Test {
                    subject,
                    shape: Shape::Data { tag, fields: parts.len() },
                    fields: fields.clone(),
                });
                parts.iter().zip(fields).for_each(|(part, field)| self.flatten(part, field, tests));
            }
        }
    }

    fn bind_all(&mut self, variables: &[Variable]) -> Vec<Slot> {
        variables.iter().map(|&variable| self.bind(variable)).collect()
    }

    fn find(&mut self, variable: Variable) -> Template {
        let is_new = !self.slots.contains_key(&variable);
        let slot = self.bind(variable);
        if is_new {
            self.free.push((variable, slot));
        }
        Template::Local(slot)
    }

    fn mention(&mut self, global: GlobalId) -> Template {
        self.mentions.push(global);
        Template::Global(global)
    }
}

impl Builder {
    fn declare(&mut self, name: &str, label: String, span: Span) -> GlobalId {
        let (global, label) = (self.code.globals.len() as GlobalId, self.numbered(label));
        let site = self.code.sites.len() as SiteId;
        self.code.sites.push(Site { span, global });
        self.code.globals.push(Global { name: name.into(), label, site, ..Global::default() });
        global
    }

    /// The copies of a prelude function differ only in their places, so they share a label.
    fn numbered(&mut self, label: String) -> String {
        let uses = self.labels.entry(label.clone()).or_default();
        *uses += u32::from(!self.is_in_prelude);
        match *uses + u32::from(self.is_in_prelude) {
            1 => label,
            number => format!("{label}~{number}"),
        }
    }

    fn define(&mut self, mut scope: Scope, parameters: Vec<Slot>, body: Body) {
        scope.mentions.sort_unstable();
        scope.mentions.dedup();
        let global = &mut self.code.globals[scope.global as usize];
        (global.owner, global.slots, global.mentions) = (scope.owner, scope.size, scope.mentions);
        (global.parameters, global.body, global.is_from_prelude) = (parameters, body, self.is_in_prelude);
    }

    fn site(&mut self, span: Span) -> SiteId {
        self.code.sites.push(Site { span, global: self.scope.global });
        self.code.sites.len() as SiteId - 1
    }

    fn template(&mut self, expr: &Expr) -> Template {
        match expr {
            Expr::Number(value) => Template::Number(*value),
            Expr::Variable(variable) => self.scope.find(*variable),
            Expr::Global(global) => self.scope.mention(*global),
            Expr::Builtin(builtin, span) => {
                Template::Primitive(Primitive::Builtin(*builtin), self.site(*span))
            }
            Expr::Apply(head, arguments, span) => {
                let head = Box::new(self.template(head));
                Template::Apply(head, arguments.iter().map(|e| self.template(e)).collect(), self.site(*span))
            }
            Expr::Chain(first, links) => {
                let first = Box::new(self.template(first));
                let links = links.iter().map(|(op, at, e)| (*op, self.site(*at), self.template(e)));
                Template::Chain(first, links.collect())
            }
            Expr::Let { recursive, bindings, body } => {
                let slots: Vec<Slot> =
                    bindings.iter().map(|(variable, _)| self.scope.bind(*variable)).collect();
                let bindings =
                    slots.into_iter().zip(bindings.iter().map(|(_, e)| self.template(e))).collect();
                Template::Let { recursive: *recursive, bindings, body: Box::new(self.template(body)) }
            }
            Expr::Case(scrutinee, alternatives, span) => {
                self.case(scrutinee, *span, |builder| builder.alternatives(alternatives))
            }
            Expr::Match(scrutinee, clauses, span) => {
                self.case(scrutinee, *span, |builder| builder.clauses(clauses))
            }
            Expr::Lambda(_) => unreachable!("the lambdas have been lifted"),
        }
    }

    /// Defines a global for the alternatives, and gives its application to the scrutinee and their free variables.
    fn case(&mut self, scrutinee: &Expr, span: Span, body: impl FnOnce(&mut Builder) -> Body) -> Template {
        let mut arguments = vec![self.template(scrutinee)];
        let name = format!("{:.80}", self.code.globals[self.scope.global as usize].name);
        let global = self.declare(&name, format!("{name}.case"), span);
        let inner = Scope { global, owner: self.scope.owner, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, inner);
        let body = body(self);
        let inner = std::mem::replace(&mut self.scope, outer);

        arguments.extend(inner.free.iter().map(|&(variable, _)| self.scope.find(variable)));
        let parameters = inner.free.iter().map(|&(_, slot)| slot).collect();
        self.define(inner, parameters, body);
        Template::Apply(Box::new(self.scope.mention(global)), arguments, self.site(span))
    }

    fn clauses(&mut self, clauses: &[checked::Clause]) -> Body {
        let (subject, mut built) = (self.scope.fresh(), Vec::new());
        for checked::Clause { pattern, body } in clauses {
            let mut tests = Vec::new();
            self.scope.flatten(pattern, subject, &mut tests);
            built.push(Clause { tests, body: self.template(body) });
            // Nothing reaches those after a pattern that matches anything.
            if matches!(pattern, Pattern::Any | Pattern::Variable(_)) {
                break;
            }
        }
        Body::Match(Match { subject, clauses: built })
    }

    fn alternatives(&mut self, alternatives: &[checked::Alternative]) -> Body {
        let mut built = Vec::new();
        for checked::Alternative { tag, binders, body } in alternatives {
            built.push(Alternative {
                tag: *tag,
                binders: self.scope.bind_all(binders),
                body: self.template(body),
            });
        }
        built.sort_by_key(|alternative| alternative.tag);
        Body::Case(built)
    }
}
