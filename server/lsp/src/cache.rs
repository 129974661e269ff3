//! Files that the server writes for the editor to open: the library, and pages of the run view.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use sha2::{Digest, Sha256};
use simlens_base::FilePath;

use simlens_model::disk;

/// Older pages are deleted.
const KEPT_PAGES: usize = 16;

/// The user's cache folder, or a temporary one if that cannot be written.
static ROOT: LazyLock<PathBuf> = LazyLock::new(|| {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let home = || Some(variable("HOME")?.join(".cache"));
    let usual = variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(home);
    let is_writable = |folder: &PathBuf| {
        fs::create_dir_all(folder)
            .and_then(|()| tempfile::tempfile_in(folder))
            .is_ok()
    };
    let temporary = || {
        Some(
            tempfile::Builder::new()
                .prefix("simlens-")
                .tempdir()
                .ok()?
                .keep(),
        )
    };
    usual
        .map(|folder| folder.join("simlens"))
        .filter(is_writable)
        .or_else(temporary)
        .unwrap_or_default()
});

/// Named after its content, so that two versions of simlens can run side by side.
static LIBRARY_FOLDER: LazyLock<String> = LazyLock::new(|| {
    let digest = library().fold(Sha256::new(), |digest, (name, text)| {
        digest.chain_update(name).chain_update(text)
    });
    digest.finalize()[..6]
        .iter()
        .fold("library-".to_owned(), |name, byte| {
            format!("{name}{byte:02x}")
        })
});

fn library() -> impl Iterator<Item = (&'static str, &'static str)> {
    simlens_ide::languages()
        .iter()
        .flat_map(|language| language.library().iter().copied())
}

/// Where the editor finds a library file. It is written if it is not there, or not as it should be.
pub fn library_file(name: &str) -> PathBuf {
    let path = ROOT.join(&*LIBRARY_FOLDER).join(name);
    let text = library()
        .find(|(known, _)| *known == name)
        .map_or("", |(_, text)| text);
    if fs::read(&path)
        .ok()
        .is_none_or(|found| found != text.as_bytes())
        && let Err(error) = write_read_only(&path, text)
    {
        eprintln!("cannot write `{}`: {error}", path.display());
    }
    path
}

/// The library file of which `path` is the copy, if it is one.
pub fn library_original(path: &FilePath) -> Option<FilePath> {
    let (_, rest) = path.as_str().rsplit_once(LIBRARY_FOLDER.as_str())?;
    let name = rest.strip_prefix('/')?;
    library()
        .any(|(known, _)| known == name)
        .then(|| FilePath::library(name))
}

fn write_read_only(path: &Path, text: &str) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    _ = fs::remove_file(path);
    disk::replace(path, text.as_bytes())?;
    let mut permissions = fs::metadata(path)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions)
}

/// Writes a page about the model `name` under a name that no other has.
pub fn write_page(name: &str, page: &str) -> io::Result<PathBuf> {
    let folder = ROOT.join("pages");
    fs::create_dir_all(&folder)?;
    let mut old: Vec<_> = fs::read_dir(&folder)?.filter_map(Result::ok).collect();
    old.sort_by_cached_key(|entry| {
        std::cmp::Reverse(entry.metadata().and_then(|found| found.modified()).ok())
    });
    for entry in old.iter().skip(KEPT_PAGES - 1) {
        _ = fs::remove_file(entry.path());
    }
    let stem: String = name
        .chars()
        .take_while(|letter| letter.is_alphanumeric())
        .take(40)
        .collect();
    let path = folder.join(format!(
        "{stem}-{:08x}.html",
        RandomState::new().hash_one(()) as u32
    ));
    fs::write(&path, page)?;
    Ok(path)
}
