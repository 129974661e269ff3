//! What runs show in the source.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use simlens_base::{FileRange, SourceFile, TextRange, TextSize};

use crate::extensions::RunId;

#[derive(Clone, Debug, Default)]
pub struct Board {
    pub(super) under_way: Vec<(RunId, Subject)>,
    /// At most one for each subject, the latest last.
    pub(super) results: Vec<RunResult>,
}

/// What was run: a file, and the target of a lens in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    pub file: SourceFile,
    pub target: Option<String>,
}

#[derive(Clone, Debug)]
pub struct RunResult {
    pub subject: Subject,
    /// The result stands until one of these is edited.
    pub files: Vec<SourceFile>,
    pub faults: Vec<(FileRange, String)>,
    pub values: Vec<(FileRange, String)>,
}

impl Board {
    pub fn runs_of(&self, file: SourceFile, target: Option<&str>) -> impl Iterator<Item = RunId> {
        let matches =
            move |subject: &Subject| subject.file == file && subject.target.as_deref() == target;
        self.under_way
            .iter()
            .filter(move |(_, subject)| matches(subject))
            .map(|(id, _)| *id)
    }

    pub fn faults(&self, file: SourceFile) -> IndexSet<(TextRange, &str)> {
        in_file(self.results.iter().flat_map(|result| &result.faults), file).collect()
    }

    /// Where two runs have left a value in one place, the later counts.
    pub fn values(&self, file: SourceFile) -> BTreeMap<TextSize, &str> {
        let values = in_file(self.results.iter().flat_map(|result| &result.values), file);
        values.map(|(range, text)| (range.end(), text)).collect()
    }
}

fn in_file<'a>(
    marks: impl Iterator<Item = &'a (FileRange, String)>,
    file: SourceFile,
) -> impl Iterator<Item = (TextRange, &'a str)> {
    marks
        .filter(move |(place, _)| place.file == file)
        .map(|(place, text)| (place.range, text.as_str()))
}
