//! The warnings about code that runs, and gives a result that its author did not mean.

use crate::fixes::assert_change;
use crate::{assert_clean, assert_messages};

#[test]
fn a_quotient_is_cut_before_it_is_converted() {
    let function = "def F = fun a:integer, b:integer ->";
    assert_change(&format!(
        "{function} «float((a + 1) / b)»float(a + 1) / float(b)» end;"
    ));
    assert_change(&format!(
        "{function} 1.0 / «(a / b::double)»(float(a) / float(b))» end;"
    ));
    assert_clean("def F = fun a:double -> float(a / 2.0) end;");
}

#[test]
fn a_set_up_that_repeats() {
    let world = |activity: &str, way: &str| {
        format!(
            "def Prepare = fun () -> SetMap(9.0, 9.0, true) end; \
            world w = activity go = {activity}; end; transition(entry, go); {way} end;"
        )
    };
    assert_change(&world("[ Print(1); Prepare() ]«» before»", ""));
    for way in [
        "transition(go, go);",
        "transition(go, exit, GetTime() > 9.0);",
    ] {
        assert_messages(&world("[ Prepare() ]", way), &["1: repeated-setup"]);
    }
    assert_clean(&world("[ Prepare() ]", "transition(go, exit);"));
    assert_clean(&world("[ Prepare() ]", "transition(go, exit, true);"));
    assert_clean(&world("[ Prepare(); StopSimulation() ]", ""));
    assert_clean(&world("[ if GetTime() = 0.0 then Prepare() ]", ""));
}

#[test]
fn chances_that_compete() {
    let agent = |first: &str, second: &str| {
        format!(
            "agent a = def n = 1 end; def old = true end; activity go = [ ]; end; \
            transition(entry, go, {first}); transition(entry, exit, {second}); end;"
        )
    };
    let rated = agent("Rate(0.1)", "old and Rate(0.9)");
    let fixed = crate::fixture(&rated.replace("Rate", "Chance")).fixed();
    assert_eq!(fixed, Some(rated));
    for (first, second) in [("old", "not old"), ("n = 1", "n = 2"), ("n < 5", "n >= 5")] {
        let [first, second] = [first, second].map(|guard| format!("{guard} and Chance(0.5)"));
        assert_clean(&agent(&first, &second));
    }
    assert_clean(&agent("Chance(0.1)", "old"));
}

#[test]
fn a_timer_that_rounds() {
    let agent = |delay: &str| {
        format!(
            "type Bell = {{DONE}}; def whole = 2.0 end; def half = 0.5 end; \
            agent a = use os; def F = fun n:integer, x:double -> SetTimer({delay}, DONE) end; end;"
        )
    };
    for delay in [
        "3",
        "whole * float(n) + 1.0",
        "if n > 0 then 1.0 else Max(whole, 3.0)",
        "float(ceiling(x))",
    ] {
        assert_clean(&agent(delay));
    }
    for delay in ["x", "half", "whole / 4.0", "RandomDouble(1.0, 2.0)"] {
        assert_messages(&agent(delay), &["1: rounded-timer"]);
    }
}

#[test]
fn a_function_that_acts_on_its_caller() {
    let model = |call: &str| {
        format!(
            "agent a = def Step = fun n -> if n > 0 then Step(n - 1) else Home() end; \
            def Home = fun () -> MoveTo(0.0, 0.0) end; def Where = fun () -> GetX(Self()) end; \
            def Push = fun o -> Ask(o, (fun () -> Home())) end; def Age = fun () -> 1 end; end; \
            def F = fun o -> {call} end;"
        )
    };
    assert_change(&model("«o->a->Step(2)»Ask(o, (fun () -> o->a->Step(2)))»"));
    assert_change(&model(
        "«RandomObject(a)->Where()»Ask(RandomObject(a), (fun () -> Self()->Where()))»",
    ));
    assert_messages(
        &model("Ask(null, (fun () -> o->Home()))"),
        &["1: acts-on-caller: `Home` uses"],
    );
    assert_eq!(
        crate::fixture(&model("o->Step(CellX(Self()))")).fixed(),
        None
    );
    for call in ["o->Age()", "o->Push(o)", "Self()->Home()"] {
        assert_clean(&model(call));
    }
}

#[test]
fn an_array_whose_elements_are_one_list() {
    assert_change(
        "def a:integer list array = «CreateArray(3, {})»BuildArray(3, (fun _ -> {}))» end;",
    );
    assert_change(
        "def row = [|1|] end; def a = «CreateArray(3, row)»BuildArray(3, (fun _ -> Copy(row)))» end;",
    );
    assert_clean("def a = CreateArray(3, \"text\") end;");
}
