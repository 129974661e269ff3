use simlens_base::CompileOptions;
use simlens_sim::{Budget, Interrupt, Progress, RunSettings, Silent, Stop};

use crate::{check, fixture, prints};

const LINKS: usize = 10_000;

fn run_within(text: &str, max_memory: usize) -> (String, Result<String, Stop>) {
    let settings = RunSettings {
        budget: Budget::new(max_memory),
        ..RunSettings::default()
    };
    let (capture, outcome) = fixture(text).run_with(&CompileOptions::default(), &settings);
    (capture.output, outcome.ending)
}

#[test]
fn long_chains_work() {
    let pairs: Vec<_> = (0..LINKS)
        .map(|number| format!("(\"a{number}\", {number})"))
        .collect();
    for (text, output) in [
        (format!("Print(0{});", " + 1".repeat(LINKS)), "10000"),
        (format!("Print(0{} | 1);", " | 0".repeat(LINKS)), "1"),
        (format!("Print({}1);", "-".repeat(LINKS)), "1"),
        (
            format!("{}Print(2);", "If (0) Print(1); Else ".repeat(LINKS)),
            "2",
        ),
        (
            format!("Init a ({}); Print(a->a9999 - a->a17);", pairs.join(", ")),
            "9982",
        ),
    ] {
        prints(&text, output);
        assert!(fixture(&text).formatted().is_some());
        check(&format!("{text}\nPrint("), &["2: syntax"]);
    }
}

#[test]
fn nesting_has_a_limit() {
    let parentheses = |depth| format!("Print{}1{};", "(".repeat(depth), ")".repeat(depth));
    let blocks = |depth| format!("{}Turns;{}", "{".repeat(depth), "}".repeat(depth));
    prints(&parentheses(1000), "1");
    prints(&blocks(1000), "");
    for text in [
        parentheses(1001),
        blocks(1001),
        "If (1) ".repeat(5000) + "Turns;",
        "{".repeat(5000),
        format!("Print{}", "(".repeat(5000)),
    ] {
        check(&text, &["1: limit"]);
    }
}

#[test]
fn calls_have_a_limit() {
    let down = "Func Down(n) { If (n > 0) Down(n - 1); Else Print(\"bottom\"); }";
    prints(&format!("{down} Down(15000);"), "bottom");
    prints(
        &format!("{down} Down(25000);"),
        "error: calls nest deeper than the limit of 20000",
    );
}

#[test]
fn every_error_of_many_is_reported() {
    let text = "Print(1 +);\nPrint(nothing);\n".repeat(3000);
    assert_eq!(fixture(&text).diagnostics().len(), 6000);
}

#[test]
fn a_misspelling_is_found_where_objects_are_too_many_to_follow() {
    let objects = (0..800).map(|number| {
        format!(
            "Init o{number} ((\"size\", 1)); all.Append(o{number}); For (x in all) Print(x->size);"
        )
    });
    let text = format!(
        "List all; {}\nFor (x in all) Print(x->sise);",
        objects.collect::<String>()
    );
    check(
        &text,
        &["2: unknown-attribute: nothing sets the attribute `sise` on `x` (did you mean `size`?)"],
    );
}

#[test]
fn whatever_grows_without_end_meets_the_memory_limit() {
    for body in [
        "Attribute(a, (\"s\", a->s + a->s));",
        "Init o ((\"n\", 1)); l.Append(o);",
        "l.Prepend(a);",
        "Relation Print(a);",
    ] {
        let (_, ending) = run_within(
            &format!("Init a ((\"s\", \"x\")); List l; While (1) {{ {body} }}"),
            1 << 20,
        );
        let Err(Stop::Fault(fault)) = ending else {
            panic!("{body} ends with {ending:?}")
        };
        assert!(
            fault.message.contains("memory limit of 1 MiB"),
            "{}",
            fault.message
        );
    }
}

#[test]
fn what_nothing_holds_is_freed_and_the_rest_is_kept() {
    let text = "Init c ((\"n\", 0)); List kept; Func Show(o, s) { Print(o->s, s); }
        While (c->n < 20000) {
          Init o ((\"s\", \"a\" + \"b\"), (\"n\", c->n)); List l; l.Append(o);
          If (c->n == 700) For (x in l) kept.Append(x);
          If (c->n == 900) Relation Show(o, o->s + \"c\");
          Attribute(c, (\"n\", c->n + 1));
        }
        Turns; Print(kept);";
    assert_eq!(run_within(text, 64 << 10).0, "ababc\no: s=\"ab\", n=700\n");
}

#[test]
fn an_endless_run_rests_and_can_be_stopped() {
    for text in [
        "{ While (1) {} }",
        "Func F(n) { If (n > 0) { F(n - 1); F(n - 1); } } F(99);",
    ] {
        let settings = RunSettings::default();
        let mut run = fixture(text)
            .compile(&CompileOptions::default())
            .unwrap()
            .start(&settings)
            .unwrap();
        assert_eq!(run.advance(&mut Silent), Ok(Progress::Working));
        settings.budget.interrupt(Interrupt::Stopped);
        assert_eq!(
            run.advance(&mut Silent),
            Err(Stop::Interrupted(Interrupt::Stopped))
        );
    }
}
