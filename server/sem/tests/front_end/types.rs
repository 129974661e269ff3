//! What is inferred.

use simlens_base::TextSize;

use crate::{assert_clean, assert_messages, fixture};

/// The type of the definition `it`, in a text without errors.
#[track_caller]
fn assert_type(text: &str, expected: &str) {
    assert_clean(text);
    let (fixture, name) = (
        fixture(text),
        text.find("def it").expect("the text defines `it`") + 4,
    );
    let hover = fixture
        .language
        .describe(&fixture.db, fixture.file, TextSize::new(name as u32));
    assert_eq!(
        hover.expect("a definition has a hover").signature,
        format!("def it: {expected}")
    );
}

#[test]
fn arithmetic_alone_makes_an_integer() {
    assert_type(
        "def it = fun a, b -> a + b end;",
        "integer * integer -> integer",
    );
    assert_type(
        "def it = fun a, b -> a < b end;",
        "integer * integer -> boolean",
    );
    assert_type("def it = fun a -> a / 2.0 end;", "double -> double");
    assert_type("def it = fun a -> a + \"!\" end;", "string -> string");
}

#[test]
fn a_literal_is_a_double_where_one_is_needed() {
    assert_type("def it = {1, -2, 0.5} end;", "double list");
    assert_type("def it = if true then 1 / 2 else Sqrt(4) end;", "double");
    assert_type("def it = Sum({}) end;", "integer");
    assert_type("def it:double = 100000000000000000000 end;", "double");
    assert_messages(
        "def n = 1 end;\ndef x = Sqrt(n) end;",
        &["2: type-mismatch: expected `double`, but `n` is `integer`"],
    );
}

#[test]
fn a_variable_has_the_type_of_its_definition_alone() {
    assert_messages(
        "def F = fun () -> def mutable x = 0 end;\nx := 0.5 end;",
        &["2: type-mismatch"],
    );
    assert_messages(
        "def mutable x = {} end;\ndef F = fun () -> x ::+ 1 end;",
        &["1: type-needed"],
    );
    assert_messages(
        "def mutable x = [ F(); 0 ] end;\ndef F = fun () -> x := 0.5 end;",
        &["2: type-mismatch"],
    );
    assert_type(
        "def it = fun x -> def y = x + 1 end; y * 2.0 end;",
        "double -> double",
    );
}

#[test]
fn named_functions_are_polymorphic() {
    assert_type("def it = fun f, x -> f(f(x)) end;", "('a -> 'a) * 'a -> 'a");
    assert_type("def it = fun () -> null end;", "void -> simobject");
    assert_type(
        "def First = fun L -> L.[0] end; def it = First([|First({\"a\"})|]) end;",
        "string",
    );
    assert_type(
        "def it = def Same = fun x -> x end; if Same(true) then Same(1.5) else 0 end;",
        "double",
    );
    assert_messages(
        "def F = fun f -> f(1); f(\"a\") end;",
        &["1: type-mismatch"],
    );
}

#[test]
fn definitions_may_be_recursive_and_come_later() {
    let parity =
        "def it = fun n -> n = 0 or Odd(n - 1) end; def Odd = fun n -> n <> 0 and it(n - 1) end;";
    assert_type(parity, "integer -> boolean");
    assert_type(
        "def it = P(later) end; def later = ON end; type P = (s = S); type S = {ON};",
        "P",
    );
    assert_messages(
        "def F = fun x -> x(x) end;",
        &["1: type-mismatch: the type of `x` would have to contain itself"],
    );
}

#[test]
fn a_field_decides_its_record_if_only_one_has_it() {
    let records = "type A = (x = integer, y = integer); type B = (x = double);";
    assert_type(
        &format!("{records} def it = fun r -> r.x + r.y end;"),
        "A -> integer",
    );
    assert_type(
        &format!("{records} def it = Map((fun r -> r.x), {{B(1)}}) end;"),
        "double list",
    );
    assert_messages(
        &format!("{records} def F = fun r -> r.x end;"),
        &["1: type-needed: `r` needs a declared type"],
    );
}

#[test]
fn a_void_branch_makes_the_whole_void() {
    assert_type("def it = fun c -> if c then 1 end;", "boolean -> void");
    assert_type(
        "def it = fun c -> if c then 1 else Print(2) end;",
        "boolean -> void",
    );
    assert_type(
        "def it = fun n -> case n of | 1 => 2; end end;",
        "integer -> void",
    );
    assert_type(
        "def it = fun c -> case c of | true => 1; | false => 2; end; end;",
        "boolean -> integer",
    );
    assert_messages(
        "def a = if true then 1 else \"b\" end;",
        &["1: type-mismatch"],
    );
}

