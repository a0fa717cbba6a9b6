//! Recognises the Core functions that only take a field of their argument, for the collector.

use llc_bytecode::{Function, Instr, Program};
use llc_runtime::Selector;

const MAX_LENGTH: usize = 12;
/// A suspension of `fst p` is a function that calls `fst`.
const MAX_CALLS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symbol {
    Argument,
    Field(u32),
}

pub(crate) fn selector<'a>(program: &'a Program, mut function: &'a Function) -> Option<Selector> {
    'calls: for _ in 0..MAX_CALLS {
        if function.arity != 1 || function.code.len() > MAX_LENGTH {
            return None;
        }
        let (mut stack, mut data) = (vec![Symbol::Argument], None);
        let mut evaluated_field = None;
        for (index, instr) in function.code.iter().enumerate() {
            match (*instr, *stack.last()?, data) {
                (Instr::Push(slot), ..) => stack.push(stack[slot as usize]),
                (Instr::Eval, Symbol::Argument, _) => {}
                (Instr::Eval, Symbol::Field(field), _) if *evaluated_field.get_or_insert(field) == field => {}
                (Instr::CaseJump(table), Symbol::Argument, None) => {
                    let [only] = function.cases[table as usize].alternatives[..] else { return None };
                    data = Some(Some(only).filter(|only| only.to as usize == index + 1)?);
                }
                (Instr::Split(n), Symbol::Argument, Some(data)) if n == data.fields && n as usize <= 64 => {
                    stack.pop();
                    stack.extend((0..n).map(Symbol::Field));
                }
                (Instr::Return, Symbol::Field(field), Some(data))
                    if evaluated_field.is_none_or(|f| f == field) =>
                {
                    return Some(Selector { tag: data.tag, fields: data.fields, field });
                }
                (Instr::TailCall(callee, 1) | Instr::Call(callee, 1), Symbol::Argument, None)
                    if instr.ends_path() || function.code.get(index + 1) == Some(&Instr::Return) =>
                {
                    function = &program.functions[callee as usize];
                    continue 'calls;
                }
                _ => return None,
            }
        }
    }
    None
}
