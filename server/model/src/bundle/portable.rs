//! The form in which a bundle goes to another process: the editor's worker, or a task of Slurm.
//!
//! One line of JSON holds the sources and lists the data files. Their bytes follow as they are,
//! since a data file may have a gigabyte.

use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};
use simlens_base::{FilePath, data_file, lookup, override_data};

use super::Bundle;
use crate::{Workspace, disk};

const VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
struct Header {
    version: u32,
    main: String,
    sources: Vec<Source>,
    /// Each other name of a source, with its own path.
    aliases: Vec<(String, String)>,
    /// Each path, with the size of the file or the reason why it could not be read.
    data: Vec<(String, Result<u64, String>)>,
    /// Each override's value, with the path of the data file that it names.
    overrides: Vec<(String, String)>,
}

#[derive(Deserialize, Serialize)]
struct Source {
    path: String,
    name: String,
    language: String,
    text: String,
}

impl Bundle {
    /// Writes the bundle in the form that [`Self::read_from`] reads. A file that holds no text
    /// would arrive as an empty one, so such a bundle is refused.
    pub fn write_to(&self, output: &mut impl Write) -> io::Result<()> {
        let Workspace {
            db,
            sources,
            aliases,
            data,
            ..
        } = &self.workspace;
        if self.workspace.surroundings != Default::default() {
            return Err(invalid(
                "only the surroundings that a program's own comments name can be written".into(),
            ));
        }
        if let Some(source) = sources.values().find(|source| source.encoding.is_err()) {
            return Err(invalid(format!("`{}` holds no text", source.name)));
        }
        let sources = sources.iter().map(|(file, source)| Source {
            path: file.path(db).to_string(),
            name: source.name.clone(),
            language: file.language(db).id().into(),
            text: file.text(db).to_string(),
        });
        let aliases =
            (aliases.iter()).map(|(alias, file)| (alias.to_string(), file.path(db).to_string()));
        let data = data.iter().map(|file| {
            let size = file.content(db).clone().map(|bytes| bytes.len() as u64);
            (file.path(db).to_string(), size)
        });
        let overrides = override_data(db).iter();
        let overrides = overrides.map(|(value, file)| (value.clone(), file.path(db).to_string()));
        let header = Header {
            version: VERSION,
            main: self.path().to_string(),
            sources: sources.collect(),
            aliases: aliases.collect(),
            data: data.collect(),
            overrides: overrides.collect(),
        };
        serde_json::to_writer(&mut *output, &header)?;
        writeln!(output)?;
        self.data()
            .try_for_each(|(_, bytes)| output.write_all(bytes))
    }

    /// Reads one bundle, and nothing that follows it.
    pub fn read_from(input: &mut impl BufRead) -> io::Result<Self> {
        let mut line = String::new();
        input.read_line(&mut line)?;
        let header: Header = serde_json::from_str(&line)?;
        if header.version != VERSION {
            return Err(invalid(format!(
                "the bundle has version {}, and this release knows version {VERSION}",
                header.version
            )));
        }
        let mut workspace = Workspace::new();
        for source in header.sources {
            let language = simlens_ide::language_by_id(&source.language)
                .ok_or_else(|| invalid(format!("unknown language `{}`", source.language)))?;
            workspace.add_text(
                &FilePath::new(&source.path),
                language,
                source.name,
                &source.text,
            );
        }
        for (alias, path) in &header.aliases {
            workspace.add_alias(&FilePath::new(alias), &FilePath::new(path));
        }
        for (path, size) in header.data {
            let content = match size {
                Ok(size) => Ok(disk::read_bytes(input, size)?),
                Err(reason) => Err(reason),
            };
            workspace.add_data(&FilePath::new(&path), content);
        }
        let lacks = |path: &str| invalid(format!("the bundle lacks `{path}`"));
        for (value, path) in &header.overrides {
            let file = data_file(&workspace.db, &FilePath::new(path)).ok_or_else(|| lacks(path))?;
            workspace.db.set_override_data(value, file);
        }
        let main = lookup(&workspace.db, &FilePath::new(&header.main));
        let main = main.ok_or_else(|| lacks(&header.main))?;
        Ok(Self { workspace, main })
    }
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}
