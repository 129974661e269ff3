//! Finding, reading and replacing files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use simlens_base::text::{Decoded, decode};
use simlens_base::{Diagnostic, FilePath, syntax};

/// A file's text, or the diagnostic for one that is too large or holds no text.
pub type Content = Result<Decoded, Box<Diagnostic>>;

/// The database's name for a path. Links are not followed.
pub fn file_path(path: &Path) -> FilePath {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let text = absolute.to_string_lossy();
    if cfg!(windows) {
        let plain = text.replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "");
        return FilePath::new(&plain.replace('\\', "/"));
    }
    FilePath::new(&text)
}

/// The database's name for the file that a path leads to, through any links.
pub fn real_path(path: &Path) -> FilePath {
    file_path(&fs::canonicalize(path).unwrap_or_else(|_| path.into()))
}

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
/// is what cannot be reached: a broken link, a loop of links, a closed folder.
pub fn models_in(folder: &Path) -> Vec<PathBuf> {
    let walk = ignore::WalkBuilder::new(folder)
        .require_git(false)
        .follow_links(true)
        .build();
    let mut paths: Vec<_> = walk
        .filter_map(Result::ok)
        .filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file()))
        .filter(|entry| {
            simlens_ide::language_of_path(&entry.file_name().to_string_lossy()).is_some()
        })
        .map(ignore::DirEntry::into_path)
        .collect();
    paths.sort();
    paths
}

/// Writes a file so that it holds either all of the old content or all of the new. Links to it
/// and its permissions are kept, and a read-only file is refused.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace_with(path, |file| file.write_all(bytes))
}

/// As [`replace`], for content that is written piece by piece.
pub fn replace_with(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&mut File::create(path)?);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is read-only",
        ));
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    let create = |path: &Path| {
        File::options()
            .read(true)
            .write(true)
            .create_new(true)
            .open(path)
    };
    let mut draft = tempfile::Builder::new()
        .prefix(".simlens-")
        .make_in(folder, create)?;
    if let Some(old) = &old {
        keep_owner(draft.as_file(), old);
        draft.as_file().set_permissions(old.permissions())?;
    }
    write(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    if old.as_ref().is_some_and(has_other_names) {
        // Renaming would part the file from its hard links. If copying fails, the draft stays.
        let (_, draft) = draft.keep()?;
        return fs::copy(&draft, &target).and_then(|_| fs::remove_file(draft));
    }
    draft.persist(target)?;
    Ok(())
}

#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::MetadataExt;
    // Only root may give a file away; for anyone else it is theirs now.
    _ = std::os::unix::fs::fchown(file, Some(old.uid()), Some(old.gid()));
}

#[cfg(unix)]
fn has_other_names(metadata: &fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(metadata) > 1
}

#[cfg(not(unix))]
fn keep_owner(_file: &File, _old: &fs::Metadata) {}

#[cfg(not(unix))]
fn has_other_names(_metadata: &fs::Metadata) -> bool {
    false
}
