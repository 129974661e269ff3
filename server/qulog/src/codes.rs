//! Every diagnostic of QuLog, with its explanation and examples.

use simlens_base::{Code, Severity};

pub const ALL: &[&Code] = &[
    &SYNTAX,
    &UNKNOWN_NAME,
    &MISSING_FILE,
    &UNDECLARED,
    &SCATTERED,
    &DUPLICATE,
    &OVERLAP,
    &WRONG_KIND,
    &ARGUMENT_COUNT,
    &CALL_IN_HEAD,
    &TYPE_MISMATCH,
    &NOT_GROUND,
    &UNQUANTIFIED,
    &BAD_REGEX,
    &OLD_SPELLING,
    &RESOURCE_USE,
    &NEVER_REFIRES,
    &SLOW_ATTACHED_ACTION,
    &UNTESTED_MESSAGE,
    &LONE_VARIABLE,
    &NO_RULES,
    &UNCHECKED_TYPE,
    &PROLOG_FILE,
    &BAD_QUERY,
];

pub const SYNTAX: Code = Code {
    name: "syntax",
    severity: Severity::Error,
    explanation: "The text is not QuLog here. An item starts with a token in column 1, and its \
        further lines are indented. The other items are still checked.",
    wrong: "fun twice(int) -> int\ntwice(N) ->\n2 * N\n",
    right: "fun twice(int) -> int\ntwice(N) ->\n    2 * N\n",
};

pub const UNKNOWN_NAME: Code = Code {
    name: "unknown-name",
    severity: Severity::Error,
    explanation: "No type, constructor, relation, function, action or global has this name. Any \
        atom may be written, but a name with arguments must be declared.",
    wrong: "rel small(int)\nsmall(N) <= beween(0, 9, N)\n",
    right: "rel small(int)\nsmall(N) <= between(0, 9, N)\n",
};

pub const MISSING_FILE: Code = Code {
    name: "missing-file",
    severity: Severity::Error,
    explanation: "`?- [other]` includes `other.qlg` from the folder of this file, and there is no \
        such file.",
    wrong: "?- [no_such_file]\n",
    right: "dyn known(atom)\n",
};

pub const UNDECLARED: Code = Code {
    name: "missing-declaration",
    severity: Severity::Error,
    explanation: "A name that has rules or facts needs a declaration with its types: `rel`, `dyn`, \
        `fun`, `act` or `tel`.",
    wrong: "twice(N) -> 2 * N\n",
    right: "fun twice(int) -> int\ntwice(N) -> 2 * N\n",
};

pub const SCATTERED: Code = Code {
    name: "scattered-rules",
    severity: Severity::Error,
    explanation: "The rules or facts of one name must stand together, with no other item between them.",
    wrong: "dyn cat(atom), dog(atom)\ncat(tom)\ndog(rex)\ncat(kit)\n",
    right: "dyn cat(atom), dog(atom)\ncat(tom)\ncat(kit)\ndog(rex)\n",
};

pub const DUPLICATE: Code = Code {
    name: "duplicate-definition",
    severity: Severity::Error,
    explanation: "Types, constructors, code and built-ins share one name space, and an enumerated \
        atom cannot also name code. To give a name several types or modes, list them in one declaration.",
    wrong: "dyn size(atom)\ndef size ::= small | large\n",
    right: "dyn has_size(atom)\ndef size ::= small | large\n",
};

pub const OVERLAP: Code = Code {
    name: "overlapping-types",
    severity: Severity::Error,
    explanation: "Enumerations and ranges are ordered by inclusion. Two of them may share values \
        only if one holds all values of the other.",
    wrong: "def low ::= 0..5\ndef high ::= 5..9\n",
    right: "def low ::= 0..4\ndef high ::= 5..9\n",
};

