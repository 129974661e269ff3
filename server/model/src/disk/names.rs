//! The system's paths, and the database's names for them.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use simlens_base::FilePath;

/// In a name, a byte that is no part of UTF-8 stands as this private-use character plus its value.
const FIRST_ESCAPE: u32 = 0x10_FE00;
const MOST_LINKS: usize = 40;

/// The database's name for a path. Links are not followed.
pub fn file_path(path: &Path) -> FilePath {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let text = escaped(absolute.as_os_str().as_encoded_bytes());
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

/// The inverse of [`file_path`].
#[cfg(unix)]
pub fn system_path(name: &str) -> PathBuf {
    use std::os::unix::ffi::OsStringExt;
    std::ffi::OsString::from_vec(unescaped(name)).into()
}

#[cfg(not(unix))]
pub fn system_path(name: &str) -> PathBuf {
    name.into()
}

/// A text that stands for just these bytes.
pub fn escaped(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let strays = chunk.invalid().iter();
        text.extend(strays.filter_map(|&byte| char::from_u32(FIRST_ESCAPE + u32::from(byte))));
    }
    text
}

pub fn unescaped(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match u32::from(character).wrapping_sub(FIRST_ESCAPE) {
            byte @ 0x80..=0xFF => bytes.push(byte as u8),
            _ => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// Where a file is, or would be made: a symbolic link counts even if it leads to nothing yet.
pub(super) fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Ok(path);
        };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(fs::canonicalize(folder)?.join(name)),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

/// Whether writing to one path would replace what the other holds, or will hold.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    match (fs::metadata(one), fs::metadata(other)) {
        (Ok(found), _) if !found.is_file() => false,
        #[cfg(unix)]
        (Ok(one), Ok(other)) => {
            use std::os::unix::fs::MetadataExt;
            (one.dev(), one.ino()) == (other.dev(), other.ino())
        }
        _ => link_target(one).is_ok_and(|one| link_target(other).is_ok_and(|other| one == other)),
    }
}
