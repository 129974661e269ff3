//! Long sessions in one server, in all the languages. Its memory must level off.

use anyhow::{Context, Result, ensure};
use serde_json::json;
use simlens_test_support::lsp::{self, Client};

use super::models::{self, Pattern};
use super::start_server;
use crate::bench::Bench;
use crate::bench::harness::{Target, bytes};

const ROUNDS: usize = 1000;
const EDITS_IN_A_ROUND: usize = 100;

/// By this round, each language has met every kind of edit and request.
const WARM_ROUNDS: usize = ROUNDS / 5;

const MODEL_LINES: usize = 30;

const PASSING_DOCUMENTS: usize = 3000;
const REPLACEMENTS: usize = 9;
const FILES_IN_THE_WORKSPACE: usize = 600;

/// About 2 KB of text.
const FILE_LINES: usize = 60;

pub fn run(bench: &mut Bench) -> Result<()> {
    editing(bench)?;
    documents_come_and_go(bench)?;
    files_are_replaced(bench)
}

fn documents_come_and_go(bench: &mut Bench) -> Result<()> {
    let mut client = start_server(bench, None);
    let mut sizes = Vec::new();
    for (number, pattern) in (0..PASSING_DOCUMENTS).zip(models::ALL.iter().cycle()) {
        let uri = format!("untitled:{number}.{}", pattern.extension);
        client.open(
            &uri,
            "",
            &(pattern.model(FILE_LINES) + &pattern.part(FILE_LINES + number)),
        );
        client.checked(&uri);
        client.ask_about("semanticTokens/full", &uri, json!({}));
        sizes.push(resident_bytes(&client)?);
        client.close(&uri);
    }
    let name = "the server's peak memory while 3,000 documents are opened and closed, against in the first third";
    record_peaks(bench, name, &sizes);
    Ok(())
}

/// As when a branch is checked out: all files go, and as many with other names come.
fn files_are_replaced(bench: &mut Bench) -> Result<()> {
    let root = bench.scratch("replaced");
    std::fs::create_dir_all(&root)?;
    let mut client = start_server(bench, Some(&root));
    let mut sizes = Vec::new();
    for round in 0..REPLACEMENTS {
        let folder = root.join(round.to_string());
        std::fs::create_dir(&folder)?;
        for pattern in &models::ALL {
            let count = FILES_IN_THE_WORKSPACE / models::ALL.len();
            pattern.write_models(&folder.join(pattern.extension), count, FILE_LINES)?;
        }
        let changes = [json!({"uri": lsp::uri(&folder), "type": 1})];
        client.tell(
            "workspace/didChangeWatchedFiles",
            json!({"changes": changes}),
        );
        let checked = client.ask("workspace/diagnostic", json!({"previousResultIds": []}));
        // The answer also clears the diagnostics of the files that have gone.
        let prefix = lsp::uri(&folder);
        let count = (checked["items"].as_array().into_iter().flatten())
            .filter(|report| {
                report["uri"]
                    .as_str()
                    .is_some_and(|uri| uri.starts_with(&prefix))
            })
            .count();
        ensure!(
            count == FILES_IN_THE_WORKSPACE,
            "the server has {count} files"
        );
        client.ask("workspace/symbol", json!({"query": "kind1"}));
        sizes.push(resident_bytes(&client)?);
        std::fs::remove_dir_all(folder)?;
    }
    let name = "the server's peak memory while 600 files are replaced nine times, against in the first three";
    record_peaks(bench, name, &sizes);
    Ok(())
}

/// Memory rises and falls as the server frees what is unused, so peaks are compared.
fn record_peaks(bench: &mut Bench, name: &str, sizes: &[f64]) {
    let peak = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
    let (whole, early) = (peak(sizes), peak(&sizes[..sizes.len() / 3]));
    bench.record(
        name,
        &bytes(whole),
        &bytes(early),
        whole / early,
        Target::AtMost(1.25),
    );
}

fn editing(bench: &mut Bench) -> Result<()> {
    let mut client = start_server(bench, None);
    let uri = |pattern: &Pattern| format!("untitled:soak.{}", pattern.extension);
    for pattern in &models::ALL {
        client.open(&uri(pattern), "", &pattern.model(MODEL_LINES));
    }
    let mut warm = 0.0;
    for (round, pattern) in (0..ROUNDS).zip(models::ALL.iter().cycle()) {
        type_and_run(&mut client, &uri(pattern), pattern, round)?;
        if round == WARM_ROUNDS {
            warm = resident_bytes(&client)?;
        }
    }
    let end = resident_bytes(&client)?;
    let name =
        "the server's memory after 100,000 edits and 1,000 runs, against after a fifth of them";
    bench.record(
        name,
        &bytes(end),
        &bytes(warm),
        end / warm,
        Target::AtMost(1.1),
    );
    Ok(())
}

/// Types a part with names never seen before, asks as an editor does, deletes it, and runs.
fn type_and_run(client: &mut Client, uri: &str, pattern: &Pattern, round: usize) -> Result<()> {
    let model = pattern.model(MODEL_LINES);
    let text = model.clone() + &pattern.part(MODEL_LINES + round);
    let after =
        |edits: usize| model.len() + (text.len() - model.len()) * edits / (EDITS_IN_A_ROUND - 1);
    for edit in 1..EDITS_IN_A_ROUND {
        let cursor = lsp::position(&text, after(edit - 1));
        client.change(
            uri,
            json!({"start": cursor, "end": cursor}),
            &text[after(edit - 1)..after(edit)],
        );
        client.checked(uri);
        if let Some(method) = ["completion", "hover", "semanticTokens/full"].get(edit % 10) {
            client.ask_about(method, uri, json!({"position": cursor}));
        }
    }
    let typed = json!({"start": lsp::position(&text, model.len()), "end": lsp::position(&text, text.len())});
    client.change(uri, typed, "");
    let lenses = client.ask_about("codeLens", uri, json!({}));
    let end = client.run(lenses[0]["command"]["arguments"][0].clone());
    ensure!(
        end["status"] == "finished",
        "the {} run fails: {end}",
        pattern.name
    );
    Ok(())
}

fn resident_bytes(client: &Client) -> Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.wire.process_id()))?;
    let figure = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"));
    Ok(figure
        .context("the system does not tell the server's memory")?
        .trim()
        .parse::<f64>()?
        * 1024.0)
}
