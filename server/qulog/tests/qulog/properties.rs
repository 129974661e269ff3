//! Seeded properties: damaged programs harm nothing, and indexing changes no answer.

use simlens_base::testing::mutate;
use simlens_base::{CompileOptions, Diagnostic, TextRange, TextSize};
use simlens_sim::{Budget, Progress, Random, RunSettings, Silent};

use crate::fixture;

const SAMPLES: [&str; 5] = [
    include_str!("../../../../examples/qulog/auction.qlg"),
    include_str!("../../../../examples/qulog/philosophers.qlg"),
    include_str!("../../../../examples/qulog/railway.qlg"),
    include_str!("../../../../examples/qulog/tuple_space.qlg"),
    include_str!("../../src/template.qlg"),
];

#[test]
fn damaged_programs_are_checked_formatted_and_run_without_harm() {
    let mut random = Random::new(1);
    for round in 0..300 {
        let text = mutate(SAMPLES[round % SAMPLES.len()], &mut random);
        let fixture = fixture(&text);
        let (language, db, file) = (fixture.language, &fixture.db, fixture.file);
        let diagnostics = fixture.diagnostics();
        assert!(
            diagnostics
                .iter()
                .all(|found| text.get(std::ops::Range::from(found.range)).is_some()),
            "{text}"
        );
        let offset = TextSize::new(text.floor_char_boundary(random.index(text.len() + 1)) as u32);
        _ = (
            language.index(db, file),
            language.completions(db, file, offset),
            language.signature(db, file, offset),
        );
        _ = (
            language.describe(db, file, offset),
            language.hints(db, file, TextRange::up_to(offset)),
            language.runnables(db, file),
        );
        if let Some(formatted) = fixture.formatted() {
            let again = crate::fixture(&formatted);
            assert_eq!(again.formatted().as_ref(), Some(&formatted), "{text}");
            assert_eq!(again.diagnostics().len(), diagnostics.len(), "{text}");
        }
        if !diagnostics.iter().any(Diagnostic::is_error)
            && let Ok(program) = fixture.compile(&CompileOptions::default())
        {
            let mut run = program
                .start(&RunSettings {
                    budget: Budget::new(8 << 20),
                    ..RunSettings::default()
                })
                .unwrap();
            _ = (0..3).all(|_| {
                matches!(
                    run.advance(&mut Silent),
                    Ok(Progress::Step | Progress::Working)
                )
            });
        }
    }
}

#[test]
fn rules_answer_in_order_whatever_their_patterns_and_modes() {
    const VALUES: [&str; 8] = ["a", "b", "1", "\"s\"", "[]", "[a]", "[b]", "(a, 1)"];
    let mut random = Random::new(2);
    for _ in 0..60 {
        let count = 1 + random.index(12);
        let mut pattern = || {
            VALUES
                .get(random.index(VALUES.len() + 2))
                .copied()
                .unwrap_or("_")
        };
        let heads: Vec<_> = (0..count).map(|_| [pattern(), pattern()]).collect();
        let (modes, guarded) = (
            [0, 1].map(|_| ["!", "??"][random.index(2)]),
            random.index(2 * count),
        );
        let rule = |(number, [first, second]): (usize, &[&str; 2])| {
            format!(
                "p({first}, {second}, {number}){}\n",
                if number == guarded { " :: true" } else { "" }
            )
        };
        let rules: String = heads.iter().enumerate().map(rule).collect();
        let program = fixture(&format!(
            "rel p({}term, {}term, ?int)\n{rules}",
            modes[0], modes[1]
        ));
        let (mut queries, mut expected) = (Vec::new(), String::new());
        for _ in 0..12 {
            let call = modes.map(|mode| {
                VALUES
                    .get(random.index(VALUES.len() + 4 * (mode.len() - 1)))
                    .copied()
                    .unwrap_or("_")
            });
            let fits = |number: &usize| {
                heads[*number]
                    .iter()
                    .zip(call)
                    .all(|(head, given)| *head == "_" || given == "_" || *head == given)
            };
            let mut numbers: Vec<_> = (0..count).filter(fits).collect();
            numbers.truncate(
                numbers
                    .iter()
                    .position(|number| *number == guarded)
                    .map_or(count, |at| at + 1),
            );
            queries.push(format!("[N :: p({}, {}, N)]", call[0], call[1]));
            expected += &format!("{numbers:?}\n");
        }
        assert_eq!(
            program.answer(&Vec::from_iter(queries.iter().map(String::as_str))),
            expected,
            "{}{queries:?}",
            program.text()
        );
    }
}