#[test]
fn lists_and_iterators_stand_for_each_other_but_not_for_arrays() {
    assert_type("def it:integer list = AsIterator({1}) end;", "integer list");
    assert_type("def it = Copy([|1|]) end;", "integer array");
    assert_messages("def a:integer list = [|1|] end;", &["1: type-mismatch"]);
    assert_messages(
        "def mutable a = [|1|] end; def F = fun () -> a ::+ 2 end;",
        &["1: type-mismatch"],
    );
}

#[test]
fn functions_cannot_be_compared_wherever_they_lie() {
    let holder = "type Task = (run = (void -> void)); type Plan = (tasks = Task list);";
    assert_messages(
        &format!("{holder} def F = fun p:Plan -> p = p end;"),
        &["1: type-mismatch: `p` has type `Plan`"],
    );
    assert_messages(
        "def Same = fun a, b -> a = b end;\ndef x = Same({Sqrt}, {}) end;",
        &["2: type-mismatch"],
    );
}

#[test]
fn a_cast_converts_numbers_and_otherwise_checks() {
    assert_type("def it = (\"1\"::integer) end;", "integer");
    assert_type(
        "def rest = {2} end; def it = (1::rest) end;",
        "integer list",
    );
    assert_messages("def a = (1::string) end;", &["1: type-mismatch"]);
}

#[test]
fn an_index_decides_what_a_parameter_is_unless_something_else_does() {
    for (function, ty) in [
        ("l, i -> l.[i]", "'a list * integer -> 'a"),
        ("f, i -> f.[i, 0] + 0.5", "double field * integer -> double"),
        (
            "f, o -> f.[o] + GetX(o)",
            "double field * simobject -> double",
        ),
        (
            "d -> d.[\"a\"] + Size(d)",
            "(string, integer) dict -> integer",
        ),
        (
            "d, k -> def v = d.[k] end; HasKey(k, d) and v",
            "('key, boolean) dict * 'key -> boolean",
        ),
        (
            "f -> def n = NeighborSum(f, 0, 0) end; if f.[0, 0] then n else 0",
            "boolean field -> integer",
        ),
        (
            "f -> NeighborSum(f, 0, 0) = 3",
            "'countable field -> boolean",
        ),
        ("l -> Sum(l)", "'number list -> 'number"),
        ("n:network -> Pi", "network -> double"),
    ] {
        assert_type(&format!("def it = fun {function} end;"), ty);
    }
}

#[test]
fn fields_and_dictionaries_take_only_some_types_and_indexes() {
    let keys = "1: type-mismatch: a key cannot be or hold a double";
    for (text, message) in [
        ("def d:(double, integer) dict = CreateDict() end;", keys),
        (
            "type K = (l = integer list); def d:(K, K) dict = CreateDict() end;",
            keys,
        ),
        (
            "def F = fun d -> HasKey({1}, d) end;",
            "1: type-mismatch: expected a key",
        ),
        (
            "def F = fun f:string field -> 0 end;",
            "1: type-mismatch: a field holds",
        ),
        (
            "def f = CreateField(1, 1, null) end;",
            "1: type-mismatch: expected a number, a `boolean` or a symbol",
        ),
        (
            "def d = CreateDict() end;",
            "1: type-needed: `d` needs a declared type",
        ),
        (
            "def x = CreateField(1, 1, 0).[0] end;",
            "1: type-mismatch: expected `simobject`",
        ),
        (
            "def x = {1}.[0, 0] end;",
            "1: type-mismatch: expected `'a field`",
        ),
        (
            "def f = CreateField(1, 1, 0) end; def F = fun () -> f.[0, 0] := 1 end;",
            "1: not-mutable",
        ),
    ] {
        assert_messages(text, &[message]);
    }
    crate::fixes::assert_change("def d:(string, integer) dict = «{}»CreateDict()» end;");
    assert_type(
        "def network = {1} end; def it = (2::network) end;",
        "integer list",
    );
}

#[test]
fn a_loop_that_copies_a_list_to_add_to_it_gets_a_hint() {
    let function = |body| format!("def mutable l = {{0}} end; def F = fun () -> {body} end;");
    crate::fixes::assert_change(&function("for i = 1 to 9 do «l := i :: l»l +:: i» done"));
    crate::fixes::assert_change(&function(
        "while true do if true then «l := l @ {1}»l ::+ 1» done",
    ));
    assert_clean(&function("while true do l := 1 :: {2} done; l := 1 :: l"));
}
