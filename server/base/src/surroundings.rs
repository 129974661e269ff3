//! What an agent program runs among: further agents, and a script or a world that stands for its
//! robot. A run's settings or a comment in the program name the files, and the host loads them.

use std::sync::Arc;

use simlens_sim::{Program, SourceText};

use crate::{FilePath, SourceFile};

/// The surroundings as they are named. Times are seconds on the model's clock.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NamedSurroundings {
    /// The name of the first agent.
    pub name: Option<String>,
    /// The time at which the run ends.
    pub until: Option<f64>,
    pub agents: Vec<NamedAgent>,
    /// A script of percepts.
    pub percepts: Option<FilePath>,
    /// A world, in any language, whose objects are the agents' bodies.
    pub body: Option<FilePath>,
    /// The time that one step of the world takes.
    pub tick: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedAgent {
    pub name: String,
    pub path: FilePath,
    /// What it does, if that is not the language's usual entry point.
    pub action: Option<String>,
}

/// The surroundings once they are loaded, as [`crate::Language::compile_among`] takes them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Surroundings {
    pub name: Option<String>,
    pub until: Option<f64>,
    pub agents: Vec<FurtherAgent>,
    pub percepts: Option<SourceText>,
    pub body: Option<Arc<dyn Program>>,
    pub tick: Option<f64>,
}

/// An agent whose program is a checked file of the same language.
#[derive(Clone, Debug)]
pub struct FurtherAgent {
    pub name: String,
    pub file: SourceFile,
    pub action: Option<String>,
}

impl NamedSurroundings {
    /// The files that are models themselves.
    pub fn sources(&self) -> impl Iterator<Item = &FilePath> {
        self.agents
            .iter()
            .map(|agent| &agent.path)
            .chain(&self.body)
    }
}

impl NamedAgent {
    /// Takes `NAME=FILE[:ACTION]` apart. A path may hold colons too, so the action starts at the
    /// first colon that follows an extension.
    pub fn split(text: &str) -> Option<(&str, &str, Option<&str>)> {
        let (name, rest) = text.split_once('=')?;
        let follows_extension = |(colon, _): &(usize, &str)| {
            let extension = rest[..*colon]
                .rsplit_once('.')
                .map_or("", |(_, extension)| extension);
            !extension.is_empty() && extension.chars().all(char::is_alphabetic)
        };
        let (file, action) = match rest.match_indices(':').find(follows_extension) {
            Some((colon, _)) => (&rest[..colon], Some(rest[colon + 1..].trim())),
            None => (rest, None),
        };
        let (name, file) = (name.trim(), file.trim());
        (!name.is_empty() && !file.is_empty() && action != Some("")).then_some((name, file, action))
    }
}
