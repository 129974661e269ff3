//! Replacing a file without ever leaving it half written.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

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
    let draft = Draft::new(path)?;
    write(&mut draft.file().try_clone()?)?;
    draft.finish()
}

/// The new content of a file, while it is being written. If it is dropped, the file stays as it was.
pub struct Draft(Destination);

enum Destination {
    /// A pipe or a device, which cannot be replaced and is written directly.
    Stream(File),
    File {
        draft: NamedTempFile,
        target: PathBuf,
        has_other_names: bool,
    },
}

impl Draft {
    pub fn new(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self(Destination::Stream(File::create(path)?)));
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
        let draft = tempfile::Builder::new()
            .prefix(".simlens-")
            .make_in(target.parent().unwrap_or(&target), |path| {
                File::create_new(path)
            })?;
        if let Some(old) = &old {
            keep_owner(draft.as_file(), old);
            draft.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self(Destination::File {
            draft,
            target,
            has_other_names: old.as_ref().is_some_and(has_other_names),
        }))
    }

    pub fn file(&self) -> &File {
        match &self.0 {
            Destination::Stream(file) => file,
            Destination::File { draft, .. } => draft.as_file(),
        }
    }

    /// Puts the new content in the file's place.
    pub fn finish(self) -> io::Result<()> {
        let Destination::File {
            draft,
            target,
            has_other_names,
        } = self.0
        else {
            return Ok(());
        };
        draft.as_file().sync_all()?;
        if has_other_names {
            // Renaming would part the file from its hard links.
            return copy_over(draft, &target);
        }
        draft.persist(target)?;
        Ok(())
    }
}

/// Copies the draft into the file itself. The part that needs new room goes first, so that a full
/// disk is met while the old content is still whole.
fn copy_over(draft: NamedTempFile, target: &Path) -> io::Result<()> {
    let (mut source, mut file) = (draft.as_file(), File::options().write(true).open(target)?);
    let (new_length, old_length) = (source.metadata()?.len(), file.metadata()?.len());
    let mut copy = |start: u64, end: u64| {
        source.seek(SeekFrom::Start(start))?;
        file.seek(SeekFrom::Start(start))?;
        io::copy(&mut source.take(end.saturating_sub(start)), &mut file)?;
        file.sync_data()
    };
    if let Err(error) = copy(old_length, new_length) {
        return file.set_len(old_length).and(Err(error));
    }
    let Err(error) = copy(0, old_length.min(new_length)).and_then(|()| file.set_len(new_length))
    else {
        return Ok(());
    };
    let (_, kept) = draft.keep()?;
    Err(io::Error::other(format!(
        "{}; it may be damaged, and all of its new content is in `{}`",
        super::cause(error),
        kept.display()
    )))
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
