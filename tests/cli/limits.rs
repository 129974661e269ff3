//! The limits of the manual, in every language: below each all works, and past it comes a refusal
//! that names it.

use std::process::Command;

use simlens_test_support::{Finished, Sandbox, binary};

use super::{templates, world};

const LINKS: usize = 10_000;

/// Runs `simlens` on a model, with 2 GiB of address space where the shell can limit that.
fn confined(name: &str, model: &str, arguments: &[&str]) -> Finished {
    confined_to(2048, name, model, arguments)
}

fn confined_to(mebibytes: usize, name: &str, model: &str, arguments: &[&str]) -> Finished {
    let script = format!("ulimit -v {} && exec \"$0\" \"$@\"", mebibytes << 10);
    let sandbox = Sandbox::new().with_file(name, model);
    let mut command = sandbox.command(&[]);
    if cfg!(target_os = "linux") {
        command = Command::new("sh");
        command
            .args(["-c", &script])
            .arg(binary())
            .current_dir(sandbox.root());
    }
    Finished::of(command.args(arguments).arg(name), b"")
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.into(), close.repeat(depth)].concat()
}

/// For each language that has arithmetic, a model that prints the value of an expression.
fn printing(expression: &str) -> [(&'static str, String); 4] {
    [
        (
            "m.sem",
            world("", &format!("Print({expression}); StopSimulation()")),
        ),
        ("m.tbsl", format!("Print({expression});")),
        (
            "m.qlg",
            format!("act main()\nmain() ~> write_list([{expression}, nl_])\n"),
        ),
        (
            "m.seal",
            format!("subject module M {{ int x = 0; x == 0 [go] => <1> x = {expression}; }}"),
        ),
    ]
}

fn nested_models(depth: usize) -> Vec<(&'static str, String)> {
    let fact = nested("(f ", "7", ")", depth);
    let mut models = printing(&nested("(0 + ", "7", ")", depth)).to_vec();
    models.push(("m.sl", format!("(p {fact})\n(any ?x (p ?x))")));
    let agent = "(agent-identifier :name a)";
    let message = |act, content| {
        format!(
            "({act} :sender {agent} :receiver (set {agent}) :language fipa-sl :content \"({content})\")\n"
        )
    };
    models.push((
        "m.acl",
        message("inform", format!("(p {fact})")) + &message("query-ref", "(any ?x (p ?x))".into()),
    ));
    models
}

#[test]
fn nesting_below_the_limit_works() {
    for (name, model) in nested_models(990) {
        assert!(
            confined(name, &model, &["run"]).output().contains('7'),
            "{name}"
        );
        confined(name, &model, &["fmt"]).expect(0);
    }
}

#[test]
fn nesting_past_the_limit_is_one_error() {
    for (name, model) in [1001, 30_000, 2_000_000]
        .into_iter()
        .flat_map(nested_models)
    {
        let found = confined(name, &model, &["check", "--format", "json"])
            .expect(1)
            .json();
        let errors: Vec<_> = found
            .as_array()
            .unwrap()
            .iter()
            .filter(|entry| entry["severity"] == "error")
            .collect();
        assert!(
            errors.len() == 1 && errors[0]["code"] == "limit",
            "{name}: {errors:?}"
        );
        confined(name, &model, &["fmt"]).expect(1).says("1,000");
    }
}

#[test]
fn long_chains_work() {
    let mut models = printing(&vec!["1"; LINKS].join(" + ")).to_vec();
    let branches = |branch: fn(usize) -> String| (1..=LINKS).map(branch).collect::<String>();
    let sem = branches(|case| format!("if n = {case} then Print({case}) else "));
    models.push((
        "m.sem",
        world(
            "def n = 10000 end;",
            &format!("{sem}Print(0); StopSimulation()"),
        ),
    ));
    let tbsl = branches(|case| format!("If (o->n == {case}) Print({case}); Else "));
    models.push((
        "m.tbsl",
        format!("Init o ((\"n\", 10000));\n{tbsl}Print(0);"),
    ));
    models.push((
        "m.qlg",
        format!(
            "act main()\nmain() ~> {}write_list([nl_])\n",
            branches(|case| format!("write_list([{case}]); "))
        ),
    ));
    models.push((
        "m.sl",
        format!(
            "(p (sequence {}))\n(any ?x (p ?x))",
            branches(|case| format!("{case} "))
        ),
    ));
    for (name, model) in models {
        assert!(
            confined(name, &model, &["run"]).output().contains("10000"),
            "{name}"
        );
        confined(name, &model, &["fmt"]).expect(0);
    }
}

#[test]
fn a_file_past_64_mib_is_refused_unread() {
    for (name, _) in templates() {
        let sandbox = Sandbox::new();
        std::fs::File::create(sandbox.path(&name))
            .unwrap()
            .set_len((64 << 20) + 1)
            .unwrap();
        sandbox.run(&["run", &name]).expect(1).says("64 MiB");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_too_large_for_the_address_space_is_refused() {
    for (name, text) in templates() {
        let model = text.repeat((8 << 20) / text.len());
        for command in ["run", "fmt"] {
            let report = confined_to(512, &name, &model, &[command]).expect(1);
            report.says("memory limit of 128 MiB");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_address_space_is_no_abort() {
    // It has no tokens, and so is let in.
    let report = confined_to(250, "m.sl", &" ".repeat(60 << 20), &["check"]);
    report.expect(1).says("memory limit of 250 MiB");
}

#[test]
fn thousands_of_errors_on_one_line_are_reported_briefly() {
    for (name, model) in printing(&vec!["missing(1)"; 2000].join(" + ")) {
        let model = if name == "m.sem" || name == "m.qlg" {
            model
        } else {
            model.replace("(1)", "")
        };
        let report = confined(name, &model, &["check"]).expect(1).stdout;
        assert!(
            report.matches("error[").count() >= 1 && report.len() < 2000 * 1000,
            "{name}: {}",
            report.len()
        );
    }
}

fn recursing(depth: &str) -> [(&'static str, String); 3] {
    let down = "def Down = fun n -> if n = 0 then 0 else 1 + Down(n - 1) end;";
    [
        (
            "m.sem",
            world(down, &format!("Print(Down({depth})); StopSimulation()")),
        ),
        (
            "m.tbsl",
            format!(
                "Func Down (n) {{ If (n != 0) Down(n - 1); If (n == {depth}) Print(n); }}\nDown({depth});"
            ),
        ),
        (
            "m.qlg",
            format!(
                "fun down(int) -> int\ndown(0) -> 0\ndown(N) -> 1 + down(N - 1)\nact main()\nmain() ~> write_list([down({depth}), nl_])\n"
            ),
        ),
    ]
}

#[test]
fn calls_go_ten_thousand_deep_but_not_for_ever() {
    for (name, model) in recursing("10000") {
        assert_eq!(
            confined(name, &model, &["run"]).output(),
            "10000\n",
            "{name}"
        );
    }
    for (name, model) in recursing("-1") {
        confined(name, &model, &["run", "--max-memory", "32M"])
            .expect(1)
            .says("limit")
            .says(&format!("{name}:"));
    }
}

#[test]
fn growth_without_end_meets_the_memory_limit() {
    let models = [
        (
            "m.sem",
            world(
                "def mutable s = \"x\" end;",
                "while true do s := s + s done",
            ),
        ),
        (
            "m.sem",
            world("def mutable l = {1} end;", "while true do l := l @ l done"),
        ),
        (
            "m.sem",
            world("", "Print(Size(CreateArray(1000000000000, 0)))"),
        ),
        (
            "m.tbsl",
            "Init o ((\"s\", \"x\")); While (1) Attribute(o, (\"s\", o->s + o->s));".into(),
        ),
        (
            "m.qlg",
            "act grow(string), main()\ngrow(S) ~> grow(S ++ S)\nmain() ~> grow(\"x\")\n".into(),
        ),
    ];
    for (name, model) in models {
        confined(name, &model, &["run"])
            .expect(1)
            .says("memory limit");
    }
}

#[test]
fn a_test_of_a_deep_term_counts_its_stack() {
    let model = "def u ::= tip() | bud(u)
fun grown(int, u) -> u
grown(0, T) -> T
grown(N, T) -> grown(N - 1, bud(T))
";
    let ask = |levels: u32| {
        let query = format!("--query=type(grown({levels}, tip()), u)");
        confined("m.qlg", model, &["run", "--max-memory=32M", &query])
    };
    assert_eq!(ask(10_000).output(), "yes\n");
    ask(100_000).expect(1).says("memory limit");
}

#[test]
fn the_runs_of_a_sweep_share_the_address_space() {
    let model = world(
        "def mutable s = \"x\" end;",
        "while true do s := s + s done",
    );
    let flags = ["sweep", "--out=out", "--seeds=6", "--jobs=6"];
    confined("m.sem", &model, &flags)
        .expect(1)
        .says("6 of 6 runs failed");
}

#[test]
fn an_endless_run_meets_the_time_limit() {
    let models = [
        ("m.sem", world("", "while true do [ ] done")),
        ("m.tbsl", "While (1) { }".into()),
        ("m.qlg", "act main()\nmain() ~> main()\n".into()),
    ];
    for (name, model) in models {
        confined(name, &model, &["run", "--timeout", "0.3"])
            .expect(1)
            .says("--timeout");
    }
}

#[test]
fn verifying_meets_the_limits_of_states_and_memory() {
    let model = "subject module M { int x = 0; x < 900000000 [go] => <1> x = x + 1; }\nranges { M.x in [0, 900000000] }";
    confined("m.seal", model, &["verify", "--max-states", "500"])
        .expect(1)
        .says("--max-states");
    confined("m.seal", model, &["verify", "--max-memory", "1M"])
        .expect(1)
        .says("memory limit");
}
