//! Which names can be seen where, and the checks that are not about types.

use crate::{assert_clean, assert_messages};

#[test]
fn an_unknown_name_comes_with_the_nearest_of_its_kind() {
    let model =
        "type Spot = (east = integer); feature motor = end; agent car = def fuel = 1 end; end;\n";
    for (text, expected) in [
        (
            "def a:Spto = 1 end;",
            "unknown type `Spto` (did you mean `Spot`?)",
        ),
        (
            "def a = Spot(1).eats end;",
            "`Spot` has no field `eats` (did you mean `east`?)",
        ),
        (
            "def a = ^cra end;",
            "unknown class `cra` (did you mean `car`?)",
        ),
        (
            "def a = null->car->feul end;",
            "`car` has no member `feul` (did you mean `fuel`?)",
        ),
        (
            "def a = Sqtr(2.0) end;",
            "unknown function `Sqtr` (did you mean `Sqrt`?)",
        ),
        (
            "use motro;",
            "unknown feature `motro` (did you mean `motor`?)",
        ),
        (
            "def F = fun speed -> sped end;",
            "unknown name `sped` (did you mean `speed`?)",
        ),
    ] {
        assert_messages(
            &format!("{model}{text}"),
            &[&format!("2: unknown-name: {expected}")],
        );
    }
}

#[test]
fn the_nearest_name_is_found_among_thousands() {
    let many: String = (0..3000).map(|n| format!("def v{n}x = 0 end; ")).collect();
    assert_messages(
        &format!("{many}def harvest = 1 end;\ndef a = jarvest + harvets end;"),
        &[
            "2: unknown-name: unknown name `jarvest` (did you mean `harvest`?)",
            "2: unknown-name: unknown name `harvets` (did you",
        ],
    );
}

#[test]
fn the_three_name_spaces_are_apart() {
    assert_clean(
        "world w = def w = null end; def n = 1 end;
         activity w = [ Print(w->w->n) ]; end; transition(entry, w); end;",
    );
}

#[test]
fn imports_are_transitive_and_those_at_the_top_are_everyones() {
    assert_clean(
        "feature a = def x = 1 end; open b; end; feature b = use a; end; agent c = use b; def y = x end; end;",
    );
    assert_clean("use env; resource r = def me = AbsI(1) end; end;");
    assert_messages(
        "use env; def me = AbsI(1) end;",
        &["1: unknown-name: unknown function `AbsI`"],
    );
    assert_messages(
        "agent a = end; agent b = use a; end;",
        &["1: unknown-name: `a` is a class"],
    );
}

#[test]
fn private_hides_a_member_even_from_importers() {
    let feature = "feature f = def private x = 1 end; def Get = fun o -> o->f->x end; end;\n";
    assert_messages(
        &format!("{feature}agent a = use f; def y = x end; end;"),
        &["2: private-name: `x` is private to `f`"],
    );
    assert_clean(&format!(
        "{feature}def x = \"outer\" end; agent a = use f; def y = x + \"!\" end; end;"
    ));
}

#[test]
fn a_model_hides_the_library_which_sees_only_its_eok() {
    assert_clean(
        "feature env = def Self = 1 end; end; agent a = use env; def n = Self + 1 end; end;",
    );
    assert_clean("type Status = {BAD, EOK}; agent a = use env; def ok = errno <> BAD end; end;");
    assert_clean(
        "def GetTime = \"mine\" end; agent a = use env; def F = fun () -> AwaitDelay(1.0) end; end;",
    );
    assert_messages("def a = __HasSignal(EOK) end;", &["1: unknown-name"]);
}

#[test]
fn a_second_definition_is_an_error() {
    for text in [
        "def a = 1 end; def a = 2 end;",
        "type T = {A}; agent x = type U = {A}; end;",
        "type T = (f = integer, f = double);",
        "type T = (f = integer); def T = 1 end;",
        "agent a = end; feature a = end;",
        "agent a = def x = 1 end; def x = 2 end; end;",
        "agent a = activity x = end; activity x = end; transition(entry, x); end;",
        "def F = fun p, p -> p end;",
        "resource r(fill:true, fill:false) = end;",
    ] {
        assert_messages(text, &["1: duplicate-definition"]);
    }
    assert_clean(
        "def x = 1 end; def F = fun x -> def x = x + 1 end; [ def x = x * 2 end; x ] end;",
    );
}

