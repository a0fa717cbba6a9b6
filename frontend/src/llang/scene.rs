//! The code at the place of a run-time error, for hints that depend on how it is written.

use super::names::DefinitionKind;
use super::syntax::{Block, Expr, ExprKind, Function, If, Otherwise, Pattern, StatementKind, Target};
use super::{Analysis, Front, Session, predefined};
use crate::{Diagnostic, FileId, SourceMap, Span};
use bumpalo::Bump;

pub struct Scene<'a> {
    files: &'a SourceMap,
    file: FileId,
    session: Option<&'a Session>,
    analysis: Analysis<'a>,
}

/// Who gives a name its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Predefined,
    Embedder,
    /// At least in some runs. With the binding's place, unless an earlier input of a REPL has it.
    Program(Option<Span>),
}

/// A part of the tree that has a place.
#[derive(Clone, Copy)]
enum Node<'a> {
    Expr(&'a Expr<'a>),
    Block(&'a Block<'a>),
    If(&'a If<'a>, Span),
    Function(&'a Function<'a>),
}

impl<'a> Scene<'a> {
    /// Reads the file that has `offset` again. This recurses on its nesting.
    pub fn new(
        arena: &'a Bump,
        files: &'a SourceMap,
        session: Option<&'a Session>,
        offset: usize,
    ) -> Option<Self> {
        let file = files.file_at(offset)?;
        let session = session.filter(|_| !files[file].is_imported);
        let mut front = Front::new(arena, files, file, session);
        front.errors.is_empty().then(|| {
            front.resolve(files, session);
            Scene { files, file, session, analysis: front.into() }
        })
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.files.text()[span.range()]
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.analysis.warnings
    }

    /// The expression that has this span, or whose operator has.
    pub fn expr_at(&self, at: Span) -> Option<&'a Expr<'a>> {
        self.around(at).find_map(|node| match node {
            Node::Expr(expr) if expr.span == at => Some(expr.bare()),
            Node::Expr(expr @ Expr { kind: ExprKind::Binary(binary), .. }) if binary.operator_span == at => {
                Some(expr)
            }
            _ => None,
        })
    }

    /// `None` if the expression is no name.
    pub fn owner(&self, expr: &Expr) -> Option<Owner> {
        let names = &self.analysis.names;
        let mention = names.use_at(self.file, expr.bare().name()?.span.start)?;
        let (text, answer) = (self.text(mention.name.span), names.resolve(mention));
        Some(match answer.definitions.first() {
            Some(&id) => Owner::Program(Some(names.definitions[id as usize].name.span)),
            None if self.session.is_some_and(|session| session.knows(text)) => Owner::Program(None),
            None if self.files.granted.iter().any(|name| name == text) => Owner::Embedder,
            None => Owner::Predefined,
        })
    }

    /// How many arguments the function takes that this name surely has.
    pub fn arity(&self, expr: &Expr) -> Option<usize> {
        if self.owner(expr)? == Owner::Predefined {
            return predefined::arity(self.text(expr.bare().span));
        }
        match self.function(expr)?.parameters.bare() {
            Pattern::Group(parts @ [_, _, ..], _) => Some(parts.len()),
            _ => None,
        }
    }

    /// The program's function that an expression surely gives: one written there, or bound once to that name.
    pub fn function(&self, expr: &Expr) -> Option<&'a Function<'a>> {
        let (names, expr) = (&self.analysis.names, expr.bare());
        let place = match expr.name() {
            Some(name) => {
                let answer = names
                    .resolve(names.use_at(self.files.file_at(name.span.start as usize)?, name.span.start)?);
                let is_sure = answer.is_sure || !predefined::exists(self.text(name.span));
                let (&[id], true) = (&answer.definitions[..], is_sure) else { return None };
                let definition = names.definitions[id as usize];
                (!matches!(definition.kind, DefinitionKind::Parameter | DefinitionKind::Matched))
                    .then_some(definition.name.span)?
            }
            None => expr.span,
        };
        match self.around(place).last()? {
            Node::Function(function) => Some(function),
            Node::Block(block) => block.statements.iter().find_map(|it| match it.kind {
                StatementKind::Let(binding) => match (binding.target, binding.value.bare().kind) {
                    (Target::Name(name), ExprKind::Function(function)) if name.span == place => {
                        Some(function)
                    }
                    _ => None,
                },
                _ => None,
            }),
            _ => None,
        }
    }

