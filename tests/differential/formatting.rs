//! The formatter on generated programs, with comments and line ends put between any two tokens.

use crate::llang::forms::NEXT_FILE;
use crate::{Kind, QUICK_RUN, generate, setting};
use libtest_mimic::Failed;
use llc_frontend::ir::Lang;
use llc_frontend::llang::lexer::{Lexer, TokenKind};
use llc_frontend::{SourceMap, Span, core, llang};
use llc_ide::format::format;
use llc_ide::index::Index;
use std::ops::Range;

pub fn batch(kind: Kind) -> Result<(), Failed> {
    let (lang, first) = (kind.lang(), setting("LLC_SEED", 0));
    for seed in first..first + setting("LLC_PROGRAMS", QUICK_RUN) {
        let program = String::from_utf8(generate(kind, seed).0)?;
        let texts: Vec<&str> = program.split(NEXT_FILE).collect();
        let with_root = |root: &str| SourceMap::of_texts(lang, &[&[root], &texts[1..]].concat());
        let plain = with_root(texts[0]);
        let noisy = with_root(&scatter(&plain, lang, seed));
        let fail = |what: &str| format!("seed {seed}: {what}\n{}", noisy.text());
        let once = format(&noisy, lang).map_err(|errors| fail(&errors[0].message))?;
        let formatted = with_root(&once);
        let (tree, comments) = read(&formatted, lang);
        let broken = [
            (tree != read(&plain, lang).0, "the tree has changed"),
            (comments != read(&noisy, lang).1, "the comments have changed"),
            (format(&formatted, lang).as_ref() != Ok(&once), "a second run changes it"),
            (once.contains(" \n") || once.contains("\n\n\n"), "it has idle space"),
        ];
        if let Some((_, what)) = broken.iter().find(|(is_broken, _)| *is_broken) {
            return Err(fail(what).into());
        }
    }
    Ok(())
}

/// The seed picks how thick the noise is, from none to some in every gap.
fn scatter(files: &SourceMap, lang: Lang, seed: u64) -> String {
    let (mut random, one_in) = (fastrand::Rng::with_seed(seed), [u32::MAX, 100, 20, 4, 1][seed as usize % 5]);
    let (source, mark) = (files.text_of(0), if lang == Lang::L { "//" } else { "--" });
    let (mut text, mut from) = (String::new(), 0);
    let strings = if lang == Lang::L { inside_strings(source) } else { Vec::new() };
    for (token, _) in Index::new(files.clone(), lang).tokens() {
        text += &source[from..token.start as usize];
        from = token.start as usize;
        if random.u32(..one_in) == 0 && !strings.iter().any(|inside| inside.contains(&token.start)) {
            text += &match random.u8(..6) {
                0 => "\n".into(),
                1 => "\n\n\n  ".into(),
                2 => format!("\n\n{mark} a{from}\n\n\t{mark} b{from} \n"),
                3 => format!("\n  {mark} {from}\n"),
                _ => format!("  {mark} {from} ( é\n"),
            };
        }
    }
    text + &source[from..]
}

/// The offsets that an interpolation, which stays on its line, has put within a string.
fn inside_strings(source: &str) -> Vec<Range<u32>> {
    let (mut lexer, mut ranges, mut end) = (Lexer::new(source, Span::new(0, source.len())), Vec::new(), 0);
    loop {
        let (is_inside, token) = (lexer.is_in_string(), lexer.next_token());
        if token.kind == TokenKind::Eof {
            return ranges;
        }
        ranges.extend(is_inside.then_some(end..token.span.end));
        end = token.span.end;
    }
}

fn read(files: &SourceMap, lang: Lang) -> (String, Vec<&str>) {
    let (tree, comments) = match lang {
        Lang::L => (llang::ast(files), llang::parse(&llang::Bump::new(), files).tree.comments),
        Lang::Core => (core::ast(files), core::parse(files, 0, false).unit.comments),
    };
    (tree.unwrap(), comments.iter().map(|&span| files.text()[Span::range(span)].trim_end()).collect())
}
