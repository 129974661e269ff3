use crate::{check, fixture};

const WELL: &str = "Init well ((\"depth\", 1), (\"name\", \"old\")); List all;\n";

#[track_caller]
fn after_well(text: &str, expected: &[&str]) {
    check(&format!("{WELL}{text}"), expected);
}

#[test]
fn objects_are_followed_through_calls_lists_and_relations() {
    let misspelt =
        "2: unknown-attribute: nothing sets the attribute `dept` on `x` (did you mean `depth`?)";
    after_well(
        "Func F(x) { Print(x->dept); } Relation F(well);",
        &[misspelt],
    );
    after_well(
        "Func Put(l, o) { l.Prepend(o); } Put(all, well); For (x in all) Print(x->dept);",
        &[misspelt],
    );
    after_well(
        "Func Dig(l) { For (x in l) Attribute(x, (\"wet\", 1)); } Print(well->wet); Dig(all); all.Append(well);",
        &[],
    );
    after_well(
        "Init pump ((\"flow\", 1)); Print(well->flow);",
        &["2: unknown-attribute"],
    );
    after_well(
        "Init pump (); all.Append(pump); all.Remove(well); For (x in all) Print(x->depth);",
        &["2: unknown-attribute"],
    );
}

#[test]
fn what_may_be_right_is_accepted() {
    after_well(
        "Init pump ((\"flow\", 1)); Func F(x) { Print(x->flow); } F(well); F(pump);",
        &[],
    );
    after_well(
        "Attribute(well, (\"depth\", \"deep\")); Print(well->depth + \"er\", well->depth * 2);",
        &[],
    );
    after_well("Func Unused(x) { Print(x->any + 1, x.Size(), -x); }", &[]);
    after_well("For (x in all) Print(x->any);", &[]);
    after_well("Func F(x) { Print(x + 1); } F(well); F(2);", &[]);
}

#[test]
fn what_can_never_fit_is_refused_once() {
    for statement in [
        "Print(well->name + 1 + 2);",
        "Print(well->name < well->depth);",
        "Print(well->name * well->name);",
        "Print(well == well);",
        "Print(!\"a\");",
        "Print(1 & \"a\");",
        "Print(all->depth);",
        "Print(well.Size());",
        "Print(well, all);",
        "Print(Random(\"a\", \"b\"));",
        "Attribute(all, (\"n\", 1));",
        "Attribute(well, (\"n\", all)); Print(well->n + 1);",
        "well.Append(all);",
        "all.Append(all);",
        "all.Append(1);",
        "For (x in well) Print(x->n);",
        "If (well->name) Print(1);",
        "Turns(\"two\");",
        "Func F(x) { Print(x - 1); } F(\"a\" + well->name);",
    ] {
        after_well(statement, &["2: type-mismatch"]);
    }
}

#[test]
fn names_follow_their_blocks() {
    check("Print(a);\nList a;", &["1: unknown-name"]);
    check("If (1) List a;\nPrint(a);", &["2: unknown-name"]);
    check("Init a ((\"n\", a->n));", &["1: unknown-name"]);
    check(
        "Func F() { Print(a); }\n{ List a; F(); }",
        &["1: unknown-name"],
    );
    check("F();\nFunc F() { Print(a); }\nList a;", &[]);
    check("Func F(x) { List x; }", &["1: duplicate-definition"]);
    check("Func F(x, x) {}", &["1: duplicate-definition"]);
    check(
        "Func F() {}\nFunc F(x) {}\nF(1);",
        &["2: duplicate-definition"],
    );
    check("Func F() {}\nList F;", &["2: duplicate-definition"]);
    check("Func F(x) { { List x; } }", &[]);
    after_well(
        "Print(depth);",
        &["2: unknown-name: unknown name `depth` (did you mean `well->depth`?)"],
    );
}

#[test]
fn calls_have_the_right_number_of_arguments() {
    after_well(
        "Func F(x) {} Relation F();",
        &["2: argument-count: `F` takes 1 argument, but is given 0"],
    );
    after_well("all.Append(well, well);", &["2: argument-count"]);
    after_well("Print(Turn(1));", &["2: argument-count"]);
    after_well(
        "Func F() {} Print(F());",
        &["2: unknown-name: `F` gives no value"],
    );
    after_well(
        "all.Apend(well);",
        &["2: unknown-name: a list has no method `Apend` (did you mean `Append`?)"],
    );
}

#[test]
fn an_unknown_name_causes_no_further_errors() {
    after_well(
        "Func Mark(x) { Attribute(x, (\"seen\", 1)); } Mrak(well); Print(well->seen);",
        &["2: unknown-name"],
    );
    after_well(
        "Attribute(wel, (\"seen\", 1)); Print(well->seen);",
        &["2: unknown-name"],
    );
}

#[test]
fn a_loop_that_cannot_change_its_condition_is_pointed_out() {
    let deepen =
        "Func Deepen(x) { Attribute(x, (\"depth\", x->depth + 1)); } Init pit ((\"depth\", 0));";
    for (repeat, warns) in [
        ("While (1) Turns;", true),
        ("While (well->depth < 9) Deepen(pit);", true),
        ("While (well->depth < 9) Relation Deepen(well);", true),
        ("While (all.Size() < 9) Deepen(well);", true),
        ("While (Turn() < 9) Deepen(well);", true),
        ("While (well->depth < 9) Deepen(well);", false),
        (
            "Relation Deepen(well); While (well->depth < 9) Turns;",
            false,
        ),
        ("While (all.Size() < 9) all.Append(well);", false),
        ("While (Turn() < 9) Turns;", false),
        ("While (Random(0, 1) < 0.5) {}", false),
        ("Func Unused(x) { While (x->depth < 9) Deepen(x); }", false),
    ] {
        after_well(
            &format!("{deepen} {repeat}"),
            if warns {
                &["2: unchanging-condition"]
            } else {
                &[]
            },
        );
    }
}

#[test]
fn fixes_repair_the_program() {
    let twice = fixture("Init a ((\"n\", 1), (\"n\", 2));");
    assert_eq!(twice.fixed().unwrap(), "Init a ((\"n\", 2));");
    let missing = fixture("Init a ((\"n\", 1)); Print(a->size);");
    assert_eq!(
        missing.fixed().unwrap(),
        "Init a ((\"n\", 1), (\"size\", 0)); Print(a->size);"
    );
    let undefined = fixture("List a; Shuffle(a, 2);\n");
    assert_eq!(
        undefined.fixed().unwrap(),
        "List a; Shuffle(a, 2);\n\nFunc Shuffle(a, value2) {\n}\n"
    );
}
