//! Relations, functions, conditions and how answers print.

use crate::assert_answers;

const FAMILY: &str = "
def suit ::= hearts | spades
def die ::= 1..3
def card ::= card_of(suit, die) | joker()
def chain(T) ::= end() | link(T, chain(T))
def nest == int || list(nest)
dyn parent(atom, atom)
parent(ada, bo)
parent(ada, cy)
parent(bo, di)
rel line(?atom, ?atom)
line(A, B) <= parent(A, B)
line(A, C) <= parent(A, B) & line(B, C)
rel code(?term, ?int)
code(a, 1)
code(\"a\", 2)
code([], 3)
code(a, 4)
code(X, 5) <= X = b
code([1], 6)
code(joker(), 7)
code((1, 2), 8)
code(1.5, 9)
";

#[test]
fn answers_show_the_variables_that_have_values() {
    assert_answers(
        FAMILY,
        &[
            ("line(ada, X)", "X = bo | ... | X = cy | ... | X = di"),
            ("line(ada, _)", "yes"),
            ("line(di, _Hidden)", "no"),
            (
                "1 + 1 of X :: line(Y, X) & Y = ada.",
                "X = bo | ... | X = cy",
            ),
            ("0 of line(ada, X)", "no"),
            ("(Y, X) :: parent(X, Y) & Y = di", "Y = di | X = bo"),
            ("X = Y", "yes"),
            ("L = [1, _, _,..T]", "L = [1, _1, _2,..T]"),
            ("L = [X :: parent(X, _)]", "L = [ada, ada, bo]"),
            ("parent(bo, X) % a comment\n& true", "X = di"),
            (
                "[1.0e10, 0.00001, 123456.5, 100000.0, -0.25]",
                "[1e+10, 1e-05, 123456.0, 100000.0, -0.25]",
            ),
            (
                "['A b', 'it''s', 'to', <, \"a\\tb\\\"\\x01\", t:a@h]",
                "['A b', 'it\\'s', 'to', <, \"a\\tb\\\"\\x01\", t:a@h]",
            ),
            (
                "[0'a, 16'ff, 0o17, 0b11, -9223372036854775808]",
                "[97, 255, 15, 3, -9223372036854775808]",
            ),
        ],
    );
}

#[test]
fn indexing_keeps_the_order_of_the_rules() {
    assert_answers(
        FAMILY,
        &[
            ("[N :: code(a, N)]", "[1, 4]"),
            ("[N :: code(b, N)]", "[5]"),
            ("[N :: code(_, N)]", "[1, 2, 3, 4, 5, 6, 7, 8, 9]"),
            (
                "[N :: K in [\"a\", [], [1], [2], joker(), (1, 2), 1.5, 2] & code(K, N)]",
                "[2, 3, 6, 7, 8, 9]",
            ),
            ("code(K, 8)", "K = (1, 2)"),
        ],
    );
}

#[test]
fn conditions() {
    assert_answers(
        FAMILY,
        &[
            ("X = [X]", "no"),
            ("(X, X) = (Y, [Y])", "no"),
            ("1 = 1.0", "no"),
            (
                "1 =< 1.0 & 1 >= 1.0 & 9007199254740993 > 9007199254740992.0",
                "yes",
            ),
            ("[X, 1] \\= [2, X]", "yes"),
            ("[A, B] =@ [1, C]", "A = 1"),
            ("[1] =@ [C]", "no"),
            ("[A, A] =@ [B, C]", "no"),
            ("C in \"hé\"", "C = \"h\" | ... | C = \"é\""),
            ("2 in {1, 2} & not 3 in {1, 2}", "yes"),
            ("[X :: (X, 1) in [(a, 1), (b, 2), (c, 1)]]", "[a, c]"),
            ("[1 :: exists X parent(ada, X)]", "[1]"),
            ("[P :: exists X parent(P, X)]", "[ada, ada, bo]"),
            ("[X :: exists X parent(ada, X)]", "[bo, cy]"),
            ("exists X parent(P, X) & X \\= bo", "P = ada | ... | P = bo"),
            ("not parent(di, _) & once parent(X, _)", "X = ada"),
            ("forall X (parent(ada, X) => exists Y parent(X, Y))", "no"),
            ("forall (X, Y) (parent(X, Y) => line(X, Y))", "yes"),
            ("G = parent(bo, X) & call(G)", "G = parent(bo, di) | X = di"),
            ("call(1 < 2)", "yes"),
        ],
    );
}

#[test]
fn type_tests() {
    assert_answers(
        FAMILY,
        &[
            (
                "[X :: X in [1, -1, 2.0, a, \"s\", 7] & type(X, nat)]",
                "[1, 7]",
            ),
            (
                "[X :: X in [hearts, clubs, 2, 4] & type(X, suit || die)]",
                "[hearts, 2]",
            ),
            (
                "type(link(1, end()), chain(nat)) & not type(link(a, end()), chain(nat))",
                "yes",
            ),
            ("type([1, [2, []]], nest) & not type([1, [a]], nest)", "yes"),
            ("type([1, _], list(int))", "no"),
            (
                "type([1, _], list(??int)) & type(_, ??int) & not type(_, list(??int))",
                "yes",
            ),
            (
                "type(parent(a, b), dyn_term) & not type(line(a, b), dyn_term) & type(line, rel(atom, atom))",
                "yes",
            ),
            ("[X :: isa(X, die || suit)]", "[1, 2, 3, hearts, spades]"),
            (
                "(#[X :: isa(X, card)], [D :: isa(card_of(spades, D), card)])",
                "(7, [1, 2, 3])",
            ),
            ("isa(2, die) & not isa(4, die)", "yes"),
        ],
    );
}

#[test]
fn splitting() {
    assert_answers(
        "",
        &[
            (
                "[1, 2, 3] =? A :: #A > 1 <> B",
                "A = [1, 2] | B = [3] | ... | A = [1, 2, 3] | B = []",
            ),
            ("[1, 2, 1] =? _ <>? [X] <>? _ <>? [X] <>? _", "X = 1"),
            ("\"aab\" =? A/\"a*\" ++? \"ab\"", "no"),
            ("\"12x\" =? N/\"\\\\d+\"", "no"),
            ("\"é1\" =? A ++? N/\"\\\\d+\"", "A = \"é\" | N = \"1\""),
        ],
    );
}

#[test]
fn functions() {
    let program = "
fun add(int) -> fun(int) -> fun(int) -> int
add(A)(B)(C) -> A + B + C
fun above(int) -> rel(int)
above(Least)(N) <= N > Least
fun fold(fun(B, A) -> B, B, list(A)) -> B
fold(_, Total, []) -> Total
fold(F, Total, [X,..Xs]) -> fold(F, F(Total, X), Xs)
fun scaled(int, By: int default 1 + 1) -> int
scaled(N, By) -> N * By
mfun fib(int) -> int
fib(N) :: N < 2 -> N
fib(N) -> fib(N - 1) + fib(N - 2)
dyn bonus(int)
mfun bonuses() -> int
bonuses() -> sum([B :: bonus(B)])
fun only(int) -> fun(int) -> int
only(1)(2) -> 3
";
    assert_answers(
        program,
        &[
            (
                "(add(1), add(1)(2), add(1)(2)(3))",
                "(add(1), add(1)(2), 6)",
            ),
            ("filter(above(1), [1, 2, 3])", "[2, 3]"),
            ("above(1)(2)", "yes"),
            (
                "(fold(+, 0, [1, 2, 3]), fold(max, 0, [4, 9, 2]), fold(++, \"\", [\"a\", \"b\"]))",
                "(6, 9, \"ab\")",
            ),
            ("(scaled(4), map(scaled, [1]))", "(8, [2])"),
            ("fib(80)", "23416728348467685"),
            (
                "?(A = bonuses()); remember([bonus(5)]); ?(B = bonuses())",
                "A = 0 | B = 5 | success",
            ),
            (
                "only(1)(5)",
                "error: uncaught exception `no_matching_function_rule(\"only(1)(5)\")`",
            ),
        ],
    );
}

#[test]
fn a_call_sees_the_facts_as_they_were() {
    let program = "
dyn n(int, atom)
act fill()
fill() ~> forall I {between(1, 20, I) ~> remember([n(I mod 10, even), n(I, odd)])}
";
    assert_answers(
        program,
        &[
            (
                "remember([n(1, a), n(2, a)]); forall I {n(I, a) ~> forget([n(2, _)]); remember([n(I + 2, a)]); write_list([I])}",
                "12 | success",
            ),
            (
                "fill(); ?(L = [K :: n(3, K)]); forget([n(_, even)]); remember([n(3, new)]); ?(M = [K :: n(3, K)])",
                "L = [even, odd] | M = [odd, new] | success",
            ),
            (
                "remember([n(1, a), n(2, a)]); forget_remember([n(_, a)], [n(3, a), n(1, a)]); ?(L = [I :: n(I, _)])",
                "L = [1, 3] | success",
            ),
        ],
    );
}
