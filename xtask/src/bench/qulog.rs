//! QuLog against the same programs in SWI-Prolog, and how long-running agents grow.

use std::process::Command;

use anyhow::{Error, Result, ensure};
use simlens_test_support::peers;

use super::Bench;
use super::harness::Measurement;

/// The name, the query, and the first line of the answer.
const PROGRAMS: [(&str, &str, &str); 3] = [
    ("fib", "X = fib(30)", "X = 832040"),
    ("queens", "X = placements(11)", "X = 2680"),
    ("sieve", "sieve(20000); ?(X = $primes)", "X = 2262"),
];

pub fn run(bench: &mut Bench) -> Result<()> {
    peers::debian(&["swipl"], &["swi-prolog-nox"]).map_err(Error::msg)?;
    for (name, query, answer) in PROGRAMS {
        let twin = format!("benchmarks/qulog/{name}.pl");
        let [ours, theirs] = bench.compare(
            &command(bench, name, query),
            Command::new("swipl").args(["-O", "-g", "main", "-t", "halt", &twin]),
        )?;
        check(&ours, answer)?;
        check(&theirs, answer)?;
        let name = format!("QuLog {name}: times as fast as SWI-Prolog");
        bench.record_speed(&name, [ours.seconds, theirs.seconds], 1.0);
    }
    let serve = |requests: u32| {
        let served = bench.measure(&command(bench, "server", &format!("exchange({requests})")))?;
        check(&served, &requests.to_string()).map(|()| served.bytes)
    };
    let sizes = [serve(1_000_000)?, serve(100_000)?];
    let name = "QuLog server: memory after 1,000,000 requests, against 100,000";
    bench.record_memory(name, sizes, 1.1);
    teleor(bench)?;
    growth(bench)
}

fn teleor(bench: &mut Bench) -> Result<()> {
    let react = |batches: u32| {
        let measured = bench.measure(&command(bench, "reactor", &format!("react({batches})")))?;
        check(&measured, &batches.to_string()).map(|()| measured)
    };
    let (long, short) = (react(1_000_000)?, react(100_000)?);
    let name = "TeleoR: time of 1,000,000 batches of percepts, against 100,000";
    bench.record_time(name, [long.seconds, short.seconds], 12.0);
    let name = "TeleoR: memory after 1,000,000 batches of percepts, against 100,000";
    bench.record_memory(name, [long.bytes, short.bytes], 1.1);
    Ok(())
}

fn growth(bench: &mut Bench) -> Result<()> {
    for (name, what) in [
        ("backlog", "a mailbox with a backlog"),
        ("relay", "waiting threads"),
        ("grow", "a set built one by one"),
    ] {
        let time = |size: u32| {
            let measured = bench.measure(&command(bench, "growth", &format!("{name}({size})")))?;
            check(&measured, &size.to_string()).map(|()| measured.seconds)
        };
        let times = [time(100_000)?, time(10_000)?];
        bench.record_time(
            &format!("QuLog, {what}: time of 100,000 against 10,000"),
            times,
            20.0,
        );
    }
    Ok(())
}

fn command(bench: &Bench, name: &str, query: &str) -> Command {
    let file = format!("benchmarks/qulog/{name}.qlg");
    bench.simlens(&["run", &file, "--query", query])
}

fn check(measured: &Measurement, answer: &str) -> Result<()> {
    let found = measured.stdout.lines().next();
    ensure!(found == Some(answer), "{found:?} in place of {answer:?}");
    Ok(())
}
