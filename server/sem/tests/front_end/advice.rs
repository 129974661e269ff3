//! One mistake gives one error, whose message and help lead to the right repair.

use simlens_base::Language;
use simlens_sem::Sem;

use crate::{assert_clean, assert_messages, fixture};

#[track_caller]
fn assert_only(text: &str, expected: &str) {
    assert_eq!(fixture(text).messages(), [expected], "in\n{text}");
}

#[track_caller]
fn assert_fixed(text: &str, expected: &str) {
    assert_eq!(fixture(text).fixed().as_deref(), Some(expected));
    assert_clean(expected);
}

#[test]
fn a_void_branch_may_be_a_call_within_the_recursion() {
    let text = "def F = fun n -> if n > 0 then G(n) else 1 end;
        def G = fun n -> if n > 9 then \"many\" else H(n) end;
        def H = fun n -> [ F(n - 1); Print(n) ] end;
        world w = activity a = [ F(2); StopSimulation() ]; end; transition(entry, a); end;";
    assert_clean(text);
    assert_eq!(fixture(text).output(), "1\n2\n");
    assert_messages(
        "def F = fun n ->\nif n > 1 then\nn * F(n - 1) end;",
        &["2: type-mismatch"],
    );
}

#[test]
fn what_a_broken_item_mentions_is_not_unknown() {
    let walker = "feature legs = def Step = 1 end; end; feature walker = use legs; end;";
    for (member, expected) in [
        (
            "use walker, env;",
            "expected `;`, found `,` (each feature has its own `use`)",
        ),
        (
            "import walker;",
            "expected `use`, found `import` (SEM writes it `use walker;`)",
        ),
        (
            "with walker;",
            "expected a definition, found `with` (statements stand in a `def`, or in a block of an activity)",
        ),
    ] {
        let text = format!("agent a = {member}\ndef x = Step end; end; {walker}");
        assert_only(&text, &format!("1: syntax: {expected}"));
    }
    for (member, expected) in [
        (
            "def mutable integer days = 0 end;",
            "expected a name, found the type `integer` (the type follows the name: `days:integer`)",
        ),
        (
            "var days = 0;",
            "expected `def mutable`, found `var` (SEM writes it `def mutable days = … end;`)",
        ),
        ("days = 0;", "expected `def`, found `days`"),
        (
            "def mutable da\u{ad}ys = 0 end;",
            "unexpected character U+00AD (it cannot be seen, and comes with text from a PDF file or a web page)",
        ),
    ] {
        let text =
            format!("agent a =\n  {member}\n  def F = fun () -> days := days + 1 end;\nend;");
        assert_only(&text, &format!("2: syntax: {expected}"));
    }
    assert_only(
        "enum Health = {WELL, ILL};\ndef a:Health = ILL end;",
        "1: syntax: expected `type`, found `enum` (SEM writes it `type Health = {A, B};`)",
    );
    assert_messages(
        "class a =\n  def x = 1 end;\nend;\ndef n = Count(a) end;",
        &["1: syntax: expected `agent`"],
    );
    assert_messages(
        "type P = (x = integer, y);\ndef p = P(1, 2) end;",
        &["1: syntax"],
    );
}

#[test]
fn a_broken_body_leaves_its_header_in_force() {
    assert_messages(
        "def n = 1 + end;\ndef F = fun () -> n := 2 end;",
        &["1: syntax", "2: not-mutable"],
    );
}

#[test]
fn habits_of_other_languages_are_named() {
    for (value, expected) in [
        ("10,000", "unexpected `,` in a number"),
        (
            "Sqrt(2.0 ^ 2.0)",
            "there is no operator `^` (a power is written `Pow(x, y)`)",
        ),
        ("2.0 ** 2.0", "there is no operator `**`"),
        ("fun n -> n += 1", "there is no operator `+=`"),
        (
            "if true then 1 elif false then 2",
            "expected `else if`, found `elif`",
        ),
        (
            "if true then Print(1); Print(2) else Print(3)",
            "expected an operator, `;` or `end`, found `else` (a branch of an `if` is one statement",
        ),
        ("({1}::integer list)", "there is no cast to `integer list`"),
        ("7 div 2", "expected an operator, `;` or `end`, found `div`"),
    ] {
        assert_messages(
            &format!("def a = {value} end;"),
            &[&format!("1: syntax: {expected}")],
        );
    }
    assert_fixed("def int list a = {1} end;", "def a:integer list = {1} end;");
    assert_fixed("use env, os;", "use env; use os;");
}

#[test]
fn only_tokens_that_fit_are_listed() {
    assert_messages(
        "def mutable days:integer end;",
        &["1: syntax: expected `=`, found `end` (a definition needs a value"],
    );
    assert_messages(
        "agent a =\n  activity s = before [ Print(1) ]; end;\n  transition(entry, s);\nend;",
        &[
            "2: syntax: expected `transition`, `end` or `[`, found `before` (the word follows its block",
        ],
    );
}

