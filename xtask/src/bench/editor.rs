//! How quickly the editor answers, how `check` compares with parsing alone, and whether a long
//! session grows.

mod checking;
mod keystrokes;
mod models;
mod soak;
mod typing;

use std::path::Path;

use anyhow::Result;
use serde_json::json;
use simlens_test_support::lsp::{self, Client};

use super::Bench;

pub fn run(bench: &mut Bench) -> Result<()> {
    typing::in_a_large_file(bench)?;
    keystrokes::in_each_language(bench)?;
    typing::in_a_large_workspace(bench)?;
    checking::against_the_parse(bench)?;
    checking::on_all_cores(bench)?;
    soak::run(bench)
}

fn start_server(bench: &Bench, folder: Option<&Path>) -> Client {
    let mut command = bench.simlens(&["lsp"]);
    command.env("XDG_CACHE_HOME", bench.scratch("cache"));
    let capabilities = json!({"experimental": {"simlensRuns": true}});
    Client::start(
        command,
        json!({"rootUri": folder.map(lsp::uri), "capabilities": capabilities}),
    )
}
