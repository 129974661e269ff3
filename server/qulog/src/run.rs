//! Makes the program of a file and its queries.

use std::sync::Arc;

use simlens_base::{CompileOptions, Db, Refusal, SourceFile, source_text};
use simlens_sim::{Program, SourceText};

use crate::analysis::environment;
use crate::check::{Environment, Sort};
use crate::compile::{Task, Typing, compile, read_query};
use crate::engine::QulogProgram;

pub fn program(
    db: &dyn Db,
    file: SourceFile,
    options: &CompileOptions,
) -> Result<Arc<dyn Program>, Refusal> {
    let environment = environment(db, file);
    let texts = if options.queries.is_empty() {
        options.target.as_slice()
    } else {
        &options.queries
    };
    let read = |text: &String| {
        read_query(environment, text, &[], Typing::Checked).map_err(|diagnostics| Refusal::Query {
            text: text.clone(),
            diagnostics,
        })
    };
    let queries = texts.iter().map(read).collect::<Result<Vec<_>, _>>()?;

    let files = environment.units[1..]
        .iter()
        .rev()
        .filter_map(|unit| unit.file);
    let mut sources: Vec<_> = files.map(|file| source_text(db, file)).collect();
    let mut tasks = Vec::new();
    for (query, text) in queries.iter().zip(texts) {
        tasks.push(Task::Query {
            query,
            text,
            source: sources.len() as u32,
        });
        sources.push(SourceText {
            path: "<query>".into(),
            text: text.as_str().into(),
        });
    }
    if tasks.is_empty() {
        tasks.push(main_task(environment)?);
    }
    let image = Arc::new(compile(environment.clone(), &tasks, options.debug));
    Ok(Arc::new(QulogProgram {
        image,
        sources: sources.into(),
    }))
}

fn main_task(environment: &Environment) -> Result<Task<'static>, Refusal> {
    match environment.code("main") {
        Some(code) if code.sort == Sort::Action && code.signatures[0].takes(0) => Ok(Task::Main),
        _ => Err(Refusal::usage(
            "there is nothing to run: the file has no action `main()`, and no `--query` is given",
        )),
    }
}