#[test]
fn only_what_is_mutable_can_change() {
    let model = "type P = (x = integer, all = integer list); def fixed = P(1, {1}) end; def mutable free = fixed end;\n";
    for statement in [
        "fixed.x := 2",
        "fixed.all ::+ 2",
        "fixed.all.[0] := 2",
        "p := free",
        "p.x := 2",
        "for i = 1 to 2 do i := 3 done",
        "P(1, {}).x := 2",
    ] {
        assert_messages(
            &format!("{model}def F = fun p:P -> {statement} end;"),
            &["2: not-mutable"],
        );
    }
    assert_clean(&format!(
        "{model}def F = fun p:P -> free.x ::- p.all; p.all.[0] := 1; free.all +:: 2 end;"
    ));
}

#[test]
fn a_constructor_takes_every_field_once() {
    for call in [
        "P(1)",
        "P(x:1)",
        "P(x:1, x:2)",
        "P(1, y:2)",
        "Max(a:1, b:2)",
    ] {
        assert_messages(
            &format!("type P = (x = integer, y = integer); def a = {call} end;"),
            &["1: argument-count"],
        );
    }
}

#[test]
fn a_state_chart_must_hang_together() {
    let class =
        |members: &str| format!("agent a =\nactivity x = end;\nactivity y = end;\n{members}\nend;");
    assert_messages(&class("transition(x, y);"), &["1: missing-entry"]);
    assert_messages(
        &class("transition(entry, x); transition(y, y);"),
        &["3: unreachable-activity"],
    );
    assert_messages(
        &class("transition(entyr, x);"),
        &["4: unknown-name: unknown activity `entyr` (did you mean `entry`?)"],
    );
    assert_messages(
        &class("transition(entry, x); transition(exit, y);"),
        &["4: unknown-name"],
    );
    assert_messages(
        &class("transition(entry, x); transition(x, y, 1.0);"),
        &["4: type-mismatch: expected `boolean`"],
    );
    assert_messages(
        "feature f = activity x = end; end; transition(entry, x);",
        &["1: misplaced-activity"; 2],
    );
}

#[test]
fn shapes_have_known_attributes_and_values() {
    assert_clean(
        "def side = 2.0 end; agent a(color:CreateColor(1, 2, 3), size:{side, 1}, center:{0, 0}) = end;",
    );
    for attribute in ["tint:red", "color:purple", "shape:star", "size:{1.0}"] {
        assert_messages(
            &format!("agent a({attribute}) = end;"),
            &["1: unknown-shape"],
        );
    }
    assert_messages("agent a(fill:1.0) = end;", &["1: type-mismatch"]);
}

#[test]
fn a_declaration_must_match_its_primitive() {
    assert_clean(
        "fun AsList: 'a iterator -> 'a list; fun GetTime: void -> double; fun Max: double * double -> double;",
    );
    for declaration in [
        "Abs: 'a -> 'a",
        "GetFirst: 'a list -> 'b",
        "Size: integer -> integer",
        "Mine: integer -> integer",
    ] {
        assert_messages(&format!("fun {declaration};"), &["1: wrong-declaration"]);
    }
}

#[test]
fn a_comparison_is_unused_wherever_its_value_is_dropped() {
    for body in [
        "n = 1; n",
        "if true then n = 1",
        "if true then n = 1 else n := 2",
        "while false do n = 1 done",
        "ForElements((fun x -> n = x), {1})",
    ] {
        assert_messages(
            &format!("def mutable n = 0 end; def F = fun () -> {body} end;"),
            &["1: unused-comparison"],
        );
    }
    assert_clean("def F = fun n -> Print(n); n = 1 end;");
}

#[test]
fn what_nothing_names_is_unused() {
    assert_messages(
        "agent a = def private x = 1 end; def private _y = 1 end; end;",
        &["1: unused-variable: `x`"],
    );
    assert_messages(
        "def F = fun p -> for i = 1 to 2 do def x = 1 end done end;",
        &["1: unused-variable: `x`"],
    );
}

#[test]
fn one_mistake_gives_one_error() {
    assert_messages(
        "def a = missing end; def b = a + 1 end; def c = b * 2.0 + a.f + a(1) end;",
        &["1: unknown-name"],
    );
    assert_messages(
        "def F = fun x -> x * missing end; def y = F(2.5) end;",
        &["1: unknown-name"],
    );
    assert_messages(
        "agent a = use evn; def me = Self() end; end;",
        &["1: unknown-name"],
    );
    assert_messages(
        "type D = {UP, DOWN}; def F = fun d:D -> case d of | UP => 1 | DWON => 2 end;",
        &["1: unknown-name"],
    );
}
