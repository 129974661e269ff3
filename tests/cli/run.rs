//! `run`, and what it writes.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use simlens_test_support::Sandbox;

use super::world;

fn counter(statements: &str) -> Sandbox {
    Sandbox::new().with_file(
        "m.sem",
        world(
            "def mutable n = 0 end;",
            &format!("n := n + 1; {statements}"),
        ),
    )
}

/// Starts a run, and waits for the first line that it prints.
fn started(sandbox: &Sandbox, arguments: &[&str]) -> (Child, impl BufRead + use<>) {
    let mut child = sandbox
        .command(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    assert_ne!(output.read_line(&mut String::new()).unwrap(), 0);
    (child, output)
}

#[test]
fn the_seed_decides_the_run_and_a_random_one_is_named() {
    let sandbox = counter("Print(RandomInteger(1, 1000000))");
    let run = |seed| {
        sandbox
            .run(&["run", "m.sem", "--steps", "3", "--seed", seed])
            .expect(0)
    };
    assert_eq!(
        run("1").stdout,
        sandbox.run(&["run", "m.sem", "--steps", "3"]).output()
    );
    assert_ne!(run("1").stdout, run("2").stdout);
    let random = run("random");
    let seed = random
        .stderr
        .split("seed ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    assert_eq!(run(seed).stdout, random.stdout);
}

#[test]
fn a_fault_keeps_the_output_and_the_rows_so_far() {
    let sandbox = counter("Print(6 / (3 - n))");
    let finished = sandbox
        .run(&["run", "m.sem", "--csv", "t.csv", "--html", "t.html"])
        .expect(1);
    assert_eq!(
        finished
            .says("m.sem:3:")
            .says("6 / (3 - n)")
            .says("w#0")
            .stdout,
        "3\n6\n"
    );
    assert_eq!(sandbox.read("t.csv"), "step,n\n0,0\n1,1\n2,2\n");
    assert!(sandbox.read("t.html").contains("division by zero"));
}

#[test]
fn text_in_a_table_stays_text() {
    let model = world(
        "def mutable note = \"=1+1\" end; def mutable debt = -2 end;",
        "note := \"a,\\\"b\"",
    );
    let sandbox = Sandbox::new().with_file("m.sem", model);
    sandbox
        .run(&["run", "m.sem", "--steps", "1", "--csv", "t.csv"])
        .expect(0);
    assert_eq!(
        sandbox.read("t.csv"),
        "step,note,debt\n0,'=1+1,-2\n1,\"a,\"\"b\",-2\n"
    );
}

#[test]
fn a_column_that_appears_late_takes_its_place() {
    let model =
        "Init a ((\"x\", 1)); Init b ((\"y\", 2));\nTurns; Attribute(a, (\"z\", 3)); Turns;\n";
    let sandbox = Sandbox::new().with_file("m.tbsl", model);
    let table = "step,a.x,a.z,b.y\n0,1,,2\n1,1,,2\n2,1,3,2\n";
    sandbox.run(&["run", "m.tbsl", "--csv", "t.csv"]).expect(0);
    assert_eq!(sandbox.read("t.csv"), table);
    if cfg!(unix) {
        assert_eq!(
            sandbox
                .run(&["run", "m.tbsl", "--csv", "/dev/stdout"])
                .output(),
            table
        );
    }
}

#[test]
fn a_result_never_replaces_the_model() {
    let sandbox = counter("");
    let model = sandbox.read("m.sem");
    for flag in ["--csv", "--html"] {
        sandbox
            .run(&["run", "m.sem", flag, "./m.sem"])
            .expect(2)
            .says("a file of the model");
        sandbox
            .run(&["run", "m.sem", flag, "nowhere/out"])
            .expect(2)
            .says("nowhere/out");
    }
    assert_eq!(sandbox.read("m.sem"), model);
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let sandbox = counter("while true do Print(n) done");
    let (child, output) = started(&sandbox, &["run", "m.sem"]);
    drop(output);
    let finished = child.wait_with_output().unwrap();
    assert_eq!(
        (finished.status.code(), &finished.stderr[..]),
        (Some(0), &b""[..])
    );
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_keeps_its_files() {
    let sandbox = counter("if n = 3 then [ Print(n); while true do n := 3 done ]");
    let (mut child, _output) = started(
        &sandbox,
        &["run", "m.sem", "--csv", "t.csv", "--html", "t.html"],
    );
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(sandbox.read("t.csv"), "step,n\n0,0\n1,1\n2,2\n");
    assert!(sandbox.read("t.html").contains("the run was stopped"));
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_browser_open_names_the_page() {
    let sandbox = counter("");
    let mut command = sandbox.command(&["run", "m.sem", "--steps", "2", "--open"]);
    command.env_clear().env("TMPDIR", sandbox.root());
    let finished = simlens_test_support::Finished::of(&mut command, b"").expect(0);
    let path = finished
        .stderr
        .split("open this in a browser: ")
        .nth(1)
        .unwrap()
        .trim();
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .contains("the step limit was reached")
    );
}
