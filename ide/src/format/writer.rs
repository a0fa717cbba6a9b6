//! Copies a file's tokens in order, with the comments between them, while a walk of its tree says what goes
//! between. So no token or comment can be lost or moved past another.

use super::printer::{self, Break, Item};
use super::{Layout, Reading};
use llc_frontend::Span;

pub struct Writer<'a> {
    source: &'a str,
    tokens: Vec<Span>,
    /// The bytes in the tokens before each.
    lengths: Vec<usize>,
    next: usize,
    /// Those still to write.
    comments: &'a [Span],
    /// The end of the last token or comment written.
    end: usize,
    pub items: Vec<Item<'a>>,
    reading: Reading,
}

impl<'a> Writer<'a> {
    pub fn new(source: &'a str, tokens: Vec<Span>, comments: &'a [Span]) -> Writer<'a> {
        let mut lengths = vec![0];
        tokens.iter().for_each(|token| lengths.push(lengths[lengths.len() - 1] + token.range().len()));
        let (items, reading) = (Vec::with_capacity(4 * tokens.len()), Reading::default());
        Writer { source, tokens, lengths, next: 0, comments, end: 0, items, reading }
    }

    pub fn finish(mut self, step: usize) -> Layout {
        self.split(Break::Hard);
        self.comments();
        Layout { text: printer::print(&self.items, step), reading: self.reading }
    }

    /// The next token, or nothing at the end.
    pub fn peek(&self) -> &'a str {
        self.tokens.get(self.next).map_or("", |token| &self.source[token.range()])
    }

    /// The token that was written so many tokens before the last.
    pub fn previous(&self, back: usize) -> &'a str {
        self.next.checked_sub(back + 1).map_or("", |index| &self.source[self.tokens[index].range()])
    }

    fn index_at(&self, offset: u32) -> usize {
        // Nearly every offset that is asked about is a few tokens ahead.
        let near = &self.tokens[self.next..self.tokens.len().min(self.next + 16)];
        match near {
            [first, .., last] if first.start < offset && offset <= last.start => {
                self.next + near.partition_point(|token| token.start < offset)
            }
            [first, ..] if first.start == offset && first.end > offset && self.end < offset as usize => {
                self.next
            }
            _ => self.tokens.partition_point(|token| token.start < offset),
        }
    }

    /// Notes that a node of the tree starts at the next token.
    pub fn node(&mut self, span: Span) {
        self.reading.nodes.push((self.next as u32, self.index_at(span.end) as u32));
    }

    /// Whether the author ended a line before the first token from this offset on.
    pub fn starts_line(&self, offset: u32) -> bool {
        match self.tokens.get(self.index_at(offset).wrapping_sub(1)..) {
            Some([before, token, ..]) => {
                self.source[before.end as usize..token.start as usize].contains('\n')
            }
            _ => false,
        }
    }

    /// How far the author indented the line of an offset, as far as the start of that line is near.
    pub fn indentation(&self, offset: u32) -> usize {
        let before = &self.source.as_bytes()[..offset as usize];
        let start = before.iter().rev().take(200).position(|&byte| byte == b'\n');
        let line = &before[start.map_or(0, |back| before.len() - back)..];
        line.iter().take_while(|byte| b" \t".contains(byte)).count()
    }

    /// The bytes in a part of the source, without its spaces and comments.
    pub fn length(&self, span: Span) -> usize {
        self.lengths[self.index_at(span.end)] - self.lengths[self.index_at(span.start)]
    }

    pub fn has_many_lines(&self, span: Span) -> bool {
        self.source[span.range()].contains('\n')
    }

    pub fn token(&mut self) {
        self.comments();
        let Some(&token) = self.tokens.get(self.next) else { return };
        let text = &self.source[token.range()];
        if !matches!(text, ")" | "]" | "}" | "end") {
            self.keep_blank_line(token);
        }
        self.copy(token, Item::Text);
        self.next += 1;
    }

    /// Writes so many tokens, each with a space after it.
    pub fn words(&mut self, count: usize) {
        for _ in 0..count {
            self.token();
            self.space();
        }
    }

    pub fn space(&mut self) {
        self.items.push(Item::Space);
    }

    pub fn split(&mut self, kind: Break) {
        self.trailing_comment();
        self.items.push(Item::Break(kind));
    }

    /// A comment before a group, or after it, is no reason to break it.
    pub fn open(&mut self) {
        self.comments();
        self.items.push(Item::Open);
    }

    pub fn close(&mut self) {
        self.items.push(Item::Close);
    }

    pub fn indent(&mut self) {
        self.items.push(Item::Indent);
    }

    pub fn dedent(&mut self) {
        self.items.push(Item::Dedent);
    }

    /// Ends an indented part, with the comments at its end still inside it.
    pub fn dedent_after_comments(&mut self) {
        if self.has_comment() {
            self.split(Break::Hard);
            self.comments();
        }
        self.dedent();
    }

    /// Whether a comment stands before the next token.
    pub fn has_comment(&self) -> bool {
        let limit = self.tokens.get(self.next).map_or(u32::MAX, |token| token.start);
        self.comments.first().is_some_and(|comment| comment.start < limit)
    }

    fn trailing_comment(&mut self) {
        if self.has_comment() && self.next > 0 && !self.gap(self.comments[0]).contains('\n') {
            self.comment(Item::Trailing);
        }
    }

    fn comments(&mut self) {
        self.trailing_comment();
        while self.has_comment() {
            self.keep_blank_line(self.comments[0]);
            self.comment(Item::Comment);
        }
    }

    fn comment(&mut self, item: fn(&'a str) -> Item<'a>) {
        self.copy(self.comments[0], item);
        self.comments = &self.comments[1..];
    }

    fn copy(&mut self, span: Span, item: fn(&'a str) -> Item<'a>) {
        let text = self.source[span.range()].trim_end();
        self.items.push(item(text));
        self.reading.words.extend([text, "\n"]);
        self.end = span.end as usize;
    }

    fn gap(&self, next: Span) -> &'a str {
        &self.source[self.end..next.start as usize]
    }

    fn keep_blank_line(&mut self, next: Span) {
        let gap = self.gap(next);
        if gap.len() > 1 && gap.matches('\n').nth(1).is_some() {
            let follows_token = self.next > 0 && self.tokens[self.next - 1].end as usize == self.end;
            if !(follows_token && matches!(self.previous(0), "(" | "[" | "{")) {
                self.items.push(Item::Blank);
            }
        }
    }
}
