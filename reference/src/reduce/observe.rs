//! The machine's steps as plain data, for traces.

use super::code::{Code, Position, Symbol};
use super::machine::{Machine, ValuedTerm};
use super::rules::Kind;
use llc_frontend::Span;
use llc_frontend::llang::lexer::TokenKind;
use llc_reducer::{Priority, Redex, Reducer, priority};
use llc_runtime::{PrintStyle, Value, number};
use std::fmt;
use std::ops::Range;

/// A step shows at most this many terms up to its redex, and as many unread tokens.
const WINDOW: usize = 24;
const MAX_SCOPES: usize = 8;
const MAX_BINDINGS: usize = 16;
/// Values and captured code are cut off after about this many bytes.
const WIDTH: usize = 32;
/// The same for their long forms.
const LONG_WIDTH: usize = 1000;

/// The string and the state just before a rule fires.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// From 1.
    pub number: u64,
    /// The last step of a run that ends well has the rule [`Step::DONE`], an empty redex, and the result.
    pub rule: &'static str,
    /// A window on the string.
    pub terms: Vec<TermView>,
    /// The one or two of `terms` that reduce. Those after them have not been reached.
    pub redex: Range<usize>,
    /// How many terms lie left of the window.
    pub hidden_left: usize,
    /// Whether any lie right of it.
    pub hidden_right: bool,
    /// How many calls are under way, and the function of the innermost.
    pub calls: usize,
    pub function: Option<String>,
    /// What that function's closure holds.
    pub captured: Bindings,
    /// The highest point states above the last closure mark, lowest first.
    pub scopes: Vec<Bindings>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TermView {
    /// The term's name, such as `printable`, `Num` or `op Num`.
    pub kind: String,
    /// A token or a value as it is written; anything else is in `⟨ ⟩`.
    pub text: String,
    /// More of it, if `text` is cut off.
    pub long_text: Option<String>,
    pub priority: Priority,
    /// `None` in the prelude.
    pub span: Option<Range<usize>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bindings {
    /// Names and values, oldest first.
    pub shown: Vec<(String, String)>,
    /// For each of those, more of the value, if it is cut off.
    pub long_values: Vec<Option<String>>,
    /// How many older ones are left out.
    pub hidden: usize,
}

impl Step {
    pub const DONE: &'static str = "done";
}

impl TermView {
    /// `∞`, `-∞` or digits.
    pub fn shown_priority(&self) -> String {
        priority::display(self.priority).to_string()
    }
}

/// As in `⟨1 +⟩_1` or `2_∞`.
impl fmt::Display for TermView {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}_{}", self.text, priority::display(self.priority))
    }
}

pub fn snapshot(reducer: &mut Reducer<Machine>, redex: Option<Redex>) -> Step {
    let count = reducer.term_count();
    let Redex { rule, terms: redex } = redex.unwrap_or(Redex { rule: Step::DONE, terms: count..count });
    let hidden_left = count.saturating_sub(WINDOW);
    let mut read: Vec<ValuedTerm> = reducer.terms().rev().take(WINDOW).copied().collect();
    read.reverse();
    let mut unread = unread(reducer);
    let hidden_right = unread.len() > WINDOW;
    unread.truncate(WINDOW);
    let number = reducer.reductions() + 1;

    let (machine, _) = reducer.parts_mut();
    let mut items_end = machine.items.len();
    let mut terms: Vec<TermView> = read.iter().rev().map(|term| machine.view(term, &mut items_end)).collect();
    terms.reverse();
    let (code, state) = (&machine.session.code, &machine.session.state);
    terms.extend(unread.into_iter().map(|at| {
        let token = code.at(at);
        let text = spell(code, at, WIDTH);
        TermView {
            kind: "printable".into(),
            long_text: is_cut(&text).then(|| spell(code, at, LONG_WIDTH)),
            text,
            priority: token.priority,
            span: range(token.span),
        }
    }));

    let calls = state.marks.len();
    let function = state.marks.last().map(|mark| machine.session.runtime.class_name(mark.class).to_owned());
    // To a reader, the library's Rust functions are as global as the primitives.
    let captured: Vec<_> = state.captured().filter(|(_, value)| value.as_native().is_none()).collect();
    let scopes: Vec<(usize, Vec<_>)> = (state.visible().take(MAX_SCOPES))
        .map(|all| (all.len(), newest(all).iter().map(|binding| (binding.symbol, binding.value)).collect()))
        .collect();
    Step {
        number,
        rule,
        terms,
        redex: redex.start - hidden_left..redex.end - hidden_left,
        hidden_left,
        hidden_right,
        calls,
        function,
        captured: machine.bindings(captured.len(), newest(&captured)),
        scopes: scopes.iter().rev().map(|(count, shown)| machine.bindings(*count, shown)).collect(),
    }
}

fn newest<T>(all: &[T]) -> &[T] {
    &all[all.len().saturating_sub(MAX_BINDINGS)..]
}

fn range(span: Span) -> Option<Range<usize>> {
    (span != Span::NONE).then(|| span.range())
}

