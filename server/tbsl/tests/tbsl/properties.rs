//! Seeded tests on damaged and on generated programs.

use simlens_base::testing::{Fixture, mutate};
use simlens_base::text::is_blank;
use simlens_base::{CompileOptions, Diagnostic, Language, TextRange, TextSize, parse};
use simlens_sim::{Budget, Progress, Random, RunSettings, Silent};
use simlens_tbsl::Tbsl;

use crate::debugging::{TOP, debug};
use crate::{EXAMPLES, fixture};

fn damaged_examples(seed: u64, count: usize) -> impl Iterator<Item = Fixture> {
    let mut random = Random::new(seed);
    (0..count).map(move |number| {
        let example = EXAMPLES[number % EXAMPLES.len()].to_owned();
        fixture(&(0..=random.index(3)).fold(example, |text, _| mutate(&text, &mut random)))
    })
}

fn has_error(fixture: &Fixture) -> bool {
    fixture.diagnostics().iter().any(Diagnostic::is_error)
}

#[test]
fn what_the_grammar_refuses_is_explained_and_mended() {
    for fixture in damaged_examples(1, 500) {
        let text = fixture.text();
        assert!(
            !parse(&fixture.db, fixture.file).root().has_error() || has_error(&fixture),
            "{text}"
        );
        for diagnostic in fixture.diagnostics() {
            assert_ne!(diagnostic.message, "this cannot be read", "{text}");
            assert!(
                text.get(std::ops::Range::from(diagnostic.range)).is_some(),
                "{text}"
            );
        }
    }
}

#[test]
fn a_slip_at_the_end_adds_one_error_and_hides_none() {
    for sound in damaged_examples(2, 300).filter(|fixture| fixture.formatted().is_some()) {
        let mut messages = fixture(&format!("{}\nTurns; @", sound.text())).messages();
        assert!(messages.pop().unwrap().contains("unexpected character `@`"));
        assert_eq!(
            messages.is_empty(),
            !has_error(&sound),
            "{}\n{messages:?}",
            sound.text()
        );
    }
}

#[test]
fn editor_features_answer_anywhere_in_damaged_text() {
    let mut random = Random::new(3);
    for Fixture { db, file, .. } in damaged_examples(3, 100) {
        let text = &parse(&db, file).text;
        let whole = TextRange::up_to(TextSize::of(&**text));
        let symbols = &Tbsl.index(&db, file).symbols;
        assert!(
            symbols
                .iter()
                .all(|symbol| symbol.range.contains_range(symbol.name_range)),
            "{text}"
        );
        assert!(
            Tbsl.hints(&db, file, whole)
                .iter()
                .all(|hint| whole.contains_inclusive(hint.offset))
        );
        for _ in 0..10 {
            let offset =
                TextSize::new(text.floor_char_boundary(random.index(text.len() + 1)) as u32);
            assert!(
                Tbsl.completions(&db, file, offset)
                    .is_none_or(|found| found.range.contains_inclusive(offset))
            );
            assert!(
                Tbsl.describe(&db, file, offset)
                    .is_none_or(|hover| whole.contains_range(hover.range))
            );
            assert!(
                Tbsl.signature(&db, file, offset)
                    .is_none_or(|signature| signature.prefix.ends_with('('))
            );
        }
    }
}

#[test]
fn formatting_settles_and_keeps_the_tree() {
    for original in damaged_examples(4, 300) {
        let Some(once) = original.formatted() else {
            continue;
        };
        let formatted = fixture(&once);
        assert_eq!(formatted.formatted().as_ref(), Some(&once));
        let essence = |fixture: &Fixture| {
            (
                parse(&fixture.db, fixture.file).root().to_sexp(),
                fixture.text().replace(is_blank, ""),
            )
        };
        assert_eq!(essence(&formatted), essence(&original));
    }
}

