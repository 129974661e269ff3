//! Loads, checks and compiles what an agent program runs among: further agents, a script of
//! percepts, or a world in another language. The languages meet only here.

use std::path::Path;

use indexmap::IndexSet;
use simlens_base::{
    CompileOptions, Db, FilePath, FurtherAgent, Language, NamedSurroundings, Refusal, SourceFile,
    Surroundings, data_file, lookup,
};
use simlens_sim::SourceText;

use crate::{Bundle, Failure, disk, loader};

impl Bundle {
    /// Sets what the program runs among, and reads the files. If `given` names any file, the files
    /// that the program's own comments name are not used.
    pub fn surround(&mut self, given: NamedSurroundings) -> Result<(), Failure> {
        if given == NamedSurroundings::default() {
            return Ok(());
        }
        let language = self.language();
        if language
            .surroundings(&self.workspace.db, self.main)
            .is_none()
        {
            return Err(Failure::usage(format!(
                "only a QuLog program runs among further agents, a script or a body, and on a clock; this is {}",
                language.name()
            )));
        }
        let mut files = Vec::new();
        for path in given.sources() {
            let is_body = given.body.as_ref() == Some(path);
            let own = if is_body {
                language_of_body(path, language)
            } else {
                language
            };
            loader::Store::load_source(&mut self.workspace, path, own);
            let Some(file) = lookup(&self.workspace.db, path) else {
                let path = disk::system_path(path.as_str());
                let reason = disk::read_regular(&path, own).err();
                return Err(Failure::file(
                    "read",
                    &short(&path),
                    reason.map_or("there is no such file".into(), |error| error.to_string()),
                ));
            };
            files.push(file);
        }
        self.workspace.load_links(&files);
        if let Some(path) = &given.percepts {
            let file = self.workspace.open_data(path);
            if let Err(reason) = file.content(&self.workspace.db) {
                return Err(Failure::file(
                    "read",
                    &short(&disk::system_path(path.as_str())),
                    reason,
                ));
            }
        }
        self.workspace.surroundings = given;
        Ok(())
    }

    /// What the comments of the main file name, overlaid by what [`Self::surround`] was given.
    fn named_surroundings(&self) -> NamedSurroundings {
        let (db, mut named) = (&self.workspace.db, self.workspace.surroundings.clone());
        let own = self
            .language()
            .surroundings(db, self.main)
            .unwrap_or_default();
        if named.sources().next().is_none() && named.percepts.is_none() {
            (named.agents, named.percepts, named.body) = (own.agents, own.percepts, own.body);
        }
        named.until = named.until.or(own.until);
        named
    }

    /// The files of the model and of all that it runs among.
    pub(crate) fn files_to_check(&self) -> Vec<SourceFile> {
        files_among(&self.workspace.db, self.main, &self.named_surroundings())
    }

    /// Compiles the body, which `options.world` and `options.engine` are then meant for.
    pub(crate) fn load_surroundings(
        &self,
        options: &mut CompileOptions,
    ) -> Result<Surroundings, Refusal> {
        let (db, named) = (&self.workspace.db, self.named_surroundings());
        let missing = |path: &FilePath, reason: &str| {
            let (path, main) = (self.path().route_to(path), self.workspace.name(self.main));
            Refusal::usage(format!(
                "cannot read `{path}`, which a comment of `{main}` names: {reason}"
            ))
        };
        let source = |path| lookup(db, path).ok_or_else(|| missing(path, "there is no such file"));
        let mut loaded = Surroundings::default();
        for agent in &named.agents {
            let file = source(&agent.path)?;
            if file.language(db) != self.language() {
                let (name, language) = (self.workspace.name(file), self.language().name());
                return Err(Refusal::usage(format!(
                    "a further agent is a {language} program, and `{name}` is none"
                )));
            }
            let (name, action) = (agent.name.clone(), agent.action.clone());
            loaded.agents.push(FurtherAgent { name, file, action });
        }
        if let Some(path) = &named.percepts {
            let content = data_file(db, path).map(|file| file.content(db).clone());
            let bytes = content.unwrap_or(Err("there is no such file".into()));
            let decoded = disk::decode_source(
                &bytes.map_err(|reason| missing(path, &reason))?,
                self.main.language(db),
            );
            let not_text = |_| {
                Refusal::usage(format!(
                    "the script `{}` holds no text, or is too large",
                    path.file_name()
                ))
            };
            loaded.percepts = Some(SourceText {
                path: path.as_str().into(),
                text: decoded.map_err(not_text)?.text.into(),
            });
        }
        if let Some(path) = &named.body {
            let file = source(path)?;
            let own = CompileOptions {
                world: options.world.take(),
                engine: options.engine,
                ..CompileOptions::default()
            };

            loaded.body = Some(file.language(db).compile(db, file, &own)?);
        } else if named.tick.is_some() {
            return Err(Refusal::usage(
                "a tick is the time of one round of the body, but the run has no body",
            ));
        }
        (loaded.name, loaded.until, loaded.tick) = (named.name, named.until, named.tick);
        Ok(loaded)
    }
}

/// The files of `main`'s model, and those of each model that it runs among.
pub(crate) fn files_among(
    db: &dyn Db,
    main: SourceFile,
    named: &NamedSurroundings,
) -> Vec<SourceFile> {
    let others = named.sources().filter_map(|path| lookup(db, path));
    let roots = std::iter::once(main).chain(others);
    let files: IndexSet<_> = roots
        .flat_map(|root| simlens_ide::model_files(db, root))
        .collect();
    Vec::from_iter(files)
}

/// A body is in whatever language its extension stands for.
pub(crate) fn language_of_body(
    path: &FilePath,
    otherwise: &'static dyn Language,
) -> &'static dyn Language {
    simlens_ide::language_of_path(path.as_str()).unwrap_or(otherwise)
}

/// A path as the user would have written it.
pub(crate) fn short(path: &Path) -> std::path::PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).into()
}
