//! The forms of a body that the G-machine's and TIM's compilation schemes treat specially.

use super::lifted::{Alternative, Body, Global, Lifted, Primitive, SiteId, Slot, Template};
use super::pattern::Match;
use llc_frontend::core::checked::Builtin;

pub enum Form<'a> {
    If {
        condition: &'a Template,
        yes: &'a Template,
        no: &'a Template,
    },
    /// A `case`, a `casePair` or a `caseList`.
    Case(Case<'a>),
    Seq(&'a Template, &'a Template),
    Negate(&'a Template),
    Pack(u32, &'a [Template]),
    Abort,
}

pub struct Case<'a> {
    pub scrutinee: &'a Template,
    pub choice: Choice<'a>,
    /// For a `case`: the global that holds its alternatives, and the variables that it is applied to.
    lifted: Option<(&'a Global, &'a [Template])>,
}

pub enum Choice<'a> {
    /// Sorted by tag.
    Tags(Vec<Arm<'a>>),
    Patterns(&'a Match),
}

pub enum Arm<'a> {
    Bind {
        tag: u32,
        binders: &'a [Slot],
        body: &'a Template,
    },
    /// `<tag> a b -> function a b`
    Pass {
        tag: u32,
        function: &'a Template,
    },
}

impl<'a> Choice<'a> {
    /// The alternatives of a global that is a `case`.
    pub fn of(body: &'a Body) -> Option<Choice<'a>> {
        let arm =
            |Alternative { tag, binders, body }: &'a Alternative| Arm::Bind { tag: *tag, binders, body };
        match body {
            Body::Supercombinator(_) => None,
            Body::Case(alternatives) => Some(Choice::Tags(alternatives.iter().map(arm).collect())),
            Body::Match(patterns) => Some(Choice::Patterns(patterns)),
        }
    }
}

impl Arm<'_> {
    /// Its tag, and how many fields it expects.
    pub fn pattern(&self) -> (u32, usize) {
        match *self {
            Arm::Bind { tag, binders, .. } => (tag, binders.len()),
            Arm::Pass { tag, .. } => (tag, 2),
        }
    }
}

impl Case<'_> {
    /// The environment of the arms, if it is not the `outer` one.
    pub fn environment<T: Copy + Default>(&self, outer: &[T]) -> Option<Vec<T>> {
        let (global, captured) = self.lifted?;
        let mut inner = vec![T::default(); global.slots as usize];
        for (parameter, captured) in global.parameters.iter().zip(captured) {
            let Template::Local(slot) = captured else { unreachable!("a `case` captures variables") };
            inner[*parameter as usize] = outer[*slot as usize];
        }
        Some(inner)
    }
}

impl<'a> Form<'a> {
    /// Recognises a primitive with exactly the arguments that it takes, and gives the place of its errors too.
    pub fn of(template: &'a Template, lifted: &'a Lifted) -> Option<(Form<'a>, SiteId)> {
        let (head, arguments) = match template {
            Template::Apply(head, arguments, _) => (&**head, arguments.as_slice()),
            _ => (template, &[][..]),
        };
        match *head {
            Template::Primitive(Primitive::Builtin(builtin), site) => {
                (builtin.arity() as usize == arguments.len()).then(|| (Form::call(builtin, arguments), site))
            }
            Template::Global(global) => {
                let global = lifted.global(global);
                let choice = Choice::of(&global.body)?;
                let (scrutinee, captured) = arguments.split_first()?;
                let case = Case { scrutinee, choice, lifted: Some((global, captured)) };
                Some((Form::Case(case), global.site))
            }
            _ => None,
        }
    }

    fn call(builtin: Builtin, arguments: &'a [Template]) -> Form<'a> {
        let case =
            |arms| Form::Case(Case { scrutinee: &arguments[0], choice: Choice::Tags(arms), lifted: None });
        match builtin {
            Builtin::If => Form::If { condition: &arguments[0], yes: &arguments[1], no: &arguments[2] },
            Builtin::CasePair => case(vec![Arm::Pass { tag: 1, function: &arguments[1] }]),
            Builtin::CaseList => case(vec![
                Arm::Bind { tag: 1, binders: &[], body: &arguments[1] },
                Arm::Pass { tag: 2, function: &arguments[2] },
            ]),
            Builtin::Seq => Form::Seq(&arguments[0], &arguments[1]),
            Builtin::Negate => Form::Negate(&arguments[0]),
            Builtin::Pack { tag, .. } => Form::Pack(tag, arguments),
            Builtin::Abort => Form::Abort,
        }
    }
}
