//! How checking a log of messages, and reasoning over a chain, grow with their size.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Bench;

/// The messages in `benchmarks/fipa/trade.acl`.
const MESSAGES_IN_A_TRADE: usize = 5;

pub fn run(bench: &mut Bench) -> Result<()> {
    let checks = bench.compare(&check_log(bench, 50_000)?, &check_log(bench, 5_000)?)?;
    for found in checks.iter().map(|check| check.stdout.trim()) {
        ensure!(found == "[]", "the log has diagnostics: {found:.500}");
    }
    let name = "FIPA ACL: `check` of 50,000 messages against 5,000";
    bench.record_time(name, checks.map(|check| check.seconds), 12.0);
    for rules in ["linear", "transitive"] {
        let lengths = [1_000, 500];
        let [long, short] = lengths.map(|links| close_chain(bench, rules, links));
        let closures = bench.compare(&long?, &short?)?;
        for (closure, links) in closures.iter().zip(lengths) {
            let reached: String = (1..=links).map(|to| format!(" {to}")).collect();
            let found = &closure.stdout;
            ensure!(
                *found == format!("(set{reached})\n"),
                "wrong closure: {found:.500}"
            );
        }
        let name = format!("FIPA SL, {rules} rule: closure of 1,000 links against 500");
        bench.record_time(&name, closures.map(|closure| closure.seconds), 5.0);
    }
    Ok(())
}

fn check_log(bench: &Bench, messages: usize) -> Result<Command> {
    let trade = fs::read_to_string("benchmarks/fipa/trade.acl")?;
    let numbered = |number| trade.replace("-0", &format!("-{number}"));
    let log: String = (0..messages / MESSAGES_IN_A_TRADE).map(numbered).collect();
    let path = bench.write(&format!("log-{messages}.acl"), &log)?;
    Ok(bench.simlens(&["check", &path, "--format", "json"]))
}

/// All of the closure is derived, whatever the query.
fn close_chain(bench: &Bench, rules: &str, links: usize) -> Result<Command> {
    let mut text = fs::read_to_string(format!("benchmarks/fipa/{rules}.sl"))?;
    text.extend((0..links).map(|from| format!("(link {from} {})\n", from + 1)));
    let path = bench.write(&format!("chain-{links}.sl"), &text)?;
    Ok(bench.simlens(&["run", &path, "--query", "(all ?to (reach 0 ?to))"]))
}
