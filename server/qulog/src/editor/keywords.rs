//! What each keyword does, and the text to start its form with.

/// Where a keyword can start a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Item,
    Action,
    Condition,
    /// After an operand, or within a form.
    Within,
}

pub struct Keyword {
    pub word: &'static str,
    pub place: Place,
    pub form: &'static str,
    pub meaning: &'static str,
    /// Empty if the word alone will do.
    pub snippet: &'static str,
}

const fn keyword(
    word: &'static str,
    place: Place,
    form: &'static str,
    meaning: &'static str,
    snippet: &'static str,
) -> Keyword {
    Keyword {
        word,
        place,
        form,
        meaning,
        snippet,
    }
}

const TELEOR: &str = "Part of TeleoR, which is checked but does not run.";

pub const KEYWORDS: &[Keyword] = &[
    keyword(
        "def",
        Place::Item,
        "def name ::= a | b",
        "Defines a type: an enumeration, a range or constructors after `::=`, or another name for a type after `==`.",
        "def ${1:name} ::= $0",
    ),
    keyword(
        "rel",
        Place::Item,
        "rel name(!In, ?Out, ??Any)",
        "Declares a relation. Its rules are tried in order, with backtracking.",
        "rel ${1:name}($2)\n$1($3) <= $0",
    ),
    keyword(
        "fun",
        Place::Item,
        "fun name(Type) -> Type",
        "Declares a function. The first rule that matches gives its one value.",
        "fun ${1:name}($2) -> ${3:int}\n$1($4) -> $0",
    ),
    keyword(
        "act",
        Place::Item,
        "act name(!In, ?Out)",
        "Declares an action. It has effects, and ends or raises an exception, but never fails.",
        "act ${1:name}($2)\n$1($3) ~>\n\t$0",
    ),
    keyword(
        "dyn",
        Place::Item,
        "dyn name(Type)",
        "Declares a belief: ground facts that `remember` and `forget` change.",
        "dyn ${1:name}($0)",
    ),
    keyword(
        "mrel",
        Place::Item,
        "mrel name(Type)",
        "Declares a relation whose answers may be cached.",
        "",
    ),
    keyword(
        "mfun",
        Place::Item,
        "mfun name(Type) -> Type",
        "Declares a function whose results are cached until the beliefs change.",
        "",
    ),
    keyword("tel", Place::Item, "tel name(Type)", TELEOR, ""),
    keyword("tel_start", Place::Item, "tel_start name(Type)", TELEOR, ""),
    keyword(
        "tel_atomic",
        Place::Item,
        "tel_atomic name(Type)",
        TELEOR,
        "",
    ),
    keyword(
        "tel_percept",
        Place::Item,
        "tel_percept name(Type)",
        "Declares what a TeleoR robot senses. It is queried like a belief.",
        "",
    ),
    keyword(
        "tel_action",
        Place::Item,
        "tel_action name(Type)",
        "Declares what a TeleoR robot can do.",
        "",
    ),
    keyword(
        "forall",
        Place::Action,
        "forall Vars {Conditions ~> Actions}",
        "Runs the actions for each solution, before it looks for the next. It binds nothing outside.",
        "forall ${1:X} {${2:conditions} ~> $0}",
    ),
    keyword(
        "case",
        Place::Action,
        "case {Conditions ~> Actions …}",
        "Runs the first alternative whose conditions hold. With none, it raises `action_failure`.",
        "case {\n\t${1:conditions} ~> $2\n\ttrue ~> $0\n\t}",
    ),
    keyword(
        "try",
        Place::Action,
        "try Action except {Pattern :: Conditions ~> Actions …}",
        "If the action raises an exception, its bindings are undone and the first handler that fits runs. Its effects stay.",
        "try {$1}\nexcept {\n\t${2:_} ~> $0\n\t}",
    ),
    keyword(
        "wait",
        Place::Action,
        "wait(Conditions)",
        "Blocks until the conditions hold. They are tested after each change to the agent's beliefs or globals.",
        "wait($0)",
    ),
    keyword(
        "wait_case",
        Place::Action,
        "wait_case {Conditions ~> Actions … timeout T ~> Actions}",
        "As `case`, but blocks while no alternative holds.",
        "wait_case {\n\t${1:conditions} ~> $2\n\ttimeout ${3:1} ~> $0\n\t}",
    ),
    keyword(
        "repeat",
        Place::Action,
        "repeat Action until Conditions",
        "Runs the action until the conditions hold after it. Only the last pass's bindings stay.",
        "repeat {$1} until $0",
    ),
    keyword(
        "receive",
        Place::Action,
        "receive {Pattern from Sender :: Conditions ~> Actions … timeout T ~> Actions}",
        "Takes the oldest message that fits an alternative, or blocks until one comes.",
        "receive {\n\t${1:Message} from ${2:Sender} ~> $3\n\ttimeout ${4:1} ~> $0\n\t}",
    ),
    keyword(
        "atomic_action",
        Place::Action,
        "atomic_action Action",
        "No other thread runs during the action, unless it blocks.",
        "atomic_action {$0}",
    ),
    keyword(
        "forall",
        Place::Condition,
        "forall Vars (Conditions => Conditions)",
        "The right side holds for each solution of the left. It binds nothing.",
        "forall ${1:X} ($2 => $0)",
    ),
    keyword(
        "not",
        Place::Condition,
        "not Condition",
        "The condition has no solution.",
        "",
    ),
    keyword(
        "once",
        Place::Condition,
        "once Condition",
        "The first solution of the condition.",
        "",
    ),
    keyword(
        "exists",
        Place::Condition,
        "exists Vars Conditions",
        "Makes the variables local. If no other variable is bound, it succeeds at most once.",
        "",
    ),
    keyword(
        "type",
        Place::Condition,
        "type(Value, Type)",
        "Tests that the value is ground and has the type. With `??Type` it need not be ground.",
        "type($1, $0)",
    ),
    keyword(
        "isa",
        Place::Condition,
        "isa(Value, Type)",
        "Tests or lists the values of a finite type.",
        "isa($1, $0)",
    ),
    keyword("true", Place::Condition, "true", "Always holds.", ""),
    keyword("false", Place::Condition, "false", "Never holds.", ""),
    keyword(
        "in",
        Place::Within,
        "Element in Collection",
        "Each element of a list or a set, or each character of a string.",
        "",
    ),
    keyword(
        "of",
        Place::Within,
        "N of Vars :: Conditions",
        "The first `N` solutions of a query.",
        "",
    ),
    keyword(
        "query_at",
        Place::Within,
        "Conditions query_at Agent",
        "Asks another agent, and blocks until it answers with `respond_remote_query`.",
        "",
    ),
    keyword(
        "to",
        Place::Within,
        "Message to Agent",
        "Puts a copy of the message in the mailbox of the agent's default thread. It never blocks.",
        "",
    ),
    keyword(
        "to_thread",
        Place::Within,
        "Message to_thread Thread",
        "Puts a copy of the message in the thread's mailbox. It never blocks.",
        "",
    ),
    keyword(
        "from",
        Place::Within,
        "Pattern from Agent :: Conditions",
        "Takes the oldest message that fits, or blocks until one comes. The sender is an agent.",
        "",
    ),
    keyword(
        "from_thread",
        Place::Within,
        "Pattern from_thread Thread :: Conditions",
        "Takes the oldest message that fits, or blocks until one comes. The sender is a thread.",
        "",
    ),
    keyword(
        "except",
        Place::Within,
        "except {Pattern :: Conditions ~> Actions …}",
        "The handlers of a `try`. If none fits, the exception goes outward.",
        "",
    ),
    keyword(
        "until",
        Place::Within,
        "repeat Action until Conditions",
        "Ends a `repeat` once the conditions hold.",
        "",
    ),
    keyword(
        "timeout",
        Place::Within,
        "timeout Seconds ~> Actions",
        "Runs if no alternative has been taken that long after the form was entered.",
        "",
    ),
    keyword(
        "default",
        Place::Within,
        "Type default Value",
        "The value of an argument that a call leaves out.",
        "",
    ),
    keyword(
        "or_while",
        Place::Within,
        "Guard or_while Conditions",
        TELEOR,
        "",
    ),
    keyword(
        "commit_while",
        Place::Within,
        "Guard commit_while Conditions",
        TELEOR,
        "",
    ),
    keyword("min_time", Place::Within, "min_time Seconds", TELEOR, ""),
];

/// The symbols that are forms of their own, each with its form and what it does.
pub const SYMBOLS: &[(&str, &str, &str)] = &[
    (
        "?",
        "?(Conditions)",
        "Keeps the first solution. With none, it raises `action_failure`.",
    ),
    (
        "=?",
        "Whole =? Part <>? Part",
        "Each way to split a list, or with `++?` a string. The first part is shortest first.",
    ),
    (
        "::",
        "Head :: Guard",
        "The conditions that choose a rule, an alternative, or the elements of a comprehension.",
    ),
    (":=", "global := Value", "Sets a global."),
    ("+:=", "global +:= Value", "Adds to a global."),
    ("-:=", "global -:= Value", "Subtracts from a global."),
];