#[test]
fn whatever_passes_the_check_runs_without_a_panic() {
    let settings = RunSettings {
        budget: Budget::new(1 << 20),
        ..RunSettings::default()
    };
    let mut steps = 0;
    for fixture in damaged_examples(5, 300).filter(|fixture| !has_error(fixture)) {
        let mut run = fixture
            .compile(&CompileOptions::default())
            .unwrap()
            .start(&settings)
            .unwrap();
        steps += (0..4)
            .take_while(|_| run.advance(&mut Silent) == Ok(Progress::Step))
            .count();
    }
    assert!(steps > 50, "too few damaged programs ran");
}

fn pick<'a>(random: &mut Random, choices: &[&'a str]) -> &'a str {
    choices[random.index(choices.len())]
}

fn expression(random: &mut Random, depth: usize, leaves: &[&str], operators: &[&str]) -> String {
    let operand = |random: &mut Random| expression(random, depth - 1, leaves, operators);
    match random.index(if depth == 0 { 1 } else { 6 }) {
        0 => pick(random, leaves).into(),
        1 => format!(
            "{}({})",
            pick(random, &["-", "!", "", "Round", "Sqrt"]),
            operand(random)
        ),
        _ => format!(
            "{} {} {}",
            operand(random),
            pick(random, operators),
            operand(random)
        ),
    }
}

#[test]
fn the_machine_agrees_with_a_walk_of_the_tree() {
    let mut random = Random::new(6);
    let operators = ["|", "&", "==", "<>", "<", ">=", "+", "-", "*", "/", "%"];
    for _ in 0..300 {
        let value = expression(
            &mut random,
            4,
            &[
                "0",
                "1",
                "2.5",
                "k",
                "a->n",
                "x->n",
                "l.Size()",
                "l.Get(k % 2 - 1)->n",
                "Abs(l.Get(0)->n)",
            ],
            &operators,
        );
        let text = format!(
            "Init a ((\"n\", -3)); List l; l.Append(a); Func F(k, x) {{ Print({value}); If ({value}) Print(1); }} F(7, a);"
        );
        let mut walked = None;
        let printed = debug(&text, |place, state| {
            if place.starts_with("Print") {
                walked.get_or_insert_with(|| state.evaluate(TOP, &value, &Budget::default()));
            }
        });
        let expected = walked.unwrap().map(|walked| {
            format!(
                "{}\n{}",
                walked.result.value,
                if walked.truth.unwrap() { "1\n" } else { "" }
            )
        });
        assert_eq!(printed, expected.unwrap_or_default(), "{value}");
    }
}

/// All of each program runs, so whatever can never be right must make it fail.
#[test]
fn the_checker_never_refuses_a_program_that_runs() {
    let mut random = Random::new(7);
    let (mut refused, mut accepted) = (0, 0);
    for _ in 0..1000 {
        let mut value = || {
            expression(
                &mut random,
                1,
                &["1", "\"s\"", "k", "x->p", "a->p", "a->q", "b->q", "b->r"],
                &["+", "<"],
            )
        };
        let (first, second) = (value(), value());
        let (name, object, scalar) = (
            pick(&mut random, &["p", "q", "r"]),
            pick(&mut random, &["a", "b"]),
            pick(&mut random, &["1", "\"s\""]),
        );
        let fixture = fixture(&format!(
            "Init a ((\"p\", 1), (\"q\", \"s\")); Init b ((\"p\", \"s\")); List l; l.Append({object});
             Func F(x, k) {{ Attribute(x, (\"{name}\", {first})); Print({second}); }} For (y in l) F(y, {scalar});"
        ));
        let program = Tbsl
            .compile(&fixture.db, fixture.file, &CompileOptions::default())
            .unwrap();
        let runs = simlens_sim::run(
            program.start(&RunSettings::default()).unwrap().as_mut(),
            &mut Silent,
        )
        .ending
        .is_ok();
        assert!(!(runs && has_error(&fixture)), "{}", fixture.text());
        refused += usize::from(has_error(&fixture));
        accepted += usize::from(runs);
    }
    assert!(
        refused > 50 && accepted > 50,
        "{refused} refused, {accepted} accepted"
    );
}
