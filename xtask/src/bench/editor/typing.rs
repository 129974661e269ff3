//! The time from a keystroke to its answer, over LSP. Each figure is a median.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use simlens_test_support::lsp::{self, Client};

use super::models::SEM;
use super::start_server;
use crate::bench::Bench;
use crate::bench::harness;

const LARGE_FILE_LINES: usize = 10_000;
const USUAL_FILE_LINES: usize = 200;
const WORKSPACE_FILES: usize = 1000;
const OPENINGS: usize = 7;
const KEYSTROKES: usize = 101;

/// A document with the cursor after the name `energy`, in a body in its middle.
struct Typist {
    client: Client,
    uri: String,
    cursor: Value,
    /// Whether a character stands at the cursor that makes the text wrong.
    is_faulty: bool,
}

impl Typist {
    fn open(mut client: Client, path: &Path, text: &str) -> Result<(Self, f64)> {
        let (uri, middle) = (lsp::uri(path), text.len() / 2);
        let cursor = lsp::position(
            text,
            middle + text[middle..].find(" + RandomInteger").unwrap_or_default(),
        );
        let start = Instant::now();
        client.open(&uri, "sem", text);
        let errors = client.checked(&uri);
        let time = start.elapsed().as_secs_f64();
        ensure!(errors.is_empty(), "the model has errors: {errors:?}");
        Ok((
            Self {
                client,
                uri,
                cursor,
                is_faulty: false,
            },
            time,
        ))
    }

    fn beside_cursor(&self, columns: i64) -> Value {
        json!({"line": self.cursor["line"], "character": self.cursor["character"].as_i64().unwrap_or_default() + columns})
    }

    /// Types `key`, or else deletes the one typed before, and times that with `then`.
    fn press(&mut self, key: &str, then: impl FnOnce(&mut Self) -> Result<()>) -> Result<f64> {
        let range = json!({"start": self.cursor, "end": self.beside_cursor(self.is_faulty.into())});
        self.is_faulty = !self.is_faulty;
        let start = Instant::now();
        self.client
            .change(&self.uri, range, if self.is_faulty { key } else { "" });
        then(self)?;
        let time = start.elapsed().as_secs_f64();
        self.await_diagnostics()?;
        Ok(time)
    }

    /// Times typing `key`, and takes it back.
    fn type_key(&mut self, key: &str, then: impl FnOnce(&mut Self) -> Result<()>) -> Result<f64> {
        let time = self.press(key, then)?;
        self.press(key, |_| Ok(()))?;
        Ok(time)
    }

    fn await_diagnostics(&mut self) -> Result<()> {
        let errors = self.client.checked(&self.uri);
        ensure!(
            errors.len() == usize::from(self.is_faulty),
            "wrong errors: {errors:?}"
        );
        Ok(())
    }

    /// Asks about a place near the cursor, and requires `piece` in the answer.
    fn expect(&mut self, method: &str, columns: i64, piece: &str) -> Result<()> {
        let answer = self.client.ask_about(
            method,
            &self.uri,
            json!({"position": self.beside_cursor(columns)}),
        );
        let text = answer
            .pointer("/contents/value")
            .or(answer.pointer("/items/0/label"));
        ensure!(
            text.and_then(Value::as_str)
                .is_some_and(|text| text.contains(piece)),
            "wrong {method}: {answer}"
        );
        Ok(())
    }
}

type Wait = fn(&mut Typist) -> Result<()>;

pub fn in_a_large_file(bench: &mut Bench) -> Result<()> {
    let (path, text) = (bench.scratch("large.sem"), SEM.model(LARGE_FILE_LINES));
    let open = |bench: &Bench| Typist::open(start_server(bench, None), &path, &text);
    let opening = median((0..OPENINGS).map(|_| Ok(open(bench)?.1)))?;
    let (mut typist, _) = open(bench)?;
    let cases: [(&str, &str, Wait); 4] = [
        ("keystroke to diagnostics", "x", Typist::await_diagnostics),
        (
            "keystroke that breaks the syntax, to diagnostics",
            "(",
            Typist::await_diagnostics,
        ),
        ("keystroke to hover", "x", |typist| {
            typist.expect("hover", -9, "integer")
        }),
        ("keystroke to completion", "x", |typist| {
            typist.expect("completion", -4, "energy")
        }),
    ];
    for (name, key, wait) in cases {
        let time = median((0..KEYSTROKES).map(|_| typist.type_key(key, wait)))?;
        let name = format!("SEM, 10,000 lines: {name}, against opening");
        bench.record_time(&name, [time, opening], 0.1);
    }
    Ok(())
}

pub fn in_a_large_workspace(bench: &mut Bench) -> Result<()> {
    let open = |name, count| -> Result<Typist> {
        let folder = bench.scratch(name);
        let paths = SEM.write_models(&folder, count, USUAL_FILE_LINES)?;
        // The files that are checked first and last have errors, which show when all have been.
        let markers = ["a.sem", "z.sem"].map(|name| folder.join(name));
        (markers.iter()).try_for_each(|marker| std::fs::write(marker, "def a = b end;"))?;
        let mut client = start_server(bench, Some(&folder));
        for marker in &markers {
            client.errors(&lsp::uri(marker), 1);
        }
        Ok(Typist::open(client, &paths[0], &SEM.model(USUAL_FILE_LINES))?.0)
    };
    let (mut alone, mut among_many) = (open("one", 1)?, open("many", WORKSPACE_FILES)?);
    let (mut times_alone, mut times_among_many) = (Vec::new(), Vec::new());
    for _ in 0..5 * KEYSTROKES {
        times_alone.push(alone.type_key("x", Typist::await_diagnostics));
        times_among_many.push(among_many.type_key("x", Typist::await_diagnostics));
    }
    let (alone, among_many) = (median(times_alone)?, median(times_among_many)?);
    let name = "keystroke to diagnostics among 1,000 files, against one";
    bench.record_time(name, [among_many, alone], 1.2);
    Ok(())
}

fn median(times: impl IntoIterator<Item = Result<f64>>) -> Result<f64> {
    let times = times.into_iter().collect::<Result<_>>()?;
    Ok(harness::median(times, |time| *time))
}
