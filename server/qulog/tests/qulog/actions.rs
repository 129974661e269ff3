//! The action forms.

use simlens_sim::RunSettings;

use crate::{assert_answers, failure};

const PROGRAM: &str = "
def user_exception ::= odd(int) | stop()
int n := 2 * 3
num rate := 0.5
dyn lit(atom)
act say(term)
say(X) ~> write_list([X, \" \"])
fun loudly(int) -> act(string)
loudly(Times)(Text) ~> forall _I {between(1, Times, _I) ~> say(Text)}
act parity(int, ?atom)
parity(N, even) :: N mod 2 = 0 ~> {}
parity(N, _) ~> raise(odd(N))
fun inverse(int) -> num
inverse(N) -> 1 / N
act positive(int)
positive(N) :: N > 0 ~> {}
act careless()
careless() ~> say(a); positive(0)
";

#[test]
fn forms_nest() {
    assert_answers(
        PROGRAM,
        &[
            (
                "loudly(2)(\"ho\"); do(say(b)); ?(A = say(c)); do(A)",
                "ho ho b c  | A = say(c) | success",
            ),
            (
                "forall X {X in [1, 2] ~> case {X = 1 ~> say(one) true ~> forall Y {Y in [a, b] ~> say(Y)}}}",
                "one a b  | success",
            ),
            (
                "case {lit(X) ~> {} true ~> ?(Y = 1)}; ?(X = 5)",
                "X = 5 | Y = 1 | success",
            ),
            (
                "forall X {X in [1, 2] ~> exists P, N try {parity(X, P); say(P)} except {odd(N) ~> say(N)}}",
                "1 even  | success",
            ),
            (
                "repeat {n -:= 2; ?(N = $n)} until N < 1; rate +:= 1; ?(rate(R))",
                "N = 0 | R = 1.5 | success",
            ),
            ("?(X in [1, 2])", "X = 1 | success"),
            (
                "?(1 > 2)",
                "error: uncaught exception `action_failure(\"?(1 > 2)\")`",
            ),
            ("parity(2, odd)", "error: uncaught exception `odd(2)`"),
        ],
    );
}

#[test]
fn exceptions() {
    assert_answers(
        PROGRAM,
        &[
            (
                "try {try raise(stop()) except {stop() ~> raise(odd(1)) odd(_) ~> say(inner)}} except {E ~> {}}",
                "E = odd(1) | success",
            ),
            (
                "?(L = [X :: X in [1, 2]]); try say([inverse(N) :: N in [1, 0]]) except {_ ~> ?(M = [Y :: Y in L])}",
                "L = [1, 2] | M = [1, 2] | success",
            ),
            (
                "try forall L {L in [a, b] ~> remember([lit(L)]); raise(stop())} except {stop() ~> say([L :: lit(L)])}",
                "[a]  | success",
            ),
            ("say(a); exit(); say(b)", "a"),
        ],
    );
}

#[test]
fn an_uncaught_exception_is_placed_at_the_call_that_raised_it() {
    let place = |query| {
        let (_, fault) = failure(PROGRAM, query, &RunSettings::default());
        assert_eq!(
            fault.notes,
            ["in thread `thread0` of agent `main`, at time 0.0"]
        );
        let site = fault.site.unwrap();
        if site.source == 0 {
            &PROGRAM[site.range()]
        } else {
            &query[site.range()]
        }
    };
    assert_eq!(place("careless()"), "positive(0)");
    assert_eq!(
        place("try parity(1, _) except {stop() ~> {}}"),
        "raise(odd(N))"
    );
    assert_eq!(place("map(inverse, [0])"), "1 / N");
    assert_eq!(place("X = map(sqrt, [-1])"), "map(sqrt, [-1])");
}
