//! The IR of a match. A shared vertex of its graph is a join point, whose parameters are the fields that it needs and
//! that are not yet bound where it stands.

use super::decide::Purpose;
use super::graph::{Graph, Vertex};
use super::tree::{Node, NodeId, Place, SUBJECT, Test};
use super::{Arm, Literal, MAX_DEPTH, Pattern, Step, TooDeep};
use crate::ir::{
    Alt, Arith, Compare, Const, Constructors, Expr, JoinPoint, Label, Lang, Local, Mismatch, Native, Op,
    Primitive, Site, Stmt, TypeName,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The failure of a subject with more parts is worth a join point.
const FEW_PARTS: usize = 8;

/// The function that the code goes into.
pub trait Target {
    /// A new local, which may also serve as a label.
    fn local(&mut self) -> Local;
    /// The constant for a string. Only L-Lang has those.
    fn text(&mut self, text: &str) -> Const;
}

pub enum Subject {
    /// In Core it need not be evaluated.
    Whole(Local),
    /// The elements of a product, which is built only for a pattern that names all of it.
    Parts(Vec<Local>),
}

pub struct Match<'a> {
    pub lang: Lang,
    pub declared: &'a Constructors,
    pub subject: Subject,
    pub arms: &'a [Arm],
    pub what: Mismatch,
    pub site: Site,
}

pub struct ArmCode {
    /// The locals for the variables of its patterns, by their numbers.
    pub variables: Vec<Local>,
    pub code: Expr,
    /// The code ends in a jump to this, with no arguments, if the arm's guard is false.
    pub retry: Option<Label>,
    /// The greatest depth that [`lower`] has given for a match in the code.
    pub depth: usize,
}

/// Gives the code, and how deeply the tests of this match and of those in its arms nest.
pub fn lower(
    matching: &Match,
    code: Vec<ArmCode>,
    target: &mut impl Target,
) -> Result<(Expr, usize), TooDeep> {
    let parts = if let Subject::Parts(parts) = &matching.subject { Some(parts.len()) } else { None };
    let purpose =
        if matching.lang == Lang::Core { Purpose::Lazy(matching.declared) } else { Purpose::Strict };
    let mut emitter = Emitter {
        graph: Graph::new(matching.arms, purpose, parts, parts <= Some(FEW_PARTS))?,
        matching,
        code: code.into_iter().map(Some).collect(),
        target,
        locals: FxHashMap::default(),
        undo: Vec::new(),
        needs: FxHashMap::default(),
        points: FxHashMap::default(),
        deepest: 0,
    };
    for vertex in emitter.graph.shared.clone() {
        let mut needed = BTreeSet::new();
        emitter.find_needs(vertex, &mut needed, 0)?;
        emitter.needs.insert(vertex, needed);
    }
    match &matching.subject {
        Subject::Whole(local) => emitter.bind(SUBJECT, *local),
        Subject::Parts(parts) => {
            let places = emitter.fields(SUBJECT, 0, parts.len() as u32);
            places.into_iter().zip(parts).for_each(|(place, local)| emitter.bind(place, *local));
        }
    }
    let code = emitter.vertex(Vertex::Node(emitter.graph.tree.root), 0)?;
    Ok((code, emitter.deepest))
}

struct Emitter<'a, T> {
    graph: Graph,
    matching: &'a Match<'a>,
    code: Vec<Option<ArmCode>>,
    target: &'a mut T,
    /// The places that are in a local here, and what each binding has replaced.
    locals: FxHashMap<Place, Local>,
    undo: Vec<(Place, Option<Local>)>,
    /// For each shared vertex, the fields that it reads and does not bind.
    needs: FxHashMap<Vertex, BTreeSet<Place>>,
    /// Its label, and those of the fields that are its parameters.
    points: FxHashMap<Vertex, (Label, Vec<Place>)>,
    deepest: usize,
}

