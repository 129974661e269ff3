//! Names, types and modes.

use crate::{assert_diagnostics, fixture};

const KNOWN: &str = "
def colour ::= red | green | blue
def warm ::= red
def digit ::= 0..9
def tree(T) ::= leaf() | node(tree(T), T, tree(T))
def note ::= size(int)
def user_exception ::= oops(int)
dyn likes(atom, colour)
int count := 0
";

#[test]
fn sound_programs_pass() {
    let programs = [
        "fun f(warm, digit) -> (colour, nat)\nf(C, D) -> (C, D)",
        "fun f(T, tree(T)) -> tree(T)\nf(X, T) -> node(T, X, leaf())",
        "fun f() -> list(int || atom)\nf() -> [1, a] <> [-1]",
        "fun f(list(colour)) -> list(string)\nf(L) -> map(str, L)",
        "fun f(term) -> int\nf(X) :: type(X, int) -> X\nf(X) :: type(X, list(nat)) -> sum(X)",
        "fun f(nat) -> nat\nf(N) :: M = N - 1 & type(M, nat) -> M",
        "rel p(list(T), ?T), p(?list(T), T)\np([X], X)",
        "rel p(?list(int))\np(L) <= L = [A, B] & A = 1 & B = A + 1",
        "rel p(!list(??int), ?nat)\np([], 0)\np([_,..T], N) <= p(T, M) & N = M + 1",
        "rel p(??int)\np(X) <= nonvar(X) & X > 0",
        "rel p(rel(atom, ?colour), ?colour)\np(R, C) <= R(ann, C)\nrel q(?colour)\nq(C) <= p(likes, C)",
        "rel p(?colour)\np(C) <= call(likes(_, C))",
        "rel p()\np() <= not [P :: likes(P, _)] = [] & not likes(_Anyone, red)",
        "act a(?int)\na(N) ~> case {count(N) ~> {} true ~> raise(oops(1))}",
        "act a(?int)\na(N) ~> try ?(N = 1) except {oops(N) ~> {}}",
        "act a()\na() ~> M from A :: type(M, note); M to A; forget([likes(_, red)])",
        "def door ::= open | shut\nact fork_agent()\nfork_agent() ~> {}",
        "def message ::= go()\nhandle_message(go(), From) ~> go() to From",
        "tel_percept at(int)\ntel_action go(int)\ntel t(num)\nt(T) {\n  at(X) ~> [go(X):T + 1, (go(1), go(2))]\n  at(X) ~+> count := X\n}",
    ];
    assert_diagnostics(KNOWN, &programs.map(|program| (program, "")));
}

#[test]
fn declarations() {
    assert_diagnostics(
        KNOWN,
        &[
            (
                "dyn d(color)",
                "1: unknown-name: unknown type `color` (did you mean `colour`?)",
            ),
            (
                "dyn d(tree)",
                "1: argument-count: the type `tree` takes 1 argument, but has 0",
            ),
            (
                "dyn d(int)\ndyn d(int)",
                "2: duplicate-definition: `d` is already declared, as a belief",
            ),
            (
                "dyn append(int)\nappend(1)",
                "1: duplicate-definition: `append` is the name of a built-in (choose another name)",
            ),
            (
                "def t ::= d | x\ndyn d(int)",
                "2: duplicate-definition: `d` is both an enumerated atom and the name of a belief",
            ),
            (
                "def t ::= 5 | 10",
                "5: overlapping-types: `digit` and `t` overlap only in part (of two enumerations or ranges that share a value, one must hold all values of the other)",
            ),
            (
                "dyn d(int)\nd(X) <= X = 1",
                "2: wrong-kind: `d` is a belief, which has facts but no rules (declare it with `rel` to give it rules)",
            ),
            (
                "dyn d(int)\nd(_)",
                "2: not-ground: `_` is a variable, but the facts of a belief must be ground",
            ),
            (
                "rel p(int)\np(X) -> X\np(X) -> X",
                "2: wrong-kind: `p` is a relation, but this is a rule of a function (a relation's rules have `<=`, a function's `->`, and an action's `~>`)",
            ),
            (
                "act a(nat default -1)\na(_) ~> {}",
                "1: type-mismatch: `-1` has type `int`, but the default must have type `nat`",
            ),
            (
                "?- [nowhere]\nrel p()\np() <= from_there()",
                "1: missing-file: cannot find the included file `nowhere.qlg`",
            ),
        ],
    );
}

