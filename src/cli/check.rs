//! `llc check`.

use super::console::{self, Done, Status};
use super::load::Input;
use super::options::CompileOptions;
use crate::engine::{self, Backend, CompileError, Source};
use llc_frontend::{Code, Diagnostic, Fix, Severity, SourceMap, Span};
use llc_ide::index::Index;
use llc_ide::lints;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  llc check *.ll *.core\n  llc check --json prog.ll")]
pub struct Args {
    /// Source or .llbc; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print the errors and warnings to standard output, as one JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    compile: CompileOptions,
}

/// Checks every file, and ends with the highest status.
pub fn main(args: Args) -> Done {
    let mut entries = Vec::new();
    let status = args.files.iter().filter_map(|file| check(file, &args, &mut entries).err()).max();
    let printed = if args.json { console::print(format!("{:#}\n", Value::Array(entries))) } else { Ok(()) };
    status.max(printed.err()).map_or(Ok(()), Err)
}

fn check(file: &Path, args: &Args, entries: &mut Vec<Value>) -> Done {
    let input = Input::read(file, &args.compile).inspect_err(|_| {
        let error = Diagnostic::error(Code::Unreadable, "the file cannot be read as a program", Span::NONE);
        entries.push(entry(&SourceMap::new(file.display().to_string(), ""), &error));
    })?;
    if input.stored.is_some() {
        return input.compile(Backend::Vm, &args.compile).map(drop);
    }
    let Source { files, lang, .. } = &input.source;
    let (mut all, done) = match input.source.compile(args.compile.optimise(Backend::Vm)) {
        Ok(_) if input.is_built => return Ok(()),
        Ok(compiled) => (compiled.warnings, Ok(())),
        Err(error) if !args.json => {
            return Err(console::compile_error(&error, |span| input.source.locate(span)));
        }
        Err(CompileError::Program(errors)) => (errors, Err(Status::CompileError)),
        Err(CompileError::Host(reason)) => return Err(console::usage(reason)),
    };
    if done.is_ok() {
        let lints = || lints::lints(&Index::new(files.clone(), *lang));
        all.extend(engine::with_stack_for(input.source.size(), lints).map_err(console::usage)?);
        all.sort_by_key(|warning| warning.span.start);
    }
    if !args.json {
        console::diagnostics(&all, |span| input.source.locate(span));
    } else {
        entries.extend(all.iter().map(|it| entry(files, it)));
    }
    done
}

fn entry(files: &SourceMap, diagnostic: &Diagnostic) -> Value {
    let Diagnostic { severity, code, message, span, hint, fixes, .. } = diagnostic;
    let mut entry = place(files, *span);
    entry["file"] = json!(files[files.file_at(span.start as usize).unwrap_or_default()].name);
    entry["severity"] = json!(if *severity == Severity::Error { "error" } else { "warning" });
    entry["code"] = json!(code.name());
    entry["message"] = json!(message);
    entry["hint"] = json!(hint);
    entry["fix"] = json!(fixes.first().and_then(|fix| as_one_edit(files, fix)));
    entry
}

/// From the start of the first edit to the end of the last.
fn as_one_edit(files: &SourceMap, fix: &Fix) -> Option<Value> {
    let whole = fix.edits.first()?.span.to(fix.edits.last()?.span);
    let (mut text, mut from) = (String::new(), whole.start as usize);
    for edit in &fix.edits {
        text.extend([&files.text()[from..edit.span.start as usize], &edit.text]);
        from = edit.span.end as usize;
    }
    let mut edit = place(files, whole);
    edit["text"] = json!(text);
    Some(edit)
}

/// Lines and columns count from 1, as in messages.
fn place(files: &SourceMap, span: Span) -> Value {
    let position = |offset: u32| {
        let line = files.line_at(offset as usize)?;
        Some((line.number, files.text()[line.start..offset as usize].chars().count() + 1))
    };
    let [(line, column), (end_line, end_column)] =
        [span.start, span.end].map(|offset| position(offset).unzip());
    json!({ "line": line, "column": column, "end_line": end_line, "end_column": end_column })
}
