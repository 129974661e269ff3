//! Asks every feature, and keeps the answers.

use std::fmt::Debug;

use simlens_base::syntax::range;
use simlens_base::{Db, FileRange, SourceFile, TextEdit, TextRange, TextSize, lookup};
use simlens_ide::{self as ide, Calls, Definition};

/// An answer that is not empty.
#[derive(Debug, PartialEq, Eq)]
pub struct Answer {
    /// As the manual calls it.
    pub feature: &'static str,
    pub shown: String,
    /// Every place that it names.
    pub places: Vec<FileRange>,
}

pub struct Survey<'a> {
    db: &'a dyn Db,
    file: SourceFile,
    pub answers: Vec<Answer>,
}

impl<'a> Survey<'a> {
    pub fn new(db: &'a dyn Db, file: SourceFile, offsets: &[TextSize]) -> Self {
        let mut survey = Self {
            db,
            file,
            answers: Vec::new(),
        };
        survey.ask_for_faults();
        survey.ask_about_the_file();
        for &offset in offsets {
            survey.ask_for_help(offset);
            survey.ask_for_places(offset);
            survey.ask_for_hierarchies(offset);
        }
        survey
    }

    fn ask_for_faults(&mut self) {
        let (db, file) = (self.db, self.file);
        for found in ide::diagnostics(db, file) {
            let related = found.related.iter().map(|label| label.place);
            self.note("diagnostics", [&found], |found| {
                related
                    .clone()
                    .chain([FileRange {
                        file,
                        range: found.range,
                    }])
                    .collect()
            });
            self.note_here("quick fixes", &found.fixes, |fix| ranges(&fix.edits));
        }
    }

    fn ask_about_the_file(&mut self) {
        let (db, file, language) = (self.db, self.file, self.file.language(self.db));
        let whole = range(0, file.text(db).len());
        let mut outline = ide::outline(db, file);
        while let Some(item) = outline.pop() {
            self.note_here("document and workspace symbols", [item.symbol], |symbol| {
                vec![symbol.range, symbol.name_range]
            });
            outline.extend(item.children);
        }
        self.note_here(
            "semantic tokens",
            ide::semantic_tokens(db, file, whole),
            |token| vec![token.range],
        );
        self.note_here("inlay hints", ide::hints(db, file, whole), |hint| {
            vec![TextRange::empty(hint.offset)]
        });
        self.note_here("folding", ide::folds(db, file), |fold| {
            assert!(
                (fold.last_line as usize) < file.text(db).line_count(),
                "{fold:?}"
            );
            Vec::new()
        });
        self.note_here(
            "formatting: file, range, on type",
            ide::format(db, file),
            |edits| ranges(edits),
        );
        self.note_here("code lenses", language.runnables(db, file), |lens| {
            vec![lens.range]
        });
        self.note_here("colours", language.swatches(db, file), |swatch| {
            vec![swatch.range]
        });
        let links = language
            .includes(db, file)
            .into_iter()
            .filter(|link| lookup(db, &link.path).is_some());
        self.note_here("links, and edits on file rename", links, |link| {
            vec![link.range]
        });
    }

    fn ask_for_help(&mut self, offset: TextSize) {
        let (db, file) = (self.db, self.file);
        self.note_here("hover", ide::hover(db, file, offset), |hover| {
            vec![hover.range]
        });
        let list = ide::completions(db, file, offset, false).filter(|list| !list.items.is_empty());
        self.note_here("completion", list, |list| {
            assert!(
                !file.text(db).slice(list.range).contains(['\n', '\r']),
                "a completion spans lines: {:?}",
                list.range
            );
            vec![list.range]
        });
        self.note_here(
            "signature help",
            file.language(db).signature(db, file, offset),
            |_| Vec::new(),
        );
        self.note_here(
            "selection ranges",
            ide::selection_ranges(db, file, offset),
            |range| vec![*range],
        );
        self.note_here(
            "rename",
            ide::prepare_rename(db, file, offset).ok(),
            |range| vec![*range],
        );
    }

    fn ask_for_places(&mut self, offset: TextSize) {
        let (db, file) = (self.db, self.file);
        self.note(
            "definition, declaration",
            ide::definition(db, file, offset),
            |found| found.places.clone(),
        );
        self.note(
            "type definition",
            ide::type_definition(db, file, offset),
            |found| found.places.clone(),
        );
        self.note(
            "implementation",
            ide::implementations(db, file, offset),
            |found| found.places.clone(),
        );
        let found = [
            ide::references(db, file, offset),
            ide::highlights(db, file, offset),
        ]
        .concat();
        self.note("references, highlights", found, |found| vec![found.place]);
    }

    fn ask_for_hierarchies(&mut self, offset: TextSize) {
        let (db, file) = (self.db, self.file);
        let call_places = |calls: &Calls<'_>| {
            calls
                .ranges
                .iter()
                .map(|&range| FileRange {
                    file: calls.file,
                    range,
                })
                .collect()
        };
        for place in ide::callable_at(db, file, offset)
            .into_iter()
            .map(Definition::place)
        {
            self.note(
                "call hierarchy",
                ide::incoming_calls(db, place),
                call_places,
            );
            self.note(
                "call hierarchy",
                ide::outgoing_calls(db, place.file, Some(place.range)),
                call_places,
            );
        }
        for place in ide::type_at(db, file, offset)
            .into_iter()
            .map(Definition::place)
        {
            let found = [ide::supertypes(db, place), ide::subtypes(db, place)].concat();
            self.note("type hierarchy", found, |found| vec![found.place()]);
        }
    }

    fn note<T: Debug>(
        &mut self,
        feature: &'static str,
        found: impl IntoIterator<Item = T>,
        places: impl Fn(&T) -> Vec<FileRange>,
    ) {
        let answers = found.into_iter().map(|found| Answer {
            feature,
            shown: format!("{found:?}"),
            places: places(&found),
        });
        self.answers.extend(answers);
    }

    fn note_here<T: Debug>(
        &mut self,
        feature: &'static str,
        found: impl IntoIterator<Item = T>,
        ranges: impl Fn(&T) -> Vec<TextRange>,
    ) {
        let file = self.file;
        self.note(feature, found, |found| {
            ranges(found)
                .into_iter()
                .map(|range| FileRange { file, range })
                .collect()
        });
    }
}

fn ranges(edits: &[TextEdit]) -> Vec<TextRange> {
    edits.iter().map(|edit| edit.range).collect()
}
