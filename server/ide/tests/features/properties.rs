//! What must hold for any text. `SIMLENS_FUZZ_ROUNDS` and `SIMLENS_FUZZ_SEED` make a longer search.

use std::panic::{AssertUnwindSafe, catch_unwind};

use simlens_base::testing::mutate;
use simlens_base::{Db, SourceFile, TextEdit, TextRange, TextSize, parse};
use simlens_ide::Definition;
use simlens_sim::Random;

use crate::examples::{Example, examples};
use crate::survey::Survey;

const STACK_BYTES: usize = 64 << 20;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Tries a property on each example, on a stack as large as the server's, and names all that fail.
fn for_each_example(property: fn(&Example, &[Example], &mut Random)) {
    let first_seed = setting("SIMLENS_FUZZ_SEED", 1);
    let seeds = first_seed..first_seed + setting("SIMLENS_FUZZ_ROUNDS", 1);
    let search = move || {
        let mut failures = Vec::new();
        for all in simlens_ide::languages()
            .iter()
            .map(|&language| examples(language))
        {
            for (position, example) in all.iter().enumerate() {
                let holds = |seed: u64| {
                    let random = &mut Random::new(seed << 16 | position as u64);
                    catch_unwind(AssertUnwindSafe(|| property(example, &all, random))).is_ok()
                };
                failures.extend(
                    seeds
                        .clone()
                        .find(|seed| !holds(*seed))
                        .map(|seed| format!("{} with seed {seed}", example.path)),
                );
            }
        }
        failures
    };
    let failures = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(search)
        .unwrap()
        .join()
        .unwrap();
    assert_eq!(failures, [""; 0]);
}

/// Says what was being tried, if the thread panics meanwhile.
struct Context(String);

impl Context {
    fn of_change(old: &str, new: &str) -> Self {
        let edit = TextEdit::between(old, new).unwrap_or(TextEdit::insert(TextSize::new(0), ""));
        let start = new.floor_char_boundary(usize::from(edit.range.start()).saturating_sub(80));
        let end =
            new.ceil_char_boundary(usize::from(edit.range.start()) + edit.text.len().min(200) + 80);
        Self(format!(
            "after the change at {:?}, around {:?}",
            edit.range,
            &new[start..end]
        ))
    }
}

impl Drop for Context {
    #[expect(clippy::disallowed_macros, reason = "a failing test explains itself")]
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

/// Both ends of the text, the place of the change, and `count` more.
fn offsets(old: &str, new: &str, count: usize, random: &mut Random) -> Vec<TextSize> {
    let changed =
        TextEdit::between(old, new).map(|edit| usize::from(edit.range.start()) + edit.text.len());
    let anywhere = (0..count).map(|_| new.floor_char_boundary(random.index(new.len() + 1)));
    anywhere
        .chain([0, new.len()])
        .chain(changed)
        .map(|offset| TextSize::new(offset as u32))
        .collect()
}

fn assert_sound_index(db: &dyn Db, file: SourceFile) {
    let index = file.language(db).index(db, file);
    for (position, symbol) in index.symbols.iter().enumerate() {
        assert!(
            symbol
                .parent
                .is_none_or(|parent| (parent as usize) < position),
            "{symbol:?} comes before its parent"
        );
    }
    for reference in &index.references {
        assert!(
            Definition::at(db, reference.target).is_some(),
            "{reference:?} leads to no symbol"
        );
    }
}

#[test]
fn every_feature_stays_within_damaged_text() {
    for_each_example(|example, all, random| {
        for damage in 1..=4 {
            let text = (0..damage).fold(example.text.clone(), |text, _| mutate(&text, random));
            let _context = Context::of_change(&example.text, &text);
            let (db, file) = example.load(&text, all);
            let offsets = offsets(&example.text, &text, 8, random);
            assert_sound_index(&db, file);
            for answer in Survey::new(&db, file, &offsets).answers {
                let is_inside = |file, range: TextRange| {
                    parse(&db, file)
                        .text
                        .get(std::ops::Range::<usize>::from(range))
                        .is_some()
                };
                assert!(
                    answer
                        .places
                        .iter()
                        .all(|place| is_inside(place.file, place.range)),
                    "{answer:?}"
                );
            }
            _ = simlens_ide::rename(&db, file, offsets[0], "fresh");
            _ = simlens_ide::format_typed(&db, file, offsets[0]);
            _ = simlens_ide::format_range(
                &db,
                file,
                TextRange::empty(offsets[0]).cover_offset(offsets[1]),
            );
        }
    });
}

#[test]
fn editing_gives_what_a_fresh_analysis_gives() {
    for_each_example(|example, all, random| {
        let (mut db, file) = example.load(&example.text, all);
        Survey::new(&db, file, &[]);
        let mut text = example.text.clone();
        for step in 1..=4 {
            // Going back to the sound text shows whether the damage has left a trace.
            let new = if step % 3 == 0 {
                example.text.clone()
            } else {
                mutate(&text, random)
            };
            let _context = Context::of_change(&text, &new);
            let offsets = offsets(&text, &new, 2, random);
            db.set_file(&example.path, example.language, &new);
            let (fresh, same_file) = example.load(&new, all);
            let (edited, afresh) = (
                Survey::new(&db, file, &offsets).answers,
                Survey::new(&fresh, same_file, &offsets).answers,
            );
            for (edited, afresh) in edited.iter().zip(&afresh) {
                assert_eq!(edited.shown, afresh.shown, "{}", edited.feature);
            }
            assert_eq!(edited.len(), afresh.len());
            text = new;
        }
    });
}

/// A use that the index lacks would be left behind, and the trial would refuse the rename.
#[test]
fn any_name_can_be_given_a_fresh_one() {
    for_each_example(|example, all, random| {
        let (db, file) = example.load(&example.text, all);
        let symbols = &example.language.index(&db, file).symbols;
        for symbol in (0..symbols.len().min(4)).map(|_| &symbols[random.index(symbols.len())]) {
            let (offset, fresh) = (
                symbol.name_range.start(),
                format!("{}zq", &example.text[symbol.name_range]),
            );
            if simlens_ide::prepare_rename(&db, file, offset).is_ok()
                && example.language.check_name(symbol, &fresh).is_ok()
            {
                assert_eq!(simlens_ide::rename(&db, file, offset, &fresh).err(), None);
            }
        }
    });
}
