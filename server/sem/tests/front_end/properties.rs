//! What holds for the sample however it is damaged.

use simlens_base::testing::{Fixture, mutate};
use simlens_base::{CompileOptions, Diagnostic, TextRange, TextSize, parse};
use simlens_sim::Random;

use crate::{SAMPLE, fixture};

fn damaged(seed: u64) -> impl Iterator<Item = String> {
    let mut random = Random::new(seed);
    (0..100).map(move |round| {
        (0..=round % 3).fold(SAMPLE.into(), |text: String, _| mutate(&text, &mut random))
    })
}

/// Without the related places, whose files belong to one database.
fn comparable(fixture: &Fixture) -> Vec<Diagnostic> {
    fixture
        .diagnostics()
        .into_iter()
        .map(|diagnostic| Diagnostic {
            related: Vec::new(),
            ..diagnostic
        })
        .collect()
}

#[test]
fn an_edited_file_gives_what_a_fresh_one_does() {
    // A long file, in which only the items around an edit are parsed again.
    let padding = format!("-- {}\n", "padding ".repeat(2000));
    let mut edited = fixture(SAMPLE);
    for text in damaged(1).take(50).flat_map(|text| [text, SAMPLE.into()]) {
        let text = format!("{padding}def first = 0 end;\ndef second = 0 end;\n{text}");
        let path = edited.file.path(&edited.db).clone();
        edited.db.set_file(&path, edited.language, &text);
        assert_eq!(
            comparable(&edited),
            comparable(&fixture(&text)),
            "in\n{text}"
        );
    }
}

#[test]
fn a_text_has_a_syntax_error_just_if_the_grammar_refuses_it() {
    for text in damaged(2) {
        let fixture = fixture(&text);
        let messages = fixture.messages();
        let is_reported = messages
            .iter()
            .filter(|message| !message.contains("unknown escape") && !message.contains("no tuples"))
            .any(|message| message.contains(": syntax: "));
        assert_eq!(
            is_reported,
            parse(&fixture.db, fixture.file).root().has_error(),
            "{messages:?} in\n{text}"
        );
    }
}

#[test]
fn every_answer_lies_within_the_text() {
    let mut random = Random::new(3);
    for text in damaged(3) {
        let Fixture {
            db, language, file, ..
        } = &fixture(&text);
        let mut ranges: Vec<_> = language
            .index(db, *file)
            .references
            .iter()
            .map(|used| used.range)
            .collect();
        for diagnostic in language.diagnostics(db, *file) {
            ranges.push(diagnostic.range);
            ranges.extend(
                diagnostic
                    .fixes
                    .iter()
                    .flat_map(|fix| &fix.edits)
                    .map(|edit| edit.range),
            );
        }
        ranges.extend(
            language
                .hints(db, *file, TextRange::up_to(TextSize::of(&text)))
                .iter()
                .map(|hint| TextRange::empty(hint.offset)),
        );
        for _ in 0..10 {
            let offset =
                TextSize::new(text.floor_char_boundary(random.index(text.len() + 1)) as u32);
            ranges.extend(
                language
                    .describe(db, *file, offset)
                    .map(|hover| hover.range),
            );
            ranges.extend(
                language
                    .completions(db, *file, offset)
                    .map(|found| found.range),
            );
            language.signature(db, *file, offset);
        }
        assert!(
            ranges
                .iter()
                .all(|range| text.get(std::ops::Range::<usize>::from(*range)).is_some()),
            "in\n{text}"
        );
    }
}

#[test]
fn what_checks_can_be_lowered() {
    let correct = damaged(4)
        .map(|text| fixture(&text))
        .filter(|fixture| !fixture.diagnostics().iter().any(Diagnostic::is_error));
    let options = CompileOptions {
        debug: true,
        ..CompileOptions::default()
    };
    let lowered = correct
        .inspect(|fixture| assert!(fixture.compile(&options).is_ok(), "in\n{}", fixture.text()));
    assert!(lowered.count() > 0);
}

#[test]
fn formatting_settles_and_keeps_the_tree() {
    let mut random = Random::new(5);
    let code: Vec<_> = SAMPLE
        .lines()
        .filter(|line| !line.starts_with("--"))
        .collect();
    let code = code.join("\n").replace("\" moors at \"", "\"moors\"");
    for round in 0..40 {
        let mut blank = || {
            ["\n", "\n\n", " -- note\n", "\n-- note\n"]
                .get(random.index(5 + 5 * round))
                .unwrap_or(&" ")
        };
        let text: String = code
            .split_whitespace()
            .flat_map(|word| [word, blank()])
            .collect();
        let (before, formatted) = (
            fixture(&text),
            fixture(&text).formatted().expect("it has no syntax error"),
        );
        let after = fixture(&formatted);
        assert_eq!(after.formatted().as_ref(), Some(&formatted), "from\n{text}");
        assert_eq!(
            parse(&before.db, before.file).root().to_sexp(),
            parse(&after.db, after.file).root().to_sexp()
        );
    }
}
