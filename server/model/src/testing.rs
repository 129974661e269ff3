//! The tests that a model states about itself: finding them, running them, and wording a failure.

use simlens_base::text::Unit;
use simlens_base::{FilePath, TestItem};
use simlens_sim::{Budget, Interrupt, ModelTest, RunSettings, Stop, TestFailure, Verdict};

use crate::{Bundle, Model};

/// A test in one of a bundle's files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StatedTest {
    pub item: TestItem,
    /// The target of its lens.
    pub target: String,
    pub path: FilePath,
    /// What to call its file in a message.
    pub file_name: String,
    /// Counted from 1.
    pub line: u32,
}

impl Bundle {
    /// The tests of the main file and then of its includes. They are found even in a model that has errors.
    pub fn tests(&self) -> Vec<StatedTest> {
        let db = &self.workspace.db;
        let in_file = |file| {
            simlens_ide::tests(db, file)
                .into_iter()
                .map(move |test| StatedTest {
                    line: file
                        .text(db)
                        .position(test.item.range.start(), Unit::Utf8)
                        .line
                        + 1,
                    path: file.path(db).clone(),
                    file_name: self.workspace.name(file),
                    target: test.target,
                    item: test.item,
                })
        };
        let files = match self.language().merges_includes() {
            true => simlens_ide::model_files(db, self.main),
            false => vec![self.main],
        };
        files.into_iter().flat_map(in_file).collect()
    }
}

impl Model {
    /// Runs a test. A fault of the model and a time-out fail it. `None` means that it was stopped.
    pub fn run_test(&self, test: &StatedTest, budget: Budget) -> Option<Verdict> {
        let sources = self.program.sources();
        let is_it = |compiled: &ModelTest| {
            let source = sources.get(compiled.site.source as usize);
            source.is_some_and(|source| *source.path == *test.path.as_str())
                && test.item.range.contains(compiled.site.start.into())
        };
        let settings = RunSettings {
            budget,
            ..RunSettings::default()
        };
        let result = match self.program.tests().iter().position(is_it) {
            Some(position) => self.program.run_test(position, &settings),
            None => Err(Stop::Usage("it is not part of the compiled model".into())),
        };
        let message = match result {
            Ok(verdict) => return Some(verdict),
            Err(Stop::Interrupted(Interrupt::Stopped)) => return None,
            Err(Stop::Interrupted(Interrupt::TimedOut)) => "the time limit was reached".into(),
            Err(Stop::Fault(fault)) => self.sources.fault_line(&fault),
            Err(Stop::Usage(message)) => message,
        };
        Some(Verdict::Failed(TestFailure {
            message,
            ..TestFailure::default()
        }))
    }

    /// The shell command that shows a failure again, given the path of the main file. There is none
    /// for a run whose seed is not known, as after a time-out.
    pub fn replay_command(
        &self,
        main: &str,
        test: &StatedTest,
        failure: &TestFailure,
    ) -> Option<String> {
        let mut command = match failure.seed {
            Some(_) => format!("simlens run {}", quoted(main)),
            None if test.item.is_requirement => format!("simlens verify {}", quoted(main)),
            None => return None,
        };
        if simlens_ide::language_of_path(main) != Some(self.language) {
            command += &format!(" --language {}", self.language.id());
        }
        if let Some(world) = &test.item.world {
            command += &format!(" --world {}", quoted(world));
        }
        if let Some(seed) = failure.seed {
            command += &format!(" --seed {seed}");
            command.extend(failure.steps.map(|steps| format!(" --steps {steps}")));
        }
        Some(command)
    }
}

/// Quotes a word for a POSIX shell, if it needs that.
fn quoted(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "_-./".contains(character);
    // A path that starts with a dash would be taken for a flag.
    let start = if word.len() > 1 && word.starts_with('-') {
        "./"
    } else {
        ""
    };
    if word.chars().all(is_plain) {
        format!("{start}{word}")
    } else {
        format!("'{start}{}'", word.replace('\'', r"'\''"))
    }
}
