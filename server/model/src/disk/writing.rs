//! Replacing a file without ever leaving it half written.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::names::link_target;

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
    if old.is_some() {
        // Renaming over it would only ask for the right to write to its folder.
        File::options().write(true).open(path)?;
    }
    let target = link_target(path)?;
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
