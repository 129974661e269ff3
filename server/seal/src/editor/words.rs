//! The keywords, with what completion and hover say of them.

/// A label, what it means, and its snippet if it has one.
pub type Word = (&'static str, &'static str, &'static str);

pub const SECTIONS: &[Word] = &[
    (
        "actions",
        "The actions that rules may have.",
        "actions { $1 }",
    ),
    (
        "subject",
        "The agent whose targets are verified.",
        "subject module ${1:Name} {\n\t$0\n}",
    ),
    (
        "module",
        "A kind of agent in the environment.",
        "module ${1:Name} {\n\t$0\n}",
    ),
    (
        "environment",
        "The instances besides the subject, and how they move together.",
        "",
    ),
    (
        "ranges",
        "The values that each number can have.",
        "ranges {\n\t$0\n}",
    ),
    TARGET,
    (
        "const",
        "An exact value that is no part of the state. `--set` can replace it.",
        "const ${1|int,float,bool|} ${2:name} = ${3:0};",
    ),
    (
        "formula",
        "A name that stands for an expression at each use, as the instance there would ask it.",
        "formula ${1:name} = $0;",
    ),
    (
        "reward",
        "What each step earns, for `expect` to sum. An item with an action is earned only on a step by that action.",
        "reward ${1:cost} {\n\t${2:true} : ${3:1};\n}",
    ),
    (
        "view",
        "A smaller model that the subject solves before each step of `run --adapt`, and how its initial values follow from the world.",
        "view \"${1:view.seal}\" {\n\t$0\n}",
    ),
];
pub const TARGET: Word = (
    "target",
    "A property whose probability or expected sum `verify` computes.",
    "target ${1|reach,never,always,expect|} $0",
);
pub const DECLARATIONS: &[Word] = &[
    ("int", "A whole number.", "int ${1:name} = ${2:0};"),
    (
        "float",
        "An exact number on a grid.",
        "float ${1:name} = ${2:0};",
    ),
    ("bool", "True or false.", "bool ${1:name} = ${2:false};"),
    TARGET,
];
pub const KINDS: &[Word] = &[
    ("reach", "The condition is true in at least one state.", ""),
    ("never", "The condition is true in no state.", ""),
    ("always", "The condition is true in every state.", ""),
    (
        "expect",
        "The expected sum of a reward.",
        "expect ${1:steps} until $0",
    ),
];
pub const HORIZONS: &[Word] = &[
    (
        "within",
        "Looks so many steps ahead, in place of 10.",
        "within ${1:10}",
    ),
    ("unbounded", "Looks at the whole path.", ""),
];
pub const WHILE: Word = (
    "while",
    "A condition that must hold in every state before the first in which the goal does.",
    "",
);
pub const UNTIL: Word = (
    "until",
    "Sums the rewards of the steps before the condition first holds. The sum is infinite for a strategy that may miss it.",
    "",
);
pub const AGAINST: Word = (
    "against environment",
    "A game: the subject commits to a move, and the environment then picks the choice that is worst for it. `max` is what the subject can guarantee, and `min` the lowest that it can force.",
    "",
);
pub const REQUIRE: Word = (
    "require",
    "A bound that `min` or `max` must meet, or else `verify` fails and shows a path that goes wrong.",
    "require ${1|min,max|} ${2|>=,>,<=,<|} $0",
);
pub const EXTREMES: &[Word] = &[
    ("min", "The lowest value over all strategies.", ""),
    ("max", "The highest value over all strategies.", ""),
];
pub const STEPS: Word = (
    "steps",
    "The predefined reward `{ true : 1; }`, which counts steps.",
    "",
);
pub const AGGREGATES: &[Word] = &[
    (
        "count",
        "The number of other instances of a module that satisfy a condition.",
        "count ${1:v}:${2:Module} such that ($0)",
    ),
    (
        "sum",
        "The sum of a number over the other instances of a module.",
        "sum ${1:v}:${2:Module} of ($0)",
    ),
];
pub const CONNECTIVES: &[Word] = &[
    ("and", "Both are true.", ""),
    ("or", "At least one is true.", ""),
];
pub const TRUTHS: &[Word] = &[
    ("true", "", ""),
    ("false", "", ""),
    ("not", "The opposite.", ""),
];
pub const QUANTIFIED: &[Word] = &[
    (
        "exists",
        "Some other instance of a module satisfies a condition.",
        "exists ${1:v}:${2:Module} such that ($0)",
    ),
    (
        "forall",
        "Every other instance of a module satisfies a condition.",
        "forall ${1:v}:${2:Module} such that ($0)",
    ),
];
pub const THIS: Word = ("this", "The instance itself.", "");
pub const UPDATES: &[Word] = &[
    ("noaction", "Changes nothing.", ""),
    ("env", "Adds or removes instances.", ""),
    THIS,
];
pub const CHANGES: &[Word] = &[
    (
        "add",
        "Adds instances to the environment at the end of the step.",
        "",
    ),
    (
        "remove",
        "Removes the other instances that satisfy a condition.",
        "remove ${1:v}:${2:Module} such that ($0)",
    ),
];
pub const DELTA: Word = (
    "delta",
    "The distance between the values of a float.",
    "delta = ${1:0.1}",
);