pub const WRONG_KIND: Code = Code {
    name: "wrong-kind",
    severity: Severity::Error,
    explanation: "Relations are conditions, functions give values and actions have effects, and \
        none can stand for another. Among actions, `?(…)` asks a question. A belief has only facts.",
    wrong: "dyn lit(atom)\nact check(atom)\ncheck(Lamp) ~> lit(Lamp)\n",
    right: "dyn lit(atom)\nact check(atom)\ncheck(Lamp) ~> ?(lit(Lamp))\n",
};

pub const ARGUMENT_COUNT: Code = Code {
    name: "argument-count",
    severity: Severity::Error,
    explanation: "A name has one number of arguments. Only those with a `default` may be left out \
        of a call, and none may be left out of a head.",
    wrong: "dyn age(atom, nat)\nage(ann)\n",
    right: "dyn age(atom, nat)\nage(ann, 31)\n",
};

pub const CALL_IN_HEAD: Code = Code {
    name: "call-in-head",
    severity: Severity::Error,
    explanation: "A head holds patterns: variables, constants, constructors, tuples and lists. \
        Compute in the guard or the body.",
    wrong: "rel next(int, ?int)\nnext(N, N + 1)\n",
    right: "rel next(int, ?int)\nnext(N, M) <= M = N + 1\n",
};

pub const TYPE_MISMATCH: Code = Code {
    name: "type-mismatch",
    severity: Severity::Error,
    explanation: "The value does not have the type that its place needs. Arithmetic is typed by \
        its operands alone, so `N - 1` is an `int` even after `N > 0`; a `type` test narrows it.",
    wrong: "rel before(nat, ?nat)\nbefore(N, M) <= M = N - 1\n",
    right: "rel before(nat, ?nat)\nbefore(N, M) <= M = N - 1 & type(M, nat)\n",
};

pub const NOT_GROUND: Code = Code {
    name: "not-ground",
    severity: Severity::Error,
    explanation: "A rule is read from left to right. A `!` argument, and the arguments and result \
        of a function, need values by then; a `?` argument of the head needs one by the end.",
    wrong: "dyn age(atom, nat)\nrel minor(?atom)\nminor(P) <= A < 18 & age(P, A)\n",
    right: "dyn age(atom, nat)\nrel minor(?atom)\nminor(P) <= age(P, A) & A < 18\n",
};

pub const UNQUANTIFIED: Code = Code {
    name: "unquantified-variable",
    severity: Severity::Error,
    explanation: "`not` and `forall` bind nothing outside themselves. A named variable in them \
        must have a value before, or be listed after `forall` or `exists`.",
    wrong: "dyn age(nat)\nrel young()\nyoung() <= not (age(A) & A > 30)\n",
    right: "dyn age(nat)\nrel young()\nyoung() <= not exists A (age(A) & A > 30)\n",
};

pub const BAD_REGEX: Code = Code {
    name: "bad-regex",
    severity: Severity::Error,
    explanation: "Regular expressions have Perl's syntax, without back-references and look-around. \
        A backslash is written twice in a string.",
    wrong: "rel word(string)\nword(S) <= S =? _/\"[a-z\"\n",
    right: "rel word(string)\nword(S) <= S =? _/\"[a-z]+\"\n",
};

pub const OLD_SPELLING: Code = Code {
    name: "old-spelling",
    severity: Severity::Error,
    explanation: "This is TeleoR from before QuLog 1.0. `percept` is now `tel_percept`, the types \
        `durative` and `discrete` are `tel_action`, `while` is `or_while`, and `start_task(Name, Call)` \
        is `start_named_task(Call, Name)`. The rest is checked as if it were mended.",
    wrong: "percept dirty(nat)\n",
    right: "tel_percept dirty(nat)\n",
};

