use super::{EXAMPLES, fixture};
use crate::syntax::tokens::{IsAny, tokens};

/// The messages for a module with `member` on line 3, and an unknown name after it.
fn around(member: &str) -> Vec<String> {
    let text = format!(
        "subject module M {{\nint x = 0;\n{member}\nzzz [go] => <1> x = 0;\n}}\nranges {{ M.x in [0, 3] }}"
    );
    let mut messages = fixture(&text).messages();
    assert_eq!(
        messages.pop().unwrap(),
        "4: unknown-name: unknown variable `zzz` in the module `M`",
        "{member}"
    );
    messages
}

#[test]
fn a_broken_member_says_what_was_expected_and_costs_only_itself() {
    let cases = [
        ("x < 3 [go] => <1> x = x + ;", "expected a value, found `;`"),
        ("x < 3 [go] => <1> x = x + 1", "expected `;` after `1`"),
        ("x < 3 [go] <1> x = 1;", "expected `=>`, found `<`"),
        ("x < 3 [go => <1> x = 1;", "expected `]`, found `=>`"),
        ("x < 3 [] => <1> x = 1;", "expected a name, found `]`"),
        ("(x < 3 [go] => <1> x = 1;", "expected `)`, found `[`"),
        ("x < 3 [go] => x = 1;", "expected `<`, found `x`"),
        ("x < 3 [go] => <1> ;", "expected an update, found `;`"),
        (
            "x < 3 && true [go] => <1> x = 1;",
            "unexpected character `&` (write `and` between conditions, and `,` between updates)",
        ),
        (
            "exist m:M . m.x > 0 [go] => <1> x = 1;",
            "expected `exists`, found `exist`",
        ),
        (
            "0 < x < 3 [go] => <1> x = 1;",
            "expected `[` or an operator, found `<` (comparisons do not chain: write `a < b and b < c`)",
        ),
        (
            "const int N = 3;",
            "constants and formulas stand outside all blocks",
        ),
        ("bool b = true", "expected `;` after `true`"),
        (
            "bol b = true;",
            "expected the type `int`, `float` or `bool`, found `bol` (did you mean `bool`?)",
        ),
        (
            "bool env = true;",
            "`env` is a reserved word, and cannot be a name",
        ),
    ];
    for (member, message) in cases {
        assert_eq!(
            around(member),
            [format!("3: syntax: {message}")],
            "{member}"
        );
    }
}

#[test]
fn a_pasted_dash_is_named_and_mended() {
    let fixture = fixture("subject module M { target reach 2 – 1 > 0 }");
    assert!(fixture.messages()[0].contains("U+2013"));
    assert_eq!(
        fixture.fixed().unwrap(),
        "subject module M { target reach 2 - 1 > 0 }"
    );
}

#[test]
fn broken_sections_give_one_error() {
    let cases = [
        (
            "subject module M {\n  true [a] => <1> noaction;\nmodule N {}",
            "2: syntax: expected `}` to close the module `M`",
        ),
        (
            "subject module M {}\nranges { } and more",
            "2: syntax: expected `actions`",
        ),
        (
            "subject module M {}\n/* open\nmodule N {}",
            "2: syntax: this comment is never closed",
        ),
        (
            "subject modul M { bool b = true; target reach b }",
            "1: syntax: expected `module`, found `modul`",
        ),
        (
            "subject module M {}\nmodule N {}\nenviroment N",
            "3: syntax: expected `actions`",
        ),
        (
            "subject module M { float f = 0; }\nranges { M.f in [0 1] delta = 1 }",
            "2: syntax: expected `,`, found `1`",
        ),
        (
            "actions { a; b }\nsubject module M { true [b] => <1> noaction; }",
            "1: syntax: expected",
        ),
        (
            "subject module M {}\ntarget rech true",
            "2: syntax: expected `reach`, found `rech`",
        ),
        (
            "subject module M {\n target reach true withn 5 }",
            "2: syntax: expected `within`, found `withn`",
        ),
        (
            "subject module M {}\nmodule { }\nenvironment N",
            "2: syntax: expected a name, found `{`",
        ),
        (
            "subject module M {\ntrue [a] => <1> noaction;\ntrue => <1> noaction;\n}",
            "3: syntax: expected `[`",
        ),
    ];
    for (text, start) in cases {
        let messages = fixture(text).messages();
        assert!(
            messages.len() == 1 && messages[0].starts_with(start),
            "{text}: {messages:#?}"
        );
    }
}

