//! The options that several commands share.

use super::{grants, signals};
use crate::engine::{Backend, Settings};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use llc_bytecode::Lang;
use llc_reference::lifting::Lifter;
use llc_runtime::{Grants, Limits, PrintStyle};
use std::path::Path;

#[derive(Args, Clone, Debug, Default)]
pub struct CompileOptions {
    /// The source's language [default: core for .core and .ifl files, else l]
    #[arg(long, ignore_case = true)]
    pub lang: Option<LangName>,
    /// Skip the optimiser
    #[arg(long)]
    pub no_opt: bool,
    /// Put Core through one of the book's lambda lifters [default: simple, on the book's machines]
    #[arg(long, value_parser = lifter_parser())]
    pub lifter: Option<Lifter>,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
pub enum LangName {
    L,
    Core,
}

impl CompileOptions {
    /// The language of a source file.
    pub fn lang_of(&self, path: &Path) -> Lang {
        match self.lang {
            Some(LangName::Core) => Lang::Core,
            Some(LangName::L) => Lang::L,
            None => Lang::of_path(path).unwrap_or(Lang::L),
        }
    }

    /// Whether to optimise for a back end. The reference machines never see the G-code.
    pub fn optimise(&self, backend: Backend) -> bool {
        !self.no_opt && backend.runs_gcode()
    }
}

#[derive(Args, Clone, Debug, Default)]
pub struct BackendOptions {
    /// The machine to run on; reduce is for L-Lang, and template, gmachine and tim for Core
    #[arg(long, value_parser = backend_parser())]
    pub backend: Option<Backend>,
    /// Compile hot functions to native code: short for --backend jit
    #[arg(long, overrides_with = "backend")]
    pub jit: bool,
}

impl BackendOptions {
    /// `None` leaves the choice to the command.
    pub fn chosen(&self) -> Option<Backend> {
        self.backend.or(self.jit.then_some(Backend::Jit))
    }
}

pub fn backend_named(name: &str) -> Option<Backend> {
    Backend::ALL.into_iter().find(|backend| backend.name() == name)
}

pub fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.map(Backend::name))
        .map(|name| backend_named(&name).unwrap_or_default())
}

fn lifter_parser() -> impl TypedValueParser<Value = Lifter> {
    PossibleValuesParser::new(Lifter::ALL.map(Lifter::name))
        .map(|name| Lifter::ALL.into_iter().find(|lifter| lifter.name() == name).unwrap_or_default())
}

#[derive(Args, Clone, Debug)]
pub struct MachineOptions {
    /// Calls before the JIT compiles a function, while the program waits; 0 compiles each on its first call
    #[arg(long, value_name = "N")]
    pub jit_threshold: Option<u32>,
    /// How L-Lang values are printed; ilang is as the paper's interpreter does it
    #[arg(long, value_name = "STYLE", default_value = "plain")]
    pub print: StyleName,
    /// The most live data, as in 64M or 2G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_heap: Option<usize>,
    /// The most stack [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_stack: Option<usize>,
    /// Collect garbage at every allocation, to test llc itself
    #[arg(long)]
    pub gc_stress: bool,
    /// Make native code test every fact that the JIT has relied on, to test llc itself
    #[arg(long)]
    pub jit_check: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
pub enum StyleName {
    Plain,
    Ilang,
}

impl MachineOptions {
    pub fn style(&self) -> PrintStyle {
        match self.print {
            StyleName::Plain => PrintStyle::Plain,
            StyleName::Ilang => PrintStyle::Ilang,
        }
    }

    /// Ctrl-C raises the limits' interrupt, if the run is inside [`signals::deferred`].
    pub fn settings(&self, backend: Backend, words: &[String], compile: &CompileOptions) -> Settings {
        let default = Limits::default();
        let limits = Limits {
            max_heap: self.max_heap.unwrap_or(default.max_heap),
            max_stack: self.max_stack.unwrap_or(default.max_stack),
            gc_stress: self.gc_stress,
            interrupt: signals::interrupt(),
            grants: Grants { argv: words.to_vec(), ..grants::everything() },
        };
        let (jit_threshold, plain_scheme) = (self.jit_threshold, compile.no_opt);
        Settings {
            backend,
            jit_threshold,
            jit_check: self.jit_check,
            plain_scheme,
            limits,
            args: grants::numbers(words),
            ..Settings::default()
        }
    }
}

/// Reads `4096`, `64K`, `64M`, `1.5G` or `2GiB`, in any letter case.
fn size(text: &str) -> Result<usize, String> {
    let text = text.trim().to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let shift = match unit {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    match shift.zip(digits.trim().parse::<f64>().ok()).map(|(shift, count)| count * (1u64 << shift) as f64) {
        Some(bytes) if bytes > (1u64 << 40) as f64 => Err("the largest size is 1T".into()),
        Some(bytes) if bytes >= 1.0 => Ok(bytes as usize),
        _ => Err("a size is a positive number with an optional K, M or G, such as 64M or 2G".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes() {
        for (text, bytes) in [("4096", 4096), ("64k", 64 << 10), ("64M", 64 << 20), ("1.5GiB", 3 << 29)] {
            assert_eq!(size(text), Ok(bytes));
        }
        for text in ["", "M", "0", "-1M", "12Q", "nan", "inf", "99999999999999999999G"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