    /// The nodes that hold a span, outermost first.
    fn around(&self, at: Span) -> impl Iterator<Item = Node<'a>> {
        let holds = move |node: &Node| node.span().start <= at.start && at.end <= node.span().end;
        let file = self.analysis.trees.iter().map(|tree| Node::Block(tree.body)).find(holds);
        std::iter::successors(file, move |node| node.children().into_iter().find(holds))
    }
}

impl<'a> Node<'a> {
    fn span(self) -> Span {
        match self {
            Node::Expr(&Expr { span, .. })
            | Node::Block(&Block { span, .. })
            | Node::Function(&Function { span, .. })
            | Node::If(_, span) => span,
        }
    }

    fn children(self) -> Vec<Node<'a>> {
        let exprs = |exprs: &'a [Expr<'a>]| exprs.iter().map(Node::Expr).collect();
        match self {
            Node::Function(function) => vec![Node::Block(function.body)],
            Node::If(choice, _) => {
                let otherwise = match choice.otherwise {
                    Otherwise::None => None,
                    Otherwise::Block(block) => Some(Node::Block(block)),
                    Otherwise::If(next, span) => Some(Node::If(next, span)),
                };
                [Node::Expr(&choice.condition), Node::Block(choice.then)]
                    .into_iter()
                    .chain(otherwise)
                    .collect()
            }
            Node::Block(block) => Vec::from_iter(block.statements.iter().flat_map(|it| match &it.kind {
                StatementKind::Expr(expr) => vec![Node::Expr(expr)],
                StatementKind::Let(binding) => {
                    let path = if let Target::Element(_, path) = binding.target { path } else { &[] };
                    path.iter().chain([&binding.value]).map(Node::Expr).collect()
                }
                StatementKind::Fun(function) => vec![Node::Function(function)],
                StatementKind::Infix(infix) => vec![Node::Expr(&infix.value)],
                StatementKind::Import(_) | StatementKind::Type(_) | StatementKind::Broken(_) => Vec::new(),
            })),
            Node::Expr(expr) => match expr.kind {
                ExprKind::Number(_) | ExprKind::Str(_) | ExprKind::Name(_) => Vec::new(),
                ExprKind::Parentheses(inner) | ExprKind::Sign(_, inner) => vec![Node::Expr(inner)],
                ExprKind::Product(items) | ExprKind::List(items) => exprs(items),
                ExprKind::Apply(sides) | ExprKind::Index(sides) => exprs(sides),
                ExprKind::Binary(binary) => vec![Node::Expr(&binary.left), Node::Expr(&binary.right)],
                ExprKind::Block(block) => vec![Node::Block(block)],
                ExprKind::If(choice) => vec![Node::If(choice, expr.span)],
                ExprKind::Switch(arms) => {
                    arms.iter().flat_map(|arm| [Node::Expr(&arm.guard), Node::Block(arm.body)]).collect()
                }
                ExprKind::Match(matching) => {
                    let arms = matching.arms.iter();
                    let arms =
                        arms.flat_map(|arm| arm.guard.iter().map(Node::Expr).chain([Node::Block(arm.body)]));
                    [Node::Expr(&matching.subject)].into_iter().chain(arms).collect()
                }
                ExprKind::Construct(construct) => {
                    construct.fields.iter().map(|(_, value)| Node::Expr(value)).collect()
                }
                ExprKind::Function(function) => vec![Node::Function(function)],
            },
        }
    }
}
