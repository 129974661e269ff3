use std::path::PathBuf;

use simlens_base::text::apply_edits;
use simlens_base::{Database, Language, SourceFile, parse};

use super::check::warn_of_closed;
use super::{arguments, print};
use simlens_model::Failure;
use simlens_model::Workspace;
use simlens_model::{disk, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - to format standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The language of the files named, in place of the one that their extension stands for
    #[arg(long, value_name = "ID", ignore_case = true, value_parser = arguments::language())]
    language: Option<&'static dyn Language>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut workspace = Workspace::new();
    let files = workspace.open_all(&arguments.paths, arguments.language, warn_of_closed)?;
    let mut result = Ok(());
    for (&file, formatted) in files.iter().zip(workspace.in_parallel(&files, formatted)) {
        let outcome = match formatted.filter(|_| workspace.is_text(file)) {
            None => Err(Failure::Model(refusal(&workspace, file))),
            Some(text) if arguments.check => list_if_changed(&workspace, file, &text),
            Some(text) => save(&workspace, file, &text),
        };
        // One file's trouble does not keep the others from being formatted.
        if let Err(failure) = outcome
            && let Err(earlier) = std::mem::replace(&mut result, Err(failure))
        {
            crate::terminal::fail(earlier);
        }
    }
    result
}

fn formatted(db: &Database, file: SourceFile) -> Option<String> {
    Some(apply_edits(
        &parse(db, file).text,
        &simlens_ide::format(db, file)?,
    ))
}

/// Why a file cannot be formatted.
fn refusal(workspace: &Workspace, file: SourceFile) -> String {
    let mut errors = workspace.diagnostics(&[file]).concat();
    errors.retain(simlens_base::Diagnostic::is_error);
    if errors.iter().any(|error| error.code.name == "syntax") {
        errors.retain(|error| error.code.name == "syntax");
    }
    let reasons: String = errors
        .iter()
        .map(|error| report::diagnostic(workspace, file, error))
        .collect();
    reasons + &report::error(&format!("`{}` was left as it is", workspace.name(file)))
}

fn list_if_changed(workspace: &Workspace, file: SourceFile, text: &str) -> Result<(), Failure> {
    if text == workspace.text(file) {
        return Ok(());
    }
    _ = print(format!("{} is not formatted\n", workspace.name(file)));
    Err(Failure::reported())
}

fn save(workspace: &Workspace, file: SourceFile, text: &str) -> Result<(), Failure> {
    let bytes = workspace.encode(file, text)?;
    match workspace.disk_path(file) {
        None => print(bytes),
        Some(_) if text == workspace.text(file) => Ok(()),
        Some(path) => {
            disk::replace(path, &bytes).map_err(|error| Failure::file("write", path, error))
        }
    }
}
