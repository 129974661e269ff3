//! The kinds of diagnostics, with what `simlens explain` says about them.

use simlens_base::{Code, Severity};

macro_rules! codes {
    ($($constant:ident: $severity:ident $name:literal, $explanation:literal, wrong: $wrong:literal, right: $right:literal;)*) => {
        $(pub const $constant: Code = Code {
            name: $name,
            severity: Severity::$severity,
            explanation: $explanation,
            wrong: $wrong,
            right: $right,
        };)*

        pub const ALL: &[&Code] = &[$(&$constant),*];
    };
}

codes! {
    SYNTAX: Error "syntax",
    "The text does not follow SEAL's grammar. A rule is `condition [action] => <weight> update;`, \
     and a module lists its variables, then its rules, then its targets.",
    wrong: "subject module Door {\n    bool open = false;\n    not open [push] => open = true;\n}\n",
    right: "subject module Door {\n    bool open = false;\n    not open [push] => <1> open = true;\n}\n";

    SUBJECT: Error "subject-count",
    "A model has exactly one subject: the agent whose targets are verified. Write `subject` before \
     one module.",
    wrong: "module Door {\n    true [push] => <1> noaction;\n}\n",
    right: "subject module Door {\n    true [push] => <1> noaction;\n}\n";

    DUPLICATE: Error "duplicate-definition",
    "A module, an action, a variable of a module and its range are each declared once, as are \
     constants, formulas and rewards. A file has at most one `actions`, `environment`, `ranges` and `view`.",
    wrong: "subject module Door {\n    bool open = false;\n    bool open = true;\n}\n",
    right: "subject module Door {\n    bool open = false;\n    bool locked = true;\n}\n";

    UNKNOWN_NAME: Error "unknown-name",
    "No module, variable, constant, formula, reward, function, bound name or action has this name here. Letter case counts. A bound name \
     lasts as long as the body of its quantifier, and a body in brackets ends with them.",
    wrong: "subject module Door {\n    bool open = false;\n    not opne [push] => <1> open = true;\n}\n",
    right: "subject module Door {\n    bool open = false;\n    not open [push] => <1> open = true;\n}\n";

    MODULE_AS_INSTANCE: Error "module-as-instance",
    "`Module.x` names the variable of a module's only instance. If the module has none or several, or \
     if `env.add` or `env.remove` names it, ask about its instances with `exists` or `forall`.",
    wrong: "subject module Door {\n    Key.turned [push] => <1> noaction;\n}\n\nmodule Key {\n    bool turned = true;\n}\n\nenvironment Key || Key\n",
    right: "subject module Door {\n    exists k:Key such that (k.turned) [push] => <1> noaction;\n}\n\nmodule Key {\n    bool turned = true;\n}\n\nenvironment Key || Key\n";

    TYPE_MISMATCH: Error "type-mismatch",
    "Conditions are bools. Weights, and the operands of arithmetic and of `<`, are numbers. `==` \
     takes two numbers or two bools. `/` always gives a float, and a float does not fit an int.",
    wrong: "subject module Jar {\n    int beans = 2;\n    beans [eat] => <1> beans = beans - 1;\n}\n\nranges { Jar.beans in [0, 2] }\n",
    right: "subject module Jar {\n    int beans = 2;\n    beans > 0 [eat] => <1> beans = beans - 1;\n}\n\nranges { Jar.beans in [0, 2] }\n";

    NUMBER: Error "bad-number",
    "Numbers are exact fractions whose numerator and denominator fit in 64 bits, but for weights, \
     rewards and float constants. None may be divided by zero. A number of steps is a whole number.",
    wrong: "subject module Door {\n    target reach true within 2.5\n}\n",
    right: "subject module Door {\n    target reach true within 3\n}\n";

    NOT_CONSTANT: Error "not-constant",
    "An initial value may use constants and the earlier variables of its module, and a constant may use \
     earlier constants. Ranges, bounds and the arguments in `environment` may use constants only.",
    wrong: "subject module Door {\n    bool open = not locked;\n    bool locked = true;\n}\n",
    right: "subject module Door {\n    bool locked = true;\n    bool open = not locked;\n}\n";

    ARGUMENT_COUNT: Error "argument-count",
    "The arguments of an instance replace the initial values of its module's first variables, so \
     there cannot be more arguments than variables. `min` and `max` take two or more numbers, and \
     the other functions one.",
    wrong: "subject module Door {}\n\nmodule Key {\n    bool turned = false;\n}\n\nenvironment Key(true, true)\n",
    right: "subject module Door {}\n\nmodule Key {\n    bool turned = false;\n}\n\nenvironment Key(true)\n";

    OUT_OF_RANGE: Error "out-of-range",
    "An initial value or an argument lies outside the range of its variable. Values are never clamped.",
    wrong: "subject module Jar {\n    int beans = 5;\n}\n\nranges { Jar.beans in [0, 2] }\n",
    right: "subject module Jar {\n    int beans = 5;\n}\n\nranges { Jar.beans in [0, 5] }\n";

    FOREIGN_ASSIGNMENT: Error "foreign-assignment",
    "An instance changes its own variables only. To make another one change, give both a rule with \
     the same action.",
    wrong: "subject module Door {\n    true [turn] => <1> Key.turned = true;\n}\n\nmodule Key {\n    bool turned = false;\n}\n",
    right: "subject module Door {\n    true [turn] => <1> noaction;\n}\n\nmodule Key {\n    bool turned = false;\n    true [turn] => <1> turned = true;\n}\n";

    NEGATIVE_WEIGHT: Error "negative-weight",
    "The probability of a branch is its weight divided by the sum of the weights, so no weight may \
     be below 0.",
    wrong: "subject module Door {\n    true [push] => <1 - 3> noaction;\n}\n",
    right: "subject module Door {\n    true [push] => <3 - 1> noaction;\n}\n";

    NEGATIVE_REWARD: Error "negative-reward",
    "An expected sum has a meaning only if nothing in it is below 0. To weigh a gain against a cost, \
     give each a reward and a target of its own.",
    wrong: "reward cost { true : -1; }\n\nsubject module Door {\n    target expect cost within 3\n}\n",
    right: "reward cost { true : 1; }\n\nsubject module Door {\n    target expect cost within 3\n}\n";

    FORMULA: Error "bad-formula",
    "A formula stands for its expression at each use, so it cannot use itself, and it must fit each \
     place where it is used. Written out in full, it may have 100,000 operands.",
    wrong: "formula safe = not safe;\n\nsubject module Door {\n    bool open = false;\n    target always safe\n}\n",
    right: "formula safe = not open;\n\nsubject module Door {\n    bool open = false;\n    target always safe\n}\n";

    COPIES: Error "bad-copies",
    "`i in first..last` makes one copy for each number from the first to the last, both included. There \
     must be at least one, and a system has at most 100,000 instances.",
    wrong: "subject module Door {}\n\nmodule Key {}\n\nenvironment || i in 1..0 : Key\n",
    right: "subject module Door {}\n\nmodule Key {}\n\nenvironment || i in 0..1 : Key\n";

    TARGET: Error "bad-target",
    "Only `reach` takes `while`. An `expect` target ends either at its `until` or after the steps of its \
     `within`. A requirement compares with a value that the target can have.",
    wrong: "subject module Door {\n    target expect steps\n}\n",
    right: "subject module Door {\n    target expect steps within 3\n}\n";

    MISSING_FILE: Error "missing-file",
    "The file that a `view` names is not there, or is no SEAL model. Its path counts from the folder of \
     the file that names it.",
    wrong: "subject module Door {}\n\nview \"nowhere.seal\" {}\n",
    right: "subject module Door {}\n";

    VIEW: Error "bad-view",
    "A view needs at least one target. Its instances are named as in a trace: the subject and a module's \
     only instance by the module, and others as `Module[1]`, `Module[2]` and so on.",
    wrong: "",
    right: "";

    BAD_RANGE: Error "bad-range",
    "A range goes upwards, and its `delta` is above 0. That of an int has whole ends and no `delta` \
     but 1. A bool has none.",
    wrong: "subject module Jar {\n    int beans = 1;\n}\n\nranges { Jar.beans in [2, 0] }\n",
    right: "subject module Jar {\n    int beans = 1;\n}\n\nranges { Jar.beans in [0, 2] }\n";

    MISSING_GRID: Error "missing-grid",
    "A float holds the values of a grid, so it needs a range with a `delta`. Whatever is stored in \
     it is rounded up to that grid.",
    wrong: "subject module Jar {\n    float milk = 0.5;\n}\n\nranges { Jar.milk in [0, 1] }\n",
    right: "subject module Jar {\n    float milk = 0.5;\n}\n\nranges { Jar.milk in [0, 1] delta = 0.25 }\n";

    MISSING_RANGE: Warning "missing-range",
    "An int without a range can be run, but `verify` and `export` need finitely many states and \
     refuse the model.",
    wrong: "subject module Jar {\n    int beans = 2;\n}\n",
    right: "subject module Jar {\n    int beans = 2;\n}\n\nranges { Jar.beans in [0, 2] }\n";

    MIXED_LOGIC: Warning "mixed-and-or",
    "Here `and` binds tighter than `or`, but the first tool for SEAL read them from left to right. \
     Brackets mean the same to both.",
    wrong: "subject module Door {\n    bool open = false;\n    target reach true or open and false\n}\n",
    right: "subject module Door {\n    bool open = false;\n    target reach true or (open and false)\n}\n";

    OFF_GRID: Warning "off-grid",
    "Whatever is stored in a float is rounded up to its grid, its initial value too. A number that never \
     changes, such as a probability, is better a `const`, which is exact and no part of the state.",
    wrong: "subject module Jar {\n    float milk = 0.25;\n}\n\nranges { Jar.milk in [0, 1] delta = 0.1 }\n",
    right: "const float milk = 0.25;\n\nsubject module Jar {}\n";

    NO_INSTANCE: Warning "no-instance",
    "A quantifier, a count or a sum ranges over the instances of a module other than the one that asks, \
     and here there never is one. So `exists` is always false, and `forall` always true.",
    wrong: "subject module Door {\n    bool open = false;\n    target reach forall d:Door such that (d.open)\n}\n",
    right: "subject module Door {\n    bool open = false;\n    target reach open\n}\n";

    UNUSED_ACTION: Warning "unused-action",
    "No rule has this action, so it never happens.",
    wrong: "actions { push, pull }\n\nsubject module Door {\n    true [push] => <1> noaction;\n}\n",
    right: "actions { push }\n\nsubject module Door {\n    true [push] => <1> noaction;\n}\n";

    UNUSED_MODULE: Warning "unused-module",
    "Neither `environment` nor an `env.add` names this module, so it never has an instance.",
    wrong: "subject module Door {}\n\nmodule Key {}\n\nenvironment is empty\n",
    right: "subject module Door {}\n\nmodule Key {}\n\nenvironment Key\n";

    BLOCKED_ACTION: Warning "blocked-action",
    "An action between `|{` and `}|` needs a move of both sides. If one side has no rule with it, \
     the other cannot take it either.",
    wrong: "subject module Door {}\n\nmodule Key {\n    true [turn] => <1> noaction;\n}\n\nmodule Mat {}\n\nenvironment Key |{turn}| Mat\n",
    right: "subject module Door {}\n\nmodule Key {\n    true [turn] => <1> noaction;\n}\n\nmodule Mat {}\n\nenvironment Key |{}| Mat\n";

    IGNORED_TARGET: Warning "ignored-target",
    "Only the subject has targets. Move this one into the subject or out of all modules, and ask \
     about this module's instances with `exists` or `forall`.",
    wrong: "subject module Door {}\n\nmodule Key {\n    bool lost = false;\n    target never lost\n}\n",
    right: "subject module Door {\n    target never exists k:Key such that k.lost\n}\n\nmodule Key {\n    bool lost = false;\n}\n";
}
