//! A long session in one server, in all the languages.

use anyhow::{Context, Result, ensure};
use serde_json::json;
use simlens_test_support::lsp::{self, Client};

use super::models::{self, Pattern};
use super::start_server;
use crate::bench::Bench;
use crate::bench::harness::{Target, bytes};

const ROUNDS: usize = 1000;
const EDITS_IN_A_ROUND: usize = 100;

/// By then each language has been through all that it will meet.
const WARM_ROUNDS: usize = ROUNDS / 5;

const MODEL_LINES: usize = 30;

pub fn run(bench: &mut Bench) -> Result<()> {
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
