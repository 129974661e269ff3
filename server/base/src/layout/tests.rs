use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Gap, Layout};
use crate::text::{apply_edits, range};

/// Formats a toy language: words, calls `( , )`, blocks `{ ; }`, and both kinds of comment.
fn format(text: &str) -> String {
    let mut layout = Layout::new();
    let (mut offset, mut after_word) = (0, false);
    while let Some(next) = text[offset..].chars().next() {
        let rest = &text[offset..];
        let length = match next {
            '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            '/' => rest.find("*/").unwrap() + 2,
            'a'..='z' => rest
                .find(|next: char| !next.is_alphabetic())
                .unwrap_or(rest.len()),
            _ => 1,
        };
        if !matches!(next, '#' | '/' | ' ' | '\n' | '\r') {
            lay_out(
                &mut layout,
                next,
                range(offset, offset + length),
                after_word,
            );
            after_word = next.is_alphabetic();
        }
        offset += length;
    }
    apply_edits(text, &layout.edits(text))
}

fn lay_out(layout: &mut Layout, first: char, token: text_size::TextRange, after_word: bool) {
    match first {
        ')' | '}' => {
            layout.outdent();
            layout.gap(if first == ')' {
                Gap::SoftLine
            } else {
                Gap::NewLine
            });
        }
        '{' => layout.gap(Gap::Space),
        'a'..='z' if after_word => layout.gap(Gap::Fill),
        _ => {}
    }
    layout.token(token);
    match first {
        '(' | '{' => {
            layout.open_group();
            layout.indent(2);
            layout.gap(if first == '(' {
                Gap::SoftLine
            } else {
                Gap::NewLine
            });
        }
        ')' | '}' => layout.close_group(),
        ',' => layout.gap(Gap::Line),
        ';' => layout.gap(Gap::NewLine),
        _ => {}
    }
}

#[test]
fn a_group_is_broken_only_if_it_does_not_fit() {
    assert_eq!(format(" f( a,\nb )"), "f(a, b)\n");
    let long = "x".repeat(60);
    assert_eq!(
        format(&format!("f({long},g({long},b))")),
        format!("f(\n  {long},\n  g({long}, b)\n)\n")
    );
}

#[test]
fn comments_and_single_empty_lines_stay() {
    let text = "\n\n# first\na{b;   # beside\n\n\n\n# above\nc;\n# last inside\n};/* x */d";
    assert_eq!(
        format(text),
        "# first\na {\n  b; # beside\n\n  # above\n  c;\n  # last inside\n}; /* x */\nd\n"
    );
}

#[test]
fn line_ends_are_those_of_the_file() {
    assert_eq!(format("a;b;\r\nc"), "a;\r\nb;\r\nc\r\n");
    assert_eq!(format("a;b;\rc"), "a;\rb;\rc\r");
    assert_eq!(format(" \n"), "");
}

fn toy_text() -> impl Strategy<Value = String> {
    let blank = || {
        prop::sample::select(vec![
            " ",
            " ",
            " ",
            "\n",
            "\n\n\n",
            " # note\n",
            "\n# note\n",
            "/* note */",
            "\n/* a\nb */",
        ])
    };
    let word = (blank(), "[a-z]{1,30}", blank())
        .prop_map(|(before, word, after)| format!("{before}{word}{after}"));
    word.prop_recursive(4, 40, 5, move |inner| {
        let parts = prop::collection::vec(inner, 1..5);
        (parts, 0..3, blank()).prop_map(|(parts, kind, blank)| match kind {
            0 => format!("f({}){blank}", parts.join(",")),
            1 => format!("b{{{}}}{blank}", parts.join(";")),
            _ => parts.join(" "),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn formatting_settles_and_changes_only_white_space(text in toy_text()) {
        let once = format(&text);
        prop_assert_eq!(&format(&once), &once);
        prop_assert_eq!(once.replace([' ', '\n'], ""), text.replace([' ', '\n'], ""));
    }
}
