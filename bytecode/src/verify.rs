//! Checks all that the machines take on trust: indexes, argument counts, stack heights and jumps.
//!
//! Kinds of values are not its concern, since every instruction checks those as it runs. It does keep the two
//! languages' instructions apart: negating an integer as a double could forge a pointer.

use crate::{Alternative, CaseTable, Function, Instr, MAX_APPLY, Program};
use llc_frontend::Span;
use llc_frontend::ir::{Const, GlobalKind, Lang, TypeName};
use llc_frontend::ir::{ERROR, Native, OK};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A node's header has 24 bits for its number of fields.
const MAX_HEIGHT: u32 = (1 << 24) - 2;

/// A program that cannot corrupt a machine's memory. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Verified(Arc<Program>);

impl std::ops::Deref for Verified {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct Invalid {
    pub reason: &'static str,
    pub span: Span,
}

type Check = Result<(), &'static str>;

fn ensure(holds: bool, reason: &'static str) -> Check {
    if holds { Ok(()) } else { Err(reason) }
}

pub fn verify(program: Program) -> Result<Verified, Invalid> {
    check_tables(&program).map_err(|reason| Invalid { reason, span: Span::NONE })?;
    let leaves: Vec<u32> = program.functions.iter().map(Function::leaves).collect();
    let fields = program.constructors.iter().flat_map(|(_, it)| &it.fields).map(String::as_str).collect();
    for (id, function) in program.functions.iter().enumerate() {
        let context = Context {
            program: &program,
            leaves: &leaves,
            fields: &fields,
            function,
            is_main: id == program.main as usize,
        };
        context.check().map_err(|reason| Invalid { reason, span: function.span })?;
    }
    Ok(Verified(Arc::new(program)))
}

fn check_tables(program: &Program) -> Check {
    let takes_nothing = |id: u32| program.functions.get(id as usize).is_some_and(|f| f.arity == 0);
    ensure(takes_nothing(program.main), "the entry is not a function without parameters")?;
    let spares_products = || program.lang == Lang::Core || !program.constructors.tags().contains(&0);
    ensure(program.constructors.is_valid() && spares_products(), "the table of constructors is broken")?;
    // Machines keep tables with an entry for each parameter.
    let parameters: u64 = program.functions.iter().map(|f| u64::from(f.arity) + 1).sum();
    ensure(parameters <= u64::from(MAX_HEIGHT), "the functions have more than 16 million parameters")?;
    for global in &program.globals {
        let fits = match global.kind {
            GlobalKind::Caf(f) => program.lang == Lang::Core && takes_nothing(f) && f != program.main,
            GlobalKind::Args => true,
            _ => program.lang == Lang::L,
        };
        ensure(fits, "a global is of the wrong kind")?;
    }
    for (index, inlined) in program.inlined.iter().enumerate() {
        let sound =
            (inlined.function as usize) < program.functions.len() && inlined.call.inlined as usize <= index;
        ensure(sound, "the table of inlined calls is broken")?;
    }
    Ok(())
}

struct Context<'a> {
    program: &'a Program,
    leaves: &'a [u32],
    fields: &'a FxHashSet<&'a str>,
    function: &'a Function,
    is_main: bool,
}

