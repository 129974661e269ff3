//! How checking a log of messages, and reasoning over a chain, grow with their size.

use std::fs;

use anyhow::{Result, ensure};

use super::Bench;
use super::harness::{Target, seconds};

/// The messages in `benchmarks/fipa/trade.acl`.
const MESSAGES_IN_A_TRADE: usize = 5;

pub fn run(bench: &mut Bench) -> Result<()> {
    let (short, long) = (check_log(bench, 5_000)?, check_log(bench, 50_000)?);
    let name = "FIPA ACL: `check` of 50,000 messages against 5,000";
    bench.record(
        name,
        &seconds(long),
        &seconds(short),
        long / short,
        Target::AtMost(12.0),
    );
    for rules in ["linear", "transitive"] {
        let (short, long) = (
            close_chain(bench, rules, 500)?,
            close_chain(bench, rules, 1_000)?,
        );
        let name = format!("FIPA SL, {rules} rule: closure of 1,000 links against 500");
        bench.record(
            &name,
            &seconds(long),
            &seconds(short),
            long / short,
            Target::AtMost(5.0),
        );
    }
    Ok(())
}

fn check_log(bench: &Bench, messages: usize) -> Result<f64> {
    let trade = fs::read_to_string("benchmarks/fipa/trade.acl")?;
    let numbered = |number| trade.replace("-0", &format!("-{number}"));
    let log: String = (0..messages / MESSAGES_IN_A_TRADE).map(numbered).collect();
    let path = bench.write("log.acl", &log)?;
    let measured = bench.measure(&bench.simlens(&["check", &path, "--format", "json"]))?;
    ensure!(
        measured.stdout.trim() == "[]",
        "the log has diagnostics: {:.500}",
        measured.stdout
    );
    Ok(measured.seconds)
}

/// All of the closure is derived, whatever the query.
fn close_chain(bench: &Bench, rules: &str, links: usize) -> Result<f64> {
    let mut text = fs::read_to_string(format!("benchmarks/fipa/{rules}.sl"))?;
    text.extend((0..links).map(|from| format!("(link {from} {})\n", from + 1)));
    let path = bench.write("chain.sl", &text)?;
    let measured =
        bench.measure(&bench.simlens(&["run", &path, "--query", "(all ?to (reach 0 ?to))"]))?;
    let reached: String = (1..=links).map(|to| format!(" {to}")).collect();
    ensure!(
        measured.stdout == format!("(set{reached})\n"),
        "the closure is wrong: {:.500}",
        measured.stdout
    );
    Ok(measured.seconds)
}
