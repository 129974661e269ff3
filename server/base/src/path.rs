//! Paths of files, in one form for all platforms. Nothing here touches the disk.

use std::fmt;
use std::sync::Arc;

const LIBRARY: &str = "<library>/";

/// The name under which the database knows a file. It has `/` between its parts on every
/// platform, and no `.` or `..` that could be resolved.
///
/// Hosts use absolute paths (`/models/herd.sem`, `C:/models/herd.sem`) for files on disk, and any
/// other name for text that is not.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FilePath(Arc<str>);

impl FilePath {
    pub fn new(path: &str) -> Self {
        let mut parts: Vec<&str> = Vec::new();
        let rest = path.trim_start_matches('/');
        // Two leading slashes start a network share.
        let root = &path[..(path.len() - rest.len()).min(2)];
        for part in rest.split('/') {
            match (part, parts.last()) {
                ("" | ".", _) => {}
                ("..", None) if !root.is_empty() => {}
                ("..", Some(last)) if parts.len() == 1 && is_drive(last) => {}
                ("..", Some(last)) if *last != ".." => _ = parts.pop(),
                _ => parts.push(part),
            }
        }
        let mut joined = format!("{root}{}", parts.join("/"));
        if root.is_empty() && parts.first().is_some_and(|first| is_drive(first)) {
            // Editors differ on the case of a drive letter.
            joined[..1].make_ascii_uppercase();
        }
        Self(joined.into())
    }

    /// Where a file of [`crate::Language::library`] is found.
    pub fn library(name: &str) -> Self {
        Self::new(&format!("{LIBRARY}{name}"))
    }

    /// The name within the library, if this is one of its files.
    pub fn library_name(&self) -> Option<&str> {
        self.0.strip_prefix(LIBRARY)
    }

    /// Whether this names a place on disk.
    pub fn is_absolute(&self) -> bool {
        self.0.starts_with('/') || self.0.split('/').next().is_some_and(is_drive)
    }

    /// The path that `written` means in an include of this file. `\` is read as `/`.
    pub fn sibling(&self, written: &str) -> Self {
        let written = written.replace('\\', "/");
        let alone = Self::new(&written);
        match self.0.rfind('/') {
            Some(slash) if !alone.is_absolute() => {
                Self::new(&format!("{}{written}", &self.0[..=slash]))
            }
            _ => alone,
        }
    }

    /// What to write in an include of this file to name `target`.
    pub fn route_to(&self, target: &Self) -> String {
        let mut from: Vec<_> = self.0.split('/').collect();
        from.pop();
        let to: Vec<_> = target.0.split('/').collect();
        let shared = from
            .iter()
            .zip(&to)
            .take_while(|(one, other)| one == other)
            .count();
        if shared == 0 && target.is_absolute() {
            return target.to_string();
        }
        "../".repeat(from.len() - shared) + &to[shared..].join("/")
    }

    pub fn file_name(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }

    /// Whether this is `folder`, or lies within it.
    pub fn is_within(&self, folder: &Self) -> bool {
        let rest = self.0.strip_prefix(folder.0.trim_end_matches('/'));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

fn is_drive(part: &str) -> bool {
    matches!(part.as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic())
}

impl fmt::Display for FilePath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl fmt::Debug for FilePath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::FilePath;

    #[test]
    fn includes_are_relative_to_their_file() {
        let sibling = |file, written| FilePath::new(file).sibling(written).to_string();
        assert_eq!(sibling("/a/b/m.sem", "../lib/./x.sem"), "/a/lib/x.sem");
        assert_eq!(sibling("/m.sem", "../x.sem"), "/x.sem");
        assert_eq!(sibling("/a/m.sem", "/b/x.sem"), "/b/x.sem");
        assert_eq!(sibling("c:/a/m.sem", r"..\..\lib\x.sem"), "C:/lib/x.sem");
        assert_eq!(sibling("//host/share/m.sem", "x.sem"), "//host/share/x.sem");
    }

    #[test]
    fn a_route_leads_back_to_its_target() {
        let file = FilePath::new("/a/b/m.sem");
        for (target, route) in [
            ("/a/b/x.sem", "x.sem"),
            ("/a/c/x.sem", "../c/x.sem"),
            ("D:/x.sem", "D:/x.sem"),
        ] {
            assert_eq!(file.route_to(&FilePath::new(target)), route);
            assert_eq!(file.sibling(route).as_str(), target);
        }
    }
}