/// The tokens that the cursor will pass, going back to the caller's at the end of spliced code.
fn unread(reducer: &Reducer<Machine>) -> Vec<Position> {
    let Machine { session, cursor, .. } = reducer.language();
    let (mut positions, mut at, mut depth) = (Vec::new(), *cursor, 0);
    let mut terms = reducer.terms().rev();
    let mut leave = |at: &mut Position| {
        let opener =
            terms.find(|term| matches!(term.kind, Kind::LBrace | Kind::Block | Kind::Branch | Kind::Body));
        if let Some(opener) = opener.filter(|opener| opener.kind != Kind::LBrace) {
            *at = opener.value.at;
        }
    };
    // A `}` that is read and not yet reduced has its opener still in the string.
    if reducer.terms().next_back().is_some_and(|term| matches!(term.kind, Kind::RBrace | Kind::RBraceV)) {
        leave(&mut at);
    }
    while let Some(token) = session.code.tokens.get(at as usize).filter(|_| positions.len() <= WINDOW) {
        positions.push(at);
        at += 1;
        match token.kind {
            Kind::Eof => break,
            Kind::LBrace => depth += 1,
            Kind::RBrace if depth > 0 => depth -= 1,
            Kind::RBrace => leave(&mut at),
            _ => {}
        }
    }
    positions
}

fn spell(code: &Code, at: Position, width: usize) -> String {
    use TokenKind as T;
    let token = code.at(at);
    let text = match token.token {
        T::Number(n) => return number::format(n, PrintStyle::Plain),
        T::Name => return cut(code.name(token.link).to_owned(), width),
        T::Str => return cut(format!("{:?}", code.name(token.link)), width),
        T::Operator(operator) => operator.spelling().unwrap_or_else(|| code.name(token.link)),
        T::Infix(grouping) => grouping.keyword(),
        T::Import | T::Invalid => "",
        T::Type => "type",
        T::Bang => "!",
        T::Period => ".",
        T::Comma => ",",
        T::Semicolon => ";",
        T::Equal => "=",
        T::Bar => "|",
        T::Arrow => "->",
        T::LParen => "(",
        T::RParen => ")",
        T::LBrack => "[",
        T::RBrack => "]",
        T::LBrace => "{",
        T::RBrace => "}",
        T::Let => "let",
        T::Fun | T::Lambda => "fun",
        T::If => "if",
        T::Switch => "switch",
        T::End => "end",
        T::Eof => "$",
    };
    text.to_owned()
}

/// The tokens from an opening one to its partner.
fn spell_capture(code: &Code, open: Position, width: usize) -> String {
    spell_all(code, open..code.at(open).link + 1, width)
}

fn spell_all(code: &Code, tokens: Range<Position>, width: usize) -> String {
    let tokens = tokens.take(width).map(|at| spell(code, at, width));
    cut(tokens.collect::<Vec<_>>().join(" "), width)
}

fn is_cut(text: &str) -> bool {
    text.contains('…')
}

fn cut(mut text: String, width: usize) -> String {
    if text.len() > width {
        text.truncate(text.floor_char_boundary(width));
        text.push('…');
    }
    text
}

impl Machine<'_, '_> {
    fn show(&mut self, value: Value, width: usize) -> String {
        let field = self.session.runtime.field_name(value).map(|name| cut(name.to_owned(), width));
        field.unwrap_or_else(|| self.session.runtime.show(value, width))
    }

    fn bindings(&mut self, count: usize, shown: &[(Symbol, Value)]) -> Bindings {
        let mut bindings = Bindings { hidden: count - shown.len(), ..Bindings::default() };
        for &(symbol, value) in shown {
            let text = self.show(value, WIDTH);
            bindings.long_values.push(is_cut(&text).then(|| self.show(value, LONG_WIDTH)));
            bindings.shown.push((self.session.code.name(symbol).to_owned(), text));
        }
        bindings
    }

    /// The last items of `term`, each followed by `separator`. They end at `end`, which moves to their start.
    fn show_items(&mut self, term: &ValuedTerm, end: &mut usize, separator: &str, width: usize) -> String {
        let count = term.value.items as usize;
        let shown = *end - count.min(4)..*end;
        *end -= count;
        let elided = if count > shown.len() { "… " } else { "" };
        shown.fold(elided.to_owned(), |text, index| text + &self.show(self.items[index], width) + separator)
    }

    /// The same for fields that are given by name: those that have their values, and then the one that is next.
    fn show_fields(&mut self, term: &ValuedTerm, end: &mut usize, width: usize) -> String {
        let (tag, next) = (self.session.code.at(term.value.at).tag, term.value.value.as_number());
        let name =
            |this: &Self, position: usize| this.session.runtime.constructor(tag).fields[position].clone();
        *end -= term.value.items as usize;
        let mut text = String::new();
        for position in 0..term.value.items as usize {
            let value = self.items[*end + position];
            if value != Value::NOTHING && text.len() <= width {
                text += &format!("{} = {}, ", name(self, position), self.show(value, width));
            }
        }
        cut(text, width) + &next.map_or(String::new(), |position| cut(name(self, position as usize), width))
    }

