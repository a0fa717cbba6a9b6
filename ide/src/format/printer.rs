//! Chooses the line breaks, in linear time. It follows Oppen, *Prettyprinting*: a group goes on one line if it
//! fits, and otherwise its own breaks are taken and the groups inside it are tried.

use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;
/// Deeper code is indented no further, so that the output grows linearly.
const MAX_INDENT: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item<'a> {
    Text(&'a str),
    Space,
    Break(Break),
    /// An empty line, if a line ends here.
    Blank,
    /// Spaces that align, if the group around them is on one line.
    Pad(usize),
    /// A comment after code, and one on a line of its own.
    Trailing(&'a str),
    Comment(&'a str),
    Open,
    Close,
    Indent,
    /// An `Indent`, unless a line starts here.
    Hang,
    Dedent,
}

/// When a break ends the line. Otherwise it is a space, except for `Tight`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Break {
    /// If its group does not fit.
    Line,
    Tight,
    /// If what follows does not fit, up to the group's next break.
    Fill,
    /// If not even the text up to the next break of any group fits. The next line is indented.
    Spill,
    /// Always. After `Continue`, the next line is indented.
    Hard,
    Continue,
}

impl Item<'_> {
    pub fn width(self) -> usize {
        match self {
            Item::Text(text) if text.is_ascii() => text.len(),
            Item::Text(text) => text.width(),
            Item::Pad(width) => width,
            Item::Break(Break::Tight) => 0,
            Item::Space | Item::Break(_) => 1,
            _ => 0,
        }
    }

    pub fn ends_line(self) -> bool {
        matches!(self, Item::Break(Break::Hard | Break::Continue) | Item::Trailing(_) | Item::Comment(_))
    }
}

/// Tables by an item's index, which answer "does it fit?" in constant time.
struct Measures {
    /// The width, and the number of forced line ends, of all the items before it.
    widths: Vec<usize>,
    forced: Vec<u32>,
    /// The first item from it on where a line may end.
    next_break: Vec<u32>,
    /// For `Open`, its `Close`. For a break, its group's next break or `Close`.
    end: Vec<u32>,
}

impl Measures {
    fn of(items: &[Item]) -> Measures {
        let (count, last) = (items.len() + 1, items.len() as u32);
        let (mut widths, mut forced) = (vec![0; count], vec![0; count]);
        for (at, item) in items.iter().enumerate() {
            widths[at + 1] = widths[at] + item.width();
            forced[at + 1] = forced[at] + u32::from(item.ends_line());
        }
        let (mut next_break, mut end) = (vec![last; count], vec![last; count]);
        let (mut group, mut outer) = ((last, last), Vec::new());
        for (at, &item) in items.iter().enumerate().rev() {
            let may_end = item.ends_line() || matches!(item, Item::Break(_));
            next_break[at] = if may_end { at as u32 } else { next_break[at + 1] };
            match item {
                Item::Close => outer.push(std::mem::replace(&mut group, (at as u32, at as u32))),
                Item::Open => end[at] = std::mem::replace(&mut group, outer.pop().unwrap_or((last, last))).0,
                Item::Break(_) => end[at] = std::mem::replace(&mut group.1, at as u32),
                _ => {}
            }
        }
        Measures { widths, forced, next_break, end }
    }

    /// From an item to its end, with the text that sticks to that. `None` if it cannot be on one line.
    fn whole(&self, at: usize) -> Option<usize> {
        let end = self.end[at] as usize;
        (self.forced[end] == self.forced[at])
            .then(|| self.widths[self.next_break[end] as usize] - self.widths[at])
    }

    fn least(&self, at: usize) -> usize {
        self.widths[self.next_break[at + 1] as usize] - self.widths[at]
    }
}

#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    /// Spaces and line ends are written only when text follows them.
    spaces: usize,
    new_line: Option<usize>,
    blank: bool,
}

impl Page {
    fn position(&self) -> usize {
        self.new_line.unwrap_or(self.column + self.spaces)
    }

    fn write(&mut self, text: &str, width: usize) {
        if let Some(indent) = self.new_line.take() {
            if !self.text.is_empty() {
                self.text += if self.blank { "\n\n" } else { "\n" };
            }
            (self.column, self.spaces) = (0, indent);
        }
        self.text.extend(std::iter::repeat_n(' ', self.spaces));
        self.text += text;
        (self.column, self.spaces, self.blank) = (self.column + self.spaces + width, 0, false);
    }
}

/// `step` is the width of one level of indentation.
pub fn print(items: &[Item], step: usize) -> String {
    let (measures, mut page) = (Measures::of(items), Page { new_line: Some(0), ..Page::default() });
    // The items before `flat_until` are in a group that fits.
    let (mut indent, mut outer, mut flat_until) = (0, Vec::new(), 0);
    for (at, &item) in items.iter().enumerate() {
        let (is_flat, deeper) = (at < flat_until, (indent + step).min(MAX_INDENT));
        let fits = |width: usize| page.position() + width <= WIDTH;
        match item {
            Item::Text(text) => page.write(text, item.width()),
            Item::Space => page.spaces = 1,
            Item::Pad(width) if is_flat => page.spaces += width,
            Item::Blank => page.blank = true,
            Item::Open if !is_flat && measures.whole(at).is_some_and(fits) => {
                flat_until = measures.end[at] as usize;
            }
            Item::Open | Item::Close | Item::Pad(_) => {}
            Item::Hang if page.new_line.is_some() => outer.push(indent),
            Item::Indent | Item::Hang => outer.push(std::mem::replace(&mut indent, deeper)),
            Item::Dedent => indent = outer.pop().unwrap_or(0),
            Item::Break(kind) => {
                let is_taken = page.new_line.is_some()
                    || match kind {
                        _ if is_flat => false,
                        Break::Fill => !fits(measures.whole(at).unwrap_or_else(|| measures.least(at))),
                        Break::Spill => !fits(measures.least(at)) && page.position() > deeper,
                        _ => true,
                    };
                if is_taken {
                    page.new_line =
                        Some(if matches!(kind, Break::Spill | Break::Continue) { deeper } else { indent });
                } else {
                    page.spaces = item.width();
                }
            }
            Item::Trailing(text) => {
                page.spaces = 1;
                page.write(text, 0);
                page.new_line = Some(deeper);
            }
            Item::Comment(text) => {
                let line = *page.new_line.get_or_insert(deeper);
                page.write(text, 0);
                page.new_line = Some(line);
            }
        }
    }
    if !page.text.is_empty() {
        page.text.push('\n');
    }
    page.text
}
