//! Follows the files of a model, and writes parameters back into them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use simlens_base::text::decode;
use simlens_live::Edit;
use simlens_model::{Bundle, Failure, disk};

/// When a file was written and how long it is; `None` if it is missing.
type Stamp = Option<(SystemTime, u64)>;

/// Looking at the files themselves works wherever they lie, and however an editor saves them.
#[derive(Default)]
pub struct Watched {
    /// As they were before they were last read.
    read: BTreeMap<PathBuf, Stamp>,
    last_seen: Vec<Stamp>,
}

impl Watched {
    /// Call it before the files are read, so that a save in the middle of that is not missed.
    pub fn mark_as_read(&mut self) {
        for (path, known) in &mut self.read {
            *known = stamp(path);
        }
    }

    pub fn follow(&mut self, bundle: &Bundle) {
        let paths = bundle.paths().map(|path| disk::system_path(path.as_str()));
        let with_stamp = |path: PathBuf| {
            let known = self
                .read
                .get(&path)
                .copied()
                .unwrap_or_else(|| stamp(&path));
            (path, known)
        };
        self.read = paths.map(with_stamp).collect();
    }

    /// A change counts once it has been seen twice, since an editor may save in several writes.
    pub fn has_changed(&mut self) -> bool {
        let seen: Vec<_> = self.read.keys().map(|path| stamp(path)).collect();
        let has_changed = seen == self.last_seen && !seen.iter().eq(self.read.values());
        self.last_seen = seen;
        has_changed
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Writes no file unless all are as they were when the model was read. Each keeps its encoding.
pub fn write(edits: &[Edit]) -> Result<(), Failure> {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for edit in edits {
        by_file.entry(&edit.source.path).or_default().push(edit);
    }
    let mut contents = Vec::new();
    for (path, mut edits) in by_file {
        let path = disk::system_path(path);
        let refusal = |reason| Failure::file("write", &path, reason);
        let bytes = std::fs::read(&path).map_err(|error| Failure::file("read", &path, error))?;
        let file = decode(&bytes)
            .ok()
            .filter(|file| file.text == *edits[0].source.text);
        let mut file = file.ok_or_else(|| refusal("it has changed since this run began"))?;
        edits.sort_by_key(|edit| std::cmp::Reverse(edit.range.start));
        for edit in edits {
            file.text.replace_range(edit.range.clone(), &edit.text);
        }
        let encoded = file.encoding.encode(&file.text);
        let encoded =
            encoded.ok_or_else(|| refusal("its encoding lacks a character of a value"))?;
        contents.push((path, encoded));
    }
    contents.iter().try_for_each(|(path, bytes)| {
        disk::replace(path, bytes).map_err(|error| Failure::file("write", path, error))
    })
}
