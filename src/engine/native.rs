//! The one place that names the JIT. An error says why this host has none.

use super::Settings;
use llc_bytecode::{SourceLines, SourceMap, Span, Verified};
pub use llc_jit::Stage;
use llc_jit::{Dump, Jit};
use llc_vm::Driver;
use std::cell::RefCell;
use std::rc::Rc;

pub fn driver(settings: &Settings, dump: Option<Dump>) -> Result<Box<dyn Driver>, String> {
    let jit =
        Jit::new(settings.jit_threshold, settings.count).map_err(|unsupported| unsupported.to_string())?;
    Ok(Box::new(jit.with_checks(settings.jit_check).with_dump(dump)))
}

pub fn listing(code: &Verified, source: &SourceMap, assembly: bool) -> Result<String, String> {
    let stage = if assembly { Stage::Asm } else { Stage::Clif };
    llc_jit::listing(code, source, stage).map_err(|unsupported| unsupported.to_string())
}

type Unit = (String, Vec<(String, Span)>);

/// The code that a run has compiled: each unit's title and lines.
#[derive(Default)]
pub struct Units(Rc<RefCell<Vec<Unit>>>);

impl Units {
    pub fn dump(&self, stage: Stage) -> Dump {
        let units = self.0.clone();
        Dump { stage, show: Box::new(move |title, lines| units.borrow_mut().push((title, lines))) }
    }

    pub fn text(&self, source: &SourceMap) -> String {
        let (mut text, mut source_lines) = (String::new(), SourceLines::new(source));
        for (title, lines) in self.0.borrow().iter() {
            llc_jit::write_unit(&mut text, &mut source_lines, title, lines);
        }
        text
    }
}
