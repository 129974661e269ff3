//! From a path to a program that can run.

use std::path::Path;
use std::sync::Arc;

use simlens_base::{CompileOptions, FilePath, Language, Refusal, lookup};
use simlens_sim::{Fault, Interrupt, Program, SourceText, Stop};

use crate::disk::{is_same_file, system_path};
use crate::failure::Failure;
use crate::report::{self, Excerpts};
use crate::workspace::Workspace;

/// A model that has been checked and compiled.
pub struct Model {
    pub program: Arc<dyn Program>,
    pub language: &'static dyn Language,
    /// Rendered, for whoever wants to show them.
    pub warnings: String,
    /// What to call each of the program's sources in a message.
    pub names: Vec<String>,
}

impl Model {
    /// Fails with the rendered diagnostics if the file or one that it includes has an error.
    pub fn load(
        path: &Path,
        language: Option<&'static dyn Language>,
        options: &CompileOptions,
    ) -> Result<Self, Failure> {
        let mut workspace = Workspace::new();
        let file = workspace.open(path, language)?;
        workspace.open_includes(&[file]);
        let files = simlens_ide::model_files(&workspace.db, file);
        let mut rendered = String::new();
        let mut failed = false;
        for (&file, diagnostics) in files.iter().zip(workspace.diagnostics(&files)) {
            for diagnostic in diagnostics {
                failed |= diagnostic.is_error();
                rendered += &report::diagnostic(&workspace, file, &diagnostic);
            }
        }
        if failed {
            return Err(Failure::Model(rendered));
        }
        let language = file.language(&workspace.db);
        match language.compile(&workspace.db, file, options) {
            Ok(program) => {
                let names = names(&workspace, program.sources());
                Ok(Self {
                    program,
                    language,
                    warnings: rendered,
                    names,
                })
            }
            Err(Refusal::Query { text, diagnostics }) => {
                Err(Failure::Call(report::query(&text, &diagnostics)))
            }
            Err(Refusal::Stop { stop, sources }) => {
                let names = names(&workspace, &sources);
                Err(failure(
                    stop,
                    Excerpts {
                        sources: &sources,
                        names: &names,
                    },
                ))
            }
        }
    }

    /// A run-time error with its source line, as the terminal shows it.
    pub fn render(&self, fault: &Fault) -> String {
        report::fault(fault, self.excerpts())
    }

    /// How a command fails when the engine stops.
    pub fn failure(&self, stop: Stop) -> Failure {
        failure(stop, self.excerpts())
    }

    pub fn excerpts(&self) -> Excerpts<'_> {
        Excerpts {
            sources: self.program.sources(),
            names: &self.names,
        }
    }

    /// Refuses, before the work is done, a result that has nowhere to go or would replace the model.
    pub fn check_output(&self, path: &Path) -> Result<(), Failure> {
        if path == Path::new("-") {
            let reason = "standard output is taken; for a file of that name, write `./-`";
            return Err(Failure::file("write", path, reason));
        }
        if path.is_dir() {
            return Err(Failure::file("write", path, "it is a folder"));
        }
        if path
            .parent()
            .is_some_and(|folder| !Path::new(".").join(folder).is_dir())
        {
            return Err(Failure::file("write", path, "its folder does not exist"));
        }
        let is_source = |source: &SourceText| is_same_file(path, &system_path(&source.path));
        if self.program.sources().iter().any(is_source) {
            return Err(Failure::file("write", path, "it is a file of the model"));
        }
        Ok(())
    }
}

fn names(workspace: &Workspace, sources: &[SourceText]) -> Vec<String> {
    let name = |source: &SourceText| match lookup(&workspace.db, &FilePath::new(&source.path)) {
        Some(file) => workspace.name(file),
        None => source.path.to_string(),
    };
    sources.iter().map(name).collect()
}

fn failure(stop: Stop, excerpts: Excerpts<'_>) -> Failure {
    match stop {
        Stop::Fault(fault) => Failure::Model(report::fault(&fault, excerpts)),
        Stop::Usage(message) => Failure::Usage(message),
        Stop::Interrupted(Interrupt::Stopped) => Failure::Interrupted,
        Stop::Interrupted(Interrupt::TimedOut) => {
            Failure::Model(report::error("the time limit of `--timeout` was reached"))
        }
    }
}
