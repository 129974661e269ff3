use std::io::{self, Write};
use std::path::{Path, PathBuf};

use simlens_base::text::{apply_edits, line_end};
use simlens_base::{Diagnostic, Language, Severity, SourceFile, TextEdit};
use simlens_sim::words::counted;

use super::arguments::{self, Format};
use crate::terminal::tell;
use simlens_model::Failure;
use simlens_model::Workspace;
use simlens_model::{disk, report};

/// A fix can uncover another, but a few rounds settle any real file.
const MAX_FIX_ROUNDS: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// The language of the files named, in place of the one that their extension stands for
    #[arg(long, value_name = "ID", ignore_case = true, value_parser = arguments::language())]
    language: Option<&'static dyn Language>,
    /// How to write the findings
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    /// Apply the repairs that cannot change what was meant
    #[arg(long)]
    fix: bool,
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.fix && arguments.paths.iter().any(|path| path.as_os_str() == "-") {
        return Err(Failure::usage(
            "`--fix` needs a file to change, not standard input",
        ));
    }
    let mut workspace = Workspace::new();
    let named = workspace.open_all(&arguments.paths, arguments.language, warn_of_closed)?;
    workspace.load_links(&named);
    let mut has_unfixed_file = false;
    if arguments.fix {
        for &file in &named {
            // One file's trouble does not keep the others from being fixed and checked.
            if let Err(failure) = fix(&mut workspace, file) {
                crate::terminal::fail(failure);
                has_unfixed_file = true;
            }
        }
        workspace.load_links(&named);
    }
    // A file can have been loaded only to find that it is no part of any model.
    let models = named
        .iter()
        .flat_map(|&file| simlens_ide::model_files(&workspace.db, file));
    let mut files = Vec::from_iter(models.collect::<std::collections::HashSet<_>>());
    files.retain(|file| file.path(&workspace.db).library_name().is_none());
    files.sort_by_cached_key(|&file| workspace.name(file));
    let diagnostics = workspace.diagnostics(&files);
    let findings: Vec<_> = std::iter::zip(&files, &diagnostics)
        .flat_map(|(&file, diagnostics)| {
            diagnostics.iter().map(move |diagnostic| (file, diagnostic))
        })
        .collect();

    let written = match arguments.format {
        Format::Human => write_human(&workspace, &findings),
        Format::Json => write_json(&workspace, &findings),
    };
    let count = |severity| {
        findings
            .iter()
            .filter(|(_, found)| found.code.severity == severity)
            .count() as u64
    };
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    if arguments.format == Format::Human && written.is_ok() {
        let files = counted(files.len() as u64, "file");
        tell(&format!(
            "checked {files}: {}, {}\n",
            counted(errors, "error"),
            counted(warnings, "warning")
        ));
    }
    // The process is about to end, and freeing a large database takes as long as a parse.
    std::mem::forget(workspace);
    match written.map_err(Failure::output) {
        _ if has_unfixed_file => Err(Failure::Call(String::new())),
        Ok(()) | Err(Failure::ClosedPipe)
            if errors > 0 || (arguments.deny_warnings && warnings > 0) =>
        {
            Err(Failure::reported())
        }
        written => written,
    }
}

pub fn warn_of_closed(folder: &Path) {
    let message = format!("`{}` is left out, as it may not be read", folder.display());
    tell(&report::warning(&message));
}

fn fix(workspace: &mut Workspace, file: SourceFile) -> Result<(), Failure> {
    let Some(path) = workspace.disk_path(file).map(PathBuf::from) else {
        return Ok(());
    };
    let original = workspace.text(file).to_owned();
    let mut applied = 0;
    for _ in 0..MAX_FIX_ROUNDS {
        let text = workspace.text(file);
        let edits = simlens_ide::safe_fixes(&workspace.diagnostics(&[file]).concat());
        let line_end = line_end(text);
        let edits: Vec<_> = edits
            .into_iter()
            .map(|edit| edit.with_line_end(line_end))
            .collect();
        let Some(change) = TextEdit::between(text, &apply_edits(text, &edits)) else {
            break;
        };
        workspace.db.edit(file, &change);
        applied += edits.len() as u64;
    }
    if applied > 0 {
        let save = |bytes: Vec<u8>| {
            disk::replace(&path, &bytes).map_err(|error| Failure::file("write", &path, error))
        };
        if let Err(failure) = workspace.encode(file, workspace.text(file)).and_then(save) {
            // What is then reported must be about the file as it stays.
            let undo = TextEdit::between(workspace.text(file), &original);
            undo.inspect(|undo| workspace.db.edit(file, undo));
            return Err(failure);
        }
        tell(&format!(
            "made {} in {}\n",
            counted(applied, "change"),
            path.display()
        ));
    }
    Ok(())
}

fn write_human(workspace: &Workspace, findings: &[(SourceFile, &Diagnostic)]) -> io::Result<()> {
    let mut output = io::BufWriter::new(anstream::stdout().lock());
    for &(file, diagnostic) in findings {
        output.write_all(report::diagnostic(workspace, file, diagnostic).as_bytes())?;
    }
    output.flush()
}

fn write_json(workspace: &Workspace, findings: &[(SourceFile, &Diagnostic)]) -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    output.write_all(b"[")?;
    for (position, &(file, diagnostic)) in findings.iter().enumerate() {
        output.write_all(if position == 0 { b"" } else { b",\n " })?;
        serde_json::to_writer(&mut output, &workspace.finding(file, diagnostic))?;
    }
    output.write_all(b"]\n")?;
    output.flush()
}