#[test]
fn a_label_has_a_colon() {
    let order = "type Order = (price = double, paid = boolean);";
    for others in ["", "def price = 1.0 end; def paid = true end;"] {
        let with = |arguments| format!("{order} {others} def o = Order({arguments}) end;");
        let wrong = with("price = 9.5, paid = 1 < 2 and true");
        assert_only(
            &wrong,
            "1: syntax: expected `:` after the label `price`, found `=` (`=` compares; write `price:9.5`)",
        );
        assert_fixed(&wrong, &with("price:9.5, paid:1 < 2 and true"));
    }
    assert_clean(&format!(
        "{order} def F = fun paid -> Order(1.0, paid = true) end;"
    ));
    assert_fixed("def a = Sqrt(x = 2.0) end;", "def a = Sqrt(2.0) end;");
}

#[test]
fn a_suggested_type_can_be_written() {
    let text = "def F = fun x -> def mutable out = {} end; out ::+ x; out end;";
    assert_only(
        text,
        "1: type-needed: `out` needs a declared type, for its definition leaves that open (write the type after the name, as in `out:integer list`; `out:'a list` will do if a parameter before it has `'a` in its type, as in `fun x:'a`)",
    );
    assert_eq!(fixture(text).fixed(), None);
}

#[test]
fn a_field_of_an_object_is_one_mistake() {
    for statement in ["o.e := 1", "o.e ::- L", "o.e ::+ 1", "o.e.[0] := 1"] {
        assert_messages(
            &format!("def F = fun o:simobject, L:integer list -> {statement} end;"),
            &["1: type-mismatch: `o` is `simobject`"],
        );
    }
}

#[test]
fn a_variable_that_is_to_hold_doubles_starts_as_one() {
    for value in ["speed * 1.5", "0.5", "if true then -(0.5 + speed) else 0"] {
        for frame in [
            "DEF def F = fun () -> SET end;",
            "def F = fun () -> DEF SET end;",
        ] {
            let with = |first| {
                let text = frame.replace("DEF", &format!("def mutable speed = {first} end;"));
                text.replace("SET", &format!("speed := {value}"))
            };
            assert_fixed(&with("1"), &with("1.0"));
            assert!(fixture(&with("1")).messages()[0].contains("`def mutable speed = 1.0`"));
        }
    }
    let declared = fixture("def n = 1 end; def x:integer = n * 1.5 end;");
    assert_eq!(declared.fixed(), None);
    assert_fixed(
        "def mutable n = 1 end; def F = fun () -> n := int(n * 1.5) end;",
        "def mutable n = 1 end; def F = fun () -> n := int(float(n) * 1.5) end;",
    );
}

#[test]
fn two_types_of_one_name_are_told_apart() {
    let own = "type position = (x = double, y = double);";
    assert_messages(
        &format!("{own} def F = fun o -> BeamTo(o, position(1.0, 2.0)) end;"),
        &[
            "1: type-mismatch: expected the built-in `position`, but `position(1.0, 2.0)` is the model's own `position`",
        ],
    );
    assert_messages(
        &format!("{own} def a = {{CreatePos(1.0, 2.0)}} end; def b:position list = a end;"),
        &[
            "1: type-mismatch: expected the model's own `position list`, but `a` is the built-in `position list`",
        ],
    );
}

#[test]
fn a_comparison_is_unused_if_every_call_drops_it() {
    let with = |uses: &str| {
        format!("def mutable x = 0 end;\ndef Grow = fun () -> Print(x); x = x + 1 end;\n{uses}")
    };
    let statement = "def A = fun () -> Grow(); 1 end;";
    assert_messages(&with(statement), &["2: unused-comparison"]);
    assert_clean(&with(""));
    assert_clean(&with(&format!("{statement} def b = not Grow() end;")));
    assert_clean(&with(&format!("{statement} def b = Grow end;")));
    assert_clean("def Zero = fun n -> Print(n); n = 0 end; def A = fun () -> Zero(1); 1 end;");
}

#[test]
fn the_source_of_the_library_checks() {
    for (_, text) in Sem.library() {
        assert_clean(text);
    }
    assert_messages("def a = __TupleCount end;", &["1: unknown-name"]);
}

#[test]
fn a_misused_keyword_is_one_error_in_a_class_too() {
    for (member, expected) in [
        (
            "include env;",
            "expected a path in quotes, found `env` (a feature is imported with `use`)",
        ),
        (
            "fun Self(x) = x;",
            "expected `def`, found `fun` (SEM writes it `def Self = fun x, y -> … end;`)",
        ),
    ] {
        let text = format!("agent a =\n  {member}\n  def me = Self() end;\nend;");
        assert_only(&text, &format!("2: syntax: {expected}"));
    }
    assert_messages(
        "fun Twice x ->\n  2 * x\nend;",
        &["1: syntax: expected `def`, found `fun`"],
    );
}
