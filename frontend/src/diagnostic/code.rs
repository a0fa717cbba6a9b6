//! The kinds of diagnostic. Tools tell them apart by these, never by their wording.

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// Several messages may share one. A name that has been released stays, since `llc check --json` prints it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $($(#[$doc])* $variant,)*
        }

        impl Code {
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    // Files.
    Unreadable = "unreadable",
    NotSource = "not-source",
    Encoding = "encoding",
    /// A size or a depth is past what llc takes.
    Limit = "limit",
    Unformattable = "unformattable",

    // Syntax.
    StrayCharacter = "stray-character",
    BadLiteral = "bad-literal",
    Syntax = "syntax",
    Unclosed = "unclosed",
    AmbiguousGrouping = "ambiguous-grouping",
    BadOperator = "bad-operator",

    // Imports.
    ImportFailed = "import-failed",
    MisplacedImport = "misplaced-import",

    // Names.
    UnknownName = "unknown-name",
    /// An unknown name that is a word of another language, or a command of the REPL.
    ForeignWord = "foreign-word",
    /// An unknown name that is bound where this use cannot see it.
    OutOfScope = "out-of-scope",
    /// An unknown name that a later input of the REPL may define.
    NotYetDefined = "not-yet-defined",
    AmbiguousName = "ambiguous-name",
    Duplicate = "duplicate",
    BadMain = "bad-main",

    // Declared data.
    BadType = "bad-type",
    BadPattern = "bad-pattern",
    UnknownConstructor = "unknown-constructor",
    UnknownField = "unknown-field",
    /// A constructor has too many or too few fields, in a pattern or an expression.
    FieldCount = "field-count",
    MissingArm = "missing-arm",
    /// The search for missing arms has stopped.
    UncheckedArms = "unchecked-arms",

    // Code that runs, and likely does not mean what its author thinks.
    ChainedComparison = "chained-comparison",
    PrintedFunction = "printed-function",
    ListAsIndex = "list-as-index",
    IndexAsRange = "index-as-range",
    UnendedLet = "unended-let",
    DroppedValue = "dropped-value",
    ConstructorAsVariable = "constructor-as-variable",
    ArgumentSize = "argument-size",
    IndexedResult = "indexed-result",
    CommentAsDivision = "comment-as-division",

    // Code that is idle.
    UnusedName = "unused-name",
    UnusedUpdate = "unused-update",
    UnusedImport = "unused-import",
    UnreachableArm = "unreachable-arm",
}

impl Code {
    /// Whether the marked code does nothing, so that an editor may fade it.
    pub fn is_idle(self) -> bool {
        matches!(self, Code::UnusedName | Code::UnusedUpdate | Code::UnusedImport | Code::UnreachableArm)
    }
}
