//! `try`. Its term waits in the string for the call's value, and a fault takes away all that stands after it.

use super::code::UNCHECKED;
use super::machine::{At, Fallible, Machine, Part, Rewritten, Stop, ValuedTerm};
use super::rules::Kind;
use llc_reducer::priority::INFINITY;
use llc_reducer::{Reducer, Rewrite, Term};
use llc_runtime::{Native, Value};

impl Machine<'_, '_> {
    /// The term keeps how much the machine held: its items, and as its value the number of calls under way.
    pub fn begin_try(&mut self, whole: Part, argument: Value) -> Rewritten {
        let calls = Value::number(self.session.state.marks.len() as f64);
        let waiting = Part { value: calls, at: self.cursor, items: self.items.len() as u32, ..whole };
        let attempt = Term::new(Kind::Attempt, INFINITY, whole.holding(argument));
        Ok(Rewrite::Two(Term::new(Kind::Try, INFINITY, waiting), attempt))
    }

    pub fn attempt(&mut self, attempt: ValuedTerm) -> Rewritten {
        let Term { value: whole, .. } = attempt;
        let Some(&[function, argument]) = whole.value.as_product() else {
            return Err(UNCHECKED).at(whole.span);
        };
        self.apply_at(whole.holding(function), argument, whole.span)
    }

    pub fn succeed(&mut self, waiting: Part, result: Part) -> Fallible<Part> {
        let value = self.session.runtime.calculate(Native::Ok, &[result.value]).at(waiting.span)?;
        Ok(Part { value, items: 0, ..waiting })
    }
}

/// Goes back to the innermost `try`, if there is one and it catches this.
pub fn catch(reducer: &mut Reducer<Machine>, stop: Box<Stop>) -> Fallible<()> {
    let found = reducer.terms().rev().enumerate().find(|(_, term)| term.kind == Kind::Try);
    let Some((after, waiting)) = found.filter(|_| stop.fault.is_catchable()).map(|(at, it)| (at, it.value))
    else {
        return Err(stop);
    };
    reducer.truncate(reducer.term_count() - after);
    let machine = reducer.parts_mut().0;
    let fault = machine.session.worded(stop.fault);
    machine.session.state.unwind_to(waiting.value.as_number().unwrap_or_default() as usize);
    machine.items.truncate(waiting.items as usize);
    machine.arguments.clear();
    machine.cursor = waiting.at;
    let value = machine.session.runtime.error(&fault).at(waiting.span)?;
    machine.caught = Some(Part { value, items: 0, ..waiting });
    Ok(())
}
