//! The runs that are under way, and the errors and values that finished runs show in the source.

use indexmap::{IndexMap, IndexSet};
use simlens_base::{FilePath, TextRange, syntax};

use super::wire::Mark;
use crate::extensions::RunId;

#[derive(Clone, Debug, Default)]
pub struct RunState {
    pub(super) under_way: Vec<(RunId, Subject)>,
    /// There is at most one for each subject, and the latest is last.
    pub(super) results: Vec<RunResult>,
}

/// What was run: a main file, and the target of a lens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    pub file: FilePath,
    pub target: Option<String>,
}

#[derive(Clone, Debug)]
pub struct RunResult {
    pub subject: Subject,
    /// The result is shown until one of these is edited.
    pub files: Vec<FilePath>,
    pub faults: Vec<Mark>,
    pub values: Vec<Mark>,
}

impl RunState {
    pub fn is_any_under_way(&self) -> bool {
        !self.under_way.is_empty()
    }

    pub fn runs_of(&self, main: &FilePath, target: Option<&str>) -> impl Iterator<Item = RunId> {
        let matches =
            move |subject: &Subject| subject.file == *main && subject.target.as_deref() == target;
        self.under_way
            .iter()
            .filter(move |(_, subject)| matches(subject))
            .map(|(id, _)| *id)
    }

    pub fn faults(&self, file: &FilePath) -> IndexSet<(TextRange, &str)> {
        in_file(self.results.iter().flat_map(|result| &result.faults), file).collect()
    }

    /// Where two runs have left a value in the same place, the later one is given.
    pub fn values(&self, file: &FilePath) -> IndexMap<TextRange, &str> {
        in_file(self.results.iter().flat_map(|result| &result.values), file).collect()
    }
}

fn in_file<'a>(
    marks: impl Iterator<Item = &'a Mark>,
    file: &FilePath,
) -> impl Iterator<Item = (TextRange, &'a str)> {
    marks
        .filter(move |mark| mark.path == file.as_str())
        .map(|mark| {
            let range = syntax::range(mark.start as usize, mark.end.max(mark.start) as usize);
            (range, mark.text.as_str())
        })
}
