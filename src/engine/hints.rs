//! The likely fix for a run-time error, where the code at its place tells more than the fault does.

mod switches;

use super::{Place, with_stack_for};
use llc_bytecode::Lang;
use llc_frontend::llang::operators::Operator;
use llc_frontend::llang::syntax::{Expr, ExprKind};
use llc_frontend::llang::{Bump, Owner, Scene, Session, predefined};
use llc_frontend::text::shorten;
use llc_frontend::{Code, Diagnostic, FileId, SourceMap, Span};
use llc_runtime::{Failure, Fault, Kind};
use std::ops::Range;

/// The source that a run's places are in.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub files: &'a SourceMap,
    pub lang: Lang,
    /// If they are the inputs of an L-Lang REPL.
    pub session: Option<&'a Session>,
    /// A file that llc wrote, and that messages do not show.
    pub unseen: Option<FileId>,
}

#[derive(Default)]
pub(super) struct Advice {
    pub hint: Option<String>,
    pub labels: Vec<(Place, String)>,
}

impl<'a> Sources<'a> {
    pub fn new(files: &'a SourceMap, lang: Lang) -> Sources<'a> {
        Sources { files, lang, session: None, unseen: None }
    }

    pub fn locate(&self, span: Range<usize>) -> Option<Place> {
        (self.files.file_at(span.start) != self.unseen).then(|| Place::find(self.files, span))?
    }

    pub(super) fn advice(&self, Failure { fault, trace }: &Failure) -> Advice {
        let first = trace.first().filter(|frame| self.locate(frame.span.clone()).is_some());
        let special = first.and_then(|frame| match self.lang {
            Lang::L => self.l_lang_advice(fault, frame.span.clone()),
            Lang::Core => Some(Advice {
                hint: core_hint(fault, self.files.text().get(frame.span.clone())?),
                labels: Vec::new(),
            }),
        });
        let Advice { hint, labels } = special.unwrap_or_default();
        Advice { hint: hint.or_else(|| fault.hint().map(String::from)), labels }
    }

    fn l_lang_advice(&self, fault: &Fault, at: Range<usize>) -> Option<Advice> {
        // Reading the program again would take time and memory that such a run may not have.
        if matches!(
            fault,
            Fault::Interrupted | Fault::HeapLimit(_) | Fault::StackLimit(_) | Fault::OutOfMemory
        ) {
            return None;
        }
        let search = || {
            let arena = Bump::new();
            let scene = Scene::new(&arena, self.files, self.session, at.start)?;
            let at = Span::new(at.start, at.end);
            let case = Case { sources: self, scene: &scene, fault };
            let expr = scene.expr_at(at);
            let label = |span: Span| {
                Some((self.locate(span.range())?, "this gives nothing if no guard is true".into()))
            };
            let labels =
                expr.and_then(|expr| case.switches(expr)).into_iter().flatten().filter_map(label).collect();
            Some(Advice { hint: case.warning(at).or_else(|| case.hint(expr?)), labels })
        };
        with_stack_for(self.files.text().len(), search).ok()?
    }
}

/// An error in one of Core's predefined functions is reported at its name.
fn core_hint(fault: &Fault, marked: &str) -> Option<String> {
    (*fault == Fault::NoAlternative(1) && ["head", "hd", "tail", "tl"].contains(&marked))
        .then(|| format!("the list is empty, and `{marked}` needs one with an element"))
}

struct Case<'a> {
    sources: &'a Sources<'a>,
    scene: &'a Scene<'a>,
    fault: &'a Fault,
}

