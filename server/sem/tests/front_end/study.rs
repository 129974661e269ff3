//! The rules for short paths, ranges, synchronous variables, rates, observations and tests.

use crate::fixes::assert_change;
use crate::{assert_clean, assert_messages};

const FAMILY: &str = "agent person = def age = 1 end; def mother:simobject = null end; \
    def home:simobject = null end; end; resource home = def rooms = 2 end; end;";

#[test]
fn a_path_may_leave_out_its_classes() {
    for path in [
        "age",
        "mother->age",
        "mother->person->age",
        "person->mother->age",
        "mother->mother->mother->age",
        "home->rooms",
        "home->home->rooms",
    ] {
        assert_clean(&format!("{FAMILY} def F = fun p -> p->{path} + 1 end;"));
    }
    for (path, message) in [
        ("aeg", "unknown member `aeg` (did you mean `age`?"),
        ("person", "unknown member `person` (a path goes on"),
        (
            "persn->age",
            "unknown class or feature `persn` (did you mean `person`?",
        ),
        (
            "mothr->age",
            "unknown class or feature `mothr` (did you mean `mother`?",
        ),
    ] {
        let text = format!("{FAMILY} def F = fun p -> p->{path} end;");
        assert_messages(&text, &[&format!("1: unknown-name: {message}")]);
    }
}

#[test]
fn a_short_path_needs_one_meaning() {
    let classes = "agent a = def x = 1 end; end; agent b = def x = 2 end; end;";
    assert_messages(
        &format!("{classes} def y = null->x end;"),
        &["1: ambiguous-member: `x` is a member of `a` and `b`"],
    );
    assert_change(&format!("{classes} def y = null->«»a->»x end;"));
    assert_clean("agent a = def blocked = 1 end; end; def y = null->blocked + 1 end;");
    assert_messages(
        "agent a = def private x = 1 end; def z = x end; end; def y = null->x end;",
        &["1: private-name"],
    );
}

#[test]
fn a_tuple_is_one_error() {
    assert_messages(
        "type Town = (name = string, n = integer); def t:Town = (name = \"x\", n = 1) end;",
        &["1: syntax: SEM has no tuples"],
    );
    assert_messages(
        "def F = fun a -> def b = 2 end; {(a, b), (b, a)} end;\ndef x = F(1).[0].first + 1 end;",
        &["1: syntax: SEM has no tuples (use a record"],
    );
}

#[test]
fn ranges_belong_to_numeric_constants() {
    assert_clean(
        "def a = 0 in -1 to 0.5 end; def b:double = a end; world w = def n = 1 in 0 to 9 end; end;",
    );
    for (text, message) in [
        (
            "def a = true in 0 to 1 end;",
            "wrong-range: only an integer",
        ),
        (
            "def a = fun x -> x in 0 to 1 end;",
            "wrong-range: only an integer",
        ),
        (
            "def mutable a = 1 in 0 to 1 end;",
            "wrong-range: only a constant",
        ),
        ("def a = 1 in 0 to 1 + 1 end;", "wrong-range: the ends"),
        (
            "def a = 1 in 2 to 0 end;",
            "wrong-range: this range is empty",
        ),
        ("def a:integer = 1 in 0 to 1.5 end;", "type-mismatch"),
        ("agent p = def a = 1 in 0 to 2 end; end;", "misplaced-item"),
    ] {
        assert_messages(text, &[&format!("1: {message}")]);
    }
}

#[test]
fn synchronous_variables_are_scalar_members() {
    assert_clean("feature f = def synchronous v = 0 end; def Set = fun () -> v := 1 end; end;");
    assert_change("def «synchronous»mutable» v = 0 end;");
    assert_change("def F = fun () -> def «synchronous»mutable» v = 0 end; v end;");
    assert_messages(
        "agent a = def synchronous v = {1} end; end;",
        &["1: type-mismatch"],
    );
}

#[test]
fn a_rate_stands_last_in_a_condition() {
    let model = |condition: &str| format!("agent a = transition(entry, exit, {condition}); end;");
    for condition in ["Rate(1)", "(Rate(1.0))", "true and (true and Rate(0.5))"] {
        assert_clean(&model(condition));
    }
    for condition in ["Rate(1.0) and true", "true or Rate(1.0)", "not Rate(1.0)"] {
        assert_messages(&model(condition), &["1: misplaced-rate"]);
    }
    assert_messages("def f = Rate end;", &["1: misplaced-rate"]);
    assert_clean("def Rate = fun r -> r > 0 end; def x = not Rate(1) end;");
}