impl Context<'_> {
    fn check(&self) -> Check {
        let function = self.function;
        self.check_pattern()?;
        let inlined = self.program.inlined.len();
        let sites_fit = function.sites.iter().all(|site| site.inlined as usize <= inlined);
        ensure(sites_fit && function.sites.len() == function.code.len(), "the sites do not match the code")?;

        let mut at_target: Vec<Option<u32>> = vec![None; function.code.len()];
        let mut incoming = Some(function.arity);
        let mut tables = 0;
        for (pc, &instr) in function.code.iter().enumerate() {
            let height = incoming.or(at_target[pc]).ok_or("an instruction cannot be reached")?;
            ensure(at_target[pc].is_none_or(|other| other == height), "two paths meet at different heights")?;
            let (pops, pushes) = instr.effect();
            let below = height.checked_sub(pops).ok_or("an instruction pops more than the stack holds")?;
            let after = below.saturating_add(pushes);
            ensure(after <= MAX_HEIGHT, "it needs more than 16 million values on the stack at once")?;
            self.check_operands(instr, below)?;
            if let Instr::CaseJump(table) = instr {
                ensure(table == tables, "a case table is used out of turn")?;
                tables += 1;
            }
            let mut jumps = Ok(());
            function.targets(instr, |to| {
                let target = at_target.get_mut(to as usize).filter(|_| to as usize > pc);
                if target.is_none_or(|height| *height.get_or_insert(after) != after) {
                    jumps = Err("a jump goes back, out of the code, or to another height");
                }
            });
            jumps?;
            incoming = (!instr.ends_path()).then_some(after);
        }
        ensure(incoming.is_none(), "the code runs past its end")
    }

    fn check_pattern(&self) -> Check {
        let mut open = u64::from(!self.function.pattern.is_empty());
        for &size in &self.function.pattern {
            ensure(open > 0 && size != 1, "a pattern is malformed")?;
            open = open - 1 + u64::from(size);
        }
        let allowed = self.program.lang == Lang::L || self.function.pattern.is_empty();
        ensure(
            open == 0 && allowed && self.function.leaves() <= self.function.arity,
            "a pattern is malformed",
        )
    }

    /// Whether data may have this tag and so many fields.
    fn is_constructor(&self, tag: u32, fields: u32) -> bool {
        let is_plain = self.program.lang == Lang::Core || tag == 0;
        self.program.constructors.get(tag).map_or(is_plain, |it| it.fields.len() == fields as usize)
    }

    fn is_sound(&self, CaseTable { alternatives, otherwise }: &CaseTable) -> bool {
        let is_core = self.program.lang == Lang::Core;
        let key = |alt: &Alternative| (alt.tag, if is_core { 0 } else { alt.fields });
        alternatives.is_sorted_by(|a, b| key(a) < key(b))
            && alternatives
                .iter()
                .all(|alt| alt.fields <= MAX_HEIGHT && self.is_constructor(alt.tag, alt.fields))
            && (is_core || otherwise.is_some())
    }

    /// `below` is the height after the instruction's pops.
    fn check_operands(&self, instr: Instr, below: u32) -> Check {
        let Program { lang, functions, globals, main, names, constructors, .. } = self.program;
        ensure(instr.lang().is_none_or(|own| own == *lang), "an instruction is of the other language")?;
        let arity = match instr.function() {
            Some(f) => {
                functions.get(f as usize).filter(|_| f != *main).ok_or("there is no such function")?.arity
            }
            None => 0,
        };
        let fits = match instr {
            Instr::PushConst(Const::Int(_)) => *lang == Lang::Core,
            Instr::PushConst(Const::Str(text)) => *lang == Lang::L && (text as usize) < names.len(),
            Instr::PushConst(Const::Field(name)) => {
                *lang == Lang::L
                    && names.get(name as usize).is_some_and(|name| self.fields.contains(name.as_str()))
            }
            Instr::PushConst(Const::Declared(index)) => {
                *lang == Lang::L && (index as usize) < constructors.types().len()
            }
            Instr::PushConst(_) => *lang == Lang::L,
            Instr::Push(slot) | Instr::Store(slot) | Instr::Update(slot) => slot < below,
            Instr::PushGlobal(global) => (global as usize) < globals.len(),
            Instr::SetGlobal(global) => {
                self.is_main
                    && globals
                        .get(global as usize)
                        .is_some_and(|g| !matches!(g.kind, GlobalKind::Args | GlobalKind::Argv))
            }
            Instr::CaseJump(table) => {
                self.function.cases.get(table as usize).is_some_and(|it| self.is_sound(it))
            }
            Instr::Call(_, n) | Instr::TailCall(_, n) | Instr::MkAp(_, n) => n == arity,
            Instr::MkClosure(f, n) => match (lang, self.leaves[f as usize]) {
                (Lang::L, leaves) => leaves > 0 && n + leaves == arity,
                (Lang::Core, _) => n < arity,
            },
            Instr::Alloc(_) => arity == 1,
            Instr::Apply(n) | Instr::Unwind(n) => (1..=MAX_APPLY).contains(&n),
            Instr::Pack(tag, n) => self.is_constructor(tag, n),
            Instr::Native(Native::Try | Native::Ok) => {
                [OK, ERROR].iter().all(|tag| self.is_constructor(*tag, 1))
            }
            Instr::Size(kind) => matches!(kind, TypeName::List | TypeName::Str),
            Instr::Replace(n) => n > 0,
            Instr::Bound(name) => (name as usize) < names.len(),
            _ => true,
        };
        ensure(fits, "an instruction's operand is out of range")
    }
}
