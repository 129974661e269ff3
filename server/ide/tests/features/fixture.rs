//! Small workspaces with a cursor, and results shown as marked text.

use simlens_base::syntax::range;
use simlens_base::testing::CURSOR;
use simlens_base::text::apply_edits;
use simlens_base::{
    Database, FilePath, FileRange, SourceFile, TextEdit, TextRange, TextSize, lookup,
};
use simlens_ide::FileEdits;

pub struct Workspace {
    pub db: Database,
    /// The first one.
    pub file: SourceFile,
    pub cursor: TextSize,
}

impl Workspace {
    /// Each file is a name under `/w/` and a text. The cursor is in the first.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let mut db = Database::new(simlens_ide::languages());
        let mut add = |(name, text): &(&str, &str)| {
            db.set_file(
                &path(name),
                simlens_ide::language_of_path(name).unwrap(),
                &text.replace(CURSOR, ""),
            )
        };
        let file = files.iter().map(&mut add).collect::<Vec<_>>()[0];
        Self {
            db,
            file,
            cursor: TextSize::new(files[0].1.find(CURSOR).unwrap_or(0) as u32),
        }
    }

    pub fn sem(text: &str) -> Self {
        Self::new(&[("m.sem", text)])
    }

    pub fn tbsl(text: &str) -> Self {
        Self::new(&[("m.tbsl", text)])
    }

    pub fn text(&self) -> String {
        self.file.text(&self.db).to_string()
    }

    pub fn whole(&self) -> TextRange {
        range(0, self.text().len())
    }

    pub fn slice(&self, range: TextRange) -> String {
        self.file.text(&self.db).slice(range)
    }

    /// The text of the file `name`, with each place in it between `«` and `»`.
    pub fn marked(&self, name: &str, places: impl IntoIterator<Item = FileRange>) -> String {
        let file = lookup(&self.db, &path(name)).unwrap();
        let text = file.text(&self.db);
        let here = places.into_iter().filter(|place| place.file == file);
        let marks: Vec<_> = here
            .map(|place| TextEdit::replace(place.range, format!("«{}»", text.slice(place.range))))
            .collect();
        apply_edits(&text.to_string(), &marks)
    }

    /// The new text of each changed file, after its name.
    pub fn edited(&self, changes: &[FileEdits]) -> Vec<String> {
        let show = |FileEdits { file, edits }: &FileEdits| {
            format!(
                "{}: {}",
                file.path(&self.db).file_name(),
                apply_edits(&file.text(&self.db).to_string(), edits)
            )
        };
        changes.iter().map(show).collect()
    }
}

pub fn path(name: &str) -> FilePath {
    FilePath::new(&format!("/w/{name}"))
}
