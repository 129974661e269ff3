//! What the lowering decides, seen through runs.

use simlens_base::{CompileOptions, Refusal};
use simlens_sim::{RunSettings, Stop};

use crate::{SAMPLE, fixture};

#[track_caller]
fn assert_answer(text: &str, query: &str, expected: &str) {
    assert_eq!(fixture(text).answer(&[query]), format!("{expected}\n"));
}

/// What a world prints that has `members` and runs `statements` once.
fn once(before: &str, members: &str, statements: &str) -> String {
    let chart = "transition(entry, main); transition(main, exit);";
    fixture(&format!(
        "{before} world w = {members} activity main = [ {statements} ]; end; {chart} end;"
    ))
    .output()
}

#[test]
fn the_sample_runs() {
    let output = fixture(SAMPLE).output();
    assert!(output.starts_with("a20\n"), "{output}");
    assert_eq!(output.matches("moors at Spot(5,-2)").count(), 3, "{output}");
}

#[test]
fn a_polymorphic_function_runs_at_each_type() {
    let text = "def Pair = fun x -> {x, x} end; def Last = fun L -> Pair(L.[tail]) end;";
    assert_answer(
        text,
        "Print(Last({1}), Last([|\"a\"|]), Last({{0.5}}))",
        "{1,1}{\"a\",\"a\"}{{0.5},{0.5}}",
    );
}

#[test]
fn a_local_function_is_polymorphic_and_recursive_and_shares_its_variables() {
    let body = "def mutable calls = 0 end;
        def Repeat = fun x, n -> calls := calls + 1; if n = 0 then {} else x :: Repeat(x, n - 1) end;
        def Two = fun x -> Repeat(x, 2) end;
        Print(Two(1), Two(\"a\"), calls)";
    assert_answer("", body, "{1,1}{\"a\",\"a\"}6");
}

#[test]
fn primitives_and_constructors_are_values() {
    assert_answer(
        "type Box = (n = double);",
        "Map(Box, Map(Sqrt, {4, 9}))",
        "{Box(2.0),Box(3.0)}",
    );
}

#[test]
fn labelled_fields_are_worked_out_in_the_order_of_the_text() {
    let text = "type P = (x = integer, y = integer); def Say = fun n:integer -> Print(n); n end;";
    assert_answer(text, "P(y:Say(1), x:Say(2))", "1\n2\nP(2,1)");
}

#[test]
fn literals_take_the_type_of_their_place() {
    assert_answer(
        "",
        "Print(1 / 2, \" \", 1 / 2 * 3.0, \" \", -9223372036854775808)",
        "0 1.5 -9223372036854775808",
    );
}

#[test]
fn a_function_from_a_path_keeps_its_object() {
    let class = "resource r = def mutable n = 0 end; def Next = fun () -> n := n + 1; n end; end;";
    let statements = "def mutable o = Spawn(^r, 0.0, 0.0) end; def next = o->r->Next end; next(); o := null; Print(next())";
    assert_eq!(once(class, "", statements), "2\n");
}

#[test]
fn imports_are_initialised_first_and_a_feature_keeps_its_own_member() {
    let features = "feature a = def x = [ Print(\"a\"); 1 ] end; def Get = fun () -> x end; end;
        feature b = def y = Print(\"b\") end; use a; end;";
    assert_eq!(
        once(
            features,
            "def x = [ Print(\"w\"); 2 ] end; use b; use a;",
            "Print(x, Get())"
        ),
        "a\nb\nw\n21\n"
    );
}

#[test]
fn a_world_is_chosen_by_name() {
    let world = |name| format!("world {name} = def hello = Print(\"{name}\") end; end;");
    let fixture = fixture(&(world("north") + &world("south")));
    let options = |name: &str| CompileOptions {
        world: Some(name.into()),
        ..CompileOptions::default()
    };
    assert_eq!(fixture.output(), "north\n");
    assert_eq!(
        fixture
            .run_with(&options("south"), &RunSettings::default())
            .0
            .output,
        "south\n"
    );
    let Err(Refusal::Stop {
        stop: Stop::Usage(message),
        ..
    }) = fixture.compile(&options("suoth"))
    else {
        panic!("it is refused")
    };
    assert_eq!(
        message,
        "the model has no world `suoth`; did you mean `south`?"
    );
}

#[test]
fn a_faulty_query_is_refused_with_its_place() {
    for (query, start, code) in [
        ("1 + nothing", 4, "unknown-name"),
        ("1 +", 2, "syntax"),
        ("", 0, "syntax"),
    ] {
        let options = CompileOptions {
            queries: vec![query.into()],
            ..CompileOptions::default()
        };
        let Err(Refusal::Query { diagnostics, .. }) = fixture("").compile(&options) else {
            panic!("`{query}` is refused")
        };
        assert_eq!(
            (
                u32::from(diagnostics[0].range.start()),
                diagnostics[0].code.name
            ),
            (start, code)
        );
    }
}

#[test]
fn a_model_with_an_error_in_another_file_does_not_start() {
    let fixture = fixture("world w = end;")
        .with_file("whole.sem", "include \"main.sem\"; def a = nothing end;");
    let Err(Refusal::Stop {
        stop: Stop::Fault(fault),
        ..
    }) = fixture.compile(&CompileOptions::default())
    else {
        panic!("it is refused")
    };
    assert_eq!(fault.message, "unknown name `nothing`");
}
