use simlens_base::text::Text;
use simlens_base::{Database, Db, FilePath, Language, SourceFile, lookup};

use crate::languages;

/// Some files of a workspace, apart from its database: to try a change on, or to run elsewhere.
#[derive(Clone, Debug)]
pub struct Excerpt {
    pub files: Vec<ExcerptFile>,
    /// Other names by which the files are included, each with the file's own.
    pub aliases: Vec<(FilePath, FilePath)>,
}

#[derive(Clone, Debug)]
pub struct ExcerptFile {
    pub path: FilePath,
    pub language: &'static dyn Language,
    pub text: Text,
}

impl Excerpt {
    /// Library files are left out, since every database has them.
    pub fn new(db: &dyn Db, files: &[SourceFile]) -> Self {
        let mut excerpt = Self {
            files: Vec::new(),
            aliases: Vec::new(),
        };
        for &file in files
            .iter()
            .filter(|file| file.path(db).library_name().is_none())
        {
            let language = file.language(db);
            excerpt.files.push(ExcerptFile {
                path: file.path(db).clone(),
                language,
                text: file.text(db).clone(),
            });
            for link in language.includes(db, file) {
                let own_path = lookup(db, &link.path).map(|target| target.path(db));
                if let Some(own_path) = own_path.filter(|own_path| **own_path != link.path) {
                    excerpt.aliases.push((link.path, own_path.clone()));
                }
            }
        }
        excerpt
    }

    pub fn database(&self) -> Database {
        let mut db = Database::new(languages());
        for file in &self.files {
            db.set_file(&file.path, file.language, &file.text.to_string());
        }
        for (alias, own_path) in &self.aliases {
            if let Some(file) = lookup(&db, own_path) {
                db.set_alias(alias, file);
            }
        }
        db
    }
}
