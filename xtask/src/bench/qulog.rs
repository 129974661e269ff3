//! QuLog against the same programs in SWI-Prolog, and the memory of a long-running server.

use std::process::Command;

use anyhow::{Error, Result, ensure};
use simlens_test_support::peers;

use super::Bench;
use super::harness::{Measurement, Target, bytes, seconds};

/// The name, the query, and the first line of the answer.
const PROGRAMS: [(&str, &str, &str); 3] = [
    ("fib", "X = fib(30)", "X = 832040"),
    ("queens", "X = placements(11)", "X = 2680"),
    ("sieve", "sieve(20000); ?(X = $primes)", "X = 2262"),
];

pub fn run(bench: &mut Bench) -> Result<()> {
    peers::debian(&["swipl"], &["swi-prolog-nox"]).map_err(Error::msg)?;
    for (name, query, answer) in PROGRAMS {
        let ours = measure(bench, name, query, answer)?;
        let twin = format!("benchmarks/qulog/{name}.pl");
        let theirs =
            bench.measure(Command::new("swipl").args(["-O", "-g", "main", "-t", "halt", &twin]))?;
        ensure!(
            theirs.stdout.trim() == answer,
            "{twin} gives {:?}",
            theirs.stdout
        );
        bench.record(
            &format!("QuLog {name}: times as fast as SWI-Prolog"),
            &seconds(ours.seconds),
            &seconds(theirs.seconds),
            theirs.seconds / ours.seconds,
            Target::AtLeast(1.0),
        );
    }
    let serve = |requests: u32| {
        measure(
            bench,
            "server",
            &format!("exchange({requests})"),
            &requests.to_string(),
        )
    };
    let (short, long) = (serve(100_000)?, serve(1_000_000)?);
    bench.record(
        "QuLog server: memory after 1,000,000 requests, against 100,000",
        &bytes(long.bytes),
        &bytes(short.bytes),
        long.bytes / short.bytes,
        Target::AtMost(1.1),
    );
    Ok(())
}

fn measure(bench: &Bench, name: &str, query: &str, answer: &str) -> Result<Measurement> {
    let file = format!("benchmarks/qulog/{name}.qlg");
    let measured = bench.measure(&bench.simlens(&["run", &file, "--query", query]))?;
    ensure!(
        measured.stdout.lines().next() == Some(answer),
        "{file} gives {:?}",
        measured.stdout
    );
    Ok(measured)
}
