//! Checking a bundle, and compiling one that has no errors.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use simlens_base::{
    CompileOptions, Diagnostic, Engine, FilePath, Refusal, Runnable, SourceFile, lookup,
};
use simlens_sim::{Override, SourceText};

use crate::{Bundle, Failure, Finding, Model, NamedSources, SetupError, report};

/// A bundle in which the checker has found no error, or only errors that a run is there to show.
pub struct Checked {
    bundle: Bundle,
    /// Warnings and hints. They are rendered only for a caller that shows them.
    diagnostics: Vec<(SourceFile, Diagnostic)>,
}

/// The diagnostics of a bundle that has at least one error.
pub struct CheckError {
    findings: Vec<Finding>,
    rendered: String,
}

/// What to make of a checked bundle. Begin with `default()` and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// Queries to answer in place of the run.
    pub queries: Vec<String>,
    /// The world to run, if a SEM model has several.
    pub world: Option<String>,
    /// The [`Runnable::target`] of the lens that was clicked.
    pub target: Option<String>,
    /// A language with one engine ignores this.
    #[serde(with = "engine")]
    pub engine: Option<Engine>,
    /// Whether the program must pass the debugger's probe at its points.
    pub debug: bool,
}

impl Bundle {
    /// Checks the main file and all that it includes.
    pub fn check(self) -> Result<Checked, CheckError> {
        let workspace = &self.workspace;
        let files = self.files_to_check();
        let diagnostics: Vec<_> = std::iter::zip(&files, workspace.diagnostics(&files))
            .flat_map(|(&file, found)| found.into_iter().map(move |one| (file, one)))
            .collect();
        let stops_runs = |(file, found): &(SourceFile, Diagnostic)| {
            let db = &workspace.db;
            found.is_error() && !file.language(db).runs_despite(db, *file, found)
        };
        if diagnostics.iter().any(stops_runs) {
            return Err(CheckError {
                findings: self.findings(&diagnostics),
                rendered: self.render(&diagnostics),
            });
        }
        Ok(Checked {
            bundle: self,
            diagnostics,
        })
    }

    fn findings(&self, diagnostics: &[(SourceFile, Diagnostic)]) -> Vec<Finding> {
        let finding = |(file, found): &(_, _)| self.workspace.finding(*file, found);
        diagnostics.iter().map(finding).collect()
    }

    fn render(&self, diagnostics: &[(SourceFile, Diagnostic)]) -> String {
        let render = |(file, found): &(_, _)| report::diagnostic(&self.workspace, *file, found);
        diagnostics.iter().map(render).collect()
    }

    fn name_sources(&self, texts: Vec<SourceText>) -> NamedSources {
        let workspace = &self.workspace;
        let name = |source: &SourceText| match lookup(&workspace.db, &FilePath::new(&source.path)) {
            Some(file) => workspace.name(file),
            None if FilePath::new(&source.path).is_absolute() => {
                crate::bundle::surroundings::short(&crate::disk::system_path(&source.path))
                    .display()
                    .to_string()
            }
            None => source.path.to_string(),
        };
        let names = texts.iter().map(name).collect();
        NamedSources { texts, names }
    }
}

impl Checked {
    pub fn bundle(&self) -> &Bundle {
        &self.bundle
    }

    /// As [`Bundle::read_override_data`]. The checker does not look at such files, so the bundle
    /// stays checked.
    pub fn read_override_data(
        &mut self,
        overrides: &[Override],
        folder: &Path,
    ) -> Result<(), Failure> {
        self.bundle.read_override_data(overrides, folder)
    }

    /// The warnings and hints, rendered. The text is empty if there are none.
    pub fn warnings(&self) -> String {
        self.bundle.render(&self.diagnostics)
    }

    /// The warnings and hints, as data.
    pub fn findings(&self) -> Vec<Finding> {
        self.bundle.findings(&self.diagnostics)
    }

    /// The things in the main file that can be run by themselves.
    pub fn runnables(&self) -> Vec<Runnable> {
        let (db, main) = (&self.bundle.workspace.db, self.bundle.main);
        main.language(db).runnables(db, main)
    }

    pub fn compile(&self, options: &BuildOptions) -> Result<Model, SetupError> {
        let (db, main) = (&self.bundle.workspace.db, self.bundle.main);
        let language = main.language(db);
        let mut compile_options = CompileOptions {
            queries: options.queries.clone(),
            world: options.world.clone(),
            target: options.target.clone(),
            engine: options.engine,
            debug: options.debug,
        };
        let program = (self.bundle.load_surroundings(&mut compile_options))
            .and_then(|surroundings| {
                language.compile_among(db, main, &compile_options, &surroundings)
            })
            .map_err(|refusal| self.explain(refusal))?;
        Ok(Model {
            sources: self.bundle.name_sources(program.sources().into()),
            program,
            language,
        })
    }

    fn explain(&self, refusal: Refusal) -> SetupError {
        match refusal {
            Refusal::Query { text, diagnostics } => {
                SetupError::Query(report::query(&text, &diagnostics))
            }
            Refusal::Stop { stop, sources } => SetupError::Stop {
                stop,
                sources: self.bundle.name_sources(sources),
            },
        }
    }
}

impl CheckError {
    /// All diagnostics, in the order of the files and of their text.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that are errors. There is at least one.
    pub fn errors(&self) -> Vec<&Finding> {
        let findings = self.findings.iter();
        findings.filter(|found| found.is_error()).collect()
    }
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        Self::Model(error.rendered)
    }
}

impl fmt::Display for CheckError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&report::plain(&self.rendered))
    }
}

impl fmt::Debug for CheckError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for CheckError {}

/// `simlens-base` knows no serde, so an engine is stored as whether it is the native one.
mod engine {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use simlens_base::Engine;

    pub fn serialize<S: Serializer>(engine: &Option<Engine>, to: S) -> Result<S::Ok, S::Error> {
        engine.map(|engine| engine == Engine::Native).serialize(to)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Option<Engine>, D::Error> {
        let choose = |is_native| match is_native {
            true => Engine::Native,
            false => Engine::Interpreter,
        };
        Ok(Option::<bool>::deserialize(from)?.map(choose))
    }
}
