//! TeleoR agents at run time. Most are driven by a script, whose trace is what the robot is sent.

use simlens_base::testing::Fixture;
use simlens_base::{CompileOptions, FurtherAgent, Language, Refusal, Surroundings, lookup};
use simlens_qulog::Qulog;
use simlens_sim::{Budget, Capture, Fault, RunSettings, SourceText, Stop};

use crate::fixture;

pub fn scripted(script: &str) -> Surroundings {
    let mut surroundings = Surroundings::default();
    surroundings.percepts = Some(SourceText {
        path: "script.txt".into(),
        text: script.into(),
    });
    surroundings
}

/// A fault as `LINE: MESSAGE (NOTE) …`.
fn describe(fault: &Fault, sources: &[SourceText]) -> String {
    let line = fault.site.map_or(0, |site| {
        sources[site.source as usize].text[..site.start as usize]
            .matches('\n')
            .count()
            + 1
    });
    let notes = fault.notes.iter().map(|note| format!(" ({note})"));
    format!("{line}: {}{}", fault.message, notes.collect::<String>())
}

/// The lines of the output, then those of warnings and faults.
pub fn run_among(
    fixture: &Fixture,
    surroundings: &Surroundings,
    settings: &RunSettings,
) -> Vec<String> {
    let errors = fixture
        .diagnostics()
        .into_iter()
        .filter(|found| found.is_error());
    assert_eq!(errors.count(), 0, "{:#?}", fixture.messages());
    let program = match Qulog.compile_among(
        &fixture.db,
        fixture.file,
        &CompileOptions::default(),
        surroundings,
    ) {
        Ok(program) => program,
        Err(Refusal::Stop {
            stop: Stop::Fault(fault),
            sources,
        }) => return vec![format!("refused: {}", describe(&fault, &sources))],
        Err(refusal) => return vec![format!("refused: {refusal:?}")],
    };
    let mut capture = Capture::default();
    let outcome = simlens_sim::run(program.start(settings).unwrap().as_mut(), &mut capture);
    if let Err(Stop::Fault(fault)) = outcome.ending {
        capture.faults.push(*fault);
    }
    let text = capture
        .output
        .lines()
        .chain(capture.aside.lines())
        .map(String::from);
    text.chain(
        capture
            .faults
            .iter()
            .map(|fault| describe(fault, program.sources())),
    )
    .collect()
}

fn run(program: &str, surroundings: &Surroundings) -> Vec<String> {
    run_among(&fixture(program), surroundings, &RunSettings::default())
}

/// Runs the procedure `top()` as the task `t`, and gives each list of actions as `TIME LIST`.
#[track_caller]
fn assert_trace(style: &str, procedures: &str, script: &str, wanted: &[&str]) {
    let program = format!(
        "{procedures}\nact main()\nmain() ~> start_agent(robot, {style}); start_named_task(top(), t)"
    );
    let lines = run(&program, &scripted(script));
    let shorten = |line: &String| match line.split_once("actions(t, ") {
        Some((time, rest)) => format!("{time}{}", &rest[..rest.len() - 1]),
        None => line.clone(),
    };
    assert_eq!(Vec::from_iter(lines.iter().map(shorten)), wanted);
}

#[test]
fn a_rule_refires_only_when_its_key_changes() {
    assert_trace(
        "all",
        "tel_percept gap(int, int)\ntel_action go(int), say(int)\ntel top()\ntop() {gap(A, B) & gap(_, C) & C > 0 ~> go(A), say(B * 2)}",
        "0 [gap(1, 1)] 1 [gap(1, 2)] 2 [gap(3, 2)]",
        &["0.0 [go(1), say(2)]", "2.0 [go(3), say(4)]"],
    );
}

#[test]
fn a_commitment_binds_only_its_own_call() {
    assert_trace(
        "all",
        "tel_percept a(), b(), c(), d(), stop()\ntel_action one(), two(), three()\ntel top(), own(), inner()
top() {stop() ~> ()  true ~> own()}
own() {a() ~> one()  b() commit_while c() min_time 2 ~> inner()  true ~> ()}
inner() {d() ~> three()  true ~> two()}",
        "0 [b] 1 [a, d] 3 [b] 6 [a, c] 7 [a, c, stop] 8 [a, c]",
        &["0.0 [two()]", "1.0 [three()]", "2.0 [one()]", "3.0 [two()]", "7.0 []", "8.0 [one()]"],
    );
}

