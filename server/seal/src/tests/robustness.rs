use simlens_base::testing::mutate;
use simlens_base::{CompileOptions, Diagnostic, Language, TextSize};
use simlens_sim::{ExportFormat, Random, RunSettings, Silent, VerifySettings};

use super::{EXAMPLES, fixture, program, verified};
use crate::Seal;
use crate::syntax::tokens::tokens_and_comments;

fn token_texts(text: &str) -> Vec<&str> {
    tokens_and_comments(text)
        .map(|token| token.text.trim_end())
        .collect()
}

#[test]
fn damaged_models_are_analysed_formatted_and_run_without_a_panic() {
    let mut random = Random::new(1);
    for round in 0..200 {
        let text = (0..=round % 3).fold(EXAMPLES[round % EXAMPLES.len()].to_owned(), |text, _| {
            mutate(&text, &mut random)
        });
        let fixture = fixture(&text);
        let (db, file) = (&fixture.db, fixture.file);
        let diagnostics = fixture.diagnostics();
        assert!(
            diagnostics.iter().all(|one| text
                .get(std::ops::Range::<usize>::from(one.range))
                .is_some()),
            "{text}"
        );
        Seal.index(db, file);
        for _ in 0..4 {
            let offset =
                TextSize::new(text.floor_char_boundary(random.index(text.len() + 1)) as u32);
            _ = (
                Seal.completions(db, file, offset),
                Seal.describe(db, file, offset),
                Seal.signature(db, file, offset),
            );
        }
        let has_error = diagnostics.iter().any(Diagnostic::is_error);
        let formatted = fixture.formatted();
        assert!(has_error || formatted.is_some(), "{text}");
        if let Some(formatted) = formatted {
            assert_eq!(token_texts(&formatted), token_texts(&text));
            assert_eq!(
                super::fixture(&formatted).formatted().as_ref(),
                Some(&formatted)
            );
        }
        if !has_error {
            fixture.output();
            let program = fixture.compile(&CompileOptions::default()).unwrap();
            _ = program.verify(
                &VerifySettings {
                    max_states: 200,
                    ..VerifySettings::default()
                },
                &mut Silent,
            );
            _ = program.export(ExportFormat::Prism, &RunSettings::default());
        }
    }
}

#[test]
fn chains_of_ten_thousand_links_work() {
    let chain = |link: &str, operator: &str| vec![link; 10_000].join(operator);
    let text = format!(
        "subject module M {{ int n = 1; {} [a] => {}; target reach {} == 0 within 1 }}
         module Idle {{}} environment {} ranges {{ M.n in [0, 1] }}",
        chain("n > 0", " and "),
        chain("<1> n = 0", " # "),
        chain("n", " + "),
        chain("Idle", " || "),
    );
    assert_eq!(verified(&text)["targets"][0]["min"], 1.0);
    assert!(
        program(&text)
            .export(ExportFormat::Prism, &RunSettings::default())
            .unwrap()
            .contains("10000*M_n=0")
    );
    assert!(fixture(&text).formatted().is_some());
}

#[test]
fn nesting_works_up_to_the_limit_and_is_one_error_past_it() {
    let nested = |open: &str, close: &str, depth: usize| {
        format!(
            "subject module M {{ bool b = true; target reach {}b{} }}",
            open.repeat(depth),
            close.repeat(depth)
        )
    };
    let deepest = nested("b and not (", ")", 1000);
    let on_an_analysis_thread = std::thread::Builder::new().stack_size(64 << 20);
    let answer = on_an_analysis_thread
        .spawn(move || verified(&deepest))
        .unwrap()
        .join()
        .unwrap();
    assert_eq!(answer["targets"][0]["max"], 1.0);
    for text in [
        nested("(", ")", 1001),
        nested("(", "", 50_000),
        nested("not ", "", 50_000),
        nested("E m:M . ", "", 5000),
    ] {
        let messages = fixture(&text).messages();
        assert!(
            messages.len() == 1 && messages[0].contains("limit"),
            "{messages:?}"
        );
    }
}

#[test]
fn hundreds_of_errors_are_each_reported() {
    let text = format!(
        "subject module M {{\n{}}}",
        "true [a] => <1> x = ;\ny [a] => <1> noaction;\n".repeat(300)
    );
    assert_eq!(fixture(&text).diagnostics().len(), 600);
}