#[test]
fn a_missing_sign_in_any_example_is_one_error_near_its_place() {
    for example in EXAMPLES {
        for token in tokens(example)
            .filter(|token| token.is_any(&[";", "(", ")", "[", "]", "=>", "#", "<", ":", "{"]))
        {
            let (start, end) = (
                usize::from(token.range.start()),
                usize::from(token.range.end()),
            );
            let fixture = fixture(&[&example[..start], " ", &example[end..]].concat());
            let line = example[..start].matches('\n').count() + 1;
            let errors: Vec<_> = fixture
                .diagnostics()
                .iter()
                .zip(fixture.messages())
                .filter(|(one, _)| one.is_error())
                .map(|(_, text)| text)
                .collect();
            let is_near = |error: &String| {
                error
                    .split(':')
                    .next()
                    .unwrap()
                    .parse::<usize>()
                    .unwrap()
                    .abs_diff(line)
                    <= 1
            };
            assert!(
                errors.len() <= 1 && errors.iter().all(is_near),
                "`{}` on line {line}: {errors:#?}",
                token.text
            );
        }
    }
}

#[test]
fn advice_leads_to_the_right_repair() {
    let cases = [
        (
            "x < 3 [go] => <1> x = x + 1 <1> x = 0;",
            "expected `#` before this branch",
        ),
        (
            "x < 3 [go] => <1> x = 1 <1, x < 2> x = 0 <2> x = 2;",
            "expected `#` before this branch",
        ),
        (
            "x < 3 [go] => <1> x = 1 & x = 2;",
            "unexpected character `&` (write `and` between conditions, and `,` between updates)",
        ),
        (
            "x < 3 [go] => <1> x = 1 && noaction;",
            "unexpected character `&` (write `and` between conditions, and `,` between updates)",
        ),
        (
            "x < 3 [go] => <1, x > 0 & x = 2> x = 1;",
            "unexpected character `&` (write `and` between conditions, and `,` between updates)",
        ),
        (
            "true == not false [go] => <1> x = 1;",
            "expected a value, found `not` (after an operator, it needs brackets, as in `a == (not b)`)",
        ),
    ];
    for (member, message) in cases {
        assert_eq!(
            around(member),
            [format!("3: syntax: {message}")],
            "{member}"
        );
    }
}

#[test]
fn a_broken_target_names_what_is_underlined() {
    let cases = [
        (
            "b within 5 steps",
            "expected an operator or the end of the target, found `steps`",
        ),
        (
            "b forever",
            "expected `within`, `unbounded`, an operator or the end of the target, found `forever`",
        ),
        ("b against", "expected `environment` after `against`"),
        (
            "true == not b",
            "expected a value, found `not` (after an operator, it needs brackets, as in `a == (not b)`)",
        ),
    ];
    for (target, message) in cases {
        let text = format!("subject module M {{ bool b = true;\ntarget never {target}\n}}");
        assert_eq!(fixture(&text).messages(), [format!("2: syntax: {message}")]);
    }
}

#[test]
fn an_invisible_character_in_any_word_is_the_one_error() {
    let text = "subject module Robot { int steps = 0; bool fallen = false;
        true [walk] => <1> fallen = true, steps = 10;
        target never fallen }
        module Car { } environment Car ranges { Robot.steps in [0, 10] }";
    for word in tokens(text).filter(|token| token.text.len() > 2) {
        for character in ['\u{ad}', '\u{200b}'] {
            let (start, end) = text.split_at(usize::from(word.range.start()) + 2);
            let fixture = fixture(&format!("{start}{character}{end}"));
            let (messages, number) = (fixture.messages(), u32::from(character));
            let expected = format!("unexpected character U+{number:04X} (it cannot be seen");
            assert!(
                messages.len() == 1 && messages[0].contains(&expected),
                "{start}|: {messages:#?}"
            );
            assert_eq!(fixture.fixed().as_deref(), Some(text));
        }
    }
}

#[test]
fn a_misspelt_section_costs_only_itself() {
    for next in [
        "ranges { M.x in [0, 3] } module N { }",
        "module N { } ranges { M.x in [0, 3] }",
    ] {
        let messages = fixture(&format!(
            "subject module M {{ int x = 0; }}\nenviroment N\n{next}"
        ))
        .messages();
        assert!(
            messages.len() == 1 && messages[0].ends_with("(did you mean `environment`?)"),
            "{messages:#?}"
        );
    }
}

#[test]
fn brackets_left_open_are_one_error() {
    for count in [4, 2000] {
        let text = format!(
            "subject module M {{ target reach 1 == {}",
            "(".repeat(count)
        );
        assert_eq!(fixture(&text).messages().len(), 1);
    }
}
