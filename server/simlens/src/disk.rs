//! Finding, reading and replacing files.

mod names;
mod writing;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use simlens_base::text::{Decoded, decode};
use simlens_base::{Diagnostic, syntax};

pub use names::{escaped, file_path, is_same_file, real_path, system_path, unescaped};
pub use writing::{replace, replace_with};

/// A file's text, or the diagnostic for one that is too large or holds no text.
pub type Content = Result<Decoded, Box<Diagnostic>>;

pub fn read(path: &Path) -> io::Result<Content> {
    let file = File::open(path)?;
    let size = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
    match syntax::size_error(size) {
        Some(too_large) => Ok(Err(too_large.into())),
        None => read_stream(file),
    }
}

/// As [`read`], but a folder, a pipe or a device is an error, since reading one might never end.
pub fn read_regular(path: &Path) -> io::Result<Content> {
    if fs::metadata(path)?.is_file() {
        read(path)
    } else {
        Err(io::Error::other("not a regular file"))
    }
}

pub fn read_stream(stream: impl Read) -> io::Result<Content> {
    let mut bytes = Vec::new();
    stream
        .take(syntax::MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(match syntax::size_error(bytes.len()) {
        Some(too_large) => Err(too_large.into()),
        None => decode(&bytes).map_err(|not_text| not_text.diagnostic().into()),
    })
}

/// The models in a folder and below it, in order. Hidden and ignored files are left out, and so
/// are broken links and loops of links. `closed` is told of each folder that may not be read.
pub fn models_in(folder: &Path, mut closed: impl FnMut(&Path)) -> Vec<PathBuf> {
    let walk = ignore::WalkBuilder::new(folder)
        .require_git(false)
        .follow_links(true)
        .build();
    let mut paths: Vec<_> = walk
        .filter_map(|entry| {
            let refusal = entry.as_ref().err().and_then(forbidden_path);
            refusal.into_iter().for_each(&mut closed);
            entry.ok()
        })
        .filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file()))
        .filter(|entry| {
            simlens_ide::language_of_path(&entry.file_name().to_string_lossy()).is_some()
        })
        .map(ignore::DirEntry::into_path)
        .collect();
    paths.sort();
    paths
}

fn forbidden_path(error: &ignore::Error) -> Option<&Path> {
    let is_forbidden = error.io_error()?.kind() == io::ErrorKind::PermissionDenied;
    match error {
        ignore::Error::WithPath { path, .. } if is_forbidden => Some(path),
        ignore::Error::WithDepth { err, .. } => forbidden_path(err),
        _ => None,
    }
}