#[test]
fn a_timed_sequence_cycles_and_does_not_repeat_its_attached_action() {
    assert_trace(
        "all",
        "tel_percept pace(num)\ntel_action on(), off()\ntel top()\ntop() {pace(T) ~> [on():T, ():1] ++ writes(T); writes(0)}\nact writes(num)\nwrites(T) ~> write_list([T, nl_])",
        "0 [pace(2)] 3.5 [pace(0.25)] 4 [pace(0.25)]",
        &[
            "0.0 [on()]",
            "2",
            "0",
            "2.0 []",
            "3.0 [on()]",
            "3.5 [on()]",
            "0.25",
            "0",
            "3.75 []",
        ],
    );
}

#[test]
fn attached_actions_run_outermost_first_and_can_start_another_round() {
    assert_trace(
        "all",
        "tel_percept a()\ntel_action go(int)\nint n := 0\ndyn done()\ntel top(), inner()
top() {done() & N = $n ~> go(N)  true ~> inner() ++ n := 2}
inner() {true ~+> n := $n * 10; remember([done()])}",
        "0 []",
        &["0.0 []", "0.0 [go(20)]"],
    );
}

#[test]
fn a_batch_of_updates_is_matched_against_the_beliefs_before_it() {
    assert_trace(
        "updates",
        "tel_percept at(atom, int)\ntel top()\ntop() {true ~> ()}
post_process_percepts(Old, New) ~> write_list([Old, New, [X :: at(_, X)], nl_])",
        "0 [r_(at(a, 1)), r_(at(b, 2))]
         1 [u_(at(!(a), 3))]
         2 [u_(at(c, 4)), u_(at(d, 5))]
         3 [f_(at(_, 4)), r_(at(c, 4)), f_(at(_, _))]
         4 [fa_(at(_, _)), at(e, 6)]",
        &[
            "[][at(a, 1), at(b, 2)][2, 1]",
            "0.0 []",
            "[at(a, 1)][at(a, 3)][3, 2]",
            "[at(a, 3)][at(c, 4), at(d, 5)][5, 4, 2]",
            "[at(d, 5)][][4, 2]",
            "[at(c, 4), at(b, 2)][][]",
            "warning: main.qlg:6:11: agent `main` drops the percept `at(e, 6)` at time 4.0, since it is no change, but in the style `updates` a list holds `r_`, `f_`, `fa_` and `u_`",
        ],
    );
}

const IDLE: &str =
    "tel_percept a()\ntel_action go(atom)\ntel top(atom)\ntop(X) {true ~> go(X)}\nact main()\n";

#[test]
fn tasks_are_named_listed_and_killed() {
    let program = format!(
        "{IDLE}main() ~> start_agent(robot, all); start_task(top(a), A); start_task(top(b), _);
    wait(task(A, Call)); write_list([Call, nl_]);
    try start_named_task(top(c), A) except {{E ~> write_list([E, nl_])}};
    kill_task(A); start_task(top(d), _); thread_sleep(1);
    try kill_task(other) except {{F ~> write_list([F, nl_])}};
    kill_agent();
    try kill_agent() except {{G ~> write_list([G, nl_])}}"
    );
    assert_eq!(
        run(&program, &scripted("0 []")),
        [
            "0.0 actions(task2, [go(b)])",
            "0.0 actions(task1, [go(a)])",
            "top(a)",
            "task_name_in_use(task1)",
            "0.0 actions(task1, [])",
            "0.0 actions(task1, [go(d)])",
            "no_matching_task_to_kill(other)",
            "1.0 actions(task1, [])",
            "1.0 actions(task2, [])",
            "1.0 finish",
            "no_agent_to_kill()",
        ]
    );
}

