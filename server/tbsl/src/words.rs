//! The words that the language itself defines, for hovers, completion and signature help.

use simlens_base::SymbolKind;

pub const KEYWORDS: [&str; 10] = [
    "Init",
    "List",
    "Attribute",
    "If",
    "Else",
    "While",
    "For",
    "Relation",
    "Turns",
    "Func",
];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

pub struct BuiltIn {
    pub name: &'static str,
    pub place: Place,
    /// How it is written.
    pub form: &'static str,
    /// For signature help, if its parentheses follow it directly.
    pub parameters: Option<&'static [&'static str]>,
    pub snippet: &'static str,
    pub documentation: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Statement,
    Value,
    /// After a list's dot, in a statement.
    ListChange,
    /// After a list's dot, in an expression.
    ListValue,
}

impl BuiltIn {
    pub fn find(name: &str) -> Option<&'static Self> {
        BUILT_INS.iter().find(|built_in| built_in.name == name)
    }

    pub fn kind(&self) -> SymbolKind {
        if is_keyword(self.name) {
            SymbolKind::Keyword
        } else {
            SymbolKind::Function
        }
    }
}

pub const BUILT_INS: &[BuiltIn] = &[
    BuiltIn {
        name: "Init",
        place: Place::Statement,
        form: "Init name ((\"attribute\", value), …);",
        parameters: None,
        snippet: "Init ${1:name} ((\"${2:attribute}\", ${3:0}));",
        documentation: "Makes an object with these attributes. Each is a number or a string.",
    },
    BuiltIn {
        name: "List",
        place: Place::Statement,
        form: "List name;",
        parameters: None,
        snippet: "List ${1:name};",
        documentation: "Makes an empty list of objects.",
    },
    BuiltIn {
        name: "Attribute",
        place: Place::Statement,
        form: "Attribute(object, (\"name\", value));",
        parameters: Some(&["object", "(\"name\", value)"]),
        snippet: "Attribute(${1:object}, (\"${2:name}\", ${3:value}));",
        documentation: "Adds an attribute to the object, or replaces its value.",
    },
    BuiltIn {
        name: "If",
        place: Place::Statement,
        form: "If (condition) then statement Else statement",
        parameters: None,
        snippet: "If (${1:condition}) then {\n\t$0\n}",
        documentation: "Runs the first statement unless the condition is 0. `then` and `Else` may be left out.",
    },
    BuiltIn {
        name: "Else",
        place: Place::Statement,
        form: "Else statement",
        parameters: None,
        snippet: "Else {\n\t$0\n}",
        documentation: "Runs if the condition of the nearest `If` is 0.",
    },
    BuiltIn {
        name: "While",
        place: Place::Statement,
        form: "While (condition) statement",
        parameters: None,
        snippet: "While (${1:condition}) {\n\t$0\n}",
        documentation: "Runs the statement again and again, until the condition is 0.",
    },
    BuiltIn {
        name: "For",
        place: Place::Statement,
        form: "For (name in list) statement",
        parameters: None,
        snippet: "For (${1:name} in ${2:list}) {\n\t$0\n}",
        documentation: "Runs the statement for each object that is in the list when the loop begins.",
    },
    BuiltIn {
        name: "Relation",
        place: Place::Statement,
        form: "Relation Function(argument, …);",
        parameters: None,
        snippet: "Relation ${1:Function}($2);",
        documentation: "Calls the function at each turn from now on, with the arguments as they are now.",
    },
    BuiltIn {
        name: "Turns",
        place: Place::Statement,
        form: "Turns(count);",
        parameters: Some(&["count"]),
        snippet: "Turns(${1:1});",
        documentation: "Plays this many turns, or one without a count. A turn applies each relation, the oldest first.",
    },
    BuiltIn {
        name: "Func",
        place: Place::Statement,
        form: "Func Name(parameter, …) { … }",
        parameters: None,
        snippet: "Func ${1:Name}($2) {\n\t$0\n}",
        documentation: "Defines a function. It gives no value, but can change the objects and lists that it is given.",
    },
    BuiltIn {
        name: "Print",
        place: Place::Statement,
        form: "Print(value, …);",
        parameters: Some(&["value, …"]),
        snippet: "Print($1);",
        documentation: "Writes numbers and strings on one line, or an object's attributes, or a line for each object of a list.",
    },
    BuiltIn {
        name: "Turn",
        place: Place::Value,
        form: "Turn(): number",
        parameters: Some(&[]),
        snippet: "Turn()",
        documentation: "The number of turns begun: 0 at the start, and 1 during the first.",
    },
    BuiltIn {
        name: "Random",
        place: Place::Value,
        form: "Random(low, high): number",
        parameters: Some(&["low", "high"]),
        snippet: "Random(${1:0}, ${2:1})",
        documentation: "A uniform number from `low` up to but not including `high`. The seed decides which.",
    },
    BuiltIn {
        name: "Append",
        place: Place::ListChange,
        form: "list.Append(object);",
        parameters: Some(&["object"]),
        snippet: "Append($1);",
        documentation: "Puts the object at the end of the list.",
    },
    BuiltIn {
        name: "Prepend",
        place: Place::ListChange,
        form: "list.Prepend(object);",
        parameters: Some(&["object"]),
        snippet: "Prepend($1);",
        documentation: "Puts the object at the start of the list.",
    },
    BuiltIn {
        name: "Remove",
        place: Place::ListChange,
        form: "list.Remove(object);",
        parameters: Some(&["object"]),
        snippet: "Remove($1);",
        documentation: "Takes the first occurrence of the object out of the list, if there is one.",
    },
    BuiltIn {
        name: "Size",
        place: Place::ListValue,
        form: "list.Size(): number",
        parameters: Some(&[]),
        snippet: "Size()",
        documentation: "The number of objects in the list.",
    },
];
