//! Long, deep and endless programs.

use simlens_sim::{Budget, Interrupt, Progress, RunSettings, Silent, Stop};

use crate::{asking, failure, fixture, on_large_stack};

const PROGRAM: &str = "
def user_exception ::= stop()
dyn seen(int)
fun upto(int) -> list(int), deeper(int) -> int, doubled(int, term) -> term, longer(string) -> string
upto(0) -> []
upto(N) -> [N,..upto(N - 1)]
deeper(N) -> 1 + deeper(N)
doubled(0, X) -> X
doubled(N, X) -> doubled(N - 1, (X, X))
longer(S) -> longer(S ++ S)
fun nested(int, term) -> term
nested(0, X) -> X
nested(N, X) -> nested(N - 1, [X, N])
rel down(int), fill(int, ?list(string)), count(int, ?int)
down(N) <= N > 0 & _ = str(N) & down(N - 1)
down(0)
fill(0, [])
fill(N, [S,..Rest]) <= N > 0 & S = str(N) & down(3) & fill(N - 1, Rest)
count(N, N)
count(N, M) <= count(N + 1, M)
act grow(list(int)), flood(int), learn(int), spawn(), churn(int)
grow(L) ~> grow([1,..L])
flood(N) ~> N to main; flood(N + 1)
learn(N) ~> remember([seen(N)]); learn(N + 1)
spawn() ~> fork(thread_sleep(1000000), _); spawn()
churn(0) ~> {}
churn(N) ~>
    forget_remember([seen(_)], [seen(N)]);
    try {?(fill(2, _)); raise(stop())} except {stop() ~> receive {_ from _ ~> {} timeout 1 ~> {}}};
    churn(N - 1)
";

fn within(mebibytes: usize) -> RunSettings {
    RunSettings {
        budget: Budget::new(mebibytes << 20),
        ..RunSettings::default()
    }
}

#[test]
fn loops_run_in_constant_memory() {
    let server = include_str!("../../../../benchmarks/qulog/server.qlg");
    for (program, query) in [
        (server, "exchange(20000)"),
        (PROGRAM, "down(100000)"),
        (PROGRAM, "try churn(15000) except {_ ~> {}}"),
    ] {
        let (_, outcome) = fixture(program).run_with(&asking(query), &within(1));
        assert!(outcome.ending.is_ok(), "{query}: {outcome:?}");
    }
}

#[test]
fn collecting_keeps_what_backtracking_needs() {
    let query = "L = [N :: N in [9000, 3, 7000] & fill(N, Strings) & Strings = map(str, upto(N))]";
    assert_eq!(fixture(PROGRAM).answer(&[query]), "L = [9000, 3, 7000]\n");
}

#[test]
fn endless_growth_meets_the_memory_limit() {
    let queries = [
        "deeper(1)",
        "grow([])",
        "flood(0)",
        "learn(0)",
        "spawn()",
        "longer(\"a\")",
        "[M :: count(0, M)]",
        "doubled(60, a)",
        "doubled(60, a) to main",
        "write_list([sp_(1 << 60)])",
    ];
    for query in queries {
        let (_, fault) = failure(PROGRAM, query, &within(4));
        assert!(
            fault.message.contains("memory limit of 4 MiB"),
            "{query}: {}",
            fault.message
        );
    }
}

#[test]
fn endless_loops_rest_and_can_be_stopped() {
    for query in [
        "repeat {}",
        "count(0, -1)",
        "repeat thread_sleep(1)",
        "between(0, 1 << 62, X) & X < 0",
    ] {
        let settings = RunSettings::default();
        let mut run = fixture(PROGRAM)
            .compile(&asking(query))
            .unwrap()
            .start(&settings)
            .unwrap();
        assert_eq!(
            [run.advance(&mut Silent), run.advance(&mut Silent)],
            [Ok(Progress::Step), Ok(Progress::Working)]
        );
        settings.budget.interrupt(Interrupt::Stopped);
        assert_eq!(
            run.advance(&mut Silent),
            Err(Stop::Interrupted(Interrupt::Stopped))
        );
    }
}

#[test]
fn deep_recursion_and_deep_terms_use_no_native_stack() {
    let query = "_A = nested(50000, a) & _B = nested(50000, a) & _A = _B & _A @=< _B & copy_term(_A, _) & N = #str(_A) + #upto(50000)";
    assert_eq!(fixture(PROGRAM).answer(&[query]), "N = 488895\n");
}

#[test]
fn flat_chains_may_be_long() {
    let chain = |link: &str, separator| vec![link; 10_000].join(separator);
    let program = format!(
        "int n := 0\nrel all()\nall() <= {}\nact main()\nmain() ~> {}; ?(all()); write_list([$n, \" \", {}, \" \", #({})])",
        chain("1 < 2", " & "),
        chain("n +:= 1", "; "),
        chain("1", " + "),
        chain("[1]", " <> "),
    );
    let fixture = fixture(&program);
    assert_eq!(fixture.output(), "10000 10000 10000");
    assert_eq!(fixture.formatted(), Some(program + "\n"));
}

#[test]
fn nesting_has_a_limit() {
    on_large_stack(|| {
        let forms = [
            ("?(_ = ", "[", "1", "]", ")"),
            ("?(_ = ", "abs(", "1", ")", ")"),
            ("?(", "not not ", "true", "", ")"),
            ("", "case {true ~> ", "{}", "}", ""),
        ];
        for (before, open, inner, close, after) in forms {
            let nest = |depth| {
                format!(
                    "act main()\nmain() ~> {before}{}{inner}{}{after}; write_list([ok])",
                    open.repeat(depth),
                    close.repeat(depth)
                )
            };
            assert_eq!(
                fixture(&nest(if close.is_empty() { 490 } else { 990 })).output(),
                "ok"
            );
            let messages = fixture(&nest(5000)).messages();
            assert!(
                matches!(&messages[..], [only] if only.starts_with("2: limit")),
                "{messages:?}"
            );
        }
    });
}

#[test]
fn types_that_double_stay_quick() {
    let aliases: String = (1..60)
        .map(|level| {
            format!(
                "def a{level} == (a{0}, a{0})\ndef b{level} == (b{0}, b{0})\n",
                level - 1
            )
        })
        .collect();
    let pairs: String = (1..60)
        .map(|level| format!(" & X{level} = (X{0}, X{0})", level - 1))
        .collect();
    let program = format!(
        "def a0 == int\ndef b0 == int\ndef knot == knot || list(knot)\n{aliases}fun f(a59, knot) -> b59\nf(X, [_]) -> X\nrel p(int, ?term)\np(X0, X59) <= true{pairs}"
    );
    let messages = fixture(&program).messages();
    assert!(
        matches!(&messages[..], [only] if only.starts_with("3: unchecked-type")),
        "{messages:?}"
    );
}