#[test]
fn types() {
    assert_diagnostics(
        KNOWN,
        &[
            (
                "fun f() -> list(colour)\nf() -> [red,\n  gren]",
                "3: type-mismatch: `gren` has type `atom`, but this part of the result of `f` must have type `colour` (did you mean `green`?)",
            ),
            (
                "fun f() -> tree(int)\nf() -> node(leaf(), \"a\", leaf())",
                "2: type-mismatch: `\"a\"` has type `string`, but this part of the result of `f` must have type `int`",
            ),
            (
                "fun f(T) -> int\nf(X) -> X + 1",
                "2: type-mismatch: `X` has type `T`, but argument 1 of `+` must have type `num`",
            ),
            (
                "fun f(colour) -> warm\nf(C) -> C",
                "2: type-mismatch: `C` has type `colour`, but the result of `f` must have type `warm` (a test such as `type(X, warm)` narrows the type of a variable)",
            ),
            (
                "fun f(list(atom)) -> list(num)\nf(L) -> map(sqrt, L)",
                "2: type-mismatch: `sqrt` has type `fun(num) -> num`, but argument 1 of `map` must have type `fun(atom) -> _`",
            ),
            (
                "rel p(int, ?nat)\np(N, M) <=\n  M = N + 1",
                "3: type-mismatch: `N + 1` has type `int`, but the output `M` must have type `nat` (a test such as `type(X, nat)` narrows the type of a variable)",
            ),
            (
                "rel p(colour)\np(C) <= C = 3",
                "2: type-mismatch: `3` has type `nat`, but what is unified with `C` must have type `colour`",
            ),
            (
                "rel p()\np() <= likes(ann, pink)",
                "2: type-mismatch: `pink` has type `atom`, but argument 2 of `likes` must have type `colour`",
            ),
            (
                "rel p(int)\np(X) <= isa(X, tree(warm))",
                "2: type-mismatch: `isa` lists the values of a finite type, but `tree(warm)` has no end (`type` tests a value that is known)",
            ),
            (
                "rel p(int), p(atom)\np(X) <= X > 0",
                "2: type-mismatch: `X` has type `atom`, but argument 1 of `>` must have type `num`",
            ),
            (
                "act a()\na() ~> remember([size(1)])",
                "2: type-mismatch: `size(1)` is not a belief, but this part of the argument of `remember` must be one",
            ),
            (
                "act a()\na() ~> count := 0.5; likes +:= 1",
                "2: type-mismatch: `0.5` has type `num`, but the value for `count` must have type `int` | 2: wrong-kind: `likes` is a belief, not a global",
            ),
            (
                "act a()\na() ~> raise(size(1)); 1 to 2",
                "2: type-mismatch: `size(1)` has type `note`, but the argument of `raise` must have type `exception` | 2: type-mismatch: `2` has type `nat`, but the address of a message must have type `agent_handle`",
            ),
            (
                "rel p(int)\np(X) <= abs(X)",
                "2: wrong-kind: `abs` is a function, but a condition is expected here (its value can be used, as in `X = abs(X)`)",
            ),
        ],
    );
}

#[test]
fn modes() {
    assert_diagnostics(
        KNOWN,
        &[
            (
                "fun f() -> list(int)\nf() -> [X :: likes(_, _)] <> [X]",
                "2: not-ground: `X` has no value here, but the element of a comprehension needs one",
            ),
            (
                "rel p(?atom)\np(P) <= not likes(P, red)",
                "2: unquantified-variable: `P` has no value before this `not`, and is not quantified in it (make it local with `exists P`)",
            ),
            (
                "rel p(??int)\np(X) <= X > 0 & X < 9",
                "2: not-ground: `X` has no value here, but `>` needs one",
            ),
            (
                "rel p(?list(int))\np(L) <= append(L, _, _)",
                "2: not-ground: `L` has no value at the end of the rule, but argument 1 of `p` is an output",
            ),
            (
                "act a(?int)\na(N) ~> case {count(N) ~> {} true ~> {}}",
                "2: not-ground: `N` has no value at the end of the rule, but argument 1 of `a` is an output (it may be unbound in part, or on some path; test `ground(N)` first)",
            ),
            (
                "act a()\na() ~> size(N) from _; count := N; count +:= N",
                "2: untested-message: `N` comes from a message, in which it need not be ground (only messages in which it is ground are taken; say so with `:: ground(N)`)",
            ),
        ],
    );
}

#[test]
fn each_fix_leaves_a_clean_program() {
    let cases = [
        ("act a()\na() ~> likes(_, red)", "a() ~> ?(likes(_, red))"),
        (
            "rel p()\np() <= not likes(P, red)",
            "not exists P likes(P, red)",
        ),
        (
            "act a()\na() ~> forall P {likes(P, C) ~> write_list([P, C])}",
            "forall C, P {",
        ),
        (
            "act a()\na() ~> forall P {likes(P, C) & C = red ~> {}}",
            "{exists C likes",
        ),
        (
            "act a()\na() ~> forall P {likes(P, _) ~> ?(likes(P, C))}",
            "~> exists C ?(",
        ),
        ("act a(?int)\na(N) ~> size(N) from _", "from _ :: ground(N)"),
        (
            "act a(?int)\na(N) ~> size(N) from _ :: N > 0",
            ":: ground(N) & N > 0",
        ),
        ("rel p(int)\np(Lone)", "p(_Lone)"),
        ("weight(red, 1.5)", "rel weight(?atom, ?num)\nweight"),
        ("rel p()\np() <= like(ann, red)", "<= likes(ann"),
    ];
    for (program, piece) in cases {
        let fixed = fixture(&format!("{program}{KNOWN}")).fixed().unwrap();
        assert!(fixed.contains(piece), "{fixed}");
        assert_eq!(fixture(&fixed).messages(), [""; 0]);
    }
}

