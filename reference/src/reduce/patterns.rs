//! Patterns, which stay tokens: where one ends, what its parts are, and whether a value matches it.
//!
//! A pattern is known by the position of its first token. The compiler's decision trees play no part here.

use super::code::{Code, Position, Symbol};
use super::machine::{At, Fallible, Machine};
use super::rules::Kind;
use llc_frontend::Span;
use llc_frontend::llang::lexer::TokenKind;
use llc_frontend::llang::operators::Operator;
use llc_runtime::{Fault, Native, Value};

/// In an arm `()` tests for the empty product and `_` binds nothing. Elsewhere `()` ignores its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Arm,
    Binding,
}

/// Parts of a pattern that are still to be matched, each with its value.
type Goals = Vec<(Part, Value)>;

#[derive(Clone, Copy)]
enum Part {
    Pattern(Position),
    /// The name beside an `@`, whose position may also be that of the whole.
    Rest(Symbol),
}

impl Code {
    /// The token after a pattern, or else the first `@` in it.
    fn piece_end(&self, mut at: Position) -> Position {
        use Kind::*;
        loop {
            at = 1 + match self.at(at).kind {
                LParen | LBrack => self.at(at).link,
                Name | Constructor | Value | Minus => at,
                _ => return at,
            };
        }
    }

    fn is_at_sign(&self, at: Position) -> bool {
        self.at(at).token == TokenKind::Operator(Operator::Join)
    }

    /// What a pattern joins with `@`, or else the pattern itself.
    fn pieces(&self, pattern: Position) -> impl Iterator<Item = Position> {
        let next = |&piece: &Position| Some(self.piece_end(piece)).filter(|&end| self.is_at_sign(end));
        std::iter::successors(Some(pattern), move |piece| next(piece).map(|sign| sign + 1))
    }

    /// The token after a pattern.
    pub fn pattern_end(&self, pattern: Position) -> Position {
        self.piece_end(self.pieces(pattern).last().unwrap_or(pattern))
    }

    pub fn pattern_span(&self, pattern: Position) -> Span {
        self.at(pattern).span.to(self.at(self.pattern_end(pattern) - 1).span)
    }

    /// The patterns between a bracket and its partner. Each has `label` tokens before it.
    fn parts(&self, open: Position, label: u32) -> impl Iterator<Item = Position> {
        let within = move |at: Position| Some(at + label).filter(|&at| at < self.at(open).link);
        std::iter::successors(within(open + 1), move |&part| within(self.pattern_end(part) + 1))
    }

    /// If the pattern starts with parentheses that only group, what they hold.
    fn grouped(&self, pattern: Position) -> Option<Position> {
        let open =
            Some(self.at(pattern)).filter(|open| open.kind == Kind::LParen && open.link > pattern + 1)?;
        (self.pattern_end(pattern + 1) == open.link).then_some(pattern + 1)
    }

    fn is_join(&self, pattern: Position) -> bool {
        self.is_at_sign(self.piece_end(pattern))
    }

    /// Without the parentheses that only group.
    fn bare(&self, mut pattern: Position) -> Position {
        while let Some(inner) = self.grouped(pattern).filter(|_| !self.is_join(pattern)) {
            pattern = inner;
        }
        pattern
    }

    /// The same, for one side of an `@`.
    fn bare_piece(&self, piece: Position) -> Position {
        self.grouped(piece).map_or(piece, |inner| self.bare(inner))
    }

    /// The name that is all of a bare pattern.
    #[inline]
    pub fn lone_name(&self, pattern: Position) -> Option<Symbol> {
        (self.at(pattern).kind == Kind::Name && !self.is_at_sign(pattern + 1)).then(|| self.at(pattern).link)
    }

    /// The products at the top of a pattern, as [`llc_runtime::Runtime::destructure`] takes them, and their leaves.
    pub fn products(&self, pattern: Position) -> (Vec<u32>, Vec<Position>) {
        let (mut sizes, mut leaves, mut waiting) = (Vec::new(), Vec::new(), vec![pattern]);
        while let Some(pattern) = waiting.pop() {
            let (pattern, first) = (self.bare(pattern), waiting.len());
            if self.at(pattern).kind == Kind::LParen && !self.is_join(pattern) {
                waiting.extend(self.parts(pattern, 0));
                waiting[first..].reverse();
            }
            sizes.push((waiting.len() - first) as u32);
            leaves.extend((waiting.len() == first).then_some(pattern));
        }
        (sizes, leaves)
    }
}

impl Machine<'_, '_> {
    /// Whether the value matches. What the pattern's names stand for is added to `found`, from the left.
    pub fn matches(
        &mut self,
        pattern: Position,
        value: Value,
        setting: Setting,
        found: &mut Vec<(Symbol, Value)>,
    ) -> Result<bool, Fault> {
        let mut goals = vec![(Part::Pattern(pattern), value)];
        while let Some((part, value)) = goals.pop() {
            let (code, first) = (&self.session.code, goals.len());
            let name = match part {
                Part::Rest(name) => name,
                Part::Pattern(pattern) if let Some(name) = code.lone_name(code.bare(pattern)) => name,
                Part::Pattern(pattern) => {
                    if !self.open_up(code.bare(pattern), value, setting, &mut goals)? {
                        return Ok(false);
                    }
                    goals[first..].reverse();
                    continue;
                }
            };
            found.extend((setting == Setting::Binding || code.name(name) != "_").then_some((name, value)));
        }
        Ok(true)
    }