impl Case<'_> {
    /// The compiler has foreseen a missing `;` after a `let`, and `1..5`.
    fn warning(&self, at: Span) -> Option<String> {
        let is_cause = |warning: &&Diagnostic| match (self.fault, warning.code) {
            (Fault::Unbound(_), Code::UnendedLet) => warning.span == at,
            (Fault::NotIndexable(_), Code::IndexAsRange) => at.contains(warning.span.start),
            _ => false,
        };
        self.scene.warnings().iter().find(is_cause)?.hint.clone()
    }

    fn hint(&self, expr: &Expr) -> Option<String> {
        match (self.fault, expr.kind) {
            (Fault::Nothing, _) => self.nothing(expr),
            (_, ExprKind::Apply([head, argument])) => self.application(head, argument),
            (Fault::IndexRange { .. }, ExprKind::Index([list, _])) => match self.predefined(list)? {
                predefined::ARGS => Some("give the program enough numbers after its file".into()),
                predefined::ARGV => Some("give the program enough words after its file".into()),
                _ => None,
            },
            (Fault::NotIndexable(_), ExprKind::Index([container, _])) => match container.kind {
                ExprKind::Apply(_) => {
                    Some("`f l.0` means `(f l).0`; to pass the element, write `f (l.0)`".into())
                }
                _ => self.hidden(container, |name| [predefined::ARGS, predefined::ARGV].contains(&name)),
            },
            (Fault::Operand { .. }, ExprKind::Binary(binary)) if binary.operator == Operator::Ascribe => {
                self.hidden(&binary.right, |name| name.starts_with(char::is_uppercase))
            }
            (&Fault::Operands { left, right, .. }, ExprKind::Binary(binary)) => {
                let culprit = if left != Kind::Number { &binary.left } else { &binary.right };
                let is_number = |name: &str| ["pi", "inf", "nan"].contains(&name);
                self.hidden(culprit, is_number).filter(|_| left == Kind::Number || right == Kind::Number)
            }
            _ => None,
        }
    }

    /// Those in the function that has given nothing.
    fn switches(&self, expr: &Expr) -> Option<Vec<Span>> {
        let callee = match (self.fault, expr.kind) {
            (Fault::Nothing, ExprKind::Apply([head, _])) => head,
            (Fault::CallbackNothing(function), ExprKind::Apply([head, argument]))
                if self.predefined(head) == Some(function) =>
            {
                let ExprKind::Product([callback, ..]) = argument.bare().kind else { return None };
                callback
            }
            _ => return None,
        };
        Some(switches::unguarded(self.scene, callee))
    }

    fn application(&self, head: &Expr, argument: &Expr) -> Option<String> {
        let arguments = match argument.bare().kind {
            ExprKind::Product(items @ [_, ..]) => items,
            _ => std::slice::from_ref(argument),
        };
        let fits = |name: &str| predefined::arity(name) == Some(arguments.len());
        let is_on_one_line =
            !self.scene.text(Span { start: head.span.end, end: argument.span.start }).contains('\n');
        match self.fault {
            Fault::NotAFunction(kind) if is_on_one_line => {
                let has_parts = matches!(kind, Kind::List | Kind::String | Kind::Dict | Kind::Product(_));
                let is_type = |name: &str| name.starts_with(char::is_uppercase);
                (has_parts.then(|| self.brackets(head, argument)).flatten()).or_else(|| {
                    self.hidden(head, |name| predefined::function(name).is_some() || is_type(name))
                })
            }
            Fault::Argument { wanted: "a function", .. } if self.predefined(head).is_some() => {
                self.hidden(&arguments[0], |name| predefined::function(name).is_some())
            }
            Fault::CallbackNothing(function) if self.predefined(head) == Some(function) => {
                let name = self.name(&arguments[0])?;
                let each = self.fault.hint().map_or(String::new(), |advice| format!("; {advice}"));
                Some(format!("`{name}` gives nothing{each}"))
            }
            Fault::Pattern { function, found, .. } if self.name(head).as_deref() == Some(function) => {
                self.hidden(head, fits).or_else(|| self.count(head, arguments.len(), *found))
            }
            _ => None,
        }
    }

    /// For `l[0]`.
    fn brackets(&self, head: &Expr, argument: &Expr) -> Option<String> {
        let ExprKind::List([index]) = argument.kind else { return None };
        let text = self.scene.text(index.span);
        let is_word =
            text.chars().all(|c| c.is_alphanumeric() || c == '_') || matches!(index.kind, ExprKind::Str(_));
        let index = if is_word { shorten(text) } else { format!("({})", shorten(text)) };
        let container = self.name(head).unwrap_or("l".into());
        Some(format!("an element is read with a period: `{container}.{index}`"))
    }

    /// For a function whose argument does not fit its parameters.
    fn count(&self, head: &Expr, given: usize, found: Kind) -> Option<String> {
        let (name, takes) = (self.name(head)?, self.scene.arity(head).filter(|takes| *takes != given)?);
        let form = self.predefined(head).and_then(predefined::signature);
        let form = form.map_or(String::new(), |signature| format!(": `{signature}`"));
        match found {
            _ if given > 1 => Some(format!("`{name}` takes {takes} arguments, not {given}{form}")),
            Kind::Product(_) => None,
            _ => Some(format!("`{name}` takes {takes} arguments, in one pair of parentheses{form}")),
        }
    }

    /// For an expression that has given nothing.
    fn nothing(&self, expr: &Expr) -> Option<String> {
        const WHEN: &str = "if it ends in `let`, `print`, or an `if` or `switch` with no branch to take";
        Some(match expr.kind {
            ExprKind::Switch(_) => "no guard was true, or the chosen block gives nothing".into(),
            ExprKind::If(_) | ExprKind::Block(_) => format!("a block gives nothing {WHEN}"),
            ExprKind::Binary(binary) => {
                format!("the function of `{}` gives nothing {WHEN}", self.scene.text(binary.declared()?.span))
            }
            ExprKind::Apply([head, _]) => match (self.predefined(head), self.name(head)) {
                (Some(name), _) if self.is_operand(expr) => format!(
                    "`{name}` gives nothing, and a call binds tightest: \
                     write `print (l.0)` and `print (a + b)`, not `print l.0` and `print a + b`"
                ),
                (Some(name), _) => format!("`{name}` is called for what it does, and gives nothing"),
                (None, Some(name)) => format!("`{name}` gives nothing {WHEN}"),
                (None, None) => format!("a function gives nothing {WHEN}"),
            },
            _ => return None,
        })
    }

    /// Whether an index or an operator follows.
    fn is_operand(&self, expr: &Expr) -> bool {
        let rest = self.sources.files.text()[expr.span.end as usize..].trim_start_matches(' ');
        !rest.starts_with("//")
            && rest.starts_with(|c| c == '.' || c == ':' || llc_frontend::llang::operators::is_symbol(c))
    }

    /// For a name that the program has bound, where the predefined one, if it `suits`, was likely meant.
    fn hidden(&self, expr: &Expr, suits: impl Fn(&str) -> bool) -> Option<String> {
        let name = self.name(expr).filter(|name| predefined::exists(name) && suits(name))?;
        let Owner::Program(binding) = self.scene.owner(expr)? else { return None };
        let place = binding.and_then(|span| self.sources.locate(span.range()));
        let place = place.map_or(String::new(), |place| format!(", from {place},"));
        Some(format!("this `{name}`{place} hides the predefined one; give it another name"))
    }

    fn name(&self, expr: &Expr) -> Option<String> {
        expr.bare().name().map(|name| shorten(self.scene.text(name.span)))
    }

    fn predefined(&self, expr: &Expr) -> Option<&str> {
        (self.scene.owner(expr)? == Owner::Predefined).then(|| self.scene.text(expr.bare().span))
    }
}
