//! The flags that say what a QuLog program runs among.

use std::path::{Path, PathBuf};

use simlens_base::{NamedAgent, NamedSurroundings};
use simlens_model::disk::file_path;

#[derive(clap::Args)]
#[command(next_help_heading = "QuLog and TeleoR")]
pub struct SurroundingArguments {
    /// Run to this time on the virtual clock, even after the query has ended
    #[arg(long, value_name = "SECONDS", value_parser = parse_time)]
    until: Option<f64>,
    /// The name of the first agent [default: main]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    /// Start a further agent from another file [default action: main()]
    #[arg(long, value_name = "NAME=FILE[:ACTION]", value_parser = parse_agent)]
    agent: Vec<NamedAgent>,
    /// Let a script of lines `TIME LIST` stand for the robot
    #[arg(long, value_name = "FILE")]
    percepts: Option<PathBuf>,
    /// Let an object of a SEM world be the robot
    #[arg(long, value_name = "WORLD.sem")]
    body: Option<PathBuf>,
    /// The time that one round of that world takes [default: 0.1]
    #[arg(long, value_name = "SECONDS", value_parser = parse_tick)]
    tick: Option<f64>,
}

impl SurroundingArguments {
    pub fn named(&self) -> NamedSurroundings {
        let mut named = NamedSurroundings::default();
        (named.name, named.until, named.tick) = (self.name.clone(), self.until, self.tick);
        named.agents = self.agent.clone();
        named.percepts = self.percepts.as_deref().map(file_path);
        named.body = self.body.as_deref().map(file_path);
        named
    }
}

fn parse_time(text: &str) -> Result<f64, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
    seconds.ok_or("expected a number of seconds from 0 up")
}

fn parse_tick(text: &str) -> Result<f64, &'static str> {
    let seconds = parse_time(text).ok().filter(|seconds| *seconds >= 1e-9);
    seconds.ok_or("expected a number of seconds above 0")
}

fn parse_agent(text: &str) -> Result<NamedAgent, &'static str> {
    let (name, file, action) =
        NamedAgent::split(text).ok_or("expected NAME=FILE or NAME=FILE:ACTION")?;
    Ok(NamedAgent {
        name: name.into(),
        path: file_path(Path::new(file)),
        action: action.map(String::from),
    })
}
