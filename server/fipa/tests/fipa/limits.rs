//! Deep, long and damaged input, and runs that would not end.

use simlens_base::testing::{Fixture, mutate};
use simlens_base::{CompileOptions, TextSize};
use simlens_sim::{Budget, Interrupt, Random, RunSettings, Stop};

use crate::{ACL, SL, acl, marks, sl};

fn nested(open: &str, levels: usize, core: &str) -> String {
    format!(
        "{}{core}{}",
        open.repeat(levels),
        ")".repeat(levels * (open.matches('(').count() - open.matches(')').count()))
    )
}

#[test]
fn a_thousand_levels_work_and_one_more_is_one_error() {
    for open in [
        "(not (not ",
        "(and q (and r ",
        "(B a (implies true ",
        "(forall ?x (equiv (s ?x) ",
    ] {
        let text = nested(open, 499, "(p (f a))");
        let fixture = sl(&text);
        assert!(fixture.formatted().is_some());
        assert!(
            ["true\n", "unknown\n"].contains(&&*fixture.answer(&[&text])),
            "{open}"
        );
        assert_eq!(
            marks(&sl(&format!("(not {text})\n(p ?x)"))),
            ["limit at (", "free-variable at ?x"]
        );
    }
    assert_eq!(
        sl(&format!("(p {})", nested("(f ", 999, "a")))
            .answer(&["(any ?x (p ?x))"])
            .len(),
        999 * 4 + 2
    );
    let content = format!(
        "(inform :language sl :content \"({})\")",
        nested("(not ", 2000, "p")
    );
    assert_eq!(marks(&acl(&content)), ["limit at ("]);
    let hopeless = sl(&"(".repeat(100_000)).diagnostics();
    assert!(matches!(&hopeless[..], [only] if only.code.name == "limit"));
}

#[test]
fn flat_chains_may_be_long() {
    let numbers: String = (0..10_000).map(|number| format!(" {number}")).collect();
    let variables = numbers.replace(' ', " ?x");
    let fixture = sl(&format!(
        "(p (set{numbers})) (q{numbers}) (iota (f{variables}) (q{variables})) (iota ?s (p ?s))"
    ));
    assert_eq!(fixture.output(), format!("(f{numbers})\n(set{numbers})\n"));
    let nested = sl(&format!("(and{})", numbers.replace(' ', " p")))
        .fixed()
        .unwrap();
    assert_eq!(sl(&nested).answer(&["p9999"]), "true\n");
    let equalities: String = (0..10_000)
        .map(|number| format!("(= (f c{number}) c{})\n", number + 1))
        .collect();
    assert_eq!(
        sl(&format!("{equalities} (= c0 c1)")).answer(&["(= c0 c10000)"]),
        "true\n"
    );
}

#[test]
fn thousands_of_open_forms_are_each_one_error() {
    assert_eq!(
        sl(&"(p (f a)\n(p b)\n".repeat(3000)).diagnostics().len(),
        3000
    );
}

#[test]
fn a_run_honours_its_memory_and_can_be_stopped() {
    let numbers: String = (0..300).map(|number| format!(" {number}")).collect();
    let many_facts = format!("(n{numbers}) (forall ?x (forall ?y (forall ?z (p ?x ?y ?z))))");
    let doubling: String = (0..40)
        .map(|level| {
            format!(
                "(forall ?x (implies (p{level} ?x) (p{} (f ?x ?x))))",
                level + 1
            )
        })
        .collect();
    let long_answer = format!(
        "(deep {}) (p0 a) {doubling} (iota ?x (p40 ?x))",
        nested("(g ", 30, "a")
    );
    for text in [many_facts, long_answer] {
        let settings = RunSettings {
            budget: Budget::new(4 << 20),
            ..RunSettings::default()
        };
        let run = || {
            sl(&text)
                .run_with(&CompileOptions::default(), &settings)
                .1
                .ending
        };
        assert!(matches!(run(), Err(Stop::Fault(fault)) if fault.message.contains("memory limit")));
        settings.budget.interrupt(Interrupt::Stopped);
        assert_eq!(run(), Err(Stop::Interrupted(Interrupt::Stopped)));
    }
}

#[test]
fn damaged_files_are_analysed_and_run_without_a_panic() {
    let samples = [
        (SL, include_str!("../../../../examples/fipa/lighthouse.sl")),
        (ACL, include_str!("../../../../examples/fipa/weather.acl")),
        (ACL, include_str!("../../../../benchmarks/fipa/trade.acl")),
        (ACL, include_str!("../../../../examples/fipa/market.log")),
        (SL, include_str!("../../../../examples/fipa/haulage.sl")),
    ];
    for seed in 0..600 {
        let (mut random, (language, sample)) = (Random::new(seed as u64), samples[seed % 5]);
        let text = (0..=seed % 4).fold(sample.to_string(), |text, _| mutate(&text, &mut random));
        let fixture = Fixture::new(language, &text);
        let (db, file) = (&fixture.db, fixture.file);
        let mut ranges: Vec<_> = language
            .index(db, file)
            .symbols
            .iter()
            .map(|symbol| symbol.range)
            .collect();
        ranges.extend(fixture.diagnostics().iter().map(|found| found.range));
        for _ in 0..20 {
            let offset =
                TextSize::new(text.floor_char_boundary(random.index(text.len() + 1)) as u32);
            ranges.extend(language.describe(db, file, offset).map(|hover| hover.range));
            ranges.extend(
                language
                    .completions(db, file, offset)
                    .map(|found| found.range),
            );
            language.signature(db, file, offset);
        }
        assert!(
            ranges
                .into_iter()
                .all(|range| text.get(std::ops::Range::<usize>::from(range)).is_some()),
            "{text}"
        );
        if !fixture.diagnostics().iter().any(|found| found.is_error()) {
            let output = fixture.output();
            assert!(
                language == SL
                    || output.contains("error: ")
                    || Fixture::new(ACL, &output).formatted().is_some(),
                "{text}"
            );
        }
    }
}
