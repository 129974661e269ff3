//! One mistake gives one error, on its line, and costs only its own definition.

use crate::{SAMPLE, assert_clean, assert_messages, fixture};

/// The mistake must not hide the unknown name that is put after it.
#[track_caller]
fn assert_error(text: &str, expected: &str) {
    let later = format!("{}: unknown-name", text.lines().count() + 1);
    assert_messages(
        &format!("{text}\ndef later = nothing end;"),
        &[expected, &later],
    );
}

#[test]
fn the_sample_is_correct() {
    assert_clean(SAMPLE);
}

#[test]
fn each_closing_token_is_missed_on_its_own_line() {
    let mut tried = 0;
    for closer in [" end", "end", ";", ")", "]", "}", "done"] {
        for (start, _) in SAMPLE.match_indices(closer) {
            let text = format!("{} {}", &SAMPLE[..start], &SAMPLE[start + closer.len()..]);
            let line = SAMPLE[..start].matches('\n').count() + 1;
            // A token that has its line to itself is missed at the end of the line before.
            let is_alone = text
                .lines()
                .nth(line - 1)
                .is_some_and(|rest| rest.trim_matches([' ', ';']).is_empty());
            let lines = [line, line - usize::from(is_alone)];
            match &fixture(&text).messages()[..] {
                // The last `;` of a body or a `case` may be left out.
                [] if closer == ";" => {}
                [only]
                    if lines
                        .iter()
                        .any(|line| only.starts_with(&format!("{line}: syntax"))) =>
                {
                    tried += 1
                }
                found => panic!("without `{closer}` in line {line}: {found:#?}"),
            }
        }
    }
    assert!(tried > 100);
}

#[test]
fn an_error_says_what_was_expected() {
    assert_error(
        "def a = 1 + end;",
        "1: syntax: expected an expression, found `end`",
    );
    assert_error("def a = 1;", "1: syntax: expected `end` to close `def`");
    assert_error("def a = 1 end", "1: syntax: expected `;` after `end`");
    assert_error("def a := 1 end;", "1: syntax: expected `=`, found `:=`");
    assert_error(
        "def a = {1, 2,} end;",
        "1: syntax: expected an expression after `,`",
    );
    assert_error(
        "def type = 1 end;",
        "1: syntax: expected a name, found the reserved word `type`",
    );
    assert_error(
        "def a = \"open end;",
        "1: syntax: expected `\"` to close this string",
    );
    assert_error("def a = \"\\q\" end;", "1: syntax: unknown escape `\\q`");
    assert_error(
        "agent a =\n  def b = 1 end;",
        "2: syntax: expected `end;` to close `agent a`",
    );
    assert_error(
        "def a = 1 end;\nend;",
        "2: syntax: expected a definition, found `end`",
    );
    assert_error(
        "agent a = fun Abs: double -> double; end;",
        "1: syntax: expected a member, found `fun`",
    );
    assert_error(
        "Print(1);",
        "1: syntax: expected a definition, found `Print`",
    );
}

#[test]
fn an_end_too_many_is_found_by_its_indentation() {
    let expected = "3: syntax: expected `;`, found an `end` that has nothing to close";
    assert_error(
        "def F = fun x ->\n  if x then\n    Print(1) end;\n  def y = 2 end;\n  y\nend;",
        expected,
    );
    let activity = "  activity go = [\n    if true then Print(1) end;\n    def y = 1 end;\n    Print(y)\n  ]; end;";
    assert_error(
        &format!("agent a =\n{activity}\n  transition(entry, go);\nend;"),
        expected,
    );
}

#[test]
fn a_broken_definition_can_still_be_named() {
    for broken in [
        "dfe a = 1 end;",
        "a = 1 end;",
        "a = 1;",
        "def a = ( ] + * end;",
        "type T = {a, b;",
        "def a = “x” end;",
    ] {
        assert_messages(&format!("{broken}\ndef user = a end;"), &["1: syntax"]);
    }
    assert_messages(
        "agnet a =\n  activty b = [ ]; end;\n  transition(entry, b);\nend;",
        &["1: syntax", "2: syntax"],
    );
}

#[test]
fn users_are_not_held_to_the_type_of_a_broken_definition() {
    assert_messages("def a = 1 + end;\ndef b = a * 2.0 end;", &["1: syntax"]);
}

#[test]
fn correct_definitions_survive_without_indentation() {
    assert_error(
        "def F = fun x ->\ndef y = 1 end;\nx + y\nend;\ndef broken = ( end;\ndef z = F(1) end;",
        "5: syntax",
    );
    assert_error(
        "agent a =\ndef x = 1;\ndef y = 2 end;\ndef z = x + y end;\nend;",
        "2: syntax",
    );
}

#[test]
fn pasted_characters_are_named() {
    assert_error(
        "def a = “b; end” end;",
        "1: syntax: unexpected character `“` (U+201C)",
    );
    assert_error(
        "def a = 3−1 end;",
        "1: syntax: unexpected character `−` (U+2212)",
    );
    assert_error(
        "– a comment",
        "1: syntax: unexpected character `–` (U+2013) (a comment starts with `--`)",
    );
    assert_error(
        "def ener\u{200b}gy = 1 end;",
        "1: syntax: unexpected character U+200B",
    );
    assert_error(
        "def a = 1 == 1 end;",
        "1: syntax: unexpected `==` (SEM writes it `=`)",
    );
    assert_error("/* def a */", "1: syntax: unexpected `/*`");
}

#[test]
fn what_means_the_same_is_accepted() {
    assert_clean("def\u{a0}F\u{200b} = fun x:’a → x end;\u{feff}");
    assert_clean(
        "def caf\u{e9} = 1 end; def b = cafe\u{301} end; def c = ﬂoat(b) end; def 羊 = c end;",
    );
    assert_clean(
        "def head = 1 end; def list = {head} end; def before = list.[tail] end; def entry = before end;",
    );
}

#[test]
fn a_lost_name_or_class_keyword_is_one_error() {
    assert_messages(
        "def = 1 end;\ndef b = a + a end;",
        &["1: syntax: expected a name"],
    );
    assert_messages(
        "def n = 1 end;\n walker =\n  activity go = [ ]; end;\n  transition(entry, go);\nend;\ndef c = Count(walker) end;",
        &["2: syntax: expected `agent`, found `walker`"],
    );
}
