//! Makes the program of a file, its queries and its surroundings.

use std::sync::Arc;

use simlens_base::{
    CompileOptions, Db, FurtherAgent, Refusal, SourceFile, Surroundings, source_text,
};
use simlens_sim::{Fault, Program, RunSettings, SourceText, Stop};

use crate::analysis::model;
use crate::check::{Environment, Model, Sort};
use crate::compile::{Entry, Linker, Task, load_query, read_query};
use crate::engine::instruction::{Image, Typing};
use crate::engine::teleor::script::Script;
use crate::engine::teleor::world::{WorldProgram, check_robots, class_named};
use crate::engine::value::Atoms;
use crate::engine::{QulogProgram, Setup, duration};
use crate::syntax::ast::{Query, QueryBody};

/// The seconds that a step of a world takes, unless the user says otherwise.
const DEFAULT_TICK: f64 = 0.1;

/// Compiles the programs of one run, and numbers their sources.
struct Builder<'a> {
    db: &'a dyn Db,
    linker: Linker,
    sources: Vec<SourceText>,
    models: Vec<(&'a Model, u32)>,
    images: Vec<Arc<Image>>,
}

pub fn program(
    db: &dyn Db,
    file: SourceFile,
    options: &CompileOptions,
    surroundings: &Surroundings,
) -> Result<Arc<dyn Program>, Refusal> {
    let mut builder = Builder {
        db,
        linker: Linker::new(options.debug),
        sources: Vec::new(),
        models: Vec::new(),
        images: Vec::new(),
    };
    let texts = if options.queries.is_empty() {
        options.target.as_slice()
    } else {
        &options.queries
    };
    builder.add(file, texts, None)?;
    let mut names = vec![
        builder
            .linker
            .atoms
            .intern(surroundings.name.as_deref().unwrap_or("main")),
    ];
    for agent in &surroundings.agents {
        let name = builder.linker.atoms.intern(&agent.name);
        if names.contains(&name) || name == Atoms::PEDRO {
            return Err(Refusal::usage(format!(
                "the name `{}` is taken, so a further agent cannot have it",
                agent.name
            )));
        }
        names.push(name);
        // An action may be given by its name alone.
        let action = agent
            .action
            .iter()
            .map(|action| match action.contains(['(', ' ']) {
                true => action.clone(),
                false => format!("{action}()"),
            });
        builder.add(agent.file, &action.collect::<Vec<_>>(), Some(agent))?;
    }
    let world = builder.add_world(surroundings)?;
    let Builder {
        linker,
        mut sources,
        images,
        ..
    } = builder;
    let mut atoms = Arc::new(linker.atoms);
    let script = surroundings.percepts.as_ref().map(|script| {
        sources.push(script.clone());
        Script::check(
            script.text.clone(),
            sources.len() as u32 - 1,
            &images[0],
            &mut atoms,
        )
    });
    let script = script.transpose().map_err(|stop| Refusal::Stop {
        stop,
        sources: sources.clone(),
    })?;
    Ok(Arc::new(QulogProgram(Arc::new(Setup {
        images,
        names,
        atoms,
        sources,
        points: linker.points.unwrap_or_default(),
        load_query,
        until: surroundings.until.map(duration),
        script,
        world,
    }))))
}

impl Builder<'_> {
    /// Compiles a program with its queries, or with the action of a further agent.
    fn add(
        &mut self,
        file: SourceFile,
        texts: &[String],
        agent: Option<&FurtherAgent>,
    ) -> Result<(), Refusal> {
        let model = model(self.db, file);
        let read = |text: &String| {
            let query = read_query(&model.environment, text, &[], Typing::Checked);
            query.map_err(|diagnostics| Refusal::Query {
                text: text.clone(),
                diagnostics,
            })
        };
        let queries: Vec<Query> = texts.iter().map(read).collect::<Result<_, _>>()?;
        let first_source = self.sources.len() as u32;
        let files = model.units[1..].iter().rev().filter_map(|unit| unit.file);
        self.sources
            .extend(files.map(|file| source_text(self.db, file)));
        let mut tasks = Vec::new();
        for (query, text) in queries.iter().zip(texts) {
            let source = self.sources.len() as u32;
            tasks.push(Task::Query {
                query,
                text,
                source,
            });
            self.sources.push(SourceText {
                path: "<query>".into(),
                text: text.as_str().into(),
            });
        }
        if tasks.is_empty() && has_main(&model.environment) {
            tasks.push(Task::Main);
        }
        let entry = match (agent, &tasks[..]) {
            (None, []) => {
                return Err(Refusal::usage(
                    "there is nothing to run: the file has no action `main()`, and no `--query` is given",
                ));
            }
            (None, _) => Entry::Queries(&tasks),
            (Some(_), [task])
                if queries
                    .iter()
                    .all(|query| matches!(query.body, QueryBody::Action(_))) =>
            {
                Entry::Agent(task)
            }
            (Some(agent), _) => {
                let (name, file) = (&agent.name, file.path(self.db).file_name());
                return Err(Refusal::usage(match texts.first() {
                    Some(text) => format!(
                        "the agent `{name}` must start with an action, but `{text}` is none"
                    ),
                    None => format!(
                        "the agent `{name}` has nothing to run: `{file}` has no action `main()`; name another, as in `{name}={file}:serve()`"
                    ),
                }));
            }
        };
        self.images
            .push(Arc::new(self.linker.compile(model, first_source, entry)));
        self.models.push((model, first_source));
        Ok(())
    }

    /// Adds the world's sources to those of the run, and checks that the robots fit its classes.
    fn add_world(&mut self, surroundings: &Surroundings) -> Result<Option<WorldProgram>, Refusal> {
        let Some(program) = surroundings.body.clone() else {
            return Ok(None);
        };
        let mut unstarted = program.start(&RunSettings::default()).ok();
        let Some(body) = unstarted.as_mut().and_then(|simulation| simulation.body()) else {
            return Err(Refusal::usage(
                "only the objects of a SEM model can be bodies",
            ));
        };
        let world = WorldProgram {
            classes: body.classes(),
            tick: duration(surroundings.tick.unwrap_or(DEFAULT_TICK)).max(1),
            first_source: self.sources.len() as u32,
            program,
        };
        self.sources.extend_from_slice(world.program.sources());
        self.check_bodies(&world).map_err(|fault| Refusal::Stop {
            stop: Stop::from(fault),
            sources: self.sources.clone(),
        })?;
        Ok(Some(world))
    }

    fn check_bodies(&self, world: &WorldProgram) -> Result<(), Fault> {
        let (mut has_body, mut stranger) = (false, None);
        for (&(model, first_source), image) in self.models.iter().zip(&self.images) {
            let mut classes = Vec::new();
            for (robot, site) in crate::compile::robots_named(model, first_source) {
                match class_named(world, &robot) {
                    Ok(class) => classes.push(class),
                    Err(message) => _ = stranger.get_or_insert(Fault::new(site, message)),
                }
            }
            has_body |= !classes.is_empty();
            check_robots(image, world, &classes)?;
        }
        // Some robots may be other agents, but a world that is nobody's body is a mistake.
        stranger.filter(|_| !has_body).map_or(Ok(()), Err)
    }
}

fn has_main(environment: &Environment) -> bool {
    let main = environment.code("main");
    main.is_some_and(|code| code.sort == Sort::Action && code.signatures[0].takes(0))
}
