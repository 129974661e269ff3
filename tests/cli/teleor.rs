//! The flags and comments that give a TeleoR agent its robot.

use simlens_test_support::{Sandbox, repository};

const WORLD: &str = r#"type Side = {Left, Right};
type Push = (way = Side, force = double);
agent robot =
  def mutable see:Side list = {} end;
  def mutable pushes = 0 end;
  def mutable push:Push list = {} end;
  def mutable rest = false end;
  activity obey = [
    for p in push do Print(p.way, " ", p.force) done;
    pushes := pushes + Size(push);
    see := if pushes < 1 then {Left} else if pushes < 2 then {Right} else {};
    if rest then Print("rest")
  ]; end;
  transition(entry, obey);
end;
world w =
  activity open_up = [ Spawn(^robot, 1.0, 1.0) ] before; end;
  transition(entry, open_up);
end;
"#;

const MIND: &str = "def side ::= left | right
tel_percept see(side), pushes(nat)
tel_action push(side, num), rest()
tel work()
work() {
    see(Side) & pushes(N) ~> push(Side, N)
    true ~> rest()
    }
act main()
main() ~> start_agent(robot, all); start_task(work(), _)
";

fn robot(mind: &str) -> Sandbox {
    Sandbox::new()
        .with_file("w.sem", WORLD)
        .with_file("m.qlg", mind)
}

#[test]
fn a_body_exchanges_symbols_records_and_lists_with_its_agent() {
    let flags = [
        "run", "m.qlg", "--body", "w.sem", "--tick", "1", "--until", "4.5",
    ];
    let expected = "rest\nLeft 0.0\nRight 1.0\n";
    assert_eq!(robot(MIND).run(&flags).output(), expected);
    let commented = robot(&format!("% body: w.sem\n% until: 0.45\n{MIND}"));
    assert_eq!(commented.run(&["run", "m.qlg"]).output(), expected);
}

#[test]
fn a_body_that_does_not_fit_is_refused_before_the_run() {
    for (written, changed, message) in [
        (
            "pushes(nat)",
            "pushes(nat), smell()",
            "`smell` is a percept, but",
        ),
        (
            "num), rest()",
            "num), rest(), jump()",
            "`jump` is a robot action, but",
        ),
        (
            "left | right",
            "left | up",
            "`side` has no atom for the symbol `Right`",
        ),
        ("(robot,", "(droid,", "the world has no class `droid`"),
    ] {
        let finished =
            robot(&MIND.replace(written, changed)).run(&["run", "m.qlg", "--body", "w.sem"]);
        assert_eq!(finished.expect(1).says(message).stdout, "");
    }
}

#[test]
fn a_flag_that_names_a_file_sets_the_comments_aside() {
    let sandbox =
        robot(&format!("% body: w.sem\n{MIND}")).with_file("s.txt", "1 [see(left), pushes(3)]\n");
    let output = sandbox
        .run(&["run", "m.qlg", "--percepts", "s.txt"])
        .output();
    assert!(output.contains("[push(left, 3)]"), "{output}");
}

#[test]
fn the_flags_are_refused_for_another_language_or_with_a_wrong_value() {
    for flags in [
        ["w.sem", "--until", "3"],
        ["m.qlg", "--until", "soon"],
        ["m.qlg", "--tick", "0"],
        ["m.qlg", "--agent", "m.qlg"],
        ["m.qlg", "--body", "absent.sem"],
    ] {
        robot(MIND).run(&[&["run"], &flags[..]].concat()).expect(2);
    }
}

#[test]
fn the_bottle_collector_finishes_and_its_page_has_the_stacks() {
    let (sandbox, model) = (
        Sandbox::new(),
        repository().join("examples/qulog/bottles/collector.qlg"),
    );
    let output = sandbox
        .run(&["run", model.to_str().unwrap(), "--html", "run.html"])
        .output();
    assert!(output.starts_with("All bottles are in the bin"), "{output}");
    assert!(sandbox.read("run.html").contains("approach(charger)"));
}