#[test]
fn observations_name_columns_and_no_values() {
    assert_clean("agent ant = end; observe ant = Count(ant) end; observe all = [|1.5|] end;");
    for (text, message) in [
        (
            "observe a = {true} end;",
            "type-mismatch: expected a number, a boolean",
        ),
        ("observe a = null end;", "type-mismatch"),
        (
            "observe a = 1 end; observe a = 2 end;",
            "duplicate-definition",
        ),
        (
            "observe a = 1 end; def b = a end;",
            "unknown-name: unknown name `a` (`a` is an observation",
        ),
        (
            "world w = def n = 1 end; end; observe a = n end;",
            "unknown-name: unknown name `n` (it is a member of the world",
        ),
    ] {
        assert_messages(text, &[&format!("1: {message}")]);
    }
}

#[test]
fn tests_see_the_world() {
    assert_clean(
        "test \"a\" = n in 0.5 to n + 1 end; world w = def n = 1 end; test \"b\" = n = 1 end; end;",
    );
    for (text, message) in [
        ("test \"a\" = 1 end;", "type-mismatch: expected `boolean`"),
        ("test \"a\" = true in 0 to 1 end;", "type-mismatch"),
        ("test \"a\" over 0 seeds = true end;", "number-range"),
        ("agent p = test \"a\" = true end; end;", "misplaced-item"),
    ] {
        assert_messages(text, &[&format!("1: {message}")]);
    }
}

#[test]
fn names_from_other_tools_point_to_ours() {
    assert_change("def n = «Length»Size»({1}) end;");
    assert_change("def n = «filter»Select»((fun x -> x > 0), {1}) end;");
    assert_change("def n = «Log»Ln»(2.0) end;");
}

#[test]
fn a_slip_in_or_near_an_observation_or_a_test_is_one_error() {
    let model = "def synchronous = 1 in 0 to 2 end;
world w =
  def synchronous n = 0 end;
  observe level = n + synchronous end;
  test \"near\" after 3 over 2 seeds = n in 0 to 1 end;
end;
observe half = synchronous / 2 end;
test \"far\" = n = 0 end;
";
    assert_clean(model);
    for (old, new, line) in [
        ("1 in 0 to 2", "1 in 0 2", 1),
        ("n = 0 end;\n  observe", "n = 0;\n  observe", 3),
        ("n + synchronous", "n +", 4),
        ("observe level", "obsreve level", 4),
        ("synchronous end;", "synchronous;", 4),
        ("2 seeds", "2", 5),
        ("after 3", "after", 5),
        ("/ 2 end;", "/ 2 end", 7),
        ("test \"far\"", "\"far\"", 8),
    ] {
        assert_messages(&model.replace(old, new), &[&format!("{line}: syntax")]);
    }
}

#[test]
fn an_observation_may_change_only_what_it_has_made() {
    let model = |value: &str| {
        format!(
            "agent ant = def mutable load = 0 end; def Drop = fun () -> load := 0; 1 end; end; \
            def mutable all = {{1}} end; def mutable rows = {{{{1}}}} end; def hook = {{(fun () -> 1)}} end; \
            def Add = fun list -> list ::+ 1; Size(list) end; \
            def Noisy = fun n -> if n > 0 then Noisy(n - 1) else RandomInteger(0, 1) end;\n\
            observe x = {value} end;"
        )
    };
    for value in [
        "def mutable sum = 0 end; for n in all do sum := sum + n done; sum",
        "def mutable own = Copy(all) end; own ::+ 1; own.[0] := 2; SetNth(0, 3, own); Add(own)",
        "def mutable d:(integer, integer) dict = CreateDict() end; d.[1] := 2; RemoveKey(1, d); Size(d)",
        "Sum(Map((fun one -> Ask(one, (fun () -> Size(Neighbors(ant, 1.0))))), All(ant)))",
        "Size(hook)",
    ] {
        assert_clean(&model(value));
    }
    for (value, deed) in [
        ("Noisy(3)", "`Noisy` draws a random number"),
        ("Map(Noisy, all)", "`Noisy` draws"),
        ("Size(Shuffle(all))", "`Shuffle` draws"),
        ("all := {}; 1", "`all := {}` changes `all`"),
        ("Add({1}) + Add(all)", "`Add` changes `list`"),
        ("GetWorld()->Drop()", "`GetWorld()->Drop` changes `load`"),
        (
            "def mutable same = {1} end; same := all; same ::+ 1; 1",
            "`same ::+ 1` changes `same`",
        ),
        (
            "def mutable own = Copy(rows) end; own.[0] ::+ 1; 1",
            "`own.[0] ::+ 1` changes",
        ),
        ("SetNth(0, 1, GetFirst(rows)); 1", "`SetNth` changes it"),
        ("Spawn(^ant, 0.0, 0.0); 1", "`Spawn` changes it"),
        ("hook.[0]()", "`hook` leads to a stored function"),
    ] {
        let message =
            format!("2: observe-effect: an observation may only look at the model, but {deed}");
        assert_messages(&model(value), &[&message]);
    }
}
