//! The errors for a name that its file does not bind.

use super::{Context, Resolver};
use crate::llang::names::{FileNames, Use};
use crate::llang::syntax::Symbol;
use crate::llang::{habits, predefined};
use crate::text::{self, shorten};
use crate::{Code, Diagnostic, Hint, MAX_REPORTS, imports, spelling};

impl Resolver<'_> {
    pub(super) fn check_unbound(&mut self, mention @ Use { name, .. }: Use, context: Context) {
        let text = context.symbols.text(name.symbol);
        let givers = match (self.names.givers(self.file, name.symbol), context.session) {
            ([], Some(session)) if session.binds(text) => return,
            ([], Some(session)) => session.givers(text),
            (givers, _) => givers,
        };
        match *givers {
            [first, second, ..] => {
                self.report(|_| imports::ambiguous(context.files, text, [first, second], name.span))
            }
            [] if predefined::exists(text) || context.files.granted.iter().any(|it| it == text) => {}
            [] if self.may_wait(mention, context) => {
                let has_room = self.warnings.len() < MAX_REPORTS;
                self.warnings.extend(has_room.then(|| self.unknown(mention, context).into_waiting(text)));
            }
            [] => self.report(|this| this.unknown(mention, context)),
            _ => {}
        }
    }

    /// A word from another language is a slip, not a name that is still to come.
    fn may_wait(&self, Use { name, scope }: Use, context: Context) -> bool {
        context.session.is_some_and(|session| session.may_wait)
            && self.names.enclosing(scope).any(|scope| self.names.scopes[scope as usize].is_closure)
            && habits::word(context.files.text(), name.span).is_none()
    }

    fn unknown(&self, Use { name, scope }: Use, context: Context) -> Diagnostic {
        let Context { files, symbols, session } = context;
        let text = symbols.text(name.symbol);
        let own =
            self.names.enclosing(scope).flat_map(|scope| self.names.variables(scope)).map(|it| it.symbol);
        let mut imported: Vec<_> = self.names.imported(self.file).map(|(symbol, _)| symbol).collect();
        imported.sort_unstable();
        let visible = (own.chain(imported).map(|symbol| symbols.text(symbol)))
            .chain(session.into_iter().flat_map(|session| session.known()))
            .chain(files.granted.iter().map(String::as_str));
        let error = |code| Diagnostic::error(code, format!("unknown name `{}`", shorten(text)), name.span);
        let habit = habits::comment(files.text(), name.span)
            .or_else(|| session.and_then(|_| text::repl_command(text)));
        if let Some(hint) = habit.map(Hint::from).or_else(|| habits::word(files.text(), name.span)) {
            error(Code::ForeignWord).with_hint(hint)
        } else if let Some(hint) = self.withheld(name.symbol, context) {
            error(Code::OutOfScope).with_hint(hint)
        } else if files.text()[..name.span.start as usize].ends_with('.') {
            let meant = self.nearest_field(text, context).map(|meant| Hint::did_you_mean(meant, name.span));
            let no_field = if self.fields.is_empty() { "" } else { "no known type has this field, and " };
            let key = format!(
                "{no_field}an index is a value; for a dictionary's key, write `.\"{}\"`",
                shorten(text)
            );
            error(Code::UnknownName).with_hint(meant.unwrap_or(key.into()))
        } else {
            let meant = spelling::nearest(text, visible, predefined::names().map(|name| name as &str));
            error(Code::UnknownName).with_hint_if_any(meant.map(|meant| Hint::did_you_mean(meant, name.span)))
        }
    }

    /// The hint for a name that another file of the program binds, and does not give to this one.
    fn withheld(&self, symbol: Symbol, context: Context) -> Option<String> {
        let binds = |(_, file): &(_, &FileNames)| self.names.variable(file.scope, symbol).is_some();
        let owner = self.names.files.iter().filter(binds).map(|(&id, _)| id).min()?;
        let owner = &context.files[owner].name;
        Some(match predefined::is_hidden(context.symbols.text(symbol)) {
            true => format!("{owner} binds it, but a file keeps the names that start with `_`"),
            false => {
                format!("{owner} binds it; a file gets names only from the files that it imports itself")
            }
        })
    }
}
