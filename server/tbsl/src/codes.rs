use simlens_base::{Code, Diagnostic, Severity, TextRange};
use simlens_sim::words::counted;

pub const ALL: &[&Code] = &[
    &SYNTAX,
    &UNKNOWN_NAME,
    &UNKNOWN_ATTRIBUTE,
    &DUPLICATE_DEFINITION,
    &ARGUMENT_COUNT,
    &TYPE_MISMATCH,
    &PASTED_TEXT,
    &DUPLICATE_ATTRIBUTE,
    &UNCHANGING_CONDITION,
];

pub const SYNTAX: Code = Code {
    name: "syntax",
    severity: Severity::Error,
    explanation: "The text does not follow TBSL's grammar, and the message says what was expected. \
        A statement ends with `;`, and each attribute is a pair in parentheses of its own.",
    wrong: "Init well (\"depth\", 12);\n",
    right: "Init well ((\"depth\", 12));\n",
};

pub const UNKNOWN_NAME: Code = Code {
    name: "unknown-name",
    severity: Severity::Error,
    explanation: "Nothing of this name can be seen from here. A name is visible from its definition \
        to the end of its block, and capitals count: the keyword is `If`, not `if`.",
    wrong: "Init well ((\"depth\", 12));\nPrint(wel);\n",
    right: "Init well ((\"depth\", 12));\nPrint(well);\n",
};

pub const UNKNOWN_ATTRIBUTE: Code = Code {
    name: "unknown-attribute",
    severity: Severity::Error,
    explanation: "The attribute is read, but no `Init` or `Attribute` sets it on any object that \
        can come here. Objects are followed through calls, lists and relations.",
    wrong: "Func Report(site) {\n  Print(site->dept);\n}\n\nInit well ((\"depth\", 12));\nReport(well);\n",
    right: "Func Report(site) {\n  Print(site->depth);\n}\n\nInit well ((\"depth\", 12));\nReport(well);\n",
};

pub const DUPLICATE_DEFINITION: Code = Code {
    name: "duplicate-definition",
    severity: Severity::Error,
    explanation: "A block defines one name twice. Parameters belong to their function's block, and \
        functions to the top level. To change an object, use `Attribute`.",
    wrong: "Init well ((\"depth\", 12));\nInit well ((\"depth\", 15));\n",
    right: "Init well ((\"depth\", 12));\nAttribute(well, (\"depth\", 15));\n",
};

pub const ARGUMENT_COUNT: Code = Code {
    name: "argument-count",
    severity: Severity::Error,
    explanation: "A call or a relation gives a function more or fewer arguments than it has parameters.",
    wrong: "Print(Random(6));\n",
    right: "Print(Random(0, 6));\n",
};

pub const TYPE_MISMATCH: Code = Code {
    name: "type-mismatch",
    severity: Severity::Error,
    explanation: "Nothing that can come here fits: a number meets a string, or a list is used as an \
        object, or the reverse. TBSL converts nothing. What fits only sometimes is accepted, and \
        is checked when it runs.",
    wrong: "Print(\"depth: \" + 12);\n",
    right: "Print(\"depth: \", 12);\n",
};

pub const PASTED_TEXT: Code = Code {
    name: "pasted-text",
    severity: Severity::Warning,
    explanation: "Text from a word processor has curly quotes, dashes for minus, or two pairs with \
        no comma between them. It runs as meant, and `simlens check --fix` straightens it.",
    wrong: "Print(“left: ”, 12 – 5);\n",
    right: "Print(\"left: \", 12 - 5);\n",
};

pub const DUPLICATE_ATTRIBUTE: Code = Code {
    name: "duplicate-attribute",
    severity: Severity::Warning,
    explanation: "One `Init` names an attribute twice, so the second value replaces the first.",
    wrong: "Init well ((\"depth\", 12), (\"depth\", 2));\n",
    right: "Init well ((\"depth\", 12), (\"width\", 2));\n",
};

pub const UNCHANGING_CONDITION: Code = Code {
    name: "unchanging-condition",
    severity: Severity::Warning,
    explanation: "Nothing that the body of the `While` does, itself or through calls and turns, can \
        change its condition. So the loop either never starts or never ends.",
    wrong: "Init well ((\"depth\", 0));\nWhile (well->depth < 3) Attribute(well, (\"deep\", well->depth + 1));\n",
    right: "Init well ((\"depth\", 0));\nWhile (well->depth < 3) Attribute(well, (\"depth\", well->depth + 1));\n",
};

pub fn argument_count(function: &str, range: TextRange, wanted: usize, given: usize) -> Diagnostic {
    let message = format!(
        "`{function}` takes {}, but is given {given}",
        counted(wanted, "argument")
    );
    Diagnostic::new(&ARGUMENT_COUNT, range, message)
}

pub fn no_value(function: &str, range: TextRange) -> Diagnostic {
    Diagnostic::new(&UNKNOWN_NAME, range, format!("`{function}` gives no value")).with_help(
        "only built-in functions such as `Min` do; a function leaves its result in an attribute",
    )
}