pub const RESOURCE_USE: Code = Code {
    name: "resource-use",
    severity: Severity::Error,
    explanation: "In a program with a `tel_atomic` procedure, tasks start with a `tel_start` one, and \
        act only within an atomic call and with the resources that it is given. The first rule of \
        an atomic procedure is its goal, and does `()`.",
    wrong: "tel_percept dry()\ntel_action mop()\ntel_start job()\njob() {true ~> wipe()}\ntel_atomic wipe()\nwipe() {true ~> mop()}\n",
    right: "tel_percept dry()\ntel_action mop()\ntel_start job()\njob() {true ~> wipe()}\ntel_atomic wipe()\nwipe() {\n    dry() ~> ()\n    true ~> mop()\n    }\n",
};

pub const NEVER_REFIRES: Code = Code {
    name: "never-refires",
    severity: Severity::Warning,
    explanation: "A TeleoR rule fires again when a variable that its guard gives to its action \
        changes. A value that the action computes is worked out once, when the rule fires, and \
        stays while its inputs change. Compute it in the guard to follow them.",
    wrong: "tel_percept gap(num)\ntel_action move(num)\ntel go()\ngo() {gap(D) ~> move(D * 2)}\n",
    right: "tel_percept gap(num)\ntel_action move(num)\ntel go()\ngo() {gap(D) & E = D * 2 ~> move(E)}\n",
};

pub const SLOW_ATTACHED_ACTION: Code = Code {
    name: "slow-attached-action",
    severity: Severity::Warning,
    explanation: "The actions after `++` run in the agent's evaluator, so no task reacts while one of \
        them waits, sleeps, reads or writes.",
    wrong: "tel idle()\nidle() {true ~> () ++ thread_sleep(5)}\n",
    right: "tel idle()\nidle() {true ~> () ++ fork(thread_sleep(5), _)}\n",
};

pub const UNTESTED_MESSAGE: Code = Code {
    name: "untested-message",
    severity: Severity::Warning,
    explanation: "A message may hold variables, so those of its pattern are not ground until \
        `ground` or `type` says so. simlens takes only the messages in which they are; QuLog 1.0 \
        refuses the program.",
    wrong: "def note ::= size(int)\nact take(?int)\ntake(N) ~> size(N) from _\n",
    right: "def note ::= size(int)\nact take(?int)\ntake(N) ~> size(N) from _ :: ground(N)\n",
};

pub const LONE_VARIABLE: Code = Code {
    name: "unused-variable",
    severity: Severity::Warning,
    explanation: "A variable that occurs only once is often misspelt. If it is meant, start it with `_`.",
    wrong: "fun left(int, int) -> int\nleft(A, B) -> A\n",
    right: "fun left(int, int) -> int\nleft(A, _B) -> A\n",
};

pub const NO_RULES: Code = Code {
    name: "no-rules",
    severity: Severity::Warning,
    explanation: "Calling code that is declared but has no rules is a run-time error. A relation \
        whose facts come while the program runs is declared with `dyn`.",
    wrong: "rel seen(atom)\n",
    right: "dyn seen(atom)\n",
};

pub const UNCHECKED_TYPE: Code = Code {
    name: "unchecked-type",
    severity: Severity::Warning,
    explanation: "An alias leads back to itself, or a constructor uses a type variable that is no \
        parameter of its type. Any value fits there, so wrong ones are not found before the run.",
    wrong: "def box(T) ::= full(U)",
    right: "def box(T) ::= full(T)",
};

pub const PROLOG_FILE: Code = Code {
    name: "prolog-file",
    severity: Severity::Warning,
    explanation: "`pconsult` loads Prolog in QuLog 1.0. simlens has no Prolog, and skips the directive.",
    wrong: "?- pconsult(tools)\n",
    right: "dyn known(atom)\n",
};

pub const BAD_QUERY: Code = Code {
    name: "bad-query",
    severity: Severity::Warning,
    explanation: "A comment line that starts with `% ??` is a query, which the editor can run. \
        This one has an error. The program itself is not affected.",
    wrong: "% ?? likes(X)\ndyn likes(atom, atom)\n",
    right: "% ?? likes(X, Y)\ndyn likes(atom, atom)\n",
};
