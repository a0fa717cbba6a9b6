//! What people bring from other languages, and what to write instead.

use crate::{Code, Diagnostic, Fix, Hint, Span};

pub const RANGE: &str = "a list of the numbers in a row is `range (from, below)`";
pub const DIVISION: &str = "`//` starts a comment; to divide and round down, write `floor (a / b)`";

/// The hint for an unknown name that other languages have.
pub fn word(source: &str, at: Span) -> Option<Hint> {
    let respell = |hint: &str, new: &str| Some(Hint::fixed_by(hint, Fix::replace(at, new)));
    let is_guard =
        source[..at.start as usize].trim_end().strip_suffix('|').is_some_and(|it| !it.ends_with('|'))
            && source[at.end as usize..].trim_start().starts_with("->");
    let hint = match &source[at.range()] {
        "else" | "_" | "default" | "true" | "True" if is_guard => {
            return respell("write `otherwise` for a guard that is always true", "otherwise");
        }
        "else" => "`else` stands between two branches: `if (condition) { a } else { b }`",
        "elif" | "elseif" | "elsif" => return respell("write `else if`", "else if"),
        "return" => "there is no `return`; a function gives the value of its last statement",
        "true" | "false" | "True" | "False" => "conditions are numbers: 0 is false and any other is true",
        "while" | "for" => "there are no loops; call a function in tail position, or use `map` or `fold`",
        "def" | "fn" | "func" | "function" => "a function is written `fun name (a, b) { ... }`",
        "lambda" => "a function with no name is written `fun (x) { ... }`",
        "and" => return respell("write `a && b`", "&&"),
        "or" => return respell("write `a || b`", "||"),
        "not" => "write `!a`",
        "mod" => return respell("the remainder is written `a % b`", "%"),
        "head" => "the first element of a list is `l.0`",
        "length" => return Some(Hint::did_you_mean("len", at)),
        "import" => "a file starts with its imports, written `import \"file.ll\";`",
        _ => return None,
    };
    Some(hint.into())
}

/// The hint for an error at `at`, if that is in a line that starts as a comment does in Haskell or Lua.
pub fn comment(source: &str, at: Span) -> Option<&'static str> {
    let line = source[..at.start as usize].rsplit('\n').next().unwrap_or_default();
    (line.trim_start().starts_with("--") || line.contains("; --")).then_some("a comment starts with `//`")
}

/// Whether the comment that starts here reads as Python's `n // 2`: it is a number, and at most what would close
/// the statement, after an operand that may be a number.
pub fn is_division(source: &str, comment: usize) -> bool {
    let (before, after) = source.split_at(comment);
    let Some(text) = after.strip_prefix("//").and_then(|rest| rest.lines().next()) else { return false };
    let number = text.trim_start().trim_end_matches([' ', '\t', ';', ')', '}']);
    if !number.starts_with(|c: char| c.is_ascii_digit()) || number.parse::<f64>().is_err() {
        return false;
    }
    let before = before.trim_end_matches([' ', '\t']);
    let word = before.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    before.ends_with(')') || !matches!(word, "" | "end" | "else" | "if" | "switch" | "let" | "fun")
}

/// The hint for a syntax error just after such a comment, which may have swallowed a `;` or a bracket.
pub fn division(source: &str, at: Span) -> Option<&'static str> {
    let (before, after) = source.split_at(at.start as usize);
    let (before, next) = (before.trim_end(), source.len() - after.trim_start_matches(' ').len());
    let line = before.rfind('\n').map_or(0, |end| end + 1);
    let comment = before[line..].find("//").map_or(next, |start| line + start);
    let has_closer = source[comment..].lines().next()?.trim_end().ends_with([';', ')', '}']);
    (has_closer && is_division(source, comment)).then_some(DIVISION)
}

/// The error for a file that was meant for LLVM's tool of the same name, if this is one.
pub fn llvm_ir(source: &str, file: Span) -> Option<Diagnostic> {
    const OPENINGS: [&str; 4] = ["; ModuleID", "source_filename =", "target datalayout =", "target triple ="];
    let is_function = |line: &str| {
        (line.starts_with("define ") || line.starts_with("declare "))
            && line.contains(" @")
            && line.contains('(')
    };
    let mut start = file.start as usize;
    for line in source[file.range()].split_inclusive('\n') {
        if OPENINGS.iter().any(|opening| line.starts_with(opening)) || is_function(line) {
            let span = Span::new(start, start + line.trim_end().len());
            let error = Diagnostic::error(
                Code::NotSource,
                "this looks like LLVM IR, but this is the L-Lang compiler",
                span,
            );
            return Some(
                error.with_hint("LLVM has its own `llc`; run that by its full path, or as `llc-VERSION`"),
            );
        }
        start += line.len();
    }
    None
}
