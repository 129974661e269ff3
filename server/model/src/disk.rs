//! Finding, reading and replacing files.

mod names;
mod writing;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use simlens_base::text::Decoded;
use simlens_base::{DataContent, Diagnostic, Language, syntax};

pub use names::{escaped, file_path, is_same_file, real_path, system_path, unescaped};
pub use writing::{Draft, replace, replace_with};

/// A file's text, or the diagnostic for one that is too large or holds no text.
pub type Content = Result<Decoded, Box<Diagnostic>>;

/// The size of the largest data file.
pub const MAX_DATA_BYTES: u64 = 1 << 30;

/// Reads a source file in whichever encoding it has.
pub fn read(path: &Path, language: &dyn Language) -> io::Result<Content> {
    let file = File::open(path)?;
    let size = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
    match syntax::size_error(size) {
        Some(too_large) => Ok(Err(too_large.into())),
        None => read_stream(file, language),
    }
}

/// As [`read`], but a folder, a pipe or a device is an error, since reading one might never end.
pub fn read_regular(path: &Path, language: &dyn Language) -> io::Result<Content> {
    if fs::metadata(path)?.is_file() {
        read(path, language)
    } else {
        Err(io::Error::other("not a regular file"))
    }
}

pub fn read_stream(stream: impl Read, language: &dyn Language) -> io::Result<Content> {
    let mut bytes = Vec::new();
    stream
        .take(syntax::MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(decode_source(&bytes, language))
}

pub(crate) fn decode_source(bytes: &[u8], language: &dyn Language) -> Content {
    match syntax::size_error(bytes.len()) {
        Some(too_large) => Err(too_large.into()),
        None => language.decode(bytes),
    }
}

/// Reads a data file. One that is too large is refused by its size, before any of it is read.
pub fn read_data(path: &Path) -> DataContent {
    let found = fs::metadata(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        _ => cause(error),
    })?;
    if !found.is_file() {
        return Err("it is not a regular file".into());
    }
    let read = File::open(path).and_then(|mut file| read_bytes(&mut file, found.len()));
    read.map_err(cause)
}

/// Reads `size` bytes straight into their shared allocation, since a copy could take a gigabyte.
pub(crate) fn read_bytes(input: &mut impl Read, size: u64) -> io::Result<Arc<[u8]>> {
    if size > MAX_DATA_BYTES {
        return Err(io::Error::other("it is larger than the limit of 1 GiB"));
    }
    let mut bytes: Arc<[u8]> = std::iter::repeat_n(0, size as usize).collect();
    input.read_exact(Arc::get_mut(&mut bytes).expect("the allocation is new"))?;
    Ok(bytes)
}

/// A system error as a clause of ours: in lower case, and without its number.
pub(crate) fn cause(error: impl std::fmt::Display) -> String {
    let error = error.to_string();
    let mut letters = error.split(" (os error").next().unwrap_or_default().chars();
    let first = letters.next().into_iter().flat_map(char::to_lowercase);
    first.chain(letters).collect()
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
