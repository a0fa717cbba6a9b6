//! A text's tokens and comments by class, from the compiler's lexers. Any text has them.

use llc_frontend::ir::Lang;
use llc_frontend::llang::lexer::TokenKind;
use llc_frontend::llang::operators::Operators;
use llc_frontend::{Span, core, llang};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Keyword,
    Name,
    Number,
    /// Also one that is not closed yet.
    Str,
    Operator,
    Punctuation,
    Comment,
    Invalid,
}

/// The words that an editor offers, though not all are reserved.
pub fn keywords(lang: Lang) -> &'static [&'static str] {
    match lang {
        Lang::L => &["let", "fun", "if", "else", "switch", "end", "type", "import", "infixl", "infixr"],
        Lang::Core => &["let", "letrec", "in", "case", "of", "Pack", "import"],
    }
}

/// In order. `operators` are those that L-Lang has declared.
pub fn classify(text: &str, lang: Lang, operators: &Operators) -> Vec<(Span, Class)> {
    let (mut tokens, comments) = if lang == Lang::L { of_llang(text, operators) } else { of_core(text) };
    for (span, class) in &mut tokens {
        if *class == Class::Invalid && text[span.range()].starts_with('"') {
            *class = Class::Str;
        }
    }
    tokens.extend(comments.into_iter().map(|span| (span, Class::Comment)));
    tokens.sort_by_key(|(span, _)| span.start);
    tokens
}

fn of_llang(text: &str, operators: &Operators) -> (Vec<(Span, Class)>, Vec<Span>) {
    use TokenKind as T;
    let (mut lexer, mut tokens) = (llang::lexer::Lexer::new(text, Span::new(0, text.len())), Vec::new());
    lexer.operators = operators.clone();
    let mut follows_brace = false;
    loop {
        let token = lexer.next_token();
        let class = match token.kind {
            T::Eof => return (tokens, lexer.comments),
            T::Let | T::Fun | T::Lambda | T::If | T::Switch | T::End | T::Type | T::Import | T::Infix(_) => {
                Class::Keyword
            }
            T::Name if follows_brace && lexer.is_else(token) => Class::Keyword,
            T::Name => Class::Name,
            T::Number(_) => Class::Number,
            _ if token.span.start == token.span.end => continue,
            T::Str => Class::Str,
            T::LParen | T::RParen if &text[token.span.range()] == "\"" => Class::Str,
            T::Operator(_) | T::Bang => Class::Operator,
            T::Invalid => Class::Invalid,
            _ => Class::Punctuation,
        };
        follows_brace = token.kind == T::RBrace;
        tokens.push((token.span, class));
    }
}

fn of_core(text: &str) -> (Vec<(Span, Class)>, Vec<Span>) {
    use core::lexer::Kind as K;
    let mut lexer = core::lexer::Lexer::new(text, 0..text.len());
    let class = |kind| match kind {
        K::Let | K::Letrec | K::In | K::Case | K::Of | K::Pack | K::Lambda => Class::Keyword,
        K::Name => Class::Name,
        K::Number => Class::Number,
        K::Str => Class::Str,
        K::Or | K::And | K::Declares | K::Compare(_) | K::Arith(_) => Class::Operator,
        K::Invalid => Class::Invalid,
        _ => Class::Punctuation,
    };
    (lexer.by_ref().map(|token| (token.span, class(token.kind))).collect(), lexer.comments)
}

impl crate::index::Index {
    /// Those of the program's own file.
    pub fn tokens(&self) -> Vec<(Span, Class)> {
        classify(self.files.text_of(llc_frontend::source::ROOT), self.lang, &self.operators)
    }
}