#[test]
fn an_included_file_may_use_the_names_of_its_program() {
    let main = fixture(
        "?- [kinds, rules]\n?- consult(kinds)\nact main()\nmain() ~> write_list([first()])",
    )
    .with_file("kinds.qlg", "?- [main]\ndef kind ::= small | large")
    .with_file("rules.qlg", "fun first() -> kind\nfirst() -> small");
    for file in simlens_base::files(&main.db) {
        assert_eq!(main.language.diagnostics(&main.db, *file), []);
    }
    assert_eq!(main.output(), "small");
}

#[test]
fn a_clash_between_included_files_is_shown_at_the_include() {
    let main = fixture("?- [one]\n?- [two]")
        .with_file("one.qlg", "dyn d(int)")
        .with_file("two.qlg", "dyn d(int)");
    assert_eq!(
        main.messages(),
        ["2: duplicate-definition: `d` is already declared, as a belief"]
    );
}

#[test]
fn a_type_reaches_what_its_variable_was_unified_with() {
    let wrong = [
        "rel p(?list(int))\np(L) <= L = [X] & likes(X, _)",
        "rel p(?int)\np(X) <= X = Y & Y = Z & Z = \"a\"",
        "fun f(int) -> int\nf(X) :: L = [Y] & Y = \"a\" & [Z] = L & X > 0 -> Z",
        "rel p(?int)\np(X) <= P = (X, _) & P = (a, 1)",
        "rel p(?tree(int))\np(T) <= T = node(leaf(), X, leaf()) & likes(X, _)",
        "act a(?int)\na(X) ~> ?(X = Y); get_line(Y)",
    ];
    for program in wrong {
        let messages = fixture(&format!("{program}\n{KNOWN}")).messages();
        assert!(
            matches!(&messages[..], [only] if only.starts_with("2: type-mismatch")),
            "{program}: {messages:?}"
        );
    }
    let sound = [
        "rel p(?list(nat))\np(L) <= L = [X] & count(X) & type(X, nat)",
        "rel p(?int, ?atom)\np(X, Y) <= _L = [X, Y] & X = 1 & Y = a",
        "rel p(?atom)\np(Y) <= L = [1, Y] & M = L & string2term(\"a\", Y) & ground(M)",
        "rel p(?atom)\np(Y) <= [X, Y] = [A, B] & X = 1 & Y = b & A > 0 & B = b",
        "rel p(?list(int))\np(L) <= L = [X,..T] & X = 1 & T = []",
        "act a(?list(int))\na(L) ~> ?(L = [X]); case {count(X) ~> {} true ~> ?(X = 0)}",
    ];
    assert_diagnostics(KNOWN, &sound.map(|program| (program, "")));
}

#[test]
fn a_type_that_takes_any_value_gets_a_warning() {
    let circular = "is defined as itself, so it takes any value (a type can hold itself only within a list, set, tuple or constructor)";
    assert_diagnostics(
        "def same(T) == T",
        &[
            ("def a == a", &format!("1: unchecked-type: `a` {circular}")),
            (
                "def a == int || same(a)",
                &format!("1: unchecked-type: `a` {circular}"),
            ),
            (
                "def a == b\ndef b == a",
                &format!("1: unchecked-type: `a` {circular} | 2: unchecked-type: `b` {circular}"),
            ),
            (
                "def t(T) ::= k(U)",
                "1: unchecked-type: `U` is no parameter of `t`, so `k` takes any value for it (list `U` in brackets after `def t`, or write a type here)",
            ),
            ("def a == int || list(a)\ndef b == same(same(int))", ""),
        ],
    );
}

#[test]
fn a_procedure_call_stands_alone() {
    let error = "1: wrong-kind: `t` is a procedure, and a call of one stands alone (only robot actions can be joined by commas)";
    assert_diagnostics(
        "tel t()\ntel_action go()",
        &[
            ("t() {true ~> t(), go()}", error),
            ("t() {true ~> [(go(), t()):1, go()]}", error),
            ("t() {true ~> [t():1, (go(), go()):2, t()]}", ""),
        ],
    );
}

#[test]
fn messages_name_the_real_cause() {
    assert_diagnostics(
        KNOWN,
        &[
            (
                "act a()\na() ~> count := count + 1",
                "2: type-mismatch: `count` is the name of a global, but argument 1 of `+` must be a number (its value is `$count`)",
            ),
            (
                "rel p(!list(??int))\np(L) <= not L = []",
                "2: unquantified-variable: `L` must be ground before this `not`, and need not be (it may be unbound in part, or on some path; test `ground(L)` first)",
            ),
        ],
    );
}

#[test]
fn a_copy_of_the_built_ins_is_clean() {
    let messages = fixture(include_str!("../../src/builtins.qlg")).messages();
    assert_eq!(messages, [""; 0]);
}