    fn view(&mut self, term: &ValuedTerm, items_end: &mut usize) -> TermView {
        let mut same_end = *items_end;
        let (kind, text) = self.describe(term, items_end, WIDTH);
        let long_text = is_cut(&text).then(|| self.describe(term, &mut same_end, LONG_WIDTH).1);
        TermView { kind, text, long_text, priority: term.priority, span: range(term.value.span) }
    }

    /// A term's kind and text.
    fn describe(&mut self, term: &ValuedTerm, items_end: &mut usize, width: usize) -> (String, String) {
        use Kind::*;
        let part = term.value;
        let value = self.show(part.value, width);
        let sigma = if part.value == llc_runtime::Value::NOTHING {
            "nothing".to_owned()
        } else {
            let type_id = self.session.runtime.type_of(part.value);
            self.show(llc_runtime::Value::of_type(type_id), WIDTH)
        };
        let items = match term.kind {
            LBrack => self.show_items(term, items_end, "; ", width),
            Tuple => self.show_items(term, items_end, ", ", width),
            LetPeriod | LetPath | LetEq => self.show_items(term, items_end, ".", width),
            Fields | FieldName | FieldEq => self.show_fields(term, items_end, width),
            _ => String::new(),
        };
        let code = &self.session.code;
        let token = || spell(code, part.at, width);
        let capture = |open| spell_capture(code, open, width);
        let pattern = || spell_all(code, part.at..code.pattern_end(part.at), width);
        let target = || match code.at(part.at - 1).kind {
            LetPattern => format!("let {}", pattern()),
            _ => format!("let {}.{items}", token()),
        };
        let row = || {
            let header =
                (part.at - 1..).take_while(|&at| code.at(at).kind != Equal).map(|at| spell(code, at, width));
            header.collect::<Vec<_>>().join(" ").replace("\" - ", "\" -")
        };
        let valued = |name: &str, text: &str| (format!("{name} {sigma}"), format!("⟨{value} {text}⟩"));
        let plain = |name: &str, text: &str| (name.to_owned(), format!("⟨{}⟩", text.trim_end()));
        let statements = |name: &str| match &*sigma {
            "nothing" => plain(name, name),
            _ => plain(name, &format!("{name} {value}")),
        };
        match term.kind {
            Value => (sigma.clone(), value.clone()),
            Braced => (format!("braced {sigma}"), format!("⟨{{{value}}}⟩")),
            Lead => (format!("lead {sigma}"), format!("⟨{value}⟩")),
            OpV | LogicV | LeftOpV | RightOpV | Grouped => valued("op", &token()),
            Pass => plain("pass", &token()),
            PeriodV => valued("period", "."),
            RParenV => valued("rparen", ")"),
            RBrackV => valued("rbrack", "]"),
            RBraceV => valued("rbrace", "}"),
            CommaV => valued("comma", ","),
            SemiV => valued("end", ";"),
            ArrowV => valued("arrow", "->"),
            BarV => valued("bar", "|"),
            EofV => valued("eof", "$"),
            Sign => plain("pop", &token()),
            Top => statements("top"),
            Block => statements("block"),
            Branch => statements("branch"),
            Body => statements("body"),
            Done => statements("done"),
            CallThenBrace | CallThenParen => plain("call", &format!("call {value}")),
            Try => plain("try", "try"),
            Attempt => plain("attempt", &format!("attempt {value}")),
            Caught => plain("caught", &format!("caught {value}")),
            LBrack if part.items > 0 => plain("lbrack", &format!("[{items}")),
            Tuple => plain("comma", &format!("({items}")),
            Code => plain("code", &capture(part.at)),
            LetPeriod => plain("letvar", &target()),
            LetVar | LetPath => plain("letvar", target().trim_end_matches('.')),
            LetEq => plain("leteq", &format!("{} =", target().trim_end_matches('.'))),
            FunName => plain("funname", &format!("fun {}", token())),
            FunVars => plain("funvars", &format!("fun {} {}", token(), capture(part.at + 1))),
            LambdaVars => plain("funvars", &format!("fun {}", capture(part.at + 1))),
            Row => plain("row", &row()),
            RowEq => plain("roweq", &format!("{} =", row())),
            IfBool => plain("ifbool", &format!("if {value}")),
            IfThen => plain("ifthen", &format!("if {value} {}", capture(part.at))),
            Guard => plain("guard", "switch |"),
            Arm => plain("segment", &format!("switch | {value} ->")),
            Case => plain("case", &format!("switch {value} |")),
            Pattern => plain("pattern", &pattern()),
            Matched => plain("matched", &format!("matched {value}")),
            Unmatched => plain("unmatched", &format!("switch {value}")),
            CaseWhen => plain("when", &format!("matched {value} if")),
            Chosen => plain("chosen", &format!("matched {value} ->")),
            Fields | FieldName => plain("fields", &format!("{} ({items}", token())),
            FieldEq => plain("fieldeq", &format!("{} ({items} =", token())),
            _ => ("printable".to_owned(), token()),
        }
    }
}
