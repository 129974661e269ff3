//! How checking a log, running one whose beliefs change, and reasoning over a chain grow with size.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::Bench;

/// The messages in `benchmarks/fipa/trade.acl`.
const MESSAGES_IN_A_TRADE: usize = 5;

pub fn run(bench: &mut Bench) -> Result<()> {
    checks(bench)?;
    changing_beliefs(bench)?;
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

/// How a log is saved.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Log {
    Bare,
    /// With a console's text around the messages, which name an ontology that has no file.
    Console,
    /// The same, with the ontology's file.
    WithOntology,
}

fn checks(bench: &mut Bench) -> Result<()> {
    let rows = [
        (
            "of 50,000 messages against 5,000",
            Log::Bare,
            (5_000, Log::Bare),
            12.0,
        ),
        (
            "of 50,000 messages with console text and an ontology against 5,000",
            Log::WithOntology,
            (5_000, Log::WithOntology),
            12.0,
        ),
        (
            "of those 50,000 with the ontology against without",
            Log::WithOntology,
            (50_000, Log::Console),
            1.5,
        ),
    ];
    for (name, log, (messages, other), at_most) in rows {
        let commands = [
            check_log(bench, 50_000, log)?,
            check_log(bench, messages, other)?,
        ];
        let checks = bench.compare(&commands[0], &commands[1])?;
        for (check, log) in checks.iter().zip([log, other]) {
            let found: Vec<Value> = serde_json::from_str(&check.stdout)?;
            let codes: Vec<_> = found
                .iter()
                .filter_map(|one| one["code"].as_str())
                .collect();
            // The one misspelt slot shows that the ontology was found.
            let expected: &[_] = match log {
                Log::Bare => &[],
                Log::Console => &["skipped-text"],
                Log::WithOntology => &["skipped-text", "undeclared-name"],
            };
            ensure!(
                codes == expected,
                "wrong diagnostics: {:.500}",
                check.stdout
            );
        }
        let name = format!("FIPA ACL: `check` {name}");
        bench.record_time(&name, checks.map(|check| check.seconds), at_most);
    }
    Ok(())
}

fn check_log(bench: &Bench, messages: usize, log: Log) -> Result<Command> {
    let mut trade = fs::read_to_string("benchmarks/fipa/trade.acl")?;
    let mut last = String::new();
    if log != Log::Bare {
        let ontology = if log == Log::Console {
            "unwritten"
        } else {
            "trade"
        };
        bench.write("trade.sl", &fs::read_to_string("benchmarks/fipa/trade.sl")?)?;
        let language = format!(":language fipa-sl :ontology {ontology}");
        last = format!(
            "(request :content \"((action a (ship (crate :lable b :weight 1))))\" {language})\n"
        );
        trade = trade.replace(":language fipa-sl", &language).replace(
            "\n(",
            "\nOct 02, 2031 7:00:01 AM market.Trader action\nINFO: trader (main) sends: (",
        );
    }
    let numbered = |number| trade.replace("-0", &format!("-{number}"));
    let text: String = (0..messages / MESSAGES_IN_A_TRADE).map(numbered).collect();
    let path = bench.write(&format!("log-{log:?}-{messages}.acl"), &(text + &last))?;
    Ok(bench.simlens(&["check", &path, "--format", "json"]))
}

/// Each round tells a fact that a rule uses, asks for the conclusion, and takes the fact back.
fn changing_beliefs(bench: &mut Bench) -> Result<()> {
    let message = |act: &str, content: &str| {
        let agents =
            ":sender (agent-identifier :name buoy) :receiver (set (agent-identifier :name hub))";
        format!("({act} {agents} :language fipa-sl :content \"({content})\")\n")
    };
    let round = |number| {
        let (wind, warning) = (
            format!("(wind q{number} gale)"),
            format!("(warning q{number})"),
        );
        message("inform", &wind) + &message("query-if", &warning) + &message("disconfirm", &wind)
    };
    let command = |rounds: usize| -> Result<Command> {
        let mut text = message(
            "inform",
            "(forall ?x (implies (wind ?x gale) (warning ?x)))",
        );
        text.extend((0..rounds).map(round));
        Ok(bench.simlens(&[
            "run",
            &bench.write(&format!("changes-{rounds}.acl"), &text)?,
        ]))
    };
    let sizes = [10_000, 1_000];
    let runs = bench.compare(&command(sizes[0])?, &command(sizes[1])?)?;
    for (run, rounds) in runs.iter().zip(sizes) {
        let answers = run.stdout.matches(":content \"((warning").count();
        ensure!(answers == rounds, "{answers} answers in {rounds} rounds");
    }
    let name = "FIPA ACL: `run` of 10,000 changes of belief against 1,000";
    bench.record_time(name, runs.map(|run| run.seconds), 20.0);
    Ok(())
}

/// All of the closure is derived, whatever the query.
fn close_chain(bench: &Bench, rules: &str, links: usize) -> Result<Command> {
    let mut text = fs::read_to_string(format!("benchmarks/fipa/{rules}.sl"))?;
    text.extend((0..links).map(|from| format!("(link {from} {})\n", from + 1)));
    let path = bench.write(&format!("chain-{links}.sl"), &text)?;
    Ok(bench.simlens(&["run", &path, "--query", "(all ?to (reach 0 ?to))"]))
}
