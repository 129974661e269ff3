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
        form: "For (name in list) statement\nFor (name in first .. last) statement",
        parameters: None,
        snippet: "For (${1:name} in ${2:list}) {\n\t$0\n}",
        documentation: "Runs the statement for each object that is in the list when the loop begins, or for each whole number from `first` to `last`.",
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
        name: "Record",
        place: Place::Statement,
        form: "Record(name, value);",
        parameters: Some(&["name", "value"]),
        snippet: "Record(\"${1:name}\", ${2:value});",
        documentation: "Adds a column `name` to the run's table and plots. It holds the value that was recorded last.",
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
        name: "Normal",
        place: Place::Value,
        form: "Normal(mean, sd): number",
        parameters: Some(&["mean", "sd"]),
        snippet: "Normal(${1:mean}, ${2:sd})",
        documentation: "A number from the normal distribution with this mean and standard deviation. The seed decides which.",
    },
    BuiltIn {
        name: "Min",
        place: Place::Value,
        form: "Min(a, b): number",
        parameters: Some(&["a", "b"]),
        snippet: "Min(${1:a}, ${2:b})",
        documentation: "The smaller of two numbers.",
    },
    BuiltIn {
        name: "Max",
        place: Place::Value,
        form: "Max(a, b): number",
        parameters: Some(&["a", "b"]),
        snippet: "Max(${1:a}, ${2:b})",
        documentation: "The larger of two numbers.",
    },
    BuiltIn {
        name: "Abs",
        place: Place::Value,
        form: "Abs(x): number",
        parameters: Some(&["x"]),
        snippet: "Abs(${1:x})",
        documentation: "`x` without its sign.",
    },
    BuiltIn {
        name: "Round",
        place: Place::Value,
        form: "Round(x): number",
        parameters: Some(&["x"]),
        snippet: "Round(${1:x})",
        documentation: "The nearest whole number, and of two the larger: `Floor(x + 0.5)`.",
    },
    BuiltIn {
        name: "Floor",
        place: Place::Value,
        form: "Floor(x): number",
        parameters: Some(&["x"]),
        snippet: "Floor(${1:x})",
        documentation: "The largest whole number that is not above `x`.",
    },
    BuiltIn {
        name: "Sqrt",
        place: Place::Value,
        form: "Sqrt(x): number",
        parameters: Some(&["x"]),
        snippet: "Sqrt(${1:x})",
        documentation: "The square root of a number that is not negative.",
    },
    BuiltIn {
        name: "Exp",
        place: Place::Value,
        form: "Exp(x): number",
        parameters: Some(&["x"]),
        snippet: "Exp(${1:x})",
        documentation: "Euler's number to the power `x`.",
    },
    BuiltIn {
        name: "Ln",
        place: Place::Value,
        form: "Ln(x): number",
        parameters: Some(&["x"]),
        snippet: "Ln(${1:x})",
        documentation: "The natural logarithm of a number above 0.",
    },
    BuiltIn {
        name: "Pow",
        place: Place::Value,
        form: "Pow(x, y): number",
        parameters: Some(&["x", "y"]),
        snippet: "Pow(${1:x}, ${2:y})",
        documentation: "`x` to the power `y`.",
    },
    BuiltIn {
        name: "Text",
        place: Place::Value,
        form: "Text(x): string",
        parameters: Some(&["x"]),
        snippet: "Text(${1:x})",
        documentation: "A number as `Print` writes it. A string stays as it is.",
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
        name: "Sort",
        place: Place::ListChange,
        form: "list.Sort(\"attribute\");",
        parameters: Some(&["attribute"]),
        snippet: "Sort(\"$1\");",
        documentation: "Orders the list by an attribute, the lowest first. Equal members keep their order.",
    },
    BuiltIn {
        name: "Size",
        place: Place::ListValue,
        form: "list.Size(): number",
        parameters: Some(&[]),
        snippet: "Size()",
        documentation: "The number of objects in the list.",
    },
    BuiltIn {
        name: "Get",
        place: Place::ListValue,
        form: "list.Get(index): object",
        parameters: Some(&["index"]),
        snippet: "Get($1)",
        documentation: "The object at a position of the list, counted from 0.",
    },
];
