//! Threads, agents, messages and the clock.

use simlens_sim::RunSettings;

use crate::{asking, assert_answers, failure, fixture};

const PROGRAM: &str = "
def talk ::= ping(int) | pong(int)
def user_exception ::= oops()
dyn price(atom, num)
price(tea, 0.1234567)
int n := 0
act echo(), shop(), relay(), old_shop(), spin(atom), after(num, act_term), say(term), take(?int)
echo() ~> repeat receive {ping(N) from_thread T ~> pong(N + 1) to_thread T}
shop() ~>
    forall I {between(1, 30, I) ~> remember([price(cake, I)])};
    relay()
relay() ~> repeat receive {remote_query(ID, Text) from_thread C ~> respond_remote_query(ID, Text, C)}
old_shop() ~> remote_query(Text) from_thread C; say(Text); respond_remote_query(Text, C)
spin(Name) ~> say((Name, now())); repeat n +:= 1 until $n mod 15000 = 0; say((Name, now()))
after(Seconds, Action) ~> thread_sleep(Seconds); do(Action)
say(X) ~> write_list([X, \" \"])
take(N) ~> ping(N) from _
act tell(term, handle), note(dyn_term), fail()
tell(M, T) ~> M to_thread T
note(F) ~> remember([F])
fail() ~> raise(oops())
rel far(?num)
far(P) <= price(tea, P) query_at shop_b
";

#[test]
fn handles() {
    assert_answers(
        PROGRAM,
        &[
            (
                "fork_agent(echo(), b); ping(1) to b@far; pong(N) from_thread T",
                "N = 2 | T = thread0:b | success",
            ),
            (
                "fork_agent(echo(), b); ping(1) to_thread thread0:b; pong(_) from A@H",
                "A = b | H = localhost | success",
            ),
            (
                "fork(echo(), e); set_default_message_thread(e); ping(1) to main; pong(_) from_thread T:main",
                "T = e | success",
            ),
            (
                "same_agent_handle(a@h, N) & same_thread_handle(t:main@h, T) & this_thread_name(M)",
                "N = a | T = t | M = thread0",
            ),
            (
                "fork(echo(), thread1); fork(echo(), T); exit_thread(T); ?(is_thread(thread1) & not is_thread(T))",
                "T = thread2 | success",
            ),
            (
                "fork(echo(), e); fork(echo(), e)",
                "error: uncaught exception `fork_thread_name_exists(e)`",
            ),
            (
                "fork_agent(echo(), main)",
                "error: uncaught exception `fork_thread_name_exists(main)`",
            ),
        ],
    );
}

#[test]
fn receiving() {
    assert_answers(
        PROGRAM,
        &[
            (
                "ping(_) to main; ping(2) to main; take(N); M from _",
                "N = 2 | M = ping(_1) | success",
            ),
            (
                "receive {_ from _ ~> say(got) timeout 0 ~> say(now())}",
                "0.0  | success",
            ),
            (
                "fork(after(2, tell(ping(7), thread0)), _); ?(not peek_messages(_, _, 1) & peek_messages(M, T)); take(N)",
                "M = ping(7) | T = thread1 | N = 7 | success",
            ),
            (
                "ping(1) to main; fork(after(1, note(price(jam, 1))), _); fork(after(2, tell(x, thread0)), _); ping(_) from _ :: price(jam, _); say(now())",
                "2.0  | success",
            ),
        ],
    );
}

#[test]
fn the_clock() {
    assert_answers(
        PROGRAM,
        &[
            (
                "fork(after(0.3, say(a)), _); thread_sleep(0.1); thread_sleep(0.1); thread_sleep(0.1); say(b)",
                "a b  | success",
            ),
            (
                "remember_for([price(jam, 1)], 4); wait(not price(jam, _)); ?(time_(T))",
                "T = 4.0 | success",
            ),
            (
                "fork(after(0.005, say(timer)), _); thread_sleep(0); spin(busy)",
                "(busy, 0.0) (busy, 0.01)  | success | timer",
            ),
            (
                "fork(say(other), _); spin(busy)",
                "(busy, 0.0) other (busy, 0.01)  | success",
            ),
            (
                "fork(say(other), _); atomic_action spin(busy)",
                "(busy, 0.0) (busy, 0.0)  | success | other",
            ),
            ("fork(after(1, say(never)), _)", "success"),
        ],
    );
}

#[test]
fn remote_queries() {
    let ask = |condition: &str| {
        format!(
            "fork_agent(shop(), shop_b); fork_agent(relay(), c); fork_agent(old_shop(), old); ?({condition})"
        )
    };
    assert_answers(
        PROGRAM,
        &[
            (
                &ask("N = #[P :: price(cake, P) query_at shop_b]"),
                "N = 20 | success",
            ),
            (
                &ask("N = #[P :: (25 of P :: price(cake, P)) query_at shop_b]"),
                "N = 25 | success",
            ),
            (
                &ask("price(tea, _P) & price(X, _P) query_at c"),
                "X = tea | success",
            ),
            (&ask("far(P) query_at c"), "P = 0.123457 | success"),
            (
                &ask("L = [_, B] & (L = [1, 2]) query_at c"),
                "L = [1, 2] | B = 2 | success",
            ),
            (
                &ask("K = tea & (P :: price(K, P) & price(Other, _)) query_at old"),
                "P :: price(tea, P) & price(Other, _)  | K = tea | P = 0.123457 | success",
            ),
            (
                &ask("(X = 1 / 0) query_at c"),
                "error: uncaught exception `remote_query_exception(arithmetic_function_domain_error(1 / 0))`",
            ),
            (
                "fork_agent(relay(), c); remote_query(1, \"nonsense(\") to c; thread_sleep(1); ?(price(X, _) query_at c)",
                "X = tea | success",
            ),
        ],
    );
}

#[test]
fn a_deadlock_names_each_thread_and_its_place() {
    let (_, fault) = failure(
        PROGRAM,
        "fork_agent(echo(), b); wait($n > 0)",
        &RunSettings::default(),
    );
    assert_eq!(
        fault.notes,
        [
            "thread `thread0` of agent `main` waits for a change of beliefs at <query>:1:24",
            "thread `thread0` of agent `b` waits for a message at main.qlg:8:18",
        ]
    );
}

#[test]
fn the_host_is_told_of_messages_faults_and_dropped_messages() {
    let settings = RunSettings {
        record: true,
        ..RunSettings::default()
    };
    let query = asking(
        "fork(fail(), f); fork_agent(echo(), b); ping(1) to b; _ from b; ping(2) to_thread f",
    );
    let (capture, outcome) = fixture(PROGRAM).run_with(&query, &settings);
    let arrows: Vec<_> = capture
        .messages
        .iter()
        .map(|message| format!("{} {} {}", message.from, message.label, message.to))
        .collect();
    assert_eq!(arrows, ["main ping(1) b", "b pong(2) main"]);
    assert_eq!(capture.faults[0].message, "uncaught exception `oops()`");
    assert!(
        capture.aside.contains("`ping(2)` is dropped"),
        "{}",
        capture.aside
    );
    assert!(outcome.ending.is_ok());
}

#[test]
fn a_wait_sees_a_change_made_while_its_test_was_blocked() {
    let start = "fork_agent(relay(), s); fork(note(price(new, 1)), _)";
    let cases = "price(new, X) ~> {} price(none, X) query_at s ~> {}";
    assert_answers(
        PROGRAM,
        &[
            (
                &format!("{start}; wait_case {{{cases}}}"),
                "X = 1 | success",
            ),
            (
                &format!("{start}; wait_case {{{cases} timeout 0 ~> ?(X = 0)}}"),
                "X = 0 | success",
            ),
        ],
    );
}

#[test]
fn a_remote_query_has_the_solutions_of_the_local_one() {
    let program = format!("{PROGRAM}dyn d(nat), op(term)\nd(1)\nop(<)\nop('not')\nop(1 < 2)");
    let cases = [
        ("[1, -1]", "d(Y)", "[1]"),
        ("[\"a\", 1]", "type(Y, int) & Y > 0", "[1]"),
        ("[a, 2]", "type(Y, int) & between(Y, 3, 3)", "[2]"),
        ("[a, [1]]", "type(Y, list(int)) & 1 in Y", "[[1]]"),
        (
            "[1, \"ab\"]",
            "type(Y, string) & Y =? \"a\" ++? _",
            "[\"ab\"]",
        ),
        ("[<, >, 'not', 1 < 2]", "Y = Y & op(Y)", "[<, not, 1 < 2]"),
    ];
    for (values, test, wanted) in cases {
        let wanted = format!("L = {wanted} | success");
        for place in ["", "query_at s"] {
            let query =
                format!("fork_agent(relay(), s); ?(L = [Y :: Y in {values} & ({test}) {place}])");
            assert_answers(&program, &[(&query, &wanted)]);
        }
    }
}
