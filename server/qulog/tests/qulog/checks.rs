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
            ("dyn d(color)", "?"),
            ("dyn d(tree)", "?"),
            ("dyn d(int)\ndyn d(int)", "?"),
            ("dyn append(int)\nappend(1)", "?"),
            ("def t ::= d | x\ndyn d(int)", "?"),
            ("def t ::= 5 | 10", "?"),
            ("dyn d(int)\nd(X) <= X = 1", "?"),
            ("dyn d(int)\nd(_)", "?"),
            ("rel p(int)\np(X) -> X\np(X) -> X", "?"),
            ("act a(nat default -1)\na(_) ~> {}", "?"),
            ("?- [nowhere]\nrel p()\np() <= from_there()", "?"),
        ],
    );
}

#[test]
fn types() {
    assert_diagnostics(
        KNOWN,
        &[
            ("fun f() -> list(colour)\nf() -> [red,\n  gren]", "?"),
            (
                "fun f() -> tree(int)\nf() -> node(leaf(), \"a\", leaf())",
                "?",
            ),
            ("fun f(T) -> int\nf(X) -> X + 1", "?"),
            ("fun f(colour) -> warm\nf(C) -> C", "?"),
            ("fun f(list(atom)) -> list(num)\nf(L) -> map(sqrt, L)", "?"),
            ("rel p(int, ?nat)\np(N, M) <=\n  M = N + 1", "?"),
            ("rel p(colour)\np(C) <= C = 3", "?"),
            ("rel p()\np() <= likes(ann, pink)", "?"),
            ("rel p(int)\np(X) <= isa(X, tree(warm))", "?"),
            ("rel p(int), p(atom)\np(X) <= X > 0", "?"),
            ("act a()\na() ~> remember([size(1)])", "?"),
            ("act a()\na() ~> count := 0.5; likes +:= 1", "?"),
            ("act a()\na() ~> raise(size(1)); 1 to 2", "?"),
            ("rel p(int)\np(X) <= abs(X)", "?"),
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
                "?",
            ),
            ("rel p(?atom)\np(P) <= not likes(P, red)", "?"),
            ("rel p(??int)\np(X) <= X > 0 & X < 9", "?"),
            ("rel p(?list(int))\np(L) <= append(L, _, _)", "?"),
            ("act a(?int)\na(N) ~> case {count(N) ~> {} true ~> {}}", "?"),
            (
                "act a()\na() ~> size(N) from _; count := N; count +:= N",
                "?",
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