impl<T: Target> Emitter<'_, T> {
    fn bind(&mut self, place: Place, local: Local) {
        self.undo.push((place, self.locals.insert(place, local)));
    }

    /// Runs `inside`, and forgets what it has bound.
    fn scoped<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let mark = self.undo.len();
        let result = inside(self);
        for (place, old) in self.undo.drain(mark..).rev() {
            match old {
                Some(local) => self.locals.insert(place, local),
                None => self.locals.remove(&place),
            };
        }
        result
    }

    fn place(&mut self, outer: Place, step: Step) -> Place {
        self.graph.tree.places.add(Some((outer, step)))
    }

    fn fields(&mut self, data: Place, tag: u32, fields: u32) -> Vec<Place> {
        (0..fields).map(|index| self.place(data, Step::Field { tag, fields, index })).collect()
    }

    /// Each variable of a pattern, with its place.
    fn variables(&mut self, pattern: &Pattern, place: Place, found: &mut Vec<(u32, Place)>) {
        if let Pattern::Variable(variable) = pattern {
            found.push((*variable, place));
        }
        for (step, part) in pattern.parts().filter(|(_, part)| !matches!(part, Pattern::Any)) {
            let inner = self.place(place, step);
            self.variables(part, inner, found);
        }
    }

    fn find_needs(
        &mut self,
        vertex: Vertex,
        needed: &mut BTreeSet<Place>,
        depth: usize,
    ) -> Result<(), TooDeep> {
        let (mut read, mut switch) = (Vec::new(), None);
        match vertex {
            _ if depth > 2 * MAX_DEPTH => return Err(TooDeep),
            _ if let Some(known) = self.needs.get(&vertex) => {
                read.extend(known.iter().map(|place| (0, *place)))
            }
            Vertex::Node(node) => match self.graph.tree.nodes.get(node).clone() {
                Node::Matched { arm, pattern, .. } => {
                    self.variables(&self.matching.arms[arm].patterns[pattern], SUBJECT, &mut read)
                }
                Node::Switch { place, cases, .. } => {
                    read.push((0, place));
                    switch = Some((place, cases));
                }
                Node::Fail => {}
            },
            Vertex::Arm(_) => {}
        }
        for (_, mut place) in read {
            // Only a field cannot be read again from what holds it.
            while let Some((outer, step)) = *self.graph.tree.places.get(place)
                && !matches!(step, Step::Field { .. })
            {
                place = outer;
            }
            needed.extend(Some(place).filter(|place| *place != SUBJECT && !self.locals.contains_key(place)));
        }
        let successors =
            if self.needs.contains_key(&vertex) { Vec::new() } else { self.graph.successors(vertex) };
        for (index, next) in successors.into_iter().enumerate() {
            self.scoped(|this| {
                if let Some((place, cases)) = &switch
                    && let Some(&(Test::Constructor(tag, fields), _)) = cases.get(index)
                {
                    this.fields(*place, tag, fields).into_iter().for_each(|field| this.bind(field, 0));
                }
                this.find_needs(next, needed, depth + 1)
            })?;
        }
        Ok(())
    }

    fn op(&self, op: Op, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::op(op, operands, self.matching.site)
    }

    fn parts_of_subject(&self) -> Vec<Expr> {
        match &self.matching.subject {
            Subject::Whole(local) => vec![Expr::Local(*local)],
            Subject::Parts(parts) => parts.iter().copied().map(Expr::Local).collect(),
        }
    }

    /// The value at a place. If it is in no local yet, a statement puts it in one.
    fn read(&mut self, place: Place, statements: &mut Vec<Stmt>) -> Expr {
        if let Some(local) = self.locals.get(&place) {
            return Expr::Local(*local);
        }
        let value = match *self.graph.tree.places.get(place) {
            Some((outer, step)) => self.step(outer, step, statements),
            None => self.op(Op::Product, self.parts_of_subject()),
        };
        let local = self.target.local();
        statements.push(Stmt::Let(local, value));
        self.bind(place, local);
        Expr::Local(local)
    }

    fn step(&mut self, outer: Place, step: Step, statements: &mut Vec<Stmt>) -> Expr {
        let whole = self.read(outer, statements);
        let mut all_but = |kind: TypeName, count: u32| {
            let size = self.place(outer, Step::Size(kind));
            let size = self.read(size, statements);
            if count == 0 { size } else { self.op(Op::Arith(Arith::Sub), [size, number(count)]) }
        };
        let (op, operands) = match step {
            Step::Field { .. } => unreachable!("the test of its constructor has bound it"),
            Step::Size(kind) => (Op::Size(kind), vec![whole]),
            Step::Front(index) => (Op::Index, vec![whole, number(index)]),
            Step::Prefix(1) => (Op::Index, vec![whole, number(0)]),
            Step::Back(index) => (Op::Index, vec![whole, all_but(TypeName::List, index + 1)]),
            Step::Between(_, 1, 0) => (Op::Primitive(Primitive::Tail), vec![whole]),
            Step::Between(kind, front, back) => (SLICE, vec![whole, number(front), all_but(kind, back)]),
            Step::Prefix(count) => (SLICE, vec![whole, number(0), number(count)]),
            Step::Suffix(count) => {
                (SLICE, vec![whole, all_but(TypeName::Str, count), all_but(TypeName::Str, 0)])
            }
        };
        self.op(op, operands)
    }

    /// The code of a vertex, or a jump to it.
    fn edge(&mut self, to: NodeId, depth: usize) -> Result<Expr, TooDeep> {
        self.jump(Vertex::Node(to), Vec::new()).map_or_else(|| self.vertex(Vertex::Node(to), depth + 1), Ok)
    }

    fn jump(&self, to: Vertex, mut arguments: Vec<Expr>) -> Option<Expr> {
        let (label, places) = self.points.get(&to)?;
        arguments.extend(places.iter().map(|place| Expr::Local(self.locals[place])));
        Some(Expr::Jump(*label, arguments))
    }

    fn vertex(&mut self, vertex: Vertex, depth: usize) -> Result<Expr, TooDeep> {
        self.reach(depth)?;
        let shared = self.graph.dominated.remove(&vertex).unwrap_or_default();
        for point in &shared {
            let places = self.needs[point].iter().copied().filter(|place| !self.locals.contains_key(place));
            self.points.insert(*point, (self.target.local(), places.collect()));
        }
        let code = self.scoped(|this| match vertex {
            Vertex::Node(node) => this.node(node, depth),
            Vertex::Arm(arm) => this.arm(arm, depth),
        })?;
        let points: Vec<JoinPoint> = shared
            .into_iter()
            .map(|point| self.scoped(|this| this.point(point, depth + 1)))
            .collect::<Result<_, _>>()?;
        Ok(if points.is_empty() { code } else { Expr::Join(Box::new(code), points) })
    }

    fn reach(&mut self, depth: usize) -> Result<(), TooDeep> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_DEPTH { Err(TooDeep) } else { Ok(()) }
    }

    fn arm_variables(&self, arm: usize) -> &[Local] {
        &self.code[arm].as_ref().expect("an arm is emitted after the paths to it").variables
    }

    fn point(&mut self, vertex: Vertex, depth: usize) -> Result<JoinPoint, TooDeep> {
        let (label, places) = self.points[&vertex].clone();
        let mut parameters =
            if let Vertex::Arm(arm) = vertex { self.arm_variables(arm).to_vec() } else { Vec::new() };
        for place in places {
            let local = *parameters.push_mut(self.target.local());
            self.bind(place, local);
        }
        Ok(JoinPoint { label, parameters, body: self.vertex(vertex, depth)? })
    }

    fn arm(&mut self, arm: usize, depth: usize) -> Result<Expr, TooDeep> {
        let ArmCode { code, retry, depth: inner, .. } =
            self.code[arm].take().expect("an arm is emitted once");
        self.reach(depth + inner)?;
        let Some((label, next)) = retry.zip(self.graph.retries[arm]) else { return Ok(code) };
        let point = JoinPoint { label, parameters: Vec::new(), body: self.edge(next, depth)? };
        Ok(Expr::Join(Box::new(code), vec![point]))
    }

    fn node(&mut self, node: NodeId, depth: usize) -> Result<Expr, TooDeep> {
        let mut statements = Vec::new();
        let value = match self.graph.tree.nodes.get(node).clone() {
            Node::Fail if self.matching.lang == Lang::Core => self.op(Op::Unmatched(self.matching.what), []),
            Node::Fail => self.op(Op::Unmatched(self.matching.what), self.parts_of_subject()),
            Node::Matched { arm, pattern, .. } => self.matched(arm, pattern, &mut statements, depth)?,
            Node::Switch { place, cases, otherwise } => {
                self.switch(place, &cases, otherwise, &mut statements, depth)?
            }
        };
        Ok(Expr::block(statements, value))
    }

    fn matched(
        &mut self,
        arm: usize,
        pattern: usize,
        statements: &mut Vec<Stmt>,
        depth: usize,
    ) -> Result<Expr, TooDeep> {
        let mut variables = Vec::new();
        self.variables(&self.matching.arms[arm].patterns[pattern], SUBJECT, &mut variables);
        let mut values: Vec<(u32, Expr)> =
            variables.into_iter().map(|(variable, place)| (variable, self.read(place, statements))).collect();
        values.sort_by_key(|(variable, _)| *variable);
        let values = values.into_iter().map(|(_, value)| value);
        if self.points.contains_key(&Vertex::Arm(arm)) {
            return Ok(self.jump(Vertex::Arm(arm), values.collect()).expect("it is a join point"));
        }
        statements.extend(
            self.arm_variables(arm).iter().zip(values).map(|(local, value)| Stmt::Let(*local, value)),
        );
        self.vertex(Vertex::Arm(arm), depth)
    }

    fn switch(
        &mut self,
        mut place: Place,
        cases: &[(Test, NodeId)],
        otherwise: NodeId,
        statements: &mut Vec<Stmt>,
        depth: usize,
    ) -> Result<Expr, TooDeep> {
        let is_core = self.matching.lang == Lang::Core;
        if let Test::Length(kind, _) = cases[0].0 {
            place = self.place(place, Step::Size(kind));
        }
        let value = self.read(place, statements);
        let value = if is_core { self.op(Op::Eval, [value]) } else { value };
        let (mut alts, mut tests) = (Vec::new(), Vec::new());
        for (index, (test, next)) in cases.iter().enumerate() {
            let (compare, constant) = match test {
                Test::Constructor(tag, fields) => {
                    alts.push(self.scoped(|this| this.alternative(place, (*tag, *fields), *next, depth))?);
                    continue;
                }
                // The cases on either side would only part to meet again.
                Test::Length(..)
                    if *next == index.checked_sub(1).map_or(otherwise, |before| cases[before].1) =>
                {
                    continue;
                }
                Test::Length(_, length) => (Compare::Ge, Const::Num((*length).into())),
                Test::Literal(Literal::Number(bits)) => (Compare::Eq, Const::Num(f64::from_bits(*bits))),
                Test::Literal(Literal::Integer(n)) => (Compare::Eq, Const::Int(*n)),
                Test::Literal(Literal::Text(text)) => (Compare::Eq, self.target.text(text)),
            };
            let op = if is_core { Op::IntCompare(compare) } else { Op::Compare(compare) };
            tests.push((self.op(op, [value.clone(), Expr::Const(constant)]), *next));
        }
        if let Test::Literal(_) = cases[0].0 {
            tests.reverse();
        }
        // The last test is the outermost.
        let mut code = self.edge(otherwise, depth + tests.len().saturating_sub(1))?;
        for (outside, (test, next)) in (0..tests.len()).rev().zip(tests) {
            code = Expr::branch(test, self.edge(next, depth + outside)?, code, self.matching.site);
        }
        Ok(if alts.is_empty() {
            code
        } else {
            Expr::Case(Box::new(value), alts, Some(Box::new(code)), self.matching.site)
        })
    }

    fn alternative(
        &mut self,
        data: Place,
        (tag, fields): (u32, u32),
        next: NodeId,
        depth: usize,
    ) -> Result<Alt, TooDeep> {
        let binders: Vec<Local> = (0..fields).map(|_| self.target.local()).collect();
        self.fields(data, tag, fields)
            .into_iter()
            .zip(&binders)
            .for_each(|(place, local)| self.bind(place, *local));
        Ok(Alt { tag, binders, body: self.edge(next, depth)? })
    }
}

const SLICE: Op = Op::Native(Native::Slice);

fn number(n: u32) -> Expr {
    Expr::Const(Const::Num(n.into()))
}