#[test]
fn a_message_goes_to_the_first_handler_that_fits() {
    let sends = "main() ~> start_agent(robot, all); job(1) to main; job(_) to main; 7 to main; thread_sleep(1)";
    let handlers = "def message ::= job(int)
handle_message(M, From) ~> write_list([\"plain \", M, From, nl_])
handle_template_message(M, _) ~> write_list([\"template \", M, nl_])
handle_invalid_message(Text, _) ~> put_line(Text)";
    assert_eq!(
        run(&format!("{IDLE}{sends}\n{handlers}"), &scripted("0 []")),
        ["plain job(1)main", "template job(_1)", "7"]
    );
    let remembered = format!(
        "def note ::= job(int)\n{IDLE}{sends}; write_list([[M :: received_message(M, main, _)]])"
    );
    assert_eq!(run(&remembered, &scripted("0 []")), ["[job(1), 7]"]);
}

#[test]
fn a_suspended_agent_perceives_but_does_not_react() {
    let program = "tel_percept a()\ntel_action go()\ntel top()\ntop() {a() ~> go()  true ~> ()}\nact main()
main() ~> start_agent(robot, all); start_named_task(top(), t); thread_sleep(1); suspend_agent to main;
    wait(a()); thread_sleep(1); resume_agent to main; thread_sleep(1); terminate_agent to main; thread_sleep(9); put_line(\"late\")";
    assert_eq!(
        run(program, &scripted("0 [] 2 [a]")),
        [
            "0.0 actions(t, [])",
            "3.0 actions(t, [go()])",
            "4.0 actions(t, [])"
        ]
    );
}

#[test]
fn a_task_that_lets_go_of_its_resources_goes_to_the_back_of_the_queue() {
    let program = "def resource ::= left | right
tel_percept stage(atom, int)\ntel_action work(resource, int)
tel_start job(atom, resource)
job(Name, Arm) {stage(Name, N) ~> step(Arm, N)  true ~> ()}
tel_atomic step(resource, int)
step(Arm, N) {N < 0 ~> ()  true ~> work(Arm, N)}
overlapping_resources([left], [right])
resources_hook() ~> ?(get_active_resources(A) & get_waiting_resources(W)); write_list([A, W, nl_])
act main()
main() ~> start_agent(robot, all); start_named_task(job(a, right), a); start_named_task(job(b, left), b)";
    assert_eq!(
        run(
            program,
            &scripted("0 [stage(a, 1), stage(b, 1)] 1 [stage(a, 2), stage(b, 1)]")
        ),
        [
            "[][]",
            "0.0 actions(a, [work(right, 1)])",
            "0.0 actions(b, [])",
            "[res_(a, [right])][res_(b, [left])]",
            "1.0 actions(a, [])",
            "1.0 actions(b, [work(left, 1)])",
            "1.0 actions(a, [work(right, 2)])",
            "[res_(b, [left]), res_(a, [right])][]",
        ]
    );
}

#[test]
fn a_script_stands_for_an_embedded_agents_device() {
    let program = "tel_percept a()\ntel_action go()\ntel top()\ntop() {a() ~> go()  true ~> ()}
poll_sensors(_Percepts) ~> raise(no_agent_to_kill())
act main()\nmain() ~> start_embedded_agent(2); start_named_task(top(), t)";
    assert_eq!(
        run(program, &scripted("0 [] 1 [a] 4 []")),
        [
            "0.0 actions(t, [])",
            "2.0 actions(t, [go()])",
            "4.0 actions(t, [])"
        ]
    );
}

#[test]
fn a_fault_names_the_agent_the_task_and_the_line() {
    let start = "\nact main()\nmain() ~> start_agent(robot, all); start_named_task(top(), t)";
    let last_line = |rules: &str| {
        let program = format!(
            "tel_percept n(int)\ntel_action go()\ndyn flag()\ntel top()\ntop() {{\n{rules}}}{start}"
        );
        run(&program, &scripted("0 [n(1)] 1 [n(0)]")).pop().unwrap()
    };
    let killed = "(in task `t` of agent `main`, at time 1.0) (the agent is killed, and its tasks stop their actions)";
    assert_eq!(
        last_line(" n(1) ~> go()"),
        format!("5: uncaught exception `no_matching_tr_rule(top())` {killed}")
    );
    assert_eq!(
        last_line(" n(N) & 1 // N > 0 ~> go()"),
        format!("6: uncaught exception `arithmetic_function_domain_error(1 // 0)` {killed}")
    );
    assert_eq!(
        last_line(" n(0) ~+> ?(flag())\n true ~> go()"),
        format!("6: uncaught exception `action_failure(\"?(flag())\")` {killed}")
    );
    let endless = last_line(" flag() ~+> forget([flag()])\n true ~+> remember([flag()])");
    assert!(
        endless
            .contains("10000 times at one instant, and do not settle (in task `t` of agent `main`"),
        "{endless}"
    );
    assert!(
        endless.contains("rule 1 of `top` (main.qlg:6:2)")
            && endless.contains("rule 2 of `top` (main.qlg:7:2)"),
        "{endless}"
    );
    assert!(last_line(" true ~> [go():0, ():0]").contains("again and again: rule 1 of `top`"));
    assert!(
        last_line(" true ~> top()")
            .starts_with("6: the stack of procedure calls is 10000 deep (in task `t`")
    );
    assert!(
        last_line(" peek_messages(_, _) ~> go()")
            .starts_with("6: this condition waits for a message")
    );
}

#[test]
fn a_robot_that_never_answers_is_given_up() {
    let silent = format!("{IDLE}main() ~> start_agent(robot, all)");
    let mut until = Surroundings::default();
    until.until = Some(7.0);
    for (surroundings, time) in [(Surroundings::default(), "60.0"), (until, "7.0")] {
        let wanted =
            format!("6: the robot `robot` has never answered (in agent `main`, at time {time})");
        assert!(matches!(&run(&silent, &surroundings)[..], [only] if only.starts_with(&wanted)));
    }
    let late = format!(
        "{IDLE}main() ~> fork(later(), _); start_agent(robot, all); write_list([now()])
act later(), answer()\nlater() ~> thread_sleep(101); fork_agent(answer(), robot)
answer() ~> initialise_ from_thread Agent; [a, 3, a(), go(b)] to_thread Agent"
    );
    let lines = run(&late, &Surroundings::default());
    assert_eq!(lines[0], "105.0");
    assert!(lines[1].ends_with(
        "drops the percept `3` at time 105.0, since it is not declared by `tel_percept`"
    ));
    assert_eq!(lines.len(), 3);
}

#[test]
fn a_script_is_checked_before_the_run() {
    let program = "def side ::= left | right\ntel_percept at(side, list((num, string)))\nact main()\nmain() ~> put_line(\"ran\")";
    for (script, wanted) in [
        (
            "% fine\r\n0 [at(left, [(-1.5e-3, \"a\"), (0x10, \"]\")])].\r\n1e1 [fa_(at(_, _))]",
            "ran",
        ),
        (
            "0 []\n1 [at(up, [])]",
            "refused: 2: `at(up, [])` does not fit `at(side, list((num, string)))`",
        ),
        (
            "0 [hum()]",
            "refused: 1: `hum()` is not declared by `tel_percept`",
        ),
        ("0 [at(_, [])]", "refused: 1: `at(_, [])` holds a variable"),
        ("2 []\n1 []", "refused: 2: this line has an earlier time"),
        (
            "0 []\n[]",
            "refused: 2: expected a time in seconds, found `[`",
        ),
        (
            "0 at(left, [])",
            "refused: 1: expected a list of percepts, found `at`",
        ),
        (
            "0 [at(left, [])\n",
            "refused: 1: expected `,` or `]`, but the script ends",
        ),
        ("% nothing", "refused: 1: the script has no lines"),
    ] {
        let lines = run(program, &scripted(script));
        assert!(lines[0].starts_with(wanted), "{script}: {lines:?}");
    }
    let deep = format!("0 {}", "[".repeat(100_000));
    assert!(run(program, &scripted(&deep))[0].contains("nests at most"));
}

#[test]
fn agents_from_several_files_have_their_own_names_and_can_publish() {
    let fixture = fixture(
        "def news ::= heat(int) | secret(int)\ndyn limit(int)\nlimit(0)\nact main()
main() ~> heat(1) to pedro; heat(9) to pedro; secret(1) to other; heat(2) to other; M from Who; write_list([M, Who, nl_])",
    )
    .with_file(
        "other.qlg",
        "def reading ::= heat(num)\ndyn limit(num)\nlimit(5)\nact serve()
serve() ~> subscribe(\"heat(X) :: limit(L) & X > L\", _); A from B; C from D; write_list([A, B, C, D, nl_]); done to boss",
    );
    let mut surroundings = Surroundings::default();
    let file = lookup(
        &fixture.db,
        &fixture.file.path(&fixture.db).sibling("other.qlg"),
    )
    .unwrap();
    surroundings.name = Some("boss".into());
    surroundings.agents.push(FurtherAgent {
        name: "other".into(),
        file,
        action: Some("serve".into()),
    });
    assert_eq!(
        run_among(&fixture, &surroundings, &RunSettings::default()),
        [
            "heat(9)pedroheat(2)boss",
            "doneother",
            "warning: main.qlg:5:47: the message `secret(1)` is dropped, since it does not fit what the program of `other` declares",
        ]
    );
}

#[test]
fn a_run_goes_on_until_its_time_and_no_further() {
    let program = "act main(), tick()\nmain() ~> fork(tick(), _)\ntick() ~> write_list([now(), nl_]); thread_sleep(1); tick()";
    let mut surroundings = Surroundings::default();
    assert_eq!(run(program, &surroundings), ["0.0"]);
    surroundings.until = Some(2.0);
    assert_eq!(run(program, &surroundings), ["0.0", "1.0", "2.0"]);
    assert_eq!(
        run("act main()\nmain() ~> repeat {}", &surroundings),
        [""; 0]
    );
}

#[test]
fn batches_of_percepts_take_constant_memory() {
    let program = "tel_percept at(int)\ntel_action go(int)\nint fired := 0\ntel top()\ntop() {at(N) ~> go(N) ++ fired +:= 1}
poll_sensors([at(N)]) ~> ?(N = round(now()))
act main()\nmain() ~> start_embedded_agent(1); start_task(top(), _); wait(at(4000)); write_list([$fired])";
    let settings = RunSettings {
        budget: Budget::new(1 << 20),
        ..RunSettings::default()
    };
    assert_eq!(
        run_among(&fixture(program), &Surroundings::default(), &settings),
        ["4001"]
    );
}