    /// For a leaf of the pattern of a `let` or of parameters, which has to match.
    pub fn must_match(
        &mut self,
        leaf: Position,
        value: Value,
        found: &mut Vec<(Symbol, Value)>,
    ) -> Fallible<()> {
        let span = self.session.code.pattern_span(leaf);
        match self.matches(leaf, value, Setting::Binding, found).at(span)? {
            true => Ok(()),
            false => Err(self.session.runtime.mismatch(value)).at(span),
        }
    }

    /// Whether the value fits the outermost layer of a bare pattern. The inner ones become goals.
    fn open_up(
        &mut self,
        pattern: Position,
        value: Value,
        setting: Setting,
        goals: &mut Goals,
    ) -> Result<bool, Fault> {
        let code = &self.session.code;
        let number = value.plain().as_number();
        Ok(match code.at(pattern).token {
            TokenKind::Str | TokenKind::LBrack => return self.open_sequence(pattern, value, goals),
            _ if code.is_join(pattern) => return self.open_sequence(pattern, value, goals),
            TokenKind::Number(n) => number == Some(n),
            TokenKind::Operator(_) => {
                number.is_some_and(|n| code.at(pattern + 1).token == TokenKind::Number(-n))
            }
            TokenKind::LParen => {
                let size = code.parts(pattern, 0).count();
                let elements = value.as_product().filter(|elements| elements.len() == size);
                goals.extend(
                    code.parts(pattern, 0)
                        .map(Part::Pattern)
                        .zip(elements.unwrap_or_default().iter().copied()),
                );
                elements.is_some() || size == 0 && setting == Setting::Binding
            }
            _ => self.open_variant(pattern, value, goals),
        })
    }

    fn open_variant(&self, pattern: Position, value: Value, goals: &mut Goals) -> bool {
        let (code, argument) = (&self.session.code, pattern + 1);
        let Some((tag, fields)) = value.plain().as_variant().filter(|(tag, _)| *tag == code.at(pattern).tag)
        else {
            return false;
        };
        let is_named = || {
            (argument..)
                .zip([Kind::LParen, Kind::Name, Kind::Equal])
                .all(|(at, kind)| code.at(at).kind == kind)
        };
        match fields {
            [] => {}
            _ if is_named() => {
                let position = |part: Position| {
                    self.session.runtime.constructor(tag).position(code.name(code.at(part - 2).link))
                };
                goals.extend(
                    code.parts(argument, 2)
                        .filter_map(|part| Some((Part::Pattern(part), fields[position(part)?]))),
                );
            }
            [only] => goals.push((Part::Pattern(argument), *only)),
            _ if code.lone_name(code.bare(argument)).is_some() => {}
            _ => goals
                .extend(code.parts(code.bare(argument), 0).map(Part::Pattern).zip(fields.iter().copied())),
        }
        true
    }

    /// For a list or a string that is written out, or has a name for its middle.
    fn open_sequence(&mut self, pattern: Position, value: Value, goals: &mut Goals) -> Result<bool, Fault> {
        let (code, runtime) = (&self.session.code, &mut self.session.runtime);
        let (text, length) = (value.plain().text(), value.plain().list_length());
        let pieces: Vec<Position> = code.pieces(pattern).map(|piece| code.bare_piece(piece)).collect();
        let written = |piece: Position| code.name(code.at(piece).link).chars();
        // `None` for the name.
        let size = |piece: Position| match code.at(piece).token {
            TokenKind::Str => Some(written(piece).count()),
            TokenKind::LBrack => Some(code.parts(piece, 0).count()),
            _ => None,
        };
        let is_string = pieces.iter().any(|&piece| code.at(piece).token == TokenKind::Str);
        let length = if is_string { text.map(|text| text.len()) } else { length };
        let spare = length
            .and_then(|length| length.checked_sub(pieces.iter().filter_map(|&piece| size(piece)).sum()));
        let Some(spare) = spare.filter(|&spare| spare == 0 || pieces.len() > 1) else { return Ok(false) };

        let (mut from, number) = (0, |n: usize| Value::number(n as f64));
        for piece in pieces {
            let (size, start) = (size(piece), from);
            from += size.unwrap_or(spare);
            if size.is_none() {
                // Or else `slice` would narrow the value itself.
                value.share();
                let middle =
                    runtime.native(Native::Slice, &[value, number(start), number(from)], self.out)?;
                goals.push((Part::Rest(code.at(piece).link), middle));
            } else if let Some(text) = text {
                if !written(piece).map(u32::from).eq((start..from).map(|index| text.code(index))) {
                    return Ok(false);
                }
            } else {
                for (part, index) in code.parts(piece, 0).zip(start..) {
                    goals.push((Part::Pattern(part), runtime.index(value, number(index))?));
                }
            }
        }
        Ok(true)
    }
}
