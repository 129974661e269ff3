//! `simlens test`.

use serde_json::json;
use simlens_test_support::{Finished, Sandbox};

const HIVE: &str = r#"include "parts/checks.sem";
def mutable honey = 0 end;
world hive = activity work = [ honey := honey + RandomInteger(1, 2) ]; end; transition(entry, work); end;
world winter =
  activity eat = [ honey := honey - 1 ]; end;
  transition(entry, eat);
  test "there is enough" after 3 = honey > 0 end;
end;
test "it fills" after 4 over 5 seeds = honey in 4.0 to 8.0 end;
test "it's always quick" after 4 over 20 seeds = honey > 4 end;
"#;
const CHECKS: &str = "test \"it starts empty\" = honey = 0 end;\n";
const ENDLESS: &str = "world w = activity a = [ while true do Print(1) done ]; end; transition(entry, a); end;\n\
    test \"it ends\" after 1 = true end;\ntest \"it begins\" = true end;\n";

fn hive() -> Sandbox {
    Sandbox::new()
        .with_file("bee hive.sem", HIVE)
        .with_file("parts/checks.sem", CHECKS)
        .with_file("broken.tbsl", "Print(")
}

#[test]
fn a_folder_is_tested_model_by_model_in_the_same_order_on_any_number_of_cores() {
    let sandbox = hive();
    let output = sandbox.run(&["test", "--jobs=4"]).expect(1).stdout;
    let unindented: Vec<_> = output
        .lines()
        .filter(|line| !line.starts_with(' '))
        .collect();
    assert_eq!(
        unindented,
        [
            "FAIL bee hive.sem:7: there is enough",
            "ok   bee hive.sem:9: it fills",
            "FAIL bee hive.sem:10: it's always quick",
            "ok   parts/checks.sem:1: it starts empty (in bee hive.sem)",
            "2 passed, 2 failed",
        ]
    );
    assert_eq!(sandbox.run(&["test", "--jobs=1"]).stdout, output);
}

#[cfg(unix)]
#[test]
fn the_replay_command_of_a_failure_leads_to_the_value_that_was_found() {
    let sandbox = hive();
    let report = sandbox.run(&["test", "--format=json"]).expect(1).json();
    assert_eq!(
        (&report["passed"], &report["failed"]),
        (&json!(2), &json!(2))
    );
    for failure in [&report["tests"][0], &report["tests"][2]] {
        let replay = failure["replay"].as_str().unwrap();
        let mut shell = std::process::Command::new("sh");
        let script = format!(
            "{} --csv replay.csv",
            replay.replacen("simlens", "\"$0\"", 1)
        );
        shell
            .args(["-c", &script])
            .arg(simlens_test_support::binary());
        Finished::of(shell.current_dir(sandbox.root()), b"").expect(0);
        let table = sandbox.read("replay.csv");
        let column = table
            .lines()
            .next()
            .unwrap()
            .split(',')
            .position(|name| name == "honey");
        let honey = table
            .lines()
            .last()
            .unwrap()
            .split(',')
            .nth(column.unwrap())
            .unwrap();
        assert_eq!(
            failure["message"],
            format!("it is false, since `honey` is {honey}")
        );
    }
}

#[test]
fn a_filter_picks_tests_by_name() {
    let sandbox = hive();
    assert!(
        sandbox
            .run(&["test", "-k", "FILLS"])
            .output()
            .ends_with("\n1 passed, 0 failed\n")
    );
    let none = sandbox
        .run(&["test", "-k", "wasp"])
        .says("no test was found");
    assert_eq!(none.output(), "0 passed, 0 failed\n");
}

#[test]
fn a_model_with_errors_fails_and_the_others_still_run() {
    let sandbox = Sandbox::new()
        .with_file("a.sem", "def a = lost end;")
        .with_file("b.sem", CHECKS)
        .with_file("c.sem", "test \"\x1b[2J\" = true end;");
    let finished = sandbox.run(&["test"]).expect(1).says("unknown name `lost`");
    assert_eq!(
        finished.stdout,
        "FAIL a.sem\n     the model has errors\nFAIL b.sem:1: it starts empty\n     the model has errors\n\
         ok   c.sem:1: ␛[2J\n1 passed, 2 failed\n"
    );
    sandbox.run(&["test", "none.sem"]).expect(2);
}

#[test]
fn a_time_out_fails_only_its_own_test() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["test", "-", "--language=sem", "--timeout=2", "--jobs=1"]);
    let output = Finished::of(&mut command, ENDLESS.as_bytes())
        .expect(1)
        .stdout;
    assert!(
        output.contains("the time limit") && output.ends_with("1 passed, 1 failed\n"),
        "{output}"
    );
}

#[test]
fn the_requirements_of_a_seal_model_are_its_tests() {
    let coin = "subject module Coin {\n bool heads = false;\n\
        not heads [toss] => <1> heads = true # <1> noaction;\n\
        target reach heads within 1\n\
        target reach heads within 2 require min >= 0.75\n\
        target reach heads within 1 require min >= 0.75\n}\n";
    let output = Sandbox::new()
        .with_file("coin.seal", coin)
        .run(&["test"])
        .expect(1)
        .stdout;
    let lines: Vec<_> = output.lines().collect();
    assert_eq!(
        lines[0],
        "ok   coin.seal:5: reach heads within 2 require min >= 0.75"
    );
    assert!(
        lines[1].starts_with("FAIL coin.seal:6: ") && lines[2].contains("min 0.5"),
        "{output}"
    );
    assert!(
        output.ends_with("simlens verify coin.seal\n1 passed, 1 failed\n"),
        "{output}"
    );
}
