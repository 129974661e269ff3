//! A keystroke parses and checks its own item, and no other.

use simlens_base::testing::{Fixture, mutate};
use simlens_base::{Language, TextEdit};
use simlens_sim::Random;

use crate::{ACL, SL, with_agents};

fn numbered(language: &'static dyn Language) -> Fixture {
    let item = match language.id() {
        "fipa-sl" => "(forall ?x\n  (implies (kind# ?x) (size ?x 1#)))\n",
        _ => "log: (inform :sender @a#\n  :content \"((size box 1#))\" :language sl)\n",
    };
    let items = (100..150).map(|number| item.replace('#', &number.to_string()));
    Fixture::new(language, &with_agents(&items.collect::<String>()))
}

#[test]
fn an_edit_runs_each_query_of_an_item_once() {
    let edits = [
        (" 1120", " 7"),
        (" 1121", " 1121)"),
        (" 1122)", " 1122"),
        (" 1123", " \"1123"),
    ];
    for language in [SL, ACL] {
        for (query, count) in [
            ("syntax", 1),
            ("check_item", 1),
            ("item_mentions", 1),
            ("parse", 0),
        ] {
            let mut fixture = numbered(language);
            let analyse = |fixture: &Fixture| {
                fixture.diagnostics();
                language.index(&fixture.db, fixture.file);
                language.includes(&fixture.db, fixture.file);
                fixture.take_executions(query)
            };
            assert_eq!(analyse(&fixture), 50 * count, "{query}");
            for (old, new) in edits {
                let original = fixture.file.text(&fixture.db).to_string();
                let edit = TextEdit::between(&original, &original.replacen(old, new, 1));
                fixture.db.edit(fixture.file, &edit.unwrap());
                assert_eq!(
                    analyse(&fixture),
                    count,
                    "{query} after {new} in {language:?}"
                );
            }
        }
    }
}

#[test]
fn items_that_only_move_are_not_checked_again() {
    for language in [SL, ACL] {
        let mut fixture = numbered(language);
        fixture.diagnostics();
        fixture.take_executions("check_item");
        fixture.edit("", "; A new first line.\n\n");
        fixture.diagnostics();
        assert_eq!(fixture.take_executions("check_item"), 0);
    }
}

#[test]
fn an_edited_file_is_analysed_like_a_fresh_one() {
    let samples = [
        (SL, include_str!("../../../../examples/fipa/family.sl")),
        (ACL, include_str!("../../../../examples/fipa/tender.acl")),
    ];
    for seed in 0..20 {
        let (mut random, (language, sample)) = (Random::new(seed as u64), samples[seed % 2]);
        let mut fixture = Fixture::new(language, sample);
        for _ in 0..6 {
            fixture.diagnostics();
            let old = fixture.text().to_string();
            let text = mutate(&old, &mut random);
            fixture.edit(&old, &text);
            assert_eq!(fixture.messages(), Fixture::new(language, &text).messages());
        }
    }
}
