//! The IR as text.

use crate::{Labels, Unit};
use llc_frontend::ir::{Arith, Compare, Const, Expr, Mismatch, Native, Op, Primitive, Read, Stmt, TypeName};
use std::fmt::{self, Display, Formatter};

/// Deeper code is not indented further, so that the text stays linear in size.
const MAX_INDENT: usize = 40;

/// An operand as one word of a listing.
pub(crate) trait Word {
    fn word(self) -> String;
}

impl Word for u32 {
    fn word(self) -> String {
        self.to_string()
    }
}

impl Word for Arith {
    fn word(self) -> String {
        self.symbol().into()
    }
}

impl Word for Read {
    fn word(self) -> String {
        match self {
            Read::Index => "index".into(),
            Read::Len => "len".into(),
            Read::Arith(op) => op.word(),
        }
    }
}

impl Word for Compare {
    fn word(self) -> String {
        self.symbol().into()
    }
}

impl Word for Primitive {
    fn word(self) -> String {
        self.name().into()
    }
}

impl Word for TypeName {
    fn word(self) -> String {
        self.name().into()
    }
}

impl Word for Mismatch {
    fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Word for Native {
    fn word(self) -> String {
        self.symbol().into()
    }
}

impl Word for Const {
    fn word(self) -> String {
        match self {
            Const::Num(x) => format!("{x:?}").trim_end_matches(".0").to_lowercase(),
            Const::Int(n) => n.to_string(),
            Const::Nothing => "nothing".into(),
            Const::Unbound => "unbound".into(),
            Const::Primitive(primitive) => primitive.word(),
            Const::Str(text) => format!("string{text}"),
            Const::Type(name) => name.word(),
            Const::Field(name) => format!("field{name}"),
            Const::Declared(index) => format!("type{index}"),
        }
    }
}

impl Display for Unit {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let labels = &Labels::of_ir(&self.program);
        for (function, id) in self.program.functions.iter().zip(0..) {
            let gap = if id == 0 { "" } else { "\n" };
            write!(out, "{gap}{}({}) ", labels.function(id), locals(0..function.arity))?;
            Printer { labels, names: &self.program.names, out, depth: 0 }.braces(&function.body)?;
            writeln!(out)?;
        }
        Ok(())
    }
}

fn locals(locals: impl Iterator<Item = u32>) -> String {
    locals.map(|local| format!("v{local}")).collect::<Vec<_>>().join(", ")
}

struct Printer<'a, 'b> {
    labels: &'a Labels,
    names: &'a [String],
    out: &'a mut Formatter<'b>,
    depth: usize,
}

impl Printer<'_, '_> {
    fn line(&mut self, start: &str) -> fmt::Result {
        write!(self.out, "\n{:1$}{start}", "", 2 * self.depth.min(MAX_INDENT))
    }

    fn braces(&mut self, expr: &Expr) -> fmt::Result {
        let (statements, value) = match expr {
            Expr::Block(statements, value) => (statements.as_slice(), &**value),
            _ => (&[][..], expr),
        };
        write!(self.out, "{{")?;
        self.depth += 1;
        for statement in statements {
            match statement {
                Stmt::Let(local, value) => self.statement(&format!("let v{local} = "), value)?,
                Stmt::Assign(local, value) => self.statement(&format!("v{local} = "), value)?,
                Stmt::Do(value) => self.statement("", value)?,
                Stmt::LetRec(bindings, _) => {
                    for (local, value) in bindings {
                        self.statement(&format!("letrec v{local} = "), value)?;
                    }
                }
            }
        }
        self.statement("", value)?;
        self.depth -= 1;
        self.line("}")
    }

    fn statement(&mut self, start: &str, value: &Expr) -> fmt::Result {
        self.line(start)?;
        self.expr(value)
    }

    fn expr(&mut self, expr: &Expr) -> fmt::Result {
        match expr {
            Expr::Const(Const::Str(text)) => write!(self.out, "{:?}", self.names[*text as usize]),
            Expr::Const(Const::Field(name)) => write!(self.out, ".{}", self.names[*name as usize]),
            Expr::Const(Const::Declared(index)) => write!(self.out, "{}", self.labels.declared_type(*index)),
            Expr::Const(value) => write!(self.out, "{}", value.word()),
            Expr::Local(local) => write!(self.out, "v{local}"),
            Expr::Global(global) => write!(self.out, "{}", self.labels.global(*global)),
            Expr::Block(..) => self.braces(expr),
            Expr::Op(op, operands, _) => self.operation(*op, operands),
            Expr::Delay(body, _) => self.list("delay(", std::slice::from_ref(body), ""),
            Expr::If(parts, _) => {
                write!(self.out, "if ")?;
                self.expr(&parts[0])?;
                write!(self.out, " ")?;
                self.braces(&parts[1])?;
                write!(self.out, " else ")?;
                self.braces(&parts[2])
            }
            Expr::Jump(label, arguments) => self.list(&format!("jump j{label}("), arguments, ", "),
            Expr::Join(scope, points) => {
                self.braces(scope)?;
                for point in points {
                    self.line(&format!(
                        "join j{}({}) ",
                        point.label,
                        locals(point.parameters.iter().copied())
                    ))?;
                    self.braces(&point.body)?;
                }
                Ok(())
            }
            Expr::Case(data, alts, otherwise, _) => {
                write!(self.out, "case ")?;
                self.expr(data)?;
                for alt in alts {
                    let matched = self.labels.alternative(alt.tag, alt.binders.len() as u32);
                    self.line(&format!("{matched}({}) ", locals(alt.binders.iter().copied())))?;
                    self.braces(&alt.body)?;
                }
                if let Some(otherwise) = otherwise {
                    self.line("_ ")?;
                    self.braces(otherwise)?;
                }
                Ok(())
            }
        }
    }

    fn list(&mut self, open: &str, operands: &[Expr], separator: &str) -> fmt::Result {
        write!(self.out, "{open}")?;
        for (index, operand) in operands.iter().enumerate() {
            write!(self.out, "{}", if index == 0 { "" } else { separator })?;
            self.expr(operand)?;
        }
        write!(self.out, ")")
    }

    fn operation(&mut self, op: Op, operands: &[Expr]) -> fmt::Result {
        let function = |f: u32| self.labels.function(f).to_owned();
        let name = match op {
            Op::Arith(op) | Op::IntArith(op) => return self.list("(", operands, &format!(" {} ", op.word())),
            Op::Compare(op) | Op::IntCompare(op) => {
                return self.list("(", operands, &format!(" {} ", op.word()));
            }
            Op::Attempt(op) => return self.list("attempt(", operands, &format!(" {} ", op.word())),
            Op::Try(Read::Arith(op)) => return self.list("try (", operands, &format!(" {} ", op.word())),
            Op::Try(read) => format!("try {}", read.word()),
            Op::Call(f) => function(f),
            Op::Closure(f) => format!("closure {}", function(f)),
            Op::Suspend(f) => format!("suspend {}", function(f)),
            Op::Pack(tag) => self.labels.constructor(tag).map_or(format!("pack<{tag}>"), String::from),
            Op::Size(kind) => format!("size {}", kind.word()),
            Op::Unmatched(_) => "unmatched".into(),
            Op::Primitive(primitive) => primitive.word(),
            Op::Native(native) => native.word(),
            Op::SetGlobal(global) => format!("set {}", self.labels.global(global)),
            Op::Bound(_) => "bound".into(),
            _ => format!("{op:?}").to_lowercase(),
        };
        self.list(&format!("{name}("), operands, ", ")
    }
}
